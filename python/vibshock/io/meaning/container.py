"""From the variables of a container to channels with names, units and rates."""

from collections import Counter
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._compose import ColumnRef, SideBySide
from vibshock.io._guard import NoSignal
from vibshock.io._names import find_name
from vibshock.io._table import Channel, Column, Contents, Table
from vibshock.io.meaning.metadata.catalog import LOGICAL, Catalog, Variable, first_few
from vibshock.io.meaning.metadata.given_names import give_names
from vibshock.io.meaning.metadata.labels import is_time_name, split_unit
from vibshock.io.meaning.roles import sort_out
from vibshock.io.meaning.scaling import ScaledTable, Scaling, Scalings
from vibshock.io.meaning.time.interleaving import check_shared_times
from vibshock.io.meaning.time.monotonicity import always_rises
from vibshock.io.meaning.time.rates import Rates
from vibshock.io.meaning.time.time_axis import TimeAxis


class _Described(NamedTuple):
    source: ColumnRef
    column: Column
    scaling: Scaling | None


def contents_of(
    format: str, catalog: Catalog, options: ReadOptions, *, short_names: bool = False
) -> Contents:
    """With `short_names`, a channel's name has its group only where it needs it."""
    for variable in catalog.variables if catalog.links else ():
        is_named = any(is_time_name(link[-1]) for link in catalog.links.get(variable.place, ()))
        variable.is_clock |= is_named and always_rises(variable)
    scalings = Scalings(catalog)
    give_names(catalog)
    signals, times = sort_out(catalog, _stated_times(catalog, options.time_column), options)
    if not signals:
        raise NoSignal(f"expected a real time signal, found none: {_instead(catalog)}")
    if catalog.unread():
        warn(f"left out: {catalog.unread()}", "left_out")
    for time in times:
        if scaling := scalings.of(time, inherit=False):
            table, index = time.source
            time.source = ScaledTable(table, {index: scaling}), index
    rates = Rates(catalog, signals, times, options)
    uses = Counter(signal.label for signal in signals)
    described = []
    for signal in signals:
        is_short = short_names and uses[signal.label] == 1
        name = catalog.name_of(signal, short=is_short)
        scaling = scalings.of(signal, inherit=True)
        column = _column(catalog, signal, name, rates.of(signal), scaling)
        gain, scaling = scaling.split_off_gain() if scaling else (1.0, None)
        alias = catalog.alias_of(signal, short=is_short)
        column = replace(column, gain=column.gain * gain, alias=alias)
        described.append(_Described(signal.source, column, scaling))
    scalings.report()
    rates.report()
    for time in times:
        if time in rates.times_used:
            check_shared_times(catalog, time)
        else:
            catalog.pass_over(time, "is a clock that gives no signal its rate")
    runs = groupby(described, key=lambda one: _extent(one.column.channel))
    contents = Contents(format, [_table(list(run)) for _, run in runs], left_out=catalog.left_out())
    if len(rates.times_used) == 1 and not rates.overrules_time:
        [time] = rates.times_used
        contents.detected["time_column"] = catalog.name_of(time) or time.part
        if unit := rates.times_used[time]:
            contents.detected["time_unit"] = unit
    for variable in (v for v, why in catalog.reasons.items() if why == LOGICAL and v.samples):
        column = _column(catalog, variable, catalog.name_of(variable), rates.of(variable), None)
        contents.logical.append(SideBySide([variable.source], [column]))
    return contents


def _instead(catalog: Catalog) -> str:
    """What a file without signals holds."""
    return catalog.unread() or first_few(catalog.left_out()) or "only scalars, text or time"


def _column(
    catalog: Catalog, signal: Variable, name: str, rate: TimeAxis, scaling: Scaling | None
) -> Column:
    unit, unit_origin = catalog.unit_of(signal, inherit=True)
    if scaling and (scaling.factor, scaling.offset) != (1, 0):
        applied = f"stored values are taken times {scaling.factor:.9g} plus {scaling.offset:.9g}"
        unit_origin = f"{unit_origin or 'not stated'}; {applied}"
    channel = Channel(
        name=name,
        samples=signal.samples,
        sample_rate=rate.sample_rate,
        unit=unit,
        name_origin=signal.origin if signal.place or signal.part else "",
        sample_rate_origin=rate.origin,
        sample_rate_assumption=rate.assumption,
        unit_origin=unit_origin,
    )
    table, index = signal.source
    return replace(table.columns[index], channel=channel)


def _extent(channel: Channel) -> tuple[int, float | None]:
    return channel.samples, channel.sample_rate


def _table(run: list[_Described]) -> Table:
    table = SideBySide([one.source for one in run], [one.column for one in run])
    scalings = {index: one.scaling for index, one in enumerate(run) if one.scaling}
    return ScaledTable(table, scalings) if scalings else table


def _stated_times(catalog: Catalog, key: str | int | None) -> list[Variable]:
    """A bare name picks the time vector of every group that has one so named."""
    if key in (None, 0, "0"):
        return []
    variables = catalog.variables
    if named := [v for v in variables if not v.part and key in (v.label, split_unit(v.label)[0])]:
        return named
    names = [catalog.name_of(v) or f"ch{number}" for number, v in enumerate(variables, 1)]
    try:
        return [variables[find_name(key, names, "no time column")]]
    except ValueError as error:
        raise RecordingError(str(error)) from None
