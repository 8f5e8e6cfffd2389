"""From the `weighting` and `quantity` options to a filter for the core."""

from typing import Any, NamedTuple

import numpy as np

from vibshock._base.checks import positive
from vibshock._base.errors import warn
from vibshock._base.options import Weighting
from vibshock._filters import design
from vibshock._filters.design import Section

_LEAD_IN_SECONDS = 0.25
_LONGEST_LEAD_IN = 250_000  # keeps a live stream's state within 2 MB per channel


class Filter(NamedTuple):
    name: str | None = None  # of the weighting, for results
    quantity: str = "acceleration"
    sections: tuple[Section, ...] = ()
    lead_in: int = 0  # samples, whose mean the filter starts from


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

    name, high_pass, rest = _weighting_sections(weighting, sample_rate)
    if quantity == "velocity":
        if high_pass is None:
            high_pass = _edge(design.BAND_LOW, sample_rate, high_pass=True)
        # The running sum cancels one of the high-pass's two zeros, so nothing can drift.
        high_pass = (high_pass[0], -high_pass[0], 0.0, *high_pass[3:])
        rest += design.calculus_correction(sample_rate, -1)
    elif quantity == "jerk":
        rest += ((1.0, -1.0, 0.0, 1.0, 0.0, 0.0), *design.calculus_correction(sample_rate, 1))
    lead_in = min(max(round(_LEAD_IN_SECONDS * sample_rate), 1), _LONGEST_LEAD_IN)
    return Filter(name, quantity, rest if high_pass is None else (high_pass, *rest), lead_in)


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


def _weighting_sections(
    weighting: Any, sample_rate: float
) -> tuple[str | None, Section | None, tuple[Section, ...]]:
    """The weighting's name, its high-pass if it is known to have one, and its other sections."""
    if weighting is None:
        return None, None, ()
    if isinstance(weighting, str):
        name = weighting.lower()
        if name not in ("wh", "flat_h"):
            raise ValueError(
                'weighting must be "wh", "flat_h", a (low, high) band in Hz or an SOS array, '
                f"got {weighting!r}"
            )
        _check_corner(design.BAND_LOW, sample_rate)
        if (covered := design.ACCURATE_SHARE * sample_rate) < design.BAND_HIGH:
            warn(
                f"a sample rate of {sample_rate:g} Hz covers {name} only up to {covered:.0f} Hz "
                f"of its {design.BAND_LOW:.1f} to {design.BAND_HIGH:.0f} Hz; the whole band needs "
                f"{design.BAND_HIGH / design.ACCURATE_SHARE:.0f} Hz"
            )
        sections = design.hand_arm(sample_rate, name == "wh")
        return name, sections[0], sections[1:]
    if _is_band(weighting):
        return _band(weighting[0], weighting[1], sample_rate)
    sos = np.atleast_2d(weighting)
    if sos.dtype.kind not in "iuf" or sos.ndim != 2 or sos.shape[1] != 6 or not sos.size:
        raise ValueError(
            "a weighting's SOS array must hold real numbers in the shape (sections, 6), "
            f"got {sos.dtype} in the shape {np.shape(weighting)}"
        )
    return "sos", None, tuple(map(tuple, sos.astype(np.float64).tolist()))


def _band(
    low: float | None, high: float | None, sample_rate: float
) -> tuple[str, Section | None, tuple[Section, ...]]:
    high_pass = None if low is None else _edge(low, sample_rate, high_pass=True)
    low_pass = () if high is None else (_edge(high, sample_rate, high_pass=False),)
    if low is None and high is None:
        raise ValueError("a band needs at least one corner; weighting=None applies no filter")
    if low is not None and high is not None and low >= high:
        raise ValueError(f"a band's low corner must lie below its high one, got ({low}, {high})")
    name = "-".join("" if corner is None else f"{corner:.9g}" for corner in (low, high))
    return name, high_pass, low_pass


def _edge(corner: float, sample_rate: float, *, high_pass: bool) -> Section:
    corner = positive("a corner frequency", corner)
    _check_corner(corner, sample_rate)
    return design.butterworth(corner, sample_rate, high_pass=high_pass)


def _check_corner(corner: float, sample_rate: float) -> None:
    if corner >= sample_rate / 2:
        raise ValueError(
            f"the corner at {corner:g} Hz must lie below the Nyquist frequency, "
            f"{sample_rate / 2:g} Hz at a sample rate of {sample_rate:g} Hz"
        )
