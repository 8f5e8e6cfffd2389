"""From blocks of lines to channels: the one way of text files and of the sheets of workbooks."""

import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial

from vibshock._base.errors import RecordingError, warn
from vibshock._base.read_options import ReadOptions
from vibshock.io._guard import NoSignal
from vibshock.io._table import Contents
from vibshock.io.formats.delimited.cross_checks import check_reading, signal_taken_for_text
from vibshock.io.formats.delimited.head import Head
from vibshock.io.formats.delimited.header.cells import ends_in_remarks, has_names_for
from vibshock.io.formats.delimited.header.describe import ParsedText, described
from vibshock.io.formats.delimited.header.names import Labels, labels_of
from vibshock.io.formats.delimited.interleaved import find_split
from vibshock.io.formats.delimited.layout.detection import Layout, settings_beside
from vibshock.io.formats.delimited.layout.settings import HeaderSettings
from vibshock.io.formats.delimited.layout.sparse import longer_rows, sparse_columns
from vibshock.io.formats.delimited.logical import LogicalColumn, as_digits, is_logical
from vibshock.io.formats.delimited.rows.faults import Faults
from vibshock.io.formats.delimited.rows.parser import RowParser
from vibshock.io.formats.delimited.rows.spool import Spool, SpooledColumn
from vibshock.io.formats.delimited.text.cells import EMPTY, NUMBER, STAMP, TEXT
from vibshock.io.formats.delimited.text.encodings import decode
from vibshock.io.formats.delimited.text.lines import Blocks, cleaned, count_lines
from vibshock.io.formats.delimited.variants.parts import Part, read_parts
from vibshock.io.formats.delimited.variants.split import split_parts
from vibshock.io.formats.delimited.variants.worded import worded_parts
from vibshock.io.formats.delimited.variants.wrapped import has_pairs, is_wrapped, read_wrapped
from vibshock.io.meaning.metadata.facts import Fact, stated_rate
from vibshock.io.meaning.time.interleaving import are_interleaved, warn_of_interleaving

_MISFIT = 0.2  # with more lines than this out of shape, the layout is at fault
_ROWS_WITH_SETTINGS = 30
_ROWS_WITH_LABELS = 40


@dataclass
class Text:
    """Something that can be read as lines, as often as needed."""

    format: str
    blocks: Callable[[], Blocks]
    separator: str | None = None  # where the format settles it
    settings: Sequence[str] = ()  # in place of a header that states them by position
    labels: Labels | None = None  # in place of a header's
    label_column: int | None = None  # is text, even if its labels are numbers


def read_table(text: Text, options: ReadOptions, resources: ExitStack) -> Contents:
    with closing(text.blocks()) as blocks:
        head = Head(blocks, options, text.separator)
        if parted := _read_parts(text, head, options, resources):
            return parted
        if (column := text.label_column) is not None:
            kinds = head.layout.kinds
            head.layout = head.layout._replace(kinds=kinds[:column] + TEXT + kinds[column + 1 :])
        layout, lines = head.layout, head.lines
        faults = Faults(
            omit=options.nan_policy == "omit",
            is_misfit=layout.misfit > _MISFIT and options.separator is None,
            header=lines[: layout.first_row],
        )
        spool = resources.enter_context(Spool())
        above = list(text.settings) or _lines_with_settings(layout, lines)
        settings = HeaderSettings(above, layout.dialect)
        wrapped = options.wrapped
        is_timed = wrapped is not False and has_pairs(layout, lines)
        if wrapped is None and not _has_names(layout, lines, options):
            last_line = partial(_last_line, text)
            wrapped = is_timed or is_wrapped(layout, lines, _counts(settings), last_line)
        if wrapped:
            columns = {index: SpooledColumn(spool) for index in range(1 + is_timed)}
            read_wrapped(head.rows(), layout, [*columns.values()], _counts(settings), faults)
            layout = layout._replace(kinds=NUMBER * len(columns))
            labels = _labels_of_one(lines, options, is_timed=is_timed)
        else:
            layout, columns, labels = _read_columns(head, spool, faults, options)
            labels = text.labels or labels
    _account_for_header(layout, lines, faults, is_given=options.first_row is not None)
    faults.finish()
    settings = HeaderSettings(above, layout.dialect, labels.name_line)
    table = ParsedText(lines, layout, labels, settings, columns, bool(wrapped))
    try:
        contents = described(text.format, table, options)
    except NoSignal as error:
        raise NoSignal(f"{error}{signal_taken_for_text(head)}") from None
    contents.left_out += faults.left_out
    if not wrapped:
        check_reading(contents, head, options)
        contents.logical += _logical_columns(text, table, contents, options, resources)
    return contents


def _logical_columns(
    text: Text, table: ParsedText, contents: Contents, options: ReadOptions, resources: ExitStack
) -> list[LogicalColumn]:
    layout = table.layout
    texts = [index for index, kind in enumerate(layout.kinds) if kind == TEXT]
    lines = table.lines[layout.first_row :][: _ROWS_WITH_LABELS * bool(texts)]
    rows, digits = [*map(layout.dialect.split, lines)], partial(as_digits, text.blocks)
    later = resources.enter_context(ExitStack())  # `resources` is handed over once the file is open
    read = partial(read_table, replace(text, blocks=digits), options, later)
    return [
        LogicalColumn(name, contents.tables[0].columns[0].channel, read)
        for index, name in enumerate(table.labels.names)
        if name and index in texts and is_logical([row[index] for row in rows if row[index:]])
    ]


def _read_parts(
    text: Text, head: Head, options: ReadOptions, resources: ExitStack
) -> Contents | None:
    """If the lines are not simply the rows of one table."""

    def blocks() -> Blocks:
        with closing(text.blocks()) as stored:
            yield from head.as_seen(stored)

    each = options._replace(split_by=0)
    if head.worded:
        parts, left_out = worded_parts(head.worded, blocks)
        text = replace(text, separator="\t", settings=head.worded.header)
        each = each._replace(header_row=0, unit_row=0, wrapped=False)
    elif split := find_split(head, options.split_by):
        parts, left_out = split_parts(split, blocks)
        text = replace(text, separator=split.dialect.delimiter or " ", label_column=split.column)
    else:
        return None

    def read(part: Part) -> Contents:
        own = replace(text, blocks=part.blocks, labels=part.labels)
        return read_table(own, each._replace(first_row=part.first_row), resources)

    contents = read_parts(parts, left_out, read)
    if head.worded:  # no option describes its lines
        contents.detected = {k: v for k, v in contents.detected.items() if k.startswith("time")}
        if any(re.search(r"\d", line) for line in head.worded.header):
            contents.left_out.insert(0, f"lines 1 to {len(head.worded.header)} are the header")
    elif split:
        contents.detected["split_by"] = split.column + 1
    return contents


def _read_columns(
    head: Head, spool: Spool, faults: Faults, options: ReadOptions
) -> tuple[Layout, dict[int, SpooledColumn], Labels]:
    layout, lines = head.layout, head.lines
    header = lines[: layout.first_row]
    if options.time_format and not layout.dialect.stamps:
        raise RecordingError(
            f"no column holds rising times of the form {options.time_format!r} (--time-format); "
            f"line {layout.first_row + 1} is {lines[layout.first_row].strip()[:80]!r}"
        )
    sparse = [] if faults.omit else sparse_columns(layout, lines)
    longest = longer_rows(layout, lines)
    is_ragged = bool(longest and has_names_for(len(layout.kinds) + 1, header, layout.dialect))
    has_remarks = ends_in_remarks(header, layout)
    kinds = "".join(TEXT if index in sparse else kind for index, kind in enumerate(layout.kinds))
    columns = {index: SpooledColumn(spool) for index, kind in enumerate(kinds) if kind != TEXT}
    open_ended = is_ragged or has_remarks
    parser = RowParser(layout.dialect, kinds, columns, faults, open_ended=open_ended)
    parser.add_blocks(head.rows(), layout.first_row + 1)
    layout = layout._replace(kinds=parser.kinds, is_ragged=open_ended)
    used = [i for i in range(len(kinds)) if i not in columns or columns[i].samples]
    labels = labels_of(lines, layout, max(used, default=0) + 1, options)

    def called(index: int) -> str:
        name = "".join(labels.names[index : index + 1])
        return repr(name) if name else f"column {index + 1}"

    sparse += parser.late
    texts = (i for i, kind in enumerate(parser.kinds) if kind == TEXT and i not in sparse)
    faults.left_out += [f"{called(index)} is text" for index in texts]
    rows = [layout.dialect.split(line) for line in lines[layout.first_row :][:_ROWS_WITH_LABELS]]
    for index in (i for i in range(max(columns, default=0)) if layout.kinds[i] == TEXT):
        cells = [row[index] for row in rows if row[index:] and row[index]]
        if (
            index not in (*sparse, *head.spoilt)
            and options.split_by is None
            and are_interleaved(cells)
        ):
            warn_of_interleaving(called(index))
    if sparse:
        faults.left_out.append(f"{', '.join(map(called, sparse))}: empty or NaN in most rows")
        warn(
            f"left out: {faults.left_out[-1]}; --nan-policy omit reads what values there are",
            "left_out",
        )
    if is_ragged and not has_remarks:
        faults.left_out.append(f"the cells after column {len(kinds)}, which most rows lack")
        warn(f"left out: {faults.left_out[-1]}", "left_out")
    return layout, {i: columns[i] for i in used if i in columns}, labels


def _lines_with_settings(layout: Layout, lines: list[str]) -> list[str]:
    """The header, and what oscilloscopes write to the left of the first rows."""
    beside = settings_beside(layout)
    rows = lines[layout.first_row :][: _ROWS_WITH_SETTINGS * bool(beside)]
    return lines[: layout.first_row] + ["\t".join(layout.dialect.split(r)[:beside]) for r in rows]


def _has_names(layout: Layout, lines: list[str], options: ReadOptions) -> bool:
    """Between blanks, any sentence of the right length would pass for names."""
    above = [line for line in lines[: layout.first_row] if line.strip()][-2:]
    width, dialect = len(layout.kinds), layout.dialect
    fitting = [line for line in above if dialect.kinds(line.lstrip("#% ")) == TEXT * width]
    is_sentence = dialect.delimiter is None and all(
        re.search(r"\w{2,} \w{2,} ", f) for f in fitting
    )
    return bool(options.header_row or (fitting and not is_sentence))


def _counts(settings: HeaderSettings) -> set[int]:
    """The numbers of samples that the header states, or implies by a duration and a rate."""
    rates = [stated_rate(Fact((), one.name, one.value), None) for one in settings.rates()]
    products = (rate * duration for rate in rates if rate for duration in settings.durations())
    return settings.counts() or {round(product) for product in products if 1 <= product < 1e15}


def _last_line(text: Text) -> tuple[int, str]:
    """The number and the text of the last that is not blank."""
    total, last = 0, (0, "")
    with closing(text.blocks()) as blocks:
        for block in map(cleaned, blocks):
            if filled := block.rstrip():
                last = total + count_lines(filled) + 1, decode(filled.rpartition(b"\n")[2])
            total += count_lines(block)
    return last


def _labels_of_one(lines: list[str], options: ReadOptions, *, is_timed: bool) -> Labels:
    name_line, unit_line = options.header_row or 0, options.unit_row or 0
    name, unit = (
        lines[line - 1].strip('#%", \t') if line else "" for line in (name_line, unit_line)
    )
    return Labels([""] * is_timed + [name], [""] * is_timed + [unit], name_line, unit_line)


def _account_for_header(
    layout: Layout, lines: list[str], faults: Faults, *, is_given: bool
) -> None:
    """Lines of numbers alone may be samples of another table, or have been taken for a header."""
    dialect, header = layout.dialect, lines[: layout.first_row]
    rows = [
        number
        for number, line in enumerate(header, 1)
        if set(kinds := dialect.kinds(line)) <= {NUMBER, STAMP, EMPTY} and NUMBER in kinds
    ]
    if any(re.search(r"\d", line) for line in header):
        faults.left_out.insert(0, f"lines 1 to {len(header)} are the header")
    has_cells = [n for n in rows if len(set(dialect.split(header[n - 1])) - {""}) > 1]
    if not is_given and (len(has_cells) > 1 or len(rows) > _ROWS_WITH_SETTINGS):
        warn(
            f"{len(rows)} lines of numbers above the table, from line {rows[0]}, are left out; "
            "--first-row says where the samples begin",
            "left_out",
        )
