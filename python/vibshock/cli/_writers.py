"""Flat rows as JSON and CSV. A row that holds arrays stands for a row per element."""

import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from vibshock import _core
from vibshock._base.printable import printable

Row = dict[str, Any]

_ROWS_AT_ONCE = 1 << 13
_SLOT = "\0"  # for an array's numbers; names have theirs escaped


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _lines(row: Row, spell: Callable[[Row], str], missing: str) -> Iterator[str]:
    """`spell` gives the text of a row, with `_SLOT` for each array."""
    arrays = [value for value in row.values() if isinstance(value, np.ndarray)]
    around = spell(row).split(_SLOT)
    if not arrays:
        yield around[0]
        return
    for start in range(0, len(arrays[0]), _ROWS_AT_ONCE):
        part = [array[start : start + _ROWS_AT_ONCE] for array in arrays]
        yield _core.format_rows(around, part, missing)


class JsonWriter:
    def __init__(self) -> None:
        self._has_begun = False

    def write(self, rows: Iterable[Row]) -> None:
        for row in rows:
            for text in _lines(row, _json_line, "null"):
                sys.stdout.write(text if self._has_begun else f"[{text[1:]}")
                self._has_begun = True
        sys.stdout.flush()

    def close(self) -> None:
        print("\n]" if self._has_begun else "[]")


def _json_line(row: Row) -> str:
    if not any(isinstance(value, np.ndarray) for value in row.values()):
        return f",\n{json.dumps({name: _known(value) for name, value in row.items()})}"
    cells = (
        f"{json.dumps(name)}: {_SLOT if isinstance(v, np.ndarray) else json.dumps(_known(v))}"
        for name, v in row.items()
    )
    return f",\n{{{', '.join(cells)}}}"


class CsvWriter:
    """Writes those of a row's values that have a column."""

    def __init__(self, columns: Sequence[str]) -> None:
        self._columns = columns
        sys.stdout.write(self._line({name: name for name in columns}))

    def write(self, rows: Iterable[Row]) -> None:
        for row in rows:
            sys.stdout.writelines(_lines(row, self._line, ""))
        sys.stdout.flush()

    def close(self) -> None:
        pass

    def _line(self, row: Row) -> str:
        return ",".join([_csv_cell(row.get(name)) for name in self._columns]) + "\n"


def _csv_cell(value: Any) -> str:
    if isinstance(value, str):
        return _csv_text(value)
    if isinstance(value, np.ndarray):
        return _SLOT
    return "" if _known(value) is None else str(value)


@lru_cache(maxsize=64)
def _csv_text(value: str) -> str:
    """A leading apostrophe keeps a spreadsheet from taking a name for a formula."""
    # Where semicolons part the cells, a formula could also start after one.
    text = re.sub(r"(^|;)(?=[ \"]*[=+\-@].)", r"\1'", printable(value))
    return '"' + text.replace('"', '""') + '"' if re.search('[,"]', text) else text
