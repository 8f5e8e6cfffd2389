"""Operations that the user has written down: CSV, or a label track of Audacity."""

import codecs
import csv
import os
import re
from pathlib import Path

from vibshock._base.errors import warn
from vibshock.io._open import FilePath
from vibshock.io.formats.delimited.text.encodings import GARBLED

_LARGEST = 64 << 20  # bytes
_TIME = re.compile(
    r"(-?)(?:(?:(\d+):)?(\d+):)?((?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)(?:\s*s)?", re.I
)
# A comment, but no spreadsheet error such as #VALUE!; or Audacity's frequency range of a label.
_NO_OPERATION = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A|NV\b)|\\|sep=)")
_HEADINGS = (
    r"(start|begin|from|on)(set)?",
    r"(stop|end|finish|to|off)(set)?",
    r"(label|name|tool|operation|task|description|comment)s?",
)
_SECONDS = r"([\s_]*time)?[\s_/]*([(\[]?(s|sec|seconds)[)\]]?)?"


def read_operations(path: FilePath) -> list[tuple[float, float, str]]:
    """The (start, stop, label) on each line of a file, as `during` takes them.

    Times are seconds, or h:mm:ss, from the first sample. Cells are parted by tabs, semicolons,
    commas or blanks, and the label is optional. A header may name the columns in any order.
    """
    name = os.fsdecode(path)
    order: list[int] | None = None
    stretches: list[tuple[float, float, str]] = []
    for number, line in enumerate(_text_of(name).splitlines(), 1):
        if not line.strip(' \t,;"') or _NO_OPERATION.match(line):
            continue
        cells = _cells(line)
        if order is None and not any(map(_TIME.fullmatch, cells)):
            order = _columns(cells, f"{name}, line {number}")
            continue
        start, stop, label = _picked(cells, order)
        times = [_TIME.fullmatch(cell) for cell in (start, stop)]
        # More numbers than a label can be are decimal commas, or a column that counts.
        is_unclear = not order and len(cells) > 3 and _TIME.fullmatch(cells[2]) and cells[3]
        if times[0] is None or times[1] is None or is_unclear:
            raise ValueError(
                f"{name}, line {number}: expected a start and a stop in seconds, and an optional "
                f"label, got {line[:80]!r}"
            )
        order = order or []
        stretches.append((_seconds(times[0]), _seconds(times[1]), label))
    if not stretches:
        raise ValueError(f"{name}: expected a start and a stop on each line, got no such line")
    return stretches


def _text_of(name: str) -> str:
    with Path(name).open("rb") as file:
        data = file.read(_LARGEST + 1)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if len(data) > _LARGEST or b"\0" in data:
        raise ValueError(f"{name}: expected a list of times as text, got something else")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    if odd := GARBLED.search(text):
        warn(
            f"{name}: {odd[0]!r} is read as Windows-1252; if it is garbled, save the file as UTF-8"
        )
    return text


def _cells(line: str) -> list[str]:
    """By the separator that gives the most times among the first two cells, then the most cells."""
    splits = [
        [cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True))]
        for mark in "\t;, "
    ]
    timed = (cells for cells in splits if len(cells) > 1 and all(map(_TIME.fullmatch, cells[:2])))
    return next(timed, None) or next((cells for cells in splits if len(cells) > 1), splits[0])


def _columns(cells: list[str], place: str) -> list[int]:
    """Where a header puts the start, the stop and the label."""
    found = [
        next((i for i, cell in enumerate(cells) if re.fullmatch(word + _SECONDS, cell, re.I)), -1)
        for word in _HEADINGS
    ]
    if -1 in found[:2]:
        raise ValueError(
            f"{place}: expected columns named start and stop, in seconds, "
            f"got {', '.join(cells)[:80]!r}"
        )
    others = (i for i in range(len(cells) + 1) if i not in found)
    return [*found[:2], found[2] if found[2] >= 0 else next(others)]


def _picked(cells: list[str], order: list[int] | None) -> list[str]:
    if order:
        return [cells[index] if index < len(cells) else "" for index in order]
    start, stop, *label = [*cells, "", ""]
    return [start, stop, " ".join(filter(None, label))]


def _seconds(time: re.Match[str]) -> float:
    sign, hours, minutes, seconds = time.groups()
    size = 3600 * int(hours or 0) + 60 * int(minutes or 0) + float(seconds.replace(",", "."))
    return -size if sign else size
