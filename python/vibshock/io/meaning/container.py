"""From the variables of a container to channels with names, units and rates."""

from collections import Counter
from dataclasses import replace
from itertools import groupby

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._compose import SideBySide
from vibshock.io._names import find_name
from vibshock.io._table import Channel, Column, Contents, Table
from vibshock.io.meaning.catalog import Catalog, Variable
from vibshock.io.meaning.facts import words
from vibshock.io.meaning.labels import split_unit
from vibshock.io.meaning.rates import Rates
from vibshock.io.meaning.roles import sort_out

_NAME_KEYS = {"channels", "channel names", "columns", "column names", "labels", "names"}


def contents_of(
    format: str, catalog: Catalog, options: ReadOptions, *, short_names: bool = False
) -> Contents:
    """With `short_names`, a channel's name has its group only where it needs it."""
    _name_matrix_columns(catalog)
    signals, times = sort_out(catalog, _stated_times(catalog, options.time_column))
    if not signals:
        cause = catalog.unread() or "only scalars, text, time, spectra or complex numbers"
        raise RecordingError(f"expected a real time signal, found none: {cause}")
    if catalog.unread():
        warn(f"{catalog.file_name}: left out: {catalog.unread()}")
    rates = Rates(catalog, signals, times, options)
    uses = Counter(signal.label for signal in signals)
    described = []
    for signal in signals:
        unit, unit_origin = catalog.unit_of(signal, inherit=True)
        rate = rates.of(signal)
        channel = Channel(
            name=catalog.name_of(signal, short=short_names and uses[signal.label] == 1),
            samples=signal.samples,
            sample_rate=rate.sample_rate,
            unit=unit,
            name_origin=signal.origin if signal.place or signal.part else "",
            sample_rate_origin=rate.origin,
            unit_origin=unit_origin,
        )
        table, index = signal.source
        described.append((signal, replace(table.columns[index], channel=channel)))
    rates.report()
    runs = groupby(described, key=lambda pair: (pair[0].samples, pair[1].channel.sample_rate))
    return Contents(format, [_table(list(run)) for _, run in runs])


def _table(run: list[tuple[Variable, Column]]) -> Table:
    return SideBySide([signal.source for signal, _ in run], [column for _, column in run])


def _name_matrix_columns(catalog: Catalog) -> None:
    lists = [
        f for f in catalog.all_facts() if isinstance(f.value, list) and words(f.name) in _NAME_KEYS
    ]
    for variable in catalog.variables:
        for fact in lists:
            near = fact.scope in (variable.place, variable.place[:-1])
            if variable.part and near and (name := variable.text_in(fact)):
                variable.unit = catalog.unit_of(variable, inherit=False)
                variable.place, variable.part, variable.parts = (*variable.place, name), 0, 0
                variable.origin = f"{fact.name!r} in the file"


def _stated_times(catalog: Catalog, key: str | int | None) -> list[Variable]:
    """A bare name picks the time vector of every group that has one so named."""
    if key is None:
        return []
    variables = catalog.variables
    if named := [v for v in variables if not v.part and key in (v.label, split_unit(v.label)[0])]:
        return named
    names = [catalog.name_of(v) or f"ch{number}" for number, v in enumerate(variables, 1)]
    try:
        return [variables[find_name(key, names, "no time column")]]
    except ValueError as error:
        raise RecordingError(str(error)) from None
