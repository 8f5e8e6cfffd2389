"""Delimited text, as loggers, oscilloscopes, phones and spreadsheets write it."""

import itertools
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

from vibshock._base.errors import warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Contents
from vibshock.io.formats.delimited.cells import STAMP, TEXT
from vibshock.io.formats.delimited.header import labels_of, stated_settings
from vibshock.io.formats.delimited.layout import LINES_SEARCHED, Layout, find_layout
from vibshock.io.formats.delimited.lines import blocks_of, count_lines, decode
from vibshock.io.formats.delimited.rows import RowParser
from vibshock.io.formats.delimited.spool import SpooledColumn, new_spool
from vibshock.io.meaning.catalog import Catalog, Variable
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.labels import is_index_name, is_time_name, seconds_per, split_unit


def read(path: Path, options: ReadOptions, resources: ExitStack) -> Contents:
    with closing(blocks_of(path)) as blocks:
        head = next(blocks, b"")
        head += next(blocks, b"") if count_lines(head) < LINES_SEARCHED else b""
        raw_lines = head.split(b"\n", LINES_SEARCHED)
        lines = [decode(line) for line in raw_lines[:LINES_SEARCHED]]
        layout = find_layout(lines, options.decimal)
        spool = new_spool(resources)
        columns = {i: SpooledColumn(spool) for i, kind in enumerate(layout.kinds) if kind != TEXT}
        parser = RowParser(layout.dialect, layout.kinds, columns, omit=options.nan_policy == "omit")
        line = layout.first_row + 1
        for block in itertools.chain([b"\n".join(raw_lines[layout.first_row :])], blocks):
            parser.add(block, line)
            line += count_lines(block)
        parser.finish()
    catalog = _catalog(path.name, lines[: layout.first_row], layout, columns)
    _mark_leading_axes(catalog.variables, time_is_known=options.time_column is not None)
    return contents_of("text", catalog, options)


def _catalog(
    file: str, header: list[str], layout: Layout, columns: dict[int, SpooledColumn]
) -> Catalog:
    catalog = Catalog(file)
    for name, value in stated_settings(header, layout.dialect.decimal):
        catalog.add_fact((), name, value)
    used = [i for i in range(len(layout.kinds)) if i not in columns or columns[i].samples]
    names, units = labels_of(header, layout, max(used, default=0) + 1)
    for index in (index for index in used if index in columns):
        variable = Variable((names[index],) if names[index] else (), (columns[index], 0))
        variable.origin = "header"
        if layout.kinds[index] == STAMP:
            variable.is_clock, variable.unit = True, ("s", "time stamps")
        elif units[index]:
            variable.unit = (units[index], "row of units")
        catalog.variables.append(variable)
    if len(lengths := {variable.samples for variable in catalog.variables}) > 1:
        warn(f"the columns end in different rows, after {min(lengths)} to {max(lengths)} values")
    return catalog


def _mark_leading_axes(variables: list[Variable], *, time_is_known: bool) -> None:
    """Time and index columns whose names do not say so are known by rising."""
    time_is_known |= any(v.is_clock or is_time_name(v.label) for v in variables)
    for number, variable in enumerate(variables[:-1], 1):
        if variable.is_clock or is_time_name(variable.label):
            continue
        values = variable.head()
        with np.errstate(all="ignore"):
            steps = np.diff(values)
        falls, rises = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
        if falls > rises / 100 or rises < max(steps.size / 100, 4):
            return
        has_time_unit = seconds_per(variable.unit[0] or split_unit(variable.label)[1]) is not None
        counts = np.mean(steps == 1) > 0.9 and not np.any(values % 1)
        if is_index_name(variable.label) or (counts and not has_time_unit):
            variable.place = ("index",)
        elif not time_is_known:
            variable.is_clock = time_is_known = True
            if variable.label and not has_time_unit:
                warn(
                    f"column {variable.label!r} only rises and is taken as time; "
                    f"--time-column {number} confirms it"
                )
            variable.place = variable.place or (f"column {number}",)
