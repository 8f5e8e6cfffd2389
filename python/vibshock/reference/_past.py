"""The samples that probably came before a recording. docs/weightings.md has the method."""

import numpy as np

from vibshock.reference._definitions import Signal


def past_of(a: Signal, lead_in: int) -> tuple[float, Signal]:
    """A level, and the `lead_in` deviations from it that precede the signal, in time order."""
    scale = 2.0 ** int(np.frexp(np.abs(a[:lead_in]).max())[1] - 1)
    x = a[:lead_in] / scale - a[0] / scale
    level, by_age = _extended(x[: _resting_length(x)], lead_in)
    return a[0] + level * scale, by_age[::-1] * scale


def _resting_length(x: Signal) -> int:
    """The samples before a sudden departure, unless they are a plateau of a running signal."""
    ranges = np.maximum.accumulate(x) - np.minimum.accumulate(x)
    found, count = 0, 3
    while count < x.size:
        for longer, growth in ((2, 15.7), (4, 62.9)):
            if ranges[: longer * count][-1] > max(growth * ranges[count - 1], ranges[-1] / 10.3):
                found = count
        count += (count + 3) // 4
    if not found:
        return x.size
    offsets = x - x[:found].mean()
    distances = np.abs(offsets) / np.abs(offsets).max()
    is_away = distances[(distances > 0.51) | (distances < 0.13)] > 0.51
    departures = np.count_nonzero(np.diff(is_away.astype(int), prepend=0) > 0)
    has_other_mean = abs(offsets.sum()) > 3.1 * np.ptp(np.cumsum(x - x.mean()))
    return x.size if departures > 1 and has_other_mean else found


def _extended(x: Signal, lead_in: int) -> tuple[float, Signal]:
    """The level, and the deviations from the newest to the oldest."""
    few = x if x.size <= 127 else x[np.arange(127) * 40503 % 65536 * x.size // 65536]
    median = np.sort(few)[few.size // 2]
    is_shock = np.abs(x - median) > 7.9 * np.sort(np.abs(few - median))[2 * few.size // 3]
    mean = median + np.mean(x[~is_shock] - median)
    age = np.arange(1, lead_in + 1)
    if is_shock[:16].any():
        length = min(6 * abs(x[0] - mean) / np.abs(np.diff(x)).max(), lead_in)
        t = np.minimum(age / max(length, 1), 1)
        return mean, (x[0] - mean) * (1 - t) ** 2 * (1 - 4 * t)

    level = median + np.average(x - median, weights=_arch(x.size) ** 2 * ~is_shock)
    past = _predicted(x[: np.append(is_shock, True).argmax()] - level, lead_in)
    if past is None:
        return mean, np.zeros(lead_in)
    t = np.minimum(2 - 2 * age / lead_in, 1)
    return level, past * t * t * (3 - 2 * t)


def _predicted(x: Signal, lead_in: int) -> Signal | None:
    """From single samples, corrected by the means of 8, 64, ... of them. None for white noise."""
    past, is_white = np.zeros(lead_in), True
    for width in (1, 8, 64, 512, 4096):
        if width > 1 and x.size // width < 24:
            break
        means = x[: x.size // width * width].reshape(-1, width).mean(axis=1)[:512]
        weights = _burg(means, 16) if width == 1 else _model_of_means(means)
        if not weights.size:
            continue
        is_white = False
        parts = past[: lead_in // width * width].reshape(-1, width)
        series = np.append(np.zeros(len(parts)), means)
        for i in reversed(range(len(parts))):
            series[i] = weights @ series[i + 1 : i + 1 + weights.size]
        lacking = series[: len(parts)][::-1] - parts.mean(axis=1)
        if width == 1:
            past += lacking
            continue
        ends = np.pad((lacking[1:] + lacking[:-1]) / 2, 1)
        t = (np.arange(width) + 0.5) / width
        parts += np.outer(ends[:-1], 1 - t) + np.outer(ends[1:], t)
        bump = (t * (1 - t)) ** 2
        parts += np.outer(lacking - (ends[:-1] + ends[1:]) / 2, bump / bump.mean())
    return None if is_white else past


def _model_of_means(means: Signal) -> Signal:
    """Where they drift, it is that of their steps, summed up."""
    steps = np.diff(means)
    drifts = steps @ steps < (0.02 + 100 / means.size**2) * (means @ means)
    if drifts and (weights := _burg(steps, 15)).size:
        return np.diff(weights, prepend=-1, append=0)
    return _burg(means, 16)


def _burg(series: Signal, most: int) -> Signal:
    """The weights of the next values that predict one, to the order that pays best."""
    forward = backward = series
    weights = chosen = np.zeros(0)
    floor = 1e-10 * (_arch(series.size - 1) @ (series[1:] ** 2 + series[:-1] ** 2))
    score = best = 0.0
    while floor > 0 and weights.size < min(most, series.size // 3, chosen.size + 4):
        forward, backward = forward[1:], backward[:-1]
        taper = _arch(forward.size)
        k = 2 * (taper @ (forward * backward)) / (taper @ (forward**2 + backward**2) + floor)
        forward, backward = forward - k * backward, backward - k * forward
        weights = np.append(weights - k * weights[::-1], k)
        score += series.size * np.log(1 - k * k) + 3 * np.log(series.size)
        if score < best:
            best, chosen = score, weights
    return chosen


def _arch(size: int) -> Signal:
    return np.arange(1.0, size + 1) * np.arange(size, 0.0, -1)
