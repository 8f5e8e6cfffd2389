"""How a time column runs: its span, how finely it is written, and its uneven steps."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Blocks = Callable[[], Iterable[NDArray[Any]]]
_Floats = NDArray[np.float64]

CURE = "--sample-rate sets the rate"

_GAP = 1.75  # a step of this many usual steps has lost a sample
_JITTER = 0.05  # steps may differ by this part of a step, beyond their rounding
_RESTART = 10  # usual steps
_PIECE = 1 << 15  # values, which stay in the cache
_STRIDE = 16


class Span:
    """One pass: the ends of the column, how finely it is written, and bounds on its steps."""

    def __init__(self, blocks: Blocks) -> None:
        self.is_clock, self.start, self.steps = False, 0.0, 0
        self.length = self.forward = 0.0
        self.least, self.most = math.inf, -math.inf
        self._zero: Any = None
        self._epsilon = float(np.finfo(np.float64).eps)
        self._offset = 0.0  # the start, as far as it takes up floating-point digits
        self._knots: list[tuple[int, float]] = []  # the row and time at the ends of the pieces
        self._bulge = 0.0  # the most that a time lies off the line between its knots
        self.first_row, head, tail = 0, np.empty(0), np.empty(0)
        for rows, times in self.pieces(blocks):
            if not head.size:
                self.first_row = int(rows[0])
            if head.size < 1000:
                head = np.concatenate([head, times[:1000]])[:1000]
            tail = times[-1000:] if times.size >= 1000 else np.append(tail, times)[-1000:]
            self.steps, self.length = int(rows[-1]) - self.first_row, float(times[-1])
            self._knots.append((self.steps, self.length))
            if times.size > 1:
                self._bound(rows, times)
        larger_end = head if abs(self._offset) > abs(self._offset + self.length) else tail
        self.noise = 2 * self._epsilon * (abs(self._offset) + abs(self.length))
        self.largest = larger_end + self._offset  # values, as they are stored
        self.resolution = _resolution(self.largest)

    @property
    def restarts(self) -> bool:
        """Whether it falls far, as a timer that overflows does, and yet mostly rises."""
        return (
            self.least < -_RESTART * self.forward / self.steps < 0 and self.most < -self.least / 2
        )

    @property
    def elapsed(self) -> float:
        return self.forward if self.restarts else self.length

    def most_drift(self) -> float:
        """A bound on how far any time lies off the even grid."""
        rows, times = np.array(self._knots).T
        return float(np.abs(times - rows * (self.length / self.steps)).max()) + self._bulge

    def pieces(self, blocks: Blocks) -> Iterator[tuple[range | NDArray[np.intp], _Floats]]:
        """Row numbers and times from the start. A piece begins with the end of the last."""
        seen, last_row, last = 0, -1, np.empty(0)
        for block in blocks():
            for first in range(0, len(block), _PIECE):
                values = block[first : first + _PIECE]
                rows: range | NDArray[np.intp] = range(seen - last.size, seen + len(values))
                if last_row != seen - 1 or not np.isfinite(values).all():
                    valid = np.flatnonzero(np.isfinite(values))
                    rows = np.append(np.full(last.size, last_row), valid + seen)
                    seen, values = seen + len(values), values[valid]
                else:
                    seen += len(values)
                if values.size:
                    times = np.empty(last.size + values.size)
                    times[: last.size] = last
                    self._from_start(values, times[last.size :])
                    yield rows, times
                    last_row, last = int(rows[-1]), times[-1:]

    def _bound(self, rows: range | NDArray[np.intp], times: _Floats) -> None:
        steps = times[1:] - times[:-1]
        least, most = float(steps.min()), float(steps.max())
        self.forward += times[-1] - times[0] if least >= 0 else float(np.maximum(steps, 0).sum())
        self.least, self.most = min(self.least, least), max(self.most, most)
        if not isinstance(rows, range):
            self._bulge = math.inf
        elif steps.size * (most - least) > abs(least) / 100:
            # Between values that are looked at, the steps leave only so much room.
            line = np.arange(0, times.size, _STRIDE) * ((times[-1] - times[0]) / steps.size)
            seen = float(np.abs(times[::_STRIDE] - times[0] - line).max())
            self._bulge = max(self._bulge, seen + _STRIDE * (most - least) / 4)
        else:
            self._bulge = max(self._bulge, steps.size * (most - least) / 4)

    def _from_start(self, values: NDArray[Any], out: _Floats) -> None:
        kind = values.dtype.kind
        if self._zero is None:
            self._zero, self.is_clock = values[0], kind in "mM"
            self.start = 0.0 if self.is_clock else float(values[0])
            if kind == "f":
                self._offset = self.start
                self._epsilon = max(self._epsilon, float(np.finfo(values.dtype).eps))
        # Subtract before converting: nanoseconds since 1970 do not fit a float64.
        if kind in "mM":
            np.divide(values - self._zero, np.timedelta64(1, "s"), out=out)
        else:
            wide = np.float64 if kind == "f" else np.int64
            np.subtract(values.astype(wide, copy=False), self._zero.astype(wide), out=out)


class Steps:
    """How the steps differ from an even grid. It takes a second pass only if they may."""

    def __init__(self, blocks: Blocks, span: Span) -> None:
        self._span = span
        self._usual = span.forward / span.steps
        self._rounding = 1.01 * span.resolution + 2 * span.noise
        self._gaps, self._backward, self._long = _Events(), _Events(), _Events()
        self._least, self._most, self._drift = math.inf, 0.0, 0.0
        self._between = 0.0  # the most that a step lies off both the shortest and the longest
        self._longer = 0  # steps that are nearer to the longest
        if (
            0 < span.least <= span.most <= _GAP * self._usual
            and span.most_drift() <= self._rounding + self._usual / 2
            and span.most - span.least <= self._rounding + _JITTER * self._usual
        ):
            self._least, self._most = span.least, span.most
            self.look_rounded = span.most - span.least > 2 * span.noise
            return
        for numbers, times in span.pieces(blocks):
            rows = _as_array(numbers)
            steps = np.diff(times) / np.diff(rows)
            above, below = steps - span.least, span.most - steps
            self._between = float(np.minimum(above, below).max(initial=self._between))
            self._longer += int(np.count_nonzero(above > below))
            long = steps > _GAP * self._usual
            gap, backward = long & (steps > self._usual + self._rounding), steps < 0
            self._long.add(steps, rows, long)
            self._gaps.add(steps, rows, gap)
            self._backward.add(steps, rows, backward)
            ordinary = steps[~(gap | backward)]
            self._least = float(ordinary.min(initial=self._least))
            self._most = float(ordinary.max(initial=self._most))
            grid = (rows - span.first_row) * (span.length / span.steps)
            self._drift = max(self._drift, float(np.abs(times - grid).max()))
        self.look_rounded = self._most - self._least > 2 * span.noise
        # At 1 kHz with times in whole ms, a lost sample is as large as a rounding error.
        # Rounding would recur, and at even distances.
        recurs = self._long.count > 2 and self._drift <= self._rounding
        if self._least > 0 and not recurs:
            self._gaps = self._long

    def are_rounded(self, seconds: float) -> bool:
        """Whether even times would look so after rounding to float32, or to a clock's ticks."""
        span = self._span
        tick, values = span.most - span.least, span.largest
        if span.least < 0 or not tick:
            return False
        single = values.astype(np.float32)
        if np.abs(values - single).max() <= span.resolution / 2 + span.noise:
            slack = self._rounding + 2 * float(np.spacing(np.abs(single).max()))
            if not self._gaps.count and max(tick, self._drift) <= slack:
                return True
        # Ticks leave two lengths of step, which both recur and never add up to a drift.
        slack, ticks = max(self._rounding, tick / 100), span.least / tick
        if self._between > slack or self._drift > tick + slack or tick < 3 * slack:
            return False
        if not 2 < self._longer < span.steps - 2:
            return False
        if ticks > 1.5:
            return abs(ticks - round(ticks)) * tick <= slack * (1 + ticks)
        # Lost samples and packets can look the same, so the tick must be a usual one.
        usual = [base ** round(math.log(tick * seconds, base)) / seconds for base in (2.0, 10.0)]
        return tick > 8 * slack and any(abs(tick - one) <= slack for one in usual)

    @property
    def has_breaks(self) -> bool:
        return bool(self._gaps.count or self._backward.count)

    def clock_digits(self) -> tuple[str, float] | None:
        """The time format and the rate, if the numbers go from 59 seconds on to 100."""
        span, step = self._span, self.ordinary()
        if not (self._gaps.count and step):
            return None
        slack = 2 * max(step, self._rounding)
        for jump, places in itertools.product((40, 4040, 764_040), range(10)):
            first, last = (value / 10**places for value in (span.start, span.start + span.length))
            is_jump = abs(self._gaps.largest - jump * 10**places) < slack < 3 * 10**places
            if is_jump and first > 0 and max(first % 100, last % 100) < 60:
                date = "%Y%m%d" if first > 1e12 else "%y%m%d" if first > 1e6 else ""
                return f"{date}%H%M%S{'%f' if places else '.%f'}", 10**places / step
        return None

    def ordinary(self) -> float:
        """The mean of the steps that are no gaps and do not run backwards; 0 for none."""
        steps = self._span.steps - self._gaps.count - self._backward.count
        return max(self._span.forward - self._gaps.total, 0.0) / steps if steps else 0.0

    def faults(self, seconds: float) -> list[str]:
        """Each kind of unevenness with its size, as the rest of a sentence."""
        faults = []
        if self._gaps.count:
            gaps = "1 gap" if self._gaps.count == 1 else f"{self._gaps.count} gaps"
            faults.append(f"has {gaps} ({self._gaps.describe(seconds)})")
        if self._backward.count:
            times = "once" if self._backward.count == 1 else f"{self._backward.count} times"
            faults.append(f"runs backwards {times} ({self._backward.describe(seconds)})")
        uneven = self._most - self._least > self._rounding + _JITTER * self._usual
        if uneven or (not faults and self._drift > self._rounding + self._usual / 2):
            faults.append(
                f"has jitter (steps of {self._least * seconds:.6g} to {self._most * seconds:.6g} s,"
                f" up to {self._drift * seconds:.3g} s off an even grid)"
            )
        if (self._gaps.count or self._backward.count) and (step := self.ordinary() * seconds):
            if self._span.restarts:
                faults[-1] += f": the other steps give {1 / step:.6g} Hz"
            else:
                whole = self._span.steps / (self._span.length * seconds)
                faults[-1] += f": its span gives {whole:.6g} Hz, the other steps {1 / step:.6g} Hz"
            faults[-1] += f" ({CURE})"
        return faults


@dataclass
class _Events:
    """Steps of one unusual kind."""

    count: int = 0
    total: float = 0.0
    largest: float = 0.0
    row: int = 0

    def add(self, steps: _Floats, rows: NDArray[np.intp], chosen: NDArray[np.bool_]) -> None:
        sizes = np.abs(steps[chosen])
        self.count += sizes.size
        self.total += float(sizes.sum())
        if sizes.size and sizes.max() > self.largest:
            self.largest, self.row = float(sizes.max()), int(rows[:-1][chosen][sizes.argmax()])

    def describe(self, seconds: float) -> str:
        size = f"{self.largest * seconds:.6g} s after sample {self.row + 1}"
        return size if self.count == 1 else f"at most {size}, {self.total * seconds:.6g} s in all"


def fitted_step(blocks: Blocks, span: Span) -> float:
    """The slope of the least-squares line through all times."""
    sums = np.zeros(5)
    for numbers, times in span.pieces(blocks):
        new = slice(bool(sums[0]), None)
        rows = (_as_array(numbers) - span.first_row - span.steps / 2)[new]
        sums += rows.size, rows.sum(), times[new].sum(), (rows**2).sum(), (rows * times[new]).sum()
    count, x, y, xx, xy = sums
    return float((count * xy - x * y) / (count * xx - x * x))


def _as_array(rows: range | NDArray[np.intp]) -> NDArray[np.intp]:
    return np.arange(rows.start, rows.stop) if isinstance(rows, range) else rows


def _resolution(times: _Floats) -> float:
    """The place value of the last digit in use, for fixed decimals and for `%g` alike."""
    sizes = np.unique(np.abs(times[np.isfinite(times)]))
    sizes = sizes[sizes > sizes.max(initial=0.0) / 10]
    if not sizes.size:
        return 0.0
    decades = 10.0 ** np.floor(np.log10(sizes))
    leading = sizes / decades
    for digits in range(15):
        first = leading[-1] * 10.0**digits  # one value rules most out, at no cost
        if abs(first - np.rint(first)) > 1e-15 * first:
            continue
        scaled = leading * 10.0**digits
        if np.all(np.abs(scaled - np.rint(scaled)) <= 1e-15 * scaled):
            # A last value of exactly 10 says nothing of the digits in its decade.
            return float(decades[-2:][0] / 10.0**digits)
    return 0.0
