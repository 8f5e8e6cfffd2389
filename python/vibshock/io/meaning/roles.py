"""Which variables of a container are signals, which are time, and which are neither."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import warn
from vibshock.io.meaning.catalog import Catalog, Variable
from vibshock.io.meaning.facts import names_a_rate, words
from vibshock.io.meaning.labels import is_index_name, is_time_name, split_unit

_MAYBE_TIME = re.compile(r"\b(t|tt|tout|tvec|times?|timestamps?|zeit)\b")
_FREQUENCY = re.compile(r"^(f|ff|w|omega|hz)( \d+)?$|\b(freqs?|frequency|frequencies)\b")
_UNIX_TIME = 1e9
_FEW_VALUES = 8  # beside signals a hundred times as long, so few values are settings


def sort_out(catalog: Catalog, stated: Sequence[Variable]) -> tuple[list[Variable], list[Variable]]:
    """The signals and the time vectors. `stated` are the time vectors that the user named."""
    signals, times, frequencies = [], list(stated), []
    longest = max((variable.samples for variable in catalog.variables), default=0)
    for variable in catalog.variables:
        name = words(split_unit(variable.label)[0])
        if variable in stated:
            continue
        if _is_time(variable):
            if not any(variable.samples == time.samples for time in stated):
                times.append(variable)
        elif names_a_rate(variable.label) and _is_constant(variable):
            catalog.add_fact(variable.place[:-1], variable.label, variable.head())
        elif _FREQUENCY.search(name) and _even_step(variable):
            frequencies.append(variable)
        elif not (is_index_name(variable.label) and _counts(variable)) and not is_setting(
            variable.samples, longest
        ):
            signals.append(variable)
    for axis in _leading_axes(signals, times):
        signals.remove(axis)
        if _even_step(axis) != 1:
            times.append(axis)
            warn(
                f"{catalog.file_name}: the first column of the array rises evenly and is taken as "
                "time; --time-column 1 confirms it"
            )
    return _without_spectra(catalog, signals, times, frequencies), times


def is_setting(samples: int, longest: int) -> bool:
    return samples <= _FEW_VALUES and 100 * samples <= longest


def _is_time(variable: Variable) -> bool:
    """The name alone does not settle it: "T" may be a temperature and "Time_1" a signal."""
    if variable.is_clock:
        return True
    if variable.label == "index":  # of a data frame: time unless it counts
        return bool(_even_step(variable)) and not _counts(variable)
    if not is_time_name(variable.label):
        return bool(_MAYBE_TIME.search(words(variable.label)) and _even_step(variable))
    steps = _steps(variable)
    return bool(np.count_nonzero(steps < 0) <= np.count_nonzero(steps > 0) / 4)


def _steps(variable: Variable) -> NDArray[np.float64]:
    with np.errstate(all="ignore"):
        return np.diff(variable.head())


def _is_constant(variable: Variable) -> bool:
    return not _steps(variable).any()


def _counts(variable: Variable) -> bool:
    """Whether whole numbers mostly rise by one, or always rise and are too small for a date."""
    values, steps = variable.head(), _steps(variable)
    if not steps.size or np.any(values % 1):
        return False
    return bool(np.mean(steps == 1) > 0.5 or (steps.min() > 0 and values[0] < _UNIX_TIME))


def _even_step(variable: Variable) -> float | None:
    """The step of values that never fall and lie near a line, as rounded times do too."""
    values = variable.head()
    if len(values) < 3:
        return None
    with np.errstate(all="ignore"):
        step = float(values[-1] - values[0]) / (len(values) - 1)
        off_line = np.abs(values - values[0] - step * np.arange(len(values))).max()
        even = step > 0 and off_line <= 0.02 * step * len(values) and np.diff(values).min() >= 0
    return step if even else None


def _leading_axes(signals: list[Variable], times: list[Variable]) -> list[Variable]:
    """First columns of matrices such as `[t, x, y]`, which have no name to tell them by."""
    timed = {time.samples for time in times}
    return [
        first
        for first, second in pairwise(signals)
        if (first.part, second.part) == (1, 2)
        and first.samples not in timed
        and _even_step(first)
        and not _even_step(second)
    ]


def _without_spectra(
    catalog: Catalog, signals: list[Variable], times: list[Variable], frequencies: list[Variable]
) -> list[Variable]:
    """What is as long as a frequency vector beside it, and as no time vector, is a spectrum."""
    timed = {time.samples for time in times}
    spectral = {(f.place[:-1], f.samples) for f in frequencies if f.samples not in timed}
    kept = [signal for signal in signals if (signal.place[:-1], signal.samples) not in spectral]
    if signals and not kept:
        warn(
            f"{catalog.file_name}: every array is as long as the frequency vector "
            f"{frequencies[0].label!r}, so they may be spectra; --channel picks the time signals"
        )
    return kept or signals
