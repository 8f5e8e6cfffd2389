"""The channels of a parsed table, with what its header states of them."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vibshock._base.errors import warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Channel, Contents, revise_channels
from vibshock.io.formats.delimited.header.cells import are_rates
from vibshock.io.formats.delimited.header.names import Labels
from vibshock.io.formats.delimited.layout.detection import Layout
from vibshock.io.formats.delimited.layout.settings import HeaderSettings, settings_in
from vibshock.io.formats.delimited.rows.spool import SpooledColumn
from vibshock.io.formats.delimited.text.cells import STAMP, TEXT
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.metadata.facts import names_a_rate
from vibshock.io.meaning.metadata.labels import split_unit
from vibshock.io.meaning.metadata.vocabulary import is_unit, words
from vibshock.io.meaning.time.axes import mark_leading_axes
from vibshock.io.meaning.time.monotonicity import is_whole, never_falls
from vibshock.io.meaning.time.split_clock import join_split_clock

_THREE_AXES = re.compile(r"(?i)(.*)x \1y \1z|(.+)_1 \2_2 \2_3")
_FAR_OFF = 1e4  # times the range of all other values


class ParsedText(NamedTuple):
    lines: list[str]
    layout: Layout
    labels: Labels
    settings: HeaderSettings
    columns: dict[int, SpooledColumn]
    is_wrapped: bool


def described(format: str, table: ParsedText, options: ReadOptions) -> Contents:
    _even_out(list(table.columns.values()))
    if not any(table.labels.names) and len(named := table.settings.numbered()) == len(
        table.labels.names
    ):
        table = table._replace(labels=table.labels._replace(names=named))
    catalog = Catalog()
    variables = {i: _variable(table, i, number) for number, i in enumerate(table.columns, 1)}
    catalog.variables += variables.values()
    _share_units(catalog)
    _add_settings(catalog, table, variables)
    is_joined = (options.time_column, options.time_unit) == (None, None) and join_split_clock(
        catalog
    )
    mark_leading_axes(catalog, options)
    contents = contents_of(format, catalog, options)
    if is_joined:  # which no option names
        contents.detected.clear()
    channels = [column.channel for one in contents.tables for column in one.columns]
    revise_channels(contents, lambda one: _with_likely_rate(one, channels, table, contents))
    stated = iter(_stated_labels(len(channels), table))
    revise_channels(contents, lambda one: _with_labels(one, *next(stated)))
    check_count(table.settings.counts(), channels, is_wrapped=table.is_wrapped)
    if options.first_row is None:
        check_first_row(table.layout, catalog.variables)
    if factors := table.settings.factors():
        check_factors(factors[0].name, catalog.variables[-1])
    dialect = table.layout.dialect
    contents.detected = {
        "separator": {"\t": "tab", None: "space"}.get(dialect.delimiter) or str(dialect.delimiter),
        "decimal": dialect.decimal,
        "header_row": table.labels.name_line,
        "unit_row": table.labels.unit_line,
        "first_row": table.layout.first_row + 1,
        "wrapped": table.is_wrapped,
        **contents.detected,
    }
    if options.time_format:
        contents.detected["time_format"] = options.time_format
    return contents


def _even_out(columns: list[SpooledColumn]) -> None:
    """Oscilloscopes end with times that have no values."""
    lengths = [column.samples for column in columns]
    count = next((n for n, length in enumerate(lengths) if length != lengths[0]), 0)
    if count and lengths[0] > (longest := max(lengths[count:])):
        heads = (Variable((), (column, 0)).head() for column in columns[:count])
        if all(np.all(np.diff(head) > 0) for head in heads):
            warn(
                f"the last {lengths[0] - longest} row(s) have only a time, and are left out",
                "left_out",
            )
            for column in columns[:count]:
                column.cut(longest)
            lengths[:count] = [longest]
    if len(set(lengths)) > 1:
        warn(
            f"the columns end in different rows, after {min(lengths)} to {max(lengths)} values",
            "incomplete",
        )


def _variable(table: ParsedText, index: int, number: int) -> Variable:
    name, unit = table.labels.names[index], table.labels.units[index]
    variable = Variable((name,) if name else (), (table.columns[index], 0))
    variable.origin, variable.part = ("header", 0) if name else ("", number)
    if own := table.labels.own_names[index : index + 1]:
        variable.stored_name = split_unit(own[0])[0]
    variable.is_clock, stamps = table.layout.kinds[index] == STAMP, table.layout.dialect.stamps
    if variable.is_clock and (clock_unit := stamps.unit if stamps else "s"):
        variable.unit = clock_unit, "time stamps" if clock_unit == "s" else "after each time"
    elif not unit and (stated := _unit_beside(table, index)):
        variable.unit = stated, "column of units"
    elif not unit and name.lower() in ("volt", "volts"):
        variable.unit = name, "header"
    elif unit:
        variable.unit = (unit, "row of units")
        if not is_unit(bracketed := split_unit(name)[1] or unit) and bracketed != unit:
            variable.has_plain_name = True  # as in "Rod A (slot 1)"
    if len(table.columns) == 1 and (gain := table.settings.gain()) and is_whole(variable):
        table.columns[index].columns = [replace(table.columns[index].columns[0], gain=gain[0])]
        variable.unit = gain[1], "scale factor in the header"
    return variable


def _unit_beside(table: ParsedText, index: int) -> str | None:
    """From the next column, if it has one unit all through the first lines, and no other name."""
    name = words("".join(table.labels.names[index + 1 : index + 2]))
    is_named = bool(re.search(r"\bunits?$", name))
    if table.layout.kinds[index + 1 : index + 2] != TEXT or (name and not is_named):
        return None
    rows = map(table.layout.dialect.split, filter(None, table.lines[table.layout.first_row :]))
    unit, *others = {row[index + 1] for row in rows if row[index + 1 :]} or {""}
    may_be_flag = len(unit) == 1 and unit != "g" and not is_named  # as a receiver's "N" and "A" are
    return unit if is_unit(unit) and not (others or may_be_flag) else None


def _share_units(catalog: Catalog) -> None:
    """In "x, y, z (g)" the unit holds for all three axes."""
    variables = catalog.variables
    for place in range(2, len(variables)):
        axes = variables[place - 2 : place + 1]
        names = " ".join(split_unit(axis.label)[0] for axis in axes)
        is_unnamed = axes[2].unit[1] == "column of units" and not names.strip()
        if _THREE_AXES.fullmatch(names) or (is_unnamed and not never_falls(axes[0])):
            *own, unit = (catalog.unit_of(axis, inherit=False)[0] for axis in axes)
            for axis in axes[:2] if unit and not any(own) else ():
                axis.unit = unit, "that of the last axis"


def _add_settings(catalog: Catalog, table: ParsedText, variables: dict[int, Variable]) -> None:
    for setting in table.settings.rates():
        catalog.add_fact((), setting.name, setting.value)
    if time_unit := table.settings.units()[1]:
        catalog.add_fact((), "time unit", time_unit)
    dialect = table.layout.dialect
    header = enumerate(table.lines[: table.layout.first_row] if dialect.delimiter else (), 1)
    for line in (line for number, line in header if number != table.labels.name_line):
        # A row of rates has one over each column, after its name or each with its name.
        cells = dialect.split(line)
        if table.labels.name_line and are_rates(cells[: max(variables, default=0) + 1]):
            for variable, cell in ((v, cells[i]) for i, v in variables.items() if cells[i:]):
                catalog.add_fact(variable.place, "data rate", cell.replace(",", "."))
        if len(cells) <= max(variables, default=0) or not names_a_rate(cells[0]):
            continue
        for index, variable in variables.items():
            cell = cells[index] if names_a_rate(cells[index]) else f"{cells[0]}\t{cells[index]}"
            for setting in settings_in(cell, dialect.decimal) if variable.place else ():
                if names_a_rate(setting.name) and len(variables) > 2:
                    catalog.add_fact(variable.place, setting.name, setting.value)


def _stated_labels(count: int, table: ParsedText) -> list[tuple[str, str]]:
    """Settings may give each signal in turn its name and unit, or all signals one unit."""
    names, units = table.settings.listed(count)
    if count == 1:
        names = [table.settings.channel_name(loosely=table.is_wrapped)]
    if table.labels.unit_line:
        units = [""] * count
    elif count == 1 or not any(units):
        units = [table.settings.units()[0] or ""] * count
    return list(zip(names, units, strict=True))


def _with_labels(channel: Channel, name: str, unit: str) -> Channel:
    if unit and not channel.unit:
        channel = replace(channel, unit=unit, unit_origin="header")
    if name and not channel.name:
        channel = replace(channel, name=name, name_origin="header")
    return channel


def _with_likely_rate(
    channel: Channel, channels: list[Channel], table: ParsedText, contents: Contents
) -> Channel:
    """A column that ends early shares the time of the others, and a title may hint at a rate."""
    if channel.sample_rate is not None:
        return channel
    timed = [other for other in channels if other.sample_rate and other.samples > channel.samples]
    if timed and "time_column" in contents.detected:
        rate, origin = timed[0].sample_rate, timed[0].sample_rate_origin
        assumption = f"columns that end early are assumed to share the rate of {rate:.9g} Hz"
    elif rate := table.settings.hinted_rate() or _bare_rate(table.settings, channels):
        origin = "words in the header"
        assumption = f"the {rate:.9g} Hz that the header mentions is assumed to be the sample rate"
    elif rate := table.settings.implied_rate():
        origin = "count and duration in the header"
        assumption = f"the header's count and duration are assumed to give the rate, {rate:.9g} Hz"
    else:
        return channel
    return replace(
        channel, sample_rate=rate, sample_rate_origin=origin, sample_rate_assumption=assumption
    )


def _bare_rate(settings: HeaderSettings, channels: list[Channel]) -> float | None:
    """Unless the number may count something."""
    rate, lengths = settings.bare_rate(), [channel.samples for channel in channels]
    counts = (max(lengths), sum(lengths), len(lengths))
    return rate if rate and all(abs(rate - count) > 1 for count in counts) else None


def check_count(counts: set[int], channels: list[Channel], *, is_wrapped: bool) -> None:
    """A header may count the samples of a channel, of a block of them, or of all channels."""
    lengths = [channel.samples for channel in channels]
    if not counts or sum(lengths) in counts:
        return
    if not any(length % count == 0 for length in lengths for count in counts):
        is_short = not is_wrapped and len(lengths) > 1 and max(counts) > 1.5 * max(lengths)
        warn(
            f"the header states {max(counts)} samples, but {max(lengths)} were read"
            + "; if each line holds several values of one signal, give --wrapped" * is_short,
            "incomplete",
        )


def check_first_row(layout: Layout, variables: list[Variable]) -> None:
    """Some headers are bare numbers, such as a start time and a rate."""
    values = [variable.head() for variable in variables]
    with np.errstate(all="ignore"):
        if values and all(
            v.size > 50 and abs(v[0] - v[3]) > _FAR_OFF * np.ptp(v[3:]) > 0 for v in values
        ):
            warn(
                f"line {layout.first_row + 1} lies far off all that follows; if it is part of the "
                "header, --first-row says where the samples begin"
            )


def check_factors(name: str, variable: Variable) -> None:
    if is_whole(variable) and not variable.unit[1].startswith("scale factor"):
        warn(
            f"the samples are whole numbers and the header states a {name!r}, which is not "
            "applied; if they are a converter's counts, --scale and --unit make them physical",
            "calibration",
        )
