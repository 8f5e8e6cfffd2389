"""Warnings about spectra of recordings that would mislead."""

from collections.abc import Sequence

import numpy as np

from vibshock._analyses.spectra.bands import Bands
from vibshock._analyses.spectra.bandwidth import Cutoffs, rising_remark
from vibshock._analyses.spectra.kinds import Coverage, SpectrumFields, SpectrumKind, level_frames
from vibshock._base.errors import warn
from vibshock._base.wording import named
from vibshock._filters.bands import nominal
from vibshock._recordings.setup.jobs import Job

_START_PARTS = 4  # that must agree on a level, which those of a pulse or of noise do not


def check_spectrum(
    kind: SpectrumKind,
    job: Job,
    rate: float,
    by_filter: Sequence[SpectrumFields],
    coverage: Coverage,
) -> None:
    if isinstance(kind, Bands):
        code, message = "too_short", _too_short(kind, rate, coverage)
    elif isinstance(kind, Cutoffs):
        code, message = "still_rising", _still_rising(job, rate, by_filter[0])
    else:
        code, message = "offset", _offset(job, rate, by_filter)
    if message:
        warn(message, code)


def _too_short(kind: Bands, rate: float, coverage: Coverage) -> str | None:
    longest = int(np.diff(coverage.spans).max())
    slow = [b for b in kind.choice.bands(rate) if b.delay << b.halvings > longest > 0]
    if not slow:
        return None
    return (
        f"{longest / rate:.3g} s is too short for the bands up to {nominal(slow[-1].centre):g} Hz, "
        "whose filters take longer to respond; low (--low) leaves them out"
    )


def _still_rising(job: Job, rate: float, found: SpectrumFields) -> str | None:
    names = [*job.group.names, job.group.vector or ""]
    rising = [names[output] for output in np.flatnonzero(found.curves["still_rising"][-1])]
    if not rising:
        return None
    return rising_remark(f" of {named(rising)}", found.shared["cutoff"].max(), rate)


def _offset(job: Job, rate: float, by_filter: Sequence[SpectrumFields]) -> str | None:
    """A step of the first level gives every oscillator nearly twice that level."""
    group, passes, filters = job
    unfiltered = [one for one, f in zip(by_filter, filters, strict=True) if not f.sections]
    length = level_frames(rate) // _START_PARTS
    if (
        passes.settings.remove_mean
        or not unfiltered
        or not 0 < length * _START_PARTS <= passes.frames
    ):
        return None
    means = [passes.part(i * length, length).means(omit=True) for i in range(_START_PARTS)]
    levels = np.array(means) * group.gains
    levels *= np.sign(levels[0])
    level = levels.min(axis=0)
    matters = level > 0.2 * unfiltered[0].curves["maximax"][-1].min(axis=-1)
    found = np.flatnonzero(matters & (level > 0.5 * levels.max(axis=0)))
    if not found.size:
        return None
    return (
        f"the offset of {named(group.names[i] for i in found)} acts as a step on oscillators that "
        "start from rest; if it is gravity or the sensor's own, remove it with --remove-mean "
        "(remove_mean=True)"
    )
