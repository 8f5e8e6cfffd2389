"""Telling spectra from time signals."""

import re

import numpy as np

from vibshock.io.meaning.metadata.facts import Place
from vibshock.io.meaning.metadata.labels import split_unit
from vibshock.io.meaning.metadata.variable import Variable
from vibshock.io.meaning.metadata.vocabulary import hertz_per, words

_SPECTRUM = re.compile(
    r"\b([acp]sd|r?fft|frf|spectrum|spectra|spectrogram|periodogram|coherence|xcorr"
    r"|(auto|cross)? ?correlation|autopower)\b"
)
_FREQUENCY = re.compile(
    r"^(f|ff|w|omega|hz|f hz|fvec|f axis)( \d+)?$|\b(freqs?|frequency|frequencies|frequenz)\b"
)
_OF_A_SPECTRUM = re.compile(
    r"\b(mag|magnitude|amplitude|phase|angle|re|real|im|imag|imaginary|power|db|p ?[xy]{2})\b"
)


def is_spectrum(place: Place) -> bool:
    """By its name or its group's, but a group "FRF test" may hold time signals."""
    group, name = (words(part) for part in ("", "", *place)[-2:])
    return bool(_SPECTRUM.fullmatch(group) or _SPECTRUM.search(name)) and "time" not in name


def is_frequency_name(label: str, unit: str | None = None) -> bool:
    """Whether a name or a unit would suit the axis of a spectrum."""
    return bool(_FREQUENCY.search(words(split_unit(label)[0])) or hertz_per(unit))


def could_be_vibration(variable: Variable) -> bool:
    """Whether something beside a frequency vector looks like a time signal all the same.

    Vibration swings both ways, or lies on an offset; a spectrum's size is bounded by zero.
    """
    values = variable.head()
    if _OF_A_SPECTRUM.search(words(variable.label)) or not values.size:
        return False
    with np.errstate(all="ignore"):
        on_offset = np.ptp(values) < np.abs(values).min()
    return bool(on_offset or 0.2 < np.mean(values < 0) < 0.8)
