"""Splits the rows of a table by the labels in one of its columns."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from vibshock._base.errors import RecordingError
from vibshock.io.formats.delimited.text.cells import Dialect
from vibshock.io.formats.delimited.text.encodings import decode
from vibshock.io.formats.delimited.text.lines import Blocks, count_lines, header_and_body
from vibshock.io.formats.delimited.variants.parts import Part
from vibshock.io.meaning.time.interleaving import MOST_SENSORS

FEWEST_ROWS = 4  # of a sensor; fewer are events

_MOST_LABELS = 10_000  # with those of events and garbled lines
_LONGEST_LABEL = 120
_LINE_FEED = ord("\n")
_NO_ROW = b"\n"  # stands for the label of a blank line or a comment


class Split(NamedTuple):
    column: int
    dialect: Dialect
    first_row: int  # the number of lines above the rows of all sensors


def split_parts(split: Split, blocks: Callable[[], Blocks]) -> tuple[list[Part], list[str]]:
    """The rows of each label that recurs, and a phrase for each of the others."""
    counts: Counter[str] = Counter()
    first_rows: dict[str, int] = {}
    spellings: dict[str, set[bytes]] = {}
    line = split.first_row + 1
    with closing(header_and_body(blocks(), split.first_row)) as body:
        next(body)
        for block in body:
            found = np.unique(_cells(split, block)[0], return_index=True, return_counts=True)
            for cell, row, count in zip(*(array.tolist() for array in found), strict=True):
                if cell != _NO_ROW:
                    label = decode(cell).strip(f' \t"{split.dialect.delimiter or ""}')
                    counts[label] += count
                    first_rows[label] = min(first_rows.get(label, line + row), line + row)
                    spellings.setdefault(label, set()).add(cell)
            line += count_lines(block)
            if len(counts) > _MOST_LABELS:
                break
    labels = sorted(counts, key=first_rows.__getitem__)
    sensors = [label for label in labels if label and counts[label] >= FEWEST_ROWS]
    if not 0 < len(sensors) <= MOST_SENSORS or len(counts) > _MOST_LABELS:
        raise RecordingError(
            f"expected up to {MOST_SENSORS} labels that recur in column {split.column + 1}; "
            "--split-by names another column, or 0 for none"
        )
    return (
        [Part(partial(_only, split, blocks, spellings[s]), first_rows[s], s) for s in sensors],
        [f"{counts[label]} row(s) labelled {label!r}" for label in labels if label not in sensors],
    )


def _only(split: Split, blocks: Callable[[], Blocks], spellings: set[bytes]) -> Blocks:
    with closing(header_and_body(blocks(), split.first_row)) as body:
        header = next(body)
        for block in body:
            cells, lengths = _cells(split, block)
            data = np.frombuffer(block, np.uint8)
            is_own = np.repeat(np.isin(cells, [*spellings]), lengths)[: data.size]
            if text := header + data[is_own | (data == _LINE_FEED)].tobytes():
                yield text
            header = b""


def _cells(split: Split, block: bytes) -> tuple[NDArray[np.bytes_], NDArray[np.intp]]:
    """For each line, its cell of the column with the separator after it, and its length."""
    data = np.frombuffer(b"\n" + block + b"\n" + bytes(_LONGEST_LABEL), np.uint8)
    is_end = data == _LINE_FEED
    if split.dialect.delimiter:
        parts = data == split.dialect.delimiter.encode()[-1]
    else:
        parts = (data == ord(" ")) | (data == ord("\t"))
    edges = np.flatnonzero(is_end)
    if b'"' in block:
        quoted = np.logical_xor.accumulate(data == ord('"'))
        quoted[: edges[-1]] ^= np.repeat(quoted[edges[:-1]], np.diff(edges))  # by line
        parts &= ~quoted
    begins = (parts | is_end)[:-1]
    if not split.dialect.delimiter:
        begins = begins & ~parts[1:]
    places = np.flatnonzero(begins) + 1
    starts, ends = edges[:-1] + 1, edges[1:]
    number = np.searchsorted(places, starts) + split.column
    first = places.take(number, mode="clip")
    sizes = np.minimum(places.take(number + 1, mode="clip"), ends) - first
    width = int(np.clip(sizes.max(), 1, _LONGEST_LABEL))
    letters = sliding_window_view(data, width)[first] * (np.arange(width) < sizes[:, None])
    cells = letters.view(f"S{width}")[:, 0]
    cells[np.isin(data[starts], list(b"\n#%"))] = _NO_ROW
    return cells, ends - starts + 1
