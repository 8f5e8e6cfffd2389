"""From the `weighting` and `quantity` options to a filter, which the core designs."""

from typing import Any, NamedTuple

import numpy as np

from vibshock._base.checks import positive
from vibshock._base.errors import warn
from vibshock._base.options import Weighting
from vibshock._filters.design import ACCURATE_SHARE, NAMED, Band, Section, Shape, designed


class Filter(NamedTuple):
    name: str | None = None  # of the weighting, for results
    quantity: str = "acceleration"
    sections: tuple[Section, ...] = ()
    lead_in: int = 0  # samples, from which the filter finds its start
    request: tuple[Shape, float] | None = None  # with the rate; `reference` designs from it


NO_FILTER = Filter()


def filter_for(
    weighting: Weighting | list[Weighting], quantity: str, sample_rate: float | None
) -> Filter:
    if sample_rate is not None:
        sample_rate = positive("sample_rate", sample_rate)
    if weighting is None and quantity == "acceleration":
        return NO_FILTER
    if quantity not in ("acceleration", "velocity", "jerk"):
        raise ValueError(f'quantity must be "acceleration", "velocity" or "jerk", got {quantity!r}')
    if sample_rate is None:
        needy = f"quantity {quantity!r}" if weighting is None else "a weighting"
        raise ValueError(f"{needy} needs the sample rate: give sample_rate (--sample-rate)")

    name, shape = _checked(weighting)
    sections, lead_in = designed(shape, sample_rate, quantity)
    named = NAMED.get(name or "")
    if named and (covered := ACCURATE_SHARE * sample_rate) < named.high:
        warn(
            f"a sample rate of {sample_rate:g} Hz covers {name} only up to {_hertz(covered)} Hz "
            f"of its {named.low:.2g} to {_hertz(named.high)} Hz; the whole band needs "
            f"{_hertz(named.high / ACCURATE_SHARE)} Hz",
            "narrow_band",
            weightings=(name,),
        )
    return Filter(name, quantity, sections, lead_in, (shape, sample_rate))


def _hertz(frequency: float) -> str:
    return f"{frequency:.0f}" if frequency >= 5 else f"{frequency:.2g}"


def warn_if_too_short(filter: Filter, frames: int) -> None:
    """`frames` are those of the whole recording, from which the filter can find its start."""
    named = NAMED.get(filter.name or "")
    if named is None or not named.shortest:
        return
    # A stream that was pickled no longer knows its rate.
    needed = round(named.shortest * filter.request[1]) if filter.request else filter.lead_in
    if 0 < frames < needed:
        warn(
            f"the recording is too short for the {named.low:.2g} Hz high-pass of {named.name}: in "
            f"less than {named.shortest:g} s, slow vibration cannot be told from gravity",
            "too_short",
            weightings=(named.name,),
        )


def needed_filter(weighting: Weighting, quantity: str, sample_rate: float | None) -> Filter:
    filter = filter_for(weighting, quantity, sample_rate)
    if not filter.sections:
        raise ValueError("there is nothing to filter: give a weighting or a quantity")
    return filter


def several_weightings(weighting: Any) -> list[Weighting]:
    """A list that holds a name or a band is several weightings; anything else is one."""
    if isinstance(weighting, list) and any(isinstance(w, str) or _is_band(w) for w in weighting):
        return weighting
    return [weighting]


def _is_band(weighting: Any) -> bool:
    return (
        isinstance(weighting, tuple | list | np.ndarray)
        and len(weighting) == 2
        and all(corner is None or np.ndim(corner) == 0 for corner in weighting)
    )


def _checked(weighting: Any) -> tuple[str | None, Shape]:
    """The name for results, and the shape. The core checks the values."""
    if weighting is None:
        return None, ()
    if isinstance(weighting, str):
        return weighting.lower(), weighting.lower()
    if _is_band(weighting):
        band = Band(*(None if c is None else positive("a corner frequency", c) for c in weighting))
        return "-".join("" if corner is None else f"{corner:.9g}" for corner in band), band
    sos = np.atleast_2d(weighting)
    if sos.dtype.kind not in "iuf" or sos.ndim != 2 or sos.shape[1] != 6 or not sos.size:
        raise ValueError(
            "a weighting's SOS array must hold real numbers in the shape (sections, 6), "
            f"got {sos.dtype} in the shape {np.shape(weighting)}"
        )
    return "sos", tuple(map(tuple, sos.astype(np.float64).tolist()))
