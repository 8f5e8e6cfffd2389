"""Single shocks: the paper's pulse identification."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock import _core
from vibshock._base.checks import count_of, number, positive
from vibshock._base.metric_results import Metrics
from vibshock._base.results import Floats, Result
from vibshock._engine import runners
from vibshock._engine.inputs import Axis, as_source
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Source
from vibshock._engine.spans import frames_before, overlapping

MIN_GAP = 0.01  # s; half a period at 50 Hz, so that faster ringing stays one shock
STEADY_VSI = 2.5  # by weighted mean square: a sine has 1.3, and noise 2.2
_STEADY_LEVEL = 4  # times the RMS; what passes a higher level stands out even from noise


class Shocks(Result):
    """The shocks of one signal, in time order. Times are in seconds.

    Attributes:
        time: When each shock has its peak.
        peak: Its greatest magnitude.
        width: How long it lasts, from its first to its last sample at or above the level.
        count: How many shocks there are, also where only the largest are listed.
        repetition_rate: In Hz, from the first peak to the last. NaN for fewer than two shocks.
        duty_cycle: The share of the time that lies within shocks.
        level: The magnitude that starts a shock.
    """

    _along = ("time",)

    time: NDArray[np.float64]
    peak: NDArray[np.float64]
    width: NDArray[np.float64]
    count: int
    repetition_rate: float
    duty_cycle: float
    level: float


def one_signal(a: ArrayLike, axis: Axis, *, vector: bool) -> Source:
    source = as_source(a, axis, vector=vector)
    if source.channels > 1 and not vector:
        raise ValueError(
            f"expected one signal, got {source.channels} channels: pass them one at a time, "
            "or take them as the axes of one sensor with vector=True"
        )
    return source


class ShockRule(NamedTuple):
    level: float | None
    min_gap: float
    largest: int | None

    @classmethod
    def checked(cls, level: float | None, min_gap: float, largest: int | None) -> "ShockRule":
        if not 0 <= number("min_gap", min_gap) < math.inf:
            raise ValueError(f"min_gap must be finite and at least 0 seconds, got {min_gap}")
        return cls(
            None if level is None else positive("level", level),
            float(min_gap),
            None if largest is None else count_of("largest", largest),
        )

    def level_for(self, metrics: Metrics) -> float:
        """Clear of the background where it can be, and well below the typical peak.

        `vsl_energy` would not do: it lies in the background once that has 18 % of the energy.
        """
        if self.level is not None:
            return self.level
        return float(min(max(6 * metrics.rms, metrics.vsl_wms / 3), metrics.vsl_wms / 1.5))


class ShockFinder:
    """Starts a survey of the feed's shocks, and reads its answer."""

    def __init__(
        self, rule: ShockRule, passes: Passes, sample_rate: float, feed: _core.Feed
    ) -> None:
        self._rule = rule
        self._passes = passes
        self._rate = sample_rate
        self._feed = feed

    def start(self, metrics: Sequence[Metrics], **more: Any) -> _core.Survey:
        """Given each output's metrics. `more` holds further keywords of `_core.Survey`."""
        survey = _core.Survey(self._feed, **self._plan(metrics), **more)
        self._runs: Callable[[int], tuple[Floats, int, int, int]] = survey.shocks
        return survey

    def find(self, metrics: Sequence[Metrics]) -> None:
        """In a pass of its own, over signals that need no filter, mean or vector."""
        self._runs = runners.shock_runs(self._passes, self._plan(metrics))

    def _plan(self, metrics: Sequence[Metrics]) -> dict[str, Any]:
        frames, feed = self._passes.frames, self._feed
        self._levels = [self._rule.level_for(one) for one in metrics]
        # Only the whole list tells which excluded stretches lie between shocks.
        largest = None if len(self._passes.excluded) else self._rule.largest
        return {
            "omit_non_finite": self._passes.settings.omit,
            "shock_levels": [_as_stored(x, abs(feed.gain(i))) for i, x in enumerate(self._levels)],
            "shock_gap": max(round(min(self._rule.min_gap * self._rate, frames)), 1),
            "largest_shocks": min(largest or 0, frames),
        }

    def fields(self, output: int) -> dict[str, Any]:
        """Excluded time counts for neither the rate nor the duty cycle."""
        rows, count, total_width, span = self._runs(output)
        excluded = self._passes.excluded
        if count and len(excluded):
            span -= np.diff(overlapping(excluded, *rows[[0, -1], 2].astype(np.int64))).sum()
            total_width -= np.diff(frames_before(excluded, rows[:, :2].astype(np.int64))).sum()
        listed = np.sort(np.argsort(-rows[:, 3], kind="stable")[: self._rule.largest])
        first, last, position, peak = rows[listed].T
        frames = max(self._passes.frames - int(np.diff(excluded).sum()), 1)
        return {
            "time": (self._passes.start + position) / self._rate,
            "peak": peak * abs(self._feed.gain(output)),
            "width": (last - first + 1) / self._rate,
            "count": count,
            "repetition_rate": (count - 1) * self._rate / int(span) if count > 1 else math.nan,
            "duty_cycle": int(total_width) / frames,
            "level": self._levels[output],
        }


def _as_stored(level: float, gain: float) -> float:
    """The least stored magnitude that reaches the level, so that a peak equal to it counts."""
    if level == 0:  # silence
        return math.inf
    near = level / gain
    around = (math.nextafter(near, 0), near, math.nextafter(near, math.inf))
    return next((stored for stored in around if stored * gain >= level), around[-1])


def is_steady(vsi_wms: float, rms: float, shock_level: float) -> bool:
    return vsi_wms < STEADY_VSI and shock_level < _STEADY_LEVEL * rms
