"""The sentence and the times of each finding."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from vibshock._base.diagnostics import Diagnostic
from vibshock._base.results import Floats
from vibshock._base.wording import listed
from vibshock._filters.design import HAND_ARM

_MOST_TIMES = 10
_MOST_EXCLUDED = 3


class Signal(NamedTuple):
    """A channel that is checked."""

    name: str | int
    unit: str | None
    gain: float
    rate: float | None
    frames: int
    is_alone: bool  # an array of one dimension

    def __str__(self) -> str:
        if isinstance(self.name, str):
            return repr(self.name)
        return "the signal" if self.is_alone else f"channel {self.name}"

    def amount(self, stored: float) -> str:
        return f"{_figure(stored * self.gain)} {self.unit or ''}".rstrip()


class Fault(NamedTuple):
    """What a rule has found in one operation, or on one side."""

    spans: Floats  # rows of (start, stop) frames
    size: float  # the greatest is the one to tell of
    details: tuple[Any, ...] = ()


class _Case(NamedTuple):
    signal: Signal
    faults: Sequence[Fault]  # the greatest first
    times: Floats  # in seconds, and empty without a rate

    @property
    def when(self) -> str:
        if not len(self.times):
            return ""
        start, stop = self.times[0, 0], self.times[-1, 1]
        if stop - start < 0.1:
            return f" at {(start + stop) / 2:.2f} s"
        if len(self.times) == 1:
            return f" from {start:.2f} to {stop:.2f} s"
        return f" between {start:.2f} and {stop:.2f} s"

    def exclusion(self, spans: Floats) -> str:
        """Flags whose round times take in the spans."""
        rate = self.signal.rate or 1
        tenths = np.column_stack(
            [np.floor(spans[:, 0] / rate * 10), np.ceil(spans[:, 1] / rate * 10)]
        )
        end = math.floor(self.signal.frames / rate * 1e4) / 1e4
        rows = (_joined(tenths) / 10).clip(0, end)
        return " ".join(f"--exclude {start:.10g}-{stop:.10g}" for start, stop in rows)


def diagnostic(code: str, signal: Signal, faults: Sequence[Fault]) -> Diagnostic:
    spans = _joined(np.concatenate([fault.spans for fault in faults]).clip(0, signal.frames))
    times = spans / signal.rate if signal.rate else spans[:0]
    case = _Case(signal, sorted(faults, key=lambda fault: -fault.size), times)
    weightings = (HAND_ARM.name,) if code == "zero_shift" else None
    message = _SENTENCES[code](case)
    return Diagnostic(code, message, signal.name, weightings=weightings, **times_of(times))


def times_of(spans: Floats) -> dict[str, Any]:
    """The fields of a `Diagnostic` for ascending spans in seconds."""
    return {"times": [(start, stop) for start, stop in _fewer(spans).tolist()], "_all_times": spans}


def _joined(spans: Floats) -> Floats:
    spans = spans[np.argsort(spans[:, 0])]
    stops = np.maximum.accumulate(spans[:, 1])
    is_apart = spans[1:, 0] > stops[:-1]
    return np.column_stack([spans[np.r_[True, is_apart], 0], stops[np.r_[is_apart, True]]])


def _fewer(times: Floats) -> Floats:
    """Keeps the longest pauses between them."""
    if len(times) <= _MOST_TIMES:
        return times
    cuts = np.sort(np.argsort(times[:-1, 1] - times[1:, 0], kind="stable")[: _MOST_TIMES - 1])
    return np.column_stack([times[np.r_[0, cuts + 1], 0], times[np.r_[cuts, -1], 1]])


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value + 0.0:.3g}"


def _clipped(case: _Case) -> str:
    signal, count = case.signal, round(sum(fault.size for fault in case.faults))
    rails = sorted((fault.details[0] for fault in case.faults), key=lambda r: r * signal.gain)
    low, high = (_figure(rail * signal.gain) for rail in (rails[0], rails[-1]))
    also = "" if len(rails) == 1 else "±" if low == f"-{high}" else f"{low} and "
    return (
        f"{signal} is clipped at {also}{signal.amount(rails[-1])} in {count:,} "
        f"sample{'s' * (count > 1)}{case.when}: the RMS and the shock metrics read too low; "
        "measure with a wider range"
    )


def _zero_shift(case: _Case) -> str:
    return (
        f"the zero of {case.signal} shifts by up to "
        f"{case.signal.amount(math.copysign(case.faults[0].size, case.signal.gain))} after shocks"
        f"{case.when}: a_hv reads too high; measure with a mechanical filter under the sensor"
    )


def _dropout(case: _Case) -> str:
    spans, _, (values,) = case.faults[0]
    value = case.signal.amount(values[0]) if np.ptp(values) == 0 else "one value"
    often = f" {len(spans):,} times" * (len(spans) > 1)
    if 0 < len(case.times) < _MOST_EXCLUDED:
        cure = f"{case.exclusion(spans)} leaves it out"
    else:
        often += f" ({np.diff(spans).sum() / (case.signal.rate or 1):.3g} s)" * bool(
            len(case.times)
        )
        cure = "check the cable or the radio link"
    return (
        f"{case.signal} sticks at {value}{often}{case.when}: the RMS reads too low and the VSI "
        f"too high; {cure}"
    )


def _dead_axis(case: _Case) -> str:
    ratio, strongest = case.faults[0].details
    share = f"1/{float(f'{1 / ratio:.2g}'):,.0f}" if ratio > 1e-7 else "none"
    return (
        f"{case.signal} has {share} of the vibration of {strongest}{case.when}: a_hv and the "
        "vector's levels read too low if it is dead; check its cable and power"
    )


def _lone_shock(case: _Case) -> str:
    signal, (spans, _, (lone,)) = case.signal, case.faults[0]
    low, high = (_figure(v * abs(signal.gain)) for v in (lone.level_without, lone.level_with))
    effect = f"{'the high-passed ' * lone.is_high_passed}vsl_wms from {low} to {high}"
    peaks = sorted(shock.peak_at for shock in lone.shocks)
    at = f"{listed(f'{peak / (signal.rate or 1):.2f}' for peak in peaks)} s"
    flags, more = case.exclusion(spans), len(case.faults) - 1
    if len(peaks) > 1:
        text = f"{len(peaks)} shocks in {signal} at {at} raise {effect}; {flags} leaves them out"
    else:
        doubt = "if it is a knock, " * (not more)
        text = f"one shock in {signal} at {at} raises {effect}; {doubt}{flags} leaves it out"
    return text + f"; likewise in {more} more operation{'s' * (more > 1)}" * bool(more)


def _undersampled(case: _Case) -> str:
    return (
        f"the shocks in {case.signal} last only a few samples at {_figure(case.signal.rate or 0)} "
        "Hz, so the peak and the VSL may read too low; sample faster, or compare only at this rate"
    )


_SENTENCES: dict[str, Callable[[_Case], str]] = {
    "clipped": _clipped,
    "zero_shift": _zero_shift,
    "dropout": _dropout,
    "dead_axis": _dead_axis,
    "lone_shock": _lone_shock,
    "undersampled": _undersampled,
}
