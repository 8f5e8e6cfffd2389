"""The shock metrics as the bandwidth grows: did the recorder catch the shocks?"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.measuring import measure_schedule
from vibshock._analyses.spectra.kinds import (
    Coverage,
    SpectrumFields,
    frequencies_of,
    spectrum_of_array,
)
from vibshock._analyses.spectra.results import BandwidthCurve
from vibshock._base.checks import positive
from vibshock._base.errors import warn
from vibshock._base.metric_results import Metrics
from vibshock._base.options import HARMONIC_THRESHOLD, Conditioning, Exclude, Measurement, Quantity
from vibshock._base.results import Floats, columns_of
from vibshock._base.settings import NanPolicy
from vibshock._engine.inputs import Axis, required_rate, takes_labels
from vibshock._engine.passes import Passes
from vibshock._engine.runners import measure_filters
from vibshock._filters.bands import LOWEST_BAND, nominal
from vibshock._filters.design import ACCURATE_SHARE
from vibshock._filters.weighting import Filter, filter_for

ENOUGH = 0.9  # of vsl_wms in the widest band
LAST_STEP = 0.8  # of the widest cutoff: a third of an octave below it
RISING = 1.03  # over that step, in which white noise gains 12 %
# What shares a pass takes memory together, so many long bands come in several rounds.
_MOST_SAMPLES = 25 * 10**9  # over all its signals
_MOST_CUT = 8  # signals, where they are cut into operations


@takes_labels(timed=True, for_files="bandwidth_curve_in_file(path)")
def bandwidth_curve(
    a: ArrayLike,
    sample_rate: float | None = None,
    cutoffs: ArrayLike | None = None,
    low: float | None = LOWEST_BAND,
    *,
    during: During | None = None,
    exclude: Exclude | None = None,
    threshold: float = HARMONIC_THRESHOLD,
    k: float = 2.0,
    remove_mean: bool = False,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> BandwidthCurve:
    """What `analyze` gives with `weighting=(low, cutoff)`, for each cutoff, from shared passes.

    It warns if `vsl_wms` is still rising in the widest band, which then misses part of the shocks.

    Args:
        a: The samples, in any unit: whatever `analyze` takes.
        sample_rate: In Hz. A table with a time column gives its own.
        cutoffs: In Hz. By default octaves from 20 Hz, then 0.32 and 0.4 of the sample rate.
        low: The lower corner of every band, in Hz, or None for none.
        during: Take only these operations, together: "auto", a result of `find_operations`, or
            pairs of (start, stop) in seconds. The filters run through all the signal.
        exclude: Pairs of (start, stop) in seconds to leave out, such as a knock.
        threshold: The share of the energy that lies below `vsl_energy`, between 0 and 1.
        k: The exponent of the weights in `vsi_wms` and `vsl_wms`.
        remove_mean: Subtract each channel's mean first.
        quantity: "acceleration", or "velocity" to integrate the signal first.
        vector: Take the channels as the axes of one sensor, and analyse their magnitude.
        axis: Where time lies, if `a` has several dimensions.
        threads: The most threads to use; all cores by default.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" bridges and leaves out
            their times.

    Returns:
        The metrics of `analyze` as arrays along the cutoffs, and where `vsl_wms` levels off.

    Example:
        >>> import numpy as np, vibshock as vs
        >>> a = np.sin(2 * np.pi * 100 * np.arange(20_000) / 2000)
        >>> curve = vs.bandwidth_curve(a, 2000, [50, 200, 800])
        >>> curve.cutoff_90, curve.still_rising
        (200.0, False)
    """
    kind = Cutoffs.checked(cutoffs, low)
    conditioning = Conditioning(remove_mean, None, quantity, vector)
    measurement = Measurement(threshold, k, nan_policy, threads)
    fields = spectrum_of_array(
        kind, a, sample_rate, axis, during, exclude, conditioning, measurement
    )
    curve = BandwidthCurve(**fields)
    warn_if_rising(curve, required_rate(sample_rate))
    return curve


class Cutoffs(NamedTuple):
    cutoffs: tuple[float, ...] | None = None
    low: float | None = LOWEST_BAND

    @classmethod
    def checked(cls, cutoffs: ArrayLike | None, low: float | None) -> "Cutoffs":
        given = None if cutoffs is None else frequencies_of("cutoffs", cutoffs)
        low = None if low is None else positive("low", low)
        if given and low and min(given) <= low:
            raise ValueError(f"cutoffs must lie above low ({low:g} Hz), got {min(given):g} Hz")
        return cls(given, low)

    def check_rate(self, rate: float) -> None:
        filter_for((self.low, max(self.cutoffs_at(rate))), "acceleration", rate)

    def cutoffs_at(self, rate: float) -> list[float]:
        if self.cutoffs is not None:
            return list(self.cutoffs)
        widest, low = float(f"{ACCURATE_SHARE * rate:.12g}"), self.low or 0
        if widest <= low:
            raise ValueError(
                f"a sample rate of {rate:g} Hz leaves no band above {low:g} Hz: lower low (--low)"
            )
        octaves = [nominal(20 * 2**n) for n in range(max(int(math.log2(widest / 14)), 0))]
        last = [self.below(widest), widest]
        return [cutoff for cutoff in octaves if 1.5 * low < cutoff < last[0] / 1.1] + last

    def below(self, widest: float) -> float:
        """The cutoff that shows whether the curve still rises."""
        return float(f"{max(LAST_STEP * widest, math.sqrt((self.low or 0) * widest)):.12g}")

    def measure(
        self,
        passes: Passes,
        rate: float,
        filters: Sequence[Filter],
        coverage: Coverage,
    ) -> list[SpectrumFields]:
        """Of `filters` only the quantity counts: the bands stand in place of a weighting."""
        cutoffs = self.cutoffs_at(rate)
        widest = max(cutoffs)
        every = sorted({*cutoffs, self.below(widest)})
        bands = [filter_for((self.low, cutoff), filters[0].quantity, rate) for cutoff in every]
        rows = _metrics(passes, rate, bands, coverage)
        rows = np.moveaxis(rows, 1, 2)
        curves = columns_of(Metrics, rows[:, :, [every.index(cutoff) for cutoff in cutoffs]])
        levels = rows[..., Metrics._fields.index("vsl_wms")]
        top = levels[..., -1]
        enough = np.where(curves["vsl_wms"] >= ENOUGH * top[..., None], cutoffs, np.inf)
        curves["cutoff_90"] = np.where(top > 0, enough.min(axis=-1), np.nan)
        curves["still_rising"] = top > RISING * levels[..., every.index(self.below(widest))]
        found = SpectrumFields({"cutoff": np.array(cutoffs), "low": self.low}, curves)
        return [found]


def _metrics(
    passes: Passes,
    rate: float,
    bands: Sequence[Filter],
    coverage: Coverage,
) -> Floats:
    """By spectrum, band, output and field."""

    def measured(first: int, count: int) -> Floats:
        some, schedule = bands[first : first + count], coverage.schedule
        if schedule is not None:
            found = measure_schedule(passes, some, schedule, rate, one_by_one=coverage.one_by_one)
            tables = [*found.each, *found.by_label.values(), found.together]
            return np.array(tables)
        return np.array([measure_filters(passes, some)])

    signals = _MOST_SAMPLES // passes.frames if coverage.schedule is None else _MOST_CUT
    step = max(signals // (passes.source.channels + passes.settings.vector), 1)
    parts = [measured(first, step) for first in range(0, len(bands), step)]
    return np.concatenate(parts, axis=1)


def warn_if_rising(curve: BandwidthCurve, rate: float) -> None:
    rising = np.asarray(curve.still_rising)
    if rising.any():
        which = f" of {rising.sum()} of {rising.size} channels" if rising.ndim else ""
        warn(rising_remark(which, curve.cutoff.max(), rate), "still_rising")


def rising_remark(which: str, widest: float, rate: float) -> str:
    is_all = widest > 0.99 * ACCURATE_SHARE * rate
    cure = "record with a higher sample rate" if is_all else "add higher cutoffs"
    return (
        f"vsl_wms{which} is still rising at {widest:g} Hz, in the widest band, so the signal "
        f"reaches higher and the level depends on the bandwidth: {cure}, or state the band"
    )
