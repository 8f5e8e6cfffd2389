"""The sample rate of a time column, and warnings where its steps are not even."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import warn
from vibshock.io._table import warn_of_assumed_rate
from vibshock.io.meaning.vocabulary import seconds_per

Blocks = Callable[[], Iterable[NDArray[Any]]]
_Floats = NDArray[np.float64]

_GAP = 1.75  # a step of this many usual steps has lost a sample
_JITTER = 0.05  # steps may differ by this part of a step, beyond their rounding
_SUSPECT_RATE = 50.0  # Hz; below it, an unstated time unit is more likely not seconds
_EPOCH_UNITS = ((1e18, "ns"), (1e15, "µs"), (1e12, "ms"))  # Unix time since 2001
_CURE = "--sample-rate sets the rate"


@dataclass(frozen=True)
class TimeAxis:
    """What a time column says of the rate. `origin` and `assumption` suit `Channel`."""

    sample_rate: float | None
    origin: str
    assumption: str | None = None

    @classmethod
    def measure(
        cls, blocks: Blocks, *, name: str, unit: str | None = None, rate_known: bool = False
    ) -> Self:
        """Take the rate from the whole span, and warn of gaps, jitter and backward steps.

        `blocks()` yields the column in 1-D pieces (numbers, datetime64 or timedelta64) and is
        called twice. NaN and NaT are passed over. `rate_known` says that the rate comes from
        elsewhere, so that an assumed unit deserves no warning.
        """
        with np.errstate(all="ignore"):
            span = _Span(blocks)
            if span.steps < 1:
                return cls(None, f"time column {name!r} has fewer than two values")
            unit = "s" if span.is_clock else unit
            stated = seconds_per(unit)
            epochs = (epoch for least, epoch in _EPOCH_UNITS if least <= span.start < 5 * least)
            assumed = next(epochs, "s")
            seconds = stated or seconds_per(assumed) or 1.0
            duration = span.length * seconds
            if not 1e-100 < duration < 1e100:
                warn(f"time column {name!r} spans {duration:g} s and gives no rate; {_CURE}")
                return cls(None, f"time column {name!r} does not advance")
            steps = _Steps(blocks, span)
        if faults := steps.faults(seconds):
            warn(f"time column {name!r} {' and '.join(faults)}; samples count as evenly spaced")
        # Evenly printed times are exact. Rounded ones allow a range, with the true rate in it.
        error = span.noise + (span.resolution if steps.look_rounded and not faults else 0.0)
        rate = roundest(span.steps / duration, min(error / span.length, 1e-3))
        origin = f"span of time column {name!r}"
        if stated is not None:
            return cls(rate, origin)
        assumption = (
            f"time column {name!r} states no known unit (--time-unit): assumed {assumed}, "
            f"which gives {rate:g} Hz"
        )
        if not rate_known and (rate < _SUSPECT_RATE or unit):
            warn_of_assumed_rate(assumption)
        return cls(rate, f"{origin}, assumed to be in {assumed}", assumption)


class _Span:
    """The first pass: the ends of the column and how finely it is written."""

    def __init__(self, blocks: Blocks) -> None:
        self.is_clock, self.start, self.steps = False, 0.0, 0
        self.length = self.forward = 0.0
        self._zero: Any = None
        self._epsilon = float(np.finfo(np.float64).eps)
        self._offset = 0.0  # the start, as far as it takes up floating-point digits
        first, head, tail = 0, np.empty(0), np.empty(0)
        for rows, times in self.pieces(blocks):
            if not head.size:
                first = int(rows[0])
            head = np.concatenate([head, times[:1000]])[:1000]
            tail = np.concatenate([tail, times[-1000:]])[-1000:]
            self.steps, self.length = int(rows[-1]) - first, float(times[-1])
            self.forward += float(np.maximum(np.diff(times), 0).sum())
        self.first_row = first
        larger_end = head if abs(self._offset) > abs(self._offset + self.length) else tail
        self.noise = 2 * self._epsilon * (abs(self._offset) + abs(self.length))
        self.resolution = _resolution(larger_end + self._offset)

    def pieces(self, blocks: Blocks) -> Iterator[tuple[NDArray[np.intp], _Floats]]:
        """Row numbers and times from the start. A piece begins with the end of the last."""
        rows, times, seen = np.empty(0, np.intp), np.empty(0), 0
        for block in blocks():
            valid = np.flatnonzero(np.isfinite(block))
            if valid.size:
                rows = np.concatenate([rows[-1:], valid + seen])
                times = np.concatenate([times[-1:], self._from_start(block[valid])])
                yield rows, times
            seen += len(block)

    def _from_start(self, values: NDArray[Any]) -> _Floats:
        kind = values.dtype.kind
        if self._zero is None:
            self._zero, self.is_clock = values[0], kind in "mM"
            self.start = 0.0 if self.is_clock else float(values[0])
            if kind == "f":
                self._offset = self.start
                self._epsilon = max(self._epsilon, float(np.finfo(values.dtype).eps))
        # Subtract before converting: nanoseconds since 1970 do not fit a float64.
        if kind in "mM":
            return np.asarray((values - self._zero) / np.timedelta64(1, "s"), np.float64)
        wide = np.float64 if kind == "f" else np.int64
        return np.asarray(values.astype(wide) - self._zero.astype(wide), np.float64)


class _Steps:
    """The second pass: how the steps differ from an even grid."""

    def __init__(self, blocks: Blocks, span: _Span) -> None:
        self._span = span
        self._usual = span.forward / span.steps
        self._rounding = 1.01 * span.resolution + 2 * span.noise
        self._gaps, self._backward, self._long = _Events(), _Events(), _Events()
        self._least, self._most, self._drift = math.inf, 0.0, 0.0
        for rows, times in span.pieces(blocks):
            steps = np.diff(times) / np.diff(rows)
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
        steps = self._span.steps - self._gaps.count - self._backward.count
        duration = (self._span.forward - self._gaps.total) * seconds
        if steps < self._span.steps and duration > 0:
            whole = self._span.steps / (self._span.length * seconds)
            faults[-1] += (
                f": its span gives {whole:.6g} Hz, the other steps {steps / duration:.6g} Hz"
                f" ({_CURE})"
            )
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


def _resolution(times: _Floats) -> float:
    """The place value of the last digit in use, for fixed decimals and for `%g` alike."""
    sizes = np.unique(np.abs(times[np.isfinite(times)]))
    sizes = sizes[sizes > sizes.max(initial=0.0) / 10]
    if not sizes.size:
        return 0.0
    decades = 10.0 ** np.floor(np.log10(sizes))
    for digits in range(15):
        scaled = sizes / decades * 10.0**digits
        if np.all(np.abs(scaled - np.rint(scaled)) <= 1e-15 * scaled):
            # A last value of exactly 10 says nothing of the digits in its decade.
            return float(decades[-2:][0] / 10.0**digits)
    return 0.0


def roundest(value: float, tolerance: float) -> float:
    """The number with the fewest digits within a relative tolerance."""
    candidates = (float(f"{value:.{digits}e}") for digits in range(17))
    return next((near for near in candidates if abs(near - value) <= tolerance * value), value)
