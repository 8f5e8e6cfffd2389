"""Which variables of a container are signals, which are time, and which are neither."""

import re
from collections.abc import Sequence

import numpy as np

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io.meaning.metadata.catalog import LOGICAL, Catalog, Variable
from vibshock.io.meaning.metadata.facts import names_a_rate
from vibshock.io.meaning.metadata.spectra import could_be_vibration, is_frequency_name
from vibshock.io.meaning.metadata.vocabulary import seconds_per, words
from vibshock.io.meaning.time.axes import sort_axes
from vibshock.io.meaning.time.monotonicity import is_grid

_FEW_VALUES = 8  # beside signals a hundred times as long, so few values are settings
_FEW_BESIDE_SPECTRA = 64
_LEAST_MASK = 16  # fewer values may be 0 and 1 by chance
_WINDOW_NAME = re.compile(r"\b(win|window|taper|hann(ing)?|coeffs?|coefficients|weights|sos)\b")
_MASK_NAME = re.compile(r"\b(mask|(in)?valid|flags?|ok|good|bad|keep|logical|bool)\b|^(is|has) ")


def sort_out(
    catalog: Catalog, stated: Sequence[Variable], options: ReadOptions
) -> tuple[list[Variable], list[Variable]]:
    """The signals and the time vectors. `stated` are the time vectors that the user named."""
    frequencies, others = [], []
    for variable in catalog.variables:
        if variable.is_axis and seconds_per(catalog.unit_of(variable, inherit=False)[0]):
            variable.is_clock = True
        if variable in stated or variable.is_clock:
            others.append(variable)
        elif states_the_rate(variable):
            catalog.add_fact(variable.group, variable.label, variable.head())
        elif _is_frequency_axis(catalog, variable):
            frequencies.append(variable)
            catalog.pass_over(variable, "is a frequency vector")
        else:
            others.append(variable)
    times, rest = sort_axes(catalog, others, stated)
    if _denies_time(options):
        rest = [v for v in others if v in rest or (v in times and not v.is_clock)]
        times = []
    signals = _without(catalog, rest, [v for v in rest if v.is_axis], "is an index or a coordinate")
    signals = _without(catalog, signals, _settings(catalog, signals), "has too few values")
    signals = _without_spectra(catalog, signals, times, frequencies, options)
    if len(masks := [signal for signal in signals if is_mask(signal)]) < len(signals):
        signals = _without(catalog, signals, masks, LOGICAL)
    return signals, times


def _denies_time(options: ReadOptions) -> bool:
    return options.time_column in (0, "0")


def _without(
    catalog: Catalog, variables: list[Variable], unwanted: list[Variable], reason: str
) -> list[Variable]:
    for variable in unwanted:
        catalog.pass_over(variable, reason)
    gone = set(unwanted)
    return [variable for variable in variables if variable not in gone]


def is_setting(samples: int, longest: int) -> bool:
    return samples <= _FEW_VALUES and 100 * samples <= longest


def _settings(catalog: Catalog, signals: list[Variable]) -> list[Variable]:
    longest = max((variable.samples for variable in catalog.variables), default=0)
    return [signal for signal in signals if is_setting(signal.samples, longest)]


def states_the_rate(variable: Variable) -> bool:
    """A column such as "fs", with one value in every row."""
    return names_a_rate(variable.label) and bool(np.all(variable.head() == variable.head()[:1]))


def _is_frequency_axis(catalog: Catalog, variable: Variable) -> bool:
    unit = catalog.unit_of(variable, inherit=False)[0] if variable.is_axis else None
    return is_frequency_name(variable.label, unit) and (variable.is_axis or is_grid(variable))


def is_mask(variable: Variable) -> bool:
    """Only 0 and 1, in bytes or under a name that says so."""
    in_bytes = variable.dtype is not None and variable.dtype.itemsize == 1 and not variable.part
    if variable.samples < _LEAST_MASK or not (in_bytes or _MASK_NAME.search(words(variable.label))):
        return False
    return all(np.all((block == 0) | (block == 1)) for block in variable.blocks())


def _sets_up_spectra(variable: Variable, length: int) -> bool:
    is_short = variable.samples <= min(_FEW_BESIDE_SPECTRA, length / 4)
    return is_short or bool(_WINDOW_NAME.search(words(variable.label)))


def _without_spectra(
    catalog: Catalog,
    signals: list[Variable],
    times: list[Variable],
    frequencies: list[Variable],
    options: ReadOptions,
) -> list[Variable]:
    """What is as long as a frequency vector beside it, and as no time vector, is a spectrum."""
    timed = {time.samples for time in times}
    axes = {(f.group, f.samples): f for f in frequencies if f.samples not in timed}
    coordinates = {frequency.place for frequency in frequencies}
    spectra = [
        s for s in signals if (s.axis in coordinates if s.axis else (s.group, s.samples) in axes)
    ]
    longest = max([catalog.longest_spectrum, *(axis.samples for axis in axes.values())])
    kept = [signal for signal in signals if signal not in spectra]
    if longest and all(s.samples not in timed and _sets_up_spectra(s, longest) for s in kept):
        kept = _without(catalog, kept, kept, "is taken as a setting of the spectra")
    insists = not kept and (options.sample_rate is not None or _denies_time(options))
    doubtful = [s for s in spectra if insists or (s.axis is None and could_be_vibration(s))]
    if doubtful and not kept:
        warn(
            f"every array is as long as the frequency vector "
            f"{frequencies[0].label!r}, so they may be spectra; --channel picks the time signals"
        )
        return spectra
    if spectra and not kept:
        raise RecordingError(
            "expected a real time signal, found none: only spectra over the frequency vector "
            f"{frequencies[0].label!r}; if they are time signals, give --sample-rate"
        )
    for spectrum in spectra:
        note = catalog.leave_out if spectrum in doubtful else catalog.pass_over
        note(spectrum, "is as long as a frequency vector, so it is taken as a spectrum")
    return kept
