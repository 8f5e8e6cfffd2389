"""Watches the passes over a source, applies the rules, and words what they find."""

import math
import re
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vibshock._analyses.checks import rules as judge
from vibshock._analyses.checks.evidence import (
    Extreme,
    Operation,
    extremes_of,
    flats_of,
    open_inspection,
)
from vibshock._analyses.checks.wording import Fault, Signal, diagnostic
from vibshock._base.diagnostics import Diagnostic
from vibshock._base.results import Floats
from vibshock._base.units import STANDARD_GRAVITY, in_metres_per_second_squared, is_uncalibrated
from vibshock._engine.activity import Spans
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Chunk

_TIMED = ("zero_shift", "lone_shock", "undersampled")
_AMBIENT_NAME = re.compile(
    r"(?i)(?<![a-z])(temp(erat\w*)?|press(ure)?|baro\w*|humid\w*|batt(ery)?|light|lux)(?![a-z])"
)
_AMBIENT_UNIT = re.compile(
    r"(?i)(°|º|deg(rees?)?\.?_?)?(c|f|k|celsius|fahrenheit|kelvin)|℃|[hkm]?pa|m?bar|psi[ag]?|atm|mmhg|%?rh|%|lu?x"
)
_FEWEST_SAMPLES = 64
_SHORTEST = {"zero_shift": 1.0, "lone_shock": 0.5}  # s


def is_ambient(name: object, unit: str | None) -> bool:
    """A temperature, a pressure or the like, which a logger keeps beside its accelerations."""
    is_named = _AMBIENT_NAME.search(str(name)) and not in_metres_per_second_squared(unit)
    return bool(is_named or _AMBIENT_UNIT.fullmatch("".join((unit or "").split())))


def may_be_acceleration(name: object, unit: str | None) -> bool:
    return bool(is_uncalibrated(unit) or in_metres_per_second_squared(unit)) and not is_ambient(
        name, unit
    )


class Skipped(NamedTuple):
    """A check that could not be made."""

    code: str
    channel: str | int
    reason: str


class Checker:
    """An observer of `passes`, which checks the channels of their source.

    Args:
        names: The channels, as the findings are to name them.
        units: Those of the samples times the source's gains.
        axes: The channels that make a vector, by their index.
        operations: Only these frames are checked, and each span by itself.
        codes: The checks to make.
    """

    def __init__(
        self,
        passes: Passes,
        sample_rate: float | None,
        names: Sequence[str | int],
        units: Sequence[str | None],
        *,
        axes: Sequence[int] = (),
        operations: Spans | None = None,
        codes: Sequence[str] = judge.CHECKS,
    ) -> None:
        source = passes.source
        gains = source.gains or [1.0] * source.channels
        self._signals = [
            Signal(*own, sample_rate, source.frames, not source.shape)
            for own in zip(names, units, gains, strict=True)
        ]
        self._full_scales = source.full_scales or [0.0] * source.channels
        self._rate, self._codes = sample_rate, codes
        self._axes = axes if len(axes) > 1 else ()
        is_fine = any(code in _TIMED for code in codes)
        self._inspection = open_inspection(source.channels, sample_rate, is_fine=is_fine)
        self._passes = passes
        self._spans = [[0, passes.frames]] if operations is None else operations.tolist()
        self._stops = deque(passes.start + stop for _, stop in self._spans)
        self._frames = 0
        self._faults: dict[tuple[str, int], list[Fault]] = {}
        self._totals = np.zeros((source.channels, 3))  # samples, and sums of values and variances
        self._longest = np.zeros(source.channels)  # the samples of an operation
        passes.attach(self, self._spans)

    def observe(self, chunk: Chunk, position: int, threads: int, /) -> None:
        while self._stops and self._stops[0] <= position:
            self._stops.popleft()
            self._judge_operation()
        self._inspection.add(chunk, position, threads)
        self._frames += chunk[0].shape[-1]

    def findings(self) -> list[Diagnostic]:
        """Reads what no other step has read. The gravest come first."""
        self._passes.serve_observers()
        self._judge_operation()
        self._judge_dropouts(self._judge_clipping())
        order = sorted(self._faults, key=lambda key: (judge.CHECKS.index(key[0]), key[1]))
        return [diagnostic(c, self._signals[i], self._faults[c, i]) for c, i in order]

    def require_finite(self) -> None:
        """After `findings`: refuses what an analysis would, and names the sample."""
        if not self._passes.settings.omit and self._totals[:, 0].min() < self._frames:
            for start, stop in self._spans:
                self._passes.part(start, max(stop - start, 1)).means(omit=False)

    def skipped(self) -> list[Skipped]:
        """After `findings`."""
        return [
            Skipped(code, signal.name, reason)
            for code in self._codes
            for index, signal in enumerate(self._signals)
            if (reason := self._obstacle(code, index, self._longest[index]))
            and (code, index) not in self._faults
        ]

    def _obstacle(self, code: str, channel: int, samples: float) -> str | None:
        name, unit = self._signals[channel][:2]
        if code not in self._codes:
            return "it is switched off"
        if not may_be_acceleration(name, unit):
            return "it is no acceleration"
        if code == "dead_axis" and channel not in self._axes:
            return "it needs the axes of one sensor (--vector)"
        if code in _TIMED and self._rate is None:
            return "it needs the sample rate (--sample-rate)"
        if samples < max(_FEWEST_SAMPLES, _SHORTEST.get(code, 0) * (self._rate or 0)):
            return "there are too few samples"
        if code == "zero_shift" and is_uncalibrated(unit) and (self._rate or 0) < 5000:
            return "below 5 kHz it needs the unit (--unit, --sensitivity)"
        return None

    def _in_g(self, channel: int) -> float | None:
        """The size of a stored 1."""
        signal = self._signals[channel]
        size = in_metres_per_second_squared(signal.unit)
        return size and size * abs(signal.gain) / STANDARD_GRAVITY

    def _is_varied(self, channel: int) -> bool:
        """A coarse sensor at rest only flickers between a few values."""
        return len(self._inspection.extremes(channel, 0)) > 6

    def _note(self, code: str, channel: int, fault: Fault) -> None:
        if len(fault.spans):
            self._faults.setdefault((code, channel), []).append(fault)

    def _judge_operation(self) -> None:
        self._inspection.interrupt()
        found = [Operation(*self._inspection.take_operation(i)) for i in range(len(self._signals))]
        for channel, one in enumerate(found):
            samples = one.whole.samples
            self._totals[channel] += samples, samples * one.whole.mean, one.whole.second
            self._longest[channel] = max(self._longest[channel], samples)
            able = {c for c in judge.CHECKS if not self._obstacle(c, channel, samples)}
            for code, fault in self._faults_in(found, channel, able):
                self._note(code, channel, fault)

    def _faults_in(
        self, all_found: Sequence[Operation], channel: int, able: set[str]
    ) -> Iterator[tuple[str, Fault]]:
        found, rate = all_found[channel], self._rate or 0
        if not able:
            return
        extent = np.array([[found.blocks[0, 0], found.blocks[-1, 1]]])
        if "dead_axis" in able:
            levels = {i: all_found[i].whole.rms * abs(self._signals[i].gain) for i in self._axes}
            strongest = max(levels, key=levels.__getitem__)
            if self._is_varied(strongest) and levels[channel] < levels[strongest] / 1000:
                ratio, other = levels[channel] / levels[strongest], self._signals[strongest]
                yield "dead_axis", Fault(extent, 1 - ratio, (ratio, other))
                return
        if "zero_shift" in able:
            flats = flats_of(self._inspection, channel).spans
            spans, strays = judge.zero_shift(found, flats, self._in_g(channel), rate)
            yield "zero_shift", Fault(spans, strays.max(initial=0))
        shocks = judge.highest_shocks(found, rate) if rate else []
        lone = judge.lone_shocks(found, shocks, rate) if "lone_shock" in able else None
        if lone:
            spans = np.array([[one.start, one.stop] for one in lone.shocks])
            yield "lone_shock", Fault(spans, lone.level_with / lone.level_without, (lone,))
        # One shock says too little of the rest, and may be a hammer's.
        left_out = lone.shocks if lone else shocks[:1]
        rest = left_out[-1].rest if left_out and "undersampled" in able else None
        if rest and judge.is_undersampled(rest, rate) and self._is_varied(channel):
            yield "undersampled", Fault(extent, 1)

    def _judge_clipping(self) -> list[list[float]]:
        """Over all operations, since a sensor has one range. Returns each channel's rails."""
        rails: dict[tuple[int, int], Sequence[Extreme]] = {}
        touches: dict[float, dict[tuple[int, int], Sequence[Extreme]]] = {}
        for channel, (samples, total, _) in enumerate(self._totals):
            is_able = not self._obstacle("clipped", channel, samples)
            full = self._full_scales[channel] if "clipped" in self._codes else 0
            for sign, side in extremes_of(self._inspection, channel).items():
                at_full = [one for one in side if one.height >= (full or math.inf)]
                if len(side) != 2 and any(one.thirds for one in at_full):  # a gate has two values
                    rails[channel, sign] = at_full
                elif is_able and (
                    n := judge.rail(side, sign * total / samples, samples, self._rate)
                ):
                    rails[channel, sign] = side[:n]
                if is_able and (limit := judge.touched_range(side, self._in_g(channel))):
                    touches.setdefault(limit, {})[channel, sign] = side[:1]
        for sides in touches.values():
            if sum(side[0].samples for side in sides.values()) > 1:
                rails = sides | rails
        values: list[list[float]] = [[] for _ in self._signals]
        for (channel, sign), own in rails.items():
            values[channel].append(sign * own[-1].height)
            spans: Floats = np.concatenate([one.spans for one in own])
            count = sum(one.samples for one in own)
            self._note("clipped", channel, Fault(spans, count, (values[channel][-1],)))
        return values

    def _judge_dropouts(self, rails: Sequence[Sequence[float]]) -> None:
        flats = [flats_of(self._inspection, channel) for channel in range(len(self._signals))]
        for channel, (samples, _, energy) in enumerate(self._totals):
            own = flats[channel]
            if not len(own.spans) or self._obstacle("dropout", channel, samples):
                continue
            others = [flats[i] for i in self._axes if i != channel and channel in self._axes]
            rms = math.sqrt(max(energy, 0) / samples)
            found = judge.dropouts(own, samples, rms, self._rate, others)
            found &= ~np.isin(own.value, rails[channel])
            self._note("dropout", channel, Fault(own.spans[found], 1, (own.value[found],)))
