"""Warnings about recordings whose metrics would mislead."""

import numpy as np

from vibshock._base.errors import warn
from vibshock._base.results import Real

_OFFSET_SHARE = 0.01
_CLIPPED_RUN = 3  # samples; fewer can be a peak that just reaches full scale


def warn_of_offset(file: str, channel: str, mean: Real, rms: Real) -> None:
    """Takes the mean and RMS of a whole channel, or of its windows."""
    known = np.atleast_1d(rms) > 0
    if not known.any():
        return
    means, levels = np.atleast_1d(mean)[known], np.atleast_1d(rms)[known]
    share = np.sum(means / levels.max()) ** 2 / np.sum((levels / levels.max()) ** 2) / known.size
    if share > _OFFSET_SHARE:
        warn(
            f"{file}: the mean of {channel!r} carries {100 * share:.3g} % of its energy, and such "
            "an offset distorts the shock metrics; remove it with --remove-mean (remove_mean=True) "
            "or a weighting with a high-pass"
        )


def warn_of_clipping(file: str, channel: str, longest_run: int) -> None:
    if longest_run >= _CLIPPED_RUN:
        warn(
            f"{file}: {channel!r} is clipped, with up to {longest_run} samples in a row at full "
            "scale; clipping lowers every shock metric"
        )
