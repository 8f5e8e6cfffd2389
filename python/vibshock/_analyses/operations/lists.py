"""Operations that are written down: by the user, by Audacity, or by vibshock itself."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from vibshock._analyses.operations.finding import Operations
from vibshock._base.errors import RecordingError, warn
from vibshock._base.metric_results import Metrics
from vibshock.io._open import FilePath
from vibshock.io.formats.delimited.text.cells import Dialect
from vibshock.io.formats.delimited.text.encodings import GARBLED, decode, stored_encoding
from vibshock.io.formats.delimited.text.lines import blocks_of, cleaned
from vibshock.io.formats.workbook import first_sheet_as_text

Listed = list[tuple[float, float, str]]

_LARGEST = 128 << 20  # bytes
_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_DIALECTS = (*map(Dialect, "\t;,|"), Dialect(None))
_TIME = re.compile(
    r"([-+]?)(?:(?:(\d{1,9}):)?(\d{1,9}):)?((?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)(?:\s*s)?", re.I
)
# A comment, but no spreadsheet error such as #VALUE!; or Audacity's frequency range of a label.
_NO_OPERATION = re.compile(r'[\s"]*(#(?![A-Z/0]+[!?]|N/A|NV\b)|\\|sep=|//|%)|[\s,;|"]*$')
_UNIT = r"[(\[]?(s|sec|seconds|h?h:mm:ss|mm:ss)[)\]]?"
_START, _STOP = (
    re.compile(rf"(t_?|time[\s_])?({words})(set)?([\s_]*time)?[\s_/]*(in\s)?({_UNIT})?", re.I)
    for words in ("start|beginn?|from|on|von", "stopp?|ende?|finish|to|off|bis")
)
_LABELS = ("label", "tool", "name", "task", "operation", "description", "comment")
_NO_LABEL = re.compile(rf"|unnamed.*|index|(duration|length|dauer).*|{_UNIT}", re.I)
_FIGURES = re.compile(r"[-+\d.,:/\s%]*(e[-+]?\d+)?|nan|inf|[-\d]+T[\d:.]+Z?", re.I)  # or dates
_SIGNAL = re.compile(r"file|channel(_\d+)?|weighting|quantity")  # vibshock has a row for each
_OWN = {*Operations._fields, *Metrics._fields, "operation", "diagnostics"}
_OWN |= {"unit", "group", "metric", "sample_rate_assumption"}


class _Line(NamedTuple):
    number: int
    text: str


def read_operations(path: FilePath) -> Listed:
    """Reads a list of times, for `during`.

    Each row has a start, a stop and perhaps a label. Times are seconds, or h:mm:ss, from the first
    sample. A header may name the columns in any order; titles and further columns are passed over.

    Args:
        path: Delimited text, a workbook, a label track of Audacity, or the CSV of
            `vibshock analyze --operations` or of a result's `to_pandas()`.

    Returns:
        (start, stop, label) of each operation, in seconds. A missing label is empty text.

    Example:
        >>> import pathlib
        >>> _ = pathlib.Path("times.csv").write_text("start,stop,tool\\n3,1:07,grinder")
        >>> vs.read_operations("times.csv")
        [(3.0, 67.0, 'grinder')]
    """
    name = os.fsdecode(path)
    try:
        text = _text_of(Path(name))
    except RecordingError:
        raise ValueError(f"{name}: expected a list of times as text, got something else") from None
    return _listed(text, name)


def operations_in_frame(frame: Any) -> Listed:
    """Of a pandas DataFrame, by the rules for files."""
    has_names = any(isinstance(name, str) for name in frame.columns)
    text = frame.to_csv(sep="\t", header=has_names, index=has_names and any(frame.index.names))
    return _listed(cleaned(text.encode()).decode(), "the DataFrame") if len(frame) else []


def _text_of(path: Path) -> str:
    encoding, text = None, bytearray()
    if path.is_file():  # a pipe can be read only once
        with path.open("rb") as file:
            head, encoding = file.read(8), stored_encoding(path)
        if head.startswith(_WORKBOOKS):
            return first_sheet_as_text(path)
        if encoding == "utf-8" and b"\0" in head:
            raise RecordingError
    with closing(blocks_of(path)) as blocks:
        for block in blocks:
            text += cleaned(block)
            if len(text) > _LARGEST or b"\0" in block:
                raise RecordingError
    # Byte by byte, since one label that was garbled would make a second tool.
    lines = re.sub(
        "[\udc80-\udcff]+",
        lambda odd: decode(odd[0].encode(errors="surrogateescape")),
        text.decode(errors="surrogateescape"),
    )
    if encoding == "cp1252" and (odd := GARBLED.search(lines)):
        warn(
            f"{path}: {odd[0]!r} is read as Windows-1252; if it is garbled, save the file as UTF-8"
        )
    return lines


def _listed(text: str, name: str) -> Listed:
    lines = [_Line(*line) for line in enumerate(text.split("\n"), 1)]
    for place, line in enumerate(lines):
        if header := _header(line.text):
            found = _under_header(*header, _filled(lines[place + 1 :]), name)
            break
        if not _NO_OPERATION.match(line.text) and _plain_cells(line.text):
            found = _without_header(_filled(lines[:place]), _filled(lines[place:]), name)
            break
    else:
        found = _without_header([], _filled(lines), name)
    if not found:
        raise ValueError(f"{name}: expected a start and a stop on each line, got no such line")
    return found


def _filled(lines: Sequence[_Line]) -> list[_Line]:
    return [line for line in lines if not _NO_OPERATION.match(line.text)]


def _refusal(name: str, line: _Line, expected: str = "") -> ValueError:
    expected = expected or "a start and a stop in seconds, and an optional label"
    return ValueError(f"{name}, line {line.number}: expected {expected}, got {line.text[:80]!r}")


def _seconds(cell: str) -> float | None:
    grouped = (Dialect(";", mark).ungrouped(cell) for mark in ".,")
    time = _TIME.fullmatch(cell) or next(filter(None, map(_TIME.fullmatch, grouped)), None)
    if time is None:
        return None
    sign, hours, minutes, seconds = time.groups()
    size = 3600 * int(hours or 0) + 60 * int(minutes or 0) + float(seconds.replace(",", "."))
    return -size if sign == "-" else size


def _plain_cells(text: str) -> tuple[Dialect, float, float, list[str]] | None:
    """By the first separator that makes times of the first two cells."""
    for dialect in _DIALECTS:
        cells = [*dialect.split(text), "", "", ""]
        if (first := _seconds(cells[0])) is not None and (last := _seconds(cells[1])) is not None:
            return dialect, first, last, cells[2:]
    return None


def _without_header(titles: Sequence[_Line], lines: Sequence[_Line], name: str) -> Listed:
    found: Listed = []
    for line in lines:
        row = _plain_cells(line.text)
        # More numbers than a label can be are decimal commas, or a column that counts.
        if row is None or (_TIME.fullmatch(row[3][0]) and row[3][1]):
            is_header = row is None and not found and not re.search(r"\d", line.text)
            raise _refusal(name, line, "columns named start and stop, in seconds" * is_header)
        dialect, start, stop, rest = row
        for title in () if found else titles:
            cells = list(filter(None, dialect.split(title.text)))
            if any(_seconds(cell) is not None for cell in cells[:2]) and title is titles[-1]:
                raise _refusal(name, title)
            is_prose = dialect.delimiter is None and len(cells) >= len(rest)
            names_columns = title.number + 1 == line.number and len(cells) > 1 and not is_prose
            if names_columns or (len(cells) > 1 and any(map(_START.match, cells[:1]))):
                raise _refusal(name, title, "columns named start and stop, in seconds")
        found.append((start, stop, " ".join(filter(None, rest))))
    return found


def _header(text: str) -> tuple[Dialect, list[str], int, int] | None:
    """The names of the columns, and the places of the start and the stop."""
    for dialect in _DIALECTS:
        names = dialect.split(re.sub(r"^# *(?=\w)", "", text))
        start, stop = (
            next((place for place, name in enumerate(names) if word.fullmatch(name)), -1)
            for word in (_START, _STOP)
        )
        is_prose = dialect.delimiter is None and (stop != start + 1 or text.startswith("#"))
        if min(start, stop) >= 0 and not is_prose:
            return dialect, [name.lower() for name in names], start, stop
    return None


def _under_header(
    dialect: Dialect, names: list[str], start: int, stop: int, lines: Sequence[_Line], name: str
) -> Listed:
    is_own = "active_time" in names or "vsi_energy" in names
    rows: list[tuple[_Line, float, float, dict[str, str]]] = []
    for line in lines:
        for one in (dialect, *_DIALECTS):
            cells = [*one.split(line.text), *[""] * len(names)]
            row = dict(zip(names, cells, strict=False))
            if (row.get("operation") == "all" or row.get("metric")) and is_own:  # totals
                break
            if (first := _seconds(cells[start])) is not None:
                if (last := _seconds(cells[stop])) is not None:
                    if any(map(_TIME.fullmatch, cells[len(names) :][1:])):  # decimal commas
                        raise _refusal(name, line, f"{len(names)} fields")
                    rows.append((line, first, last, row | {"": "", "\n": cells[len(names)]}))
                    break
            elif (
                not rows
                and re.fullmatch(f"{_UNIT}|-+", cells[start])
                and cells[start] == cells[stop]
            ):
                break
        else:
            raise _refusal(name, line)
    others = [one for place, one in enumerate([*names, "\n"]) if place not in (start, stop)]
    label = _label_column(others, [row for *_, row in rows], is_own)
    listed = [(first, last, row.get(label, "")) for _, first, last, row in rows]
    keys = list(filter(_SIGNAL.fullmatch, names)) if is_own else []
    signals = [tuple(row[key] for key in keys) for *_, row in rows]
    return list(_once_each(listed, signals, [row[0] for row in rows], name)) if keys else listed


def _label_column(names: Sequence[str], rows: Sequence[dict[str, str]], is_own: bool) -> str:
    """One that is named as labels are, or else one of text. "\\n" follows the named columns."""
    names = [
        name
        for name in names
        if not (_NO_LABEL.fullmatch(name) or (is_own and (name in _OWN or _SIGNAL.fullmatch(name))))
        and any(row[name] for row in rows)
    ]
    named = (name for word in _LABELS for name in names if name.removesuffix("s") == word)
    worded = (name for name in names if not all(_FIGURES.fullmatch(row[name]) for row in rows))
    return next(named, "") or next(worded, "") or "".join(names * (len(names) == 1 and not is_own))


def _once_each(
    listed: Listed, signals: Sequence[tuple[str, ...]], lines: Sequence[_Line], name: str
) -> Iterator[tuple[float, float, str]]:
    """vibshock's own tables repeat each operation for each signal. A label in one row is enough."""
    places: dict[tuple[float, float], list[int]] = {}
    for place, (start, stop, _) in enumerate(listed):
        places.setdefault((start, stop), []).append(place)
    every = set(filter(any, signals))
    for times, own in places.items():
        line, present = lines[own[0]], {signals[place] for place in own}
        if all(map(any, present)) and (lacking := every - present):
            raise ValueError(
                f"{name}, line {line.number}: the operation from {times[0]:g} to {times[1]:g} s is "
                f"missing for {', '.join(filter(None, min(lacking)))}; change the rows of every "
                "channel alike, or keep those of one channel of one file"
            )
        labels = sorted({listed[place][2] for place in own} - {""})
        if len(labels) > 1:
            raise ValueError(
                f"{name}, line {line.number}: the operation from {times[0]:g} to {times[1]:g} s is "
                f"labelled both {labels[0]!r} and {labels[1]!r}"
            )
        yield *times, "".join(labels)
