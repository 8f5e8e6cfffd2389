"""Flat rows as JSON and CSV. A row that holds arrays stands for a row per element."""

import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from vibshock import _core
from vibshock._base.wording import printable

Row = dict[str, Any]

_ROWS_AT_ONCE = 1 << 13
_NEEDS_CARE = re.compile(r'[,;"]|^ *[=+\-@]')
_SLOT = "\0"  # for an array's numbers; names have theirs escaped


def _lines(line: str, values: Iterable[Any], missing: str) -> Iterable[str]:
    """`line` is the text of the values, with `_SLOT` for each array."""
    if _SLOT not in line:
        return [line]
    arrays = [value for value in values if isinstance(value, np.ndarray)]
    return (
        _core.format_rows(line.split(_SLOT), [a[at : at + _ROWS_AT_ONCE] for a in arrays], missing)
        for at in range(0, len(arrays[0]), _ROWS_AT_ONCE)
    )


def _cells(values: Iterable[Any], missing: str, text: Callable[[str], str]) -> list[str]:
    cells = []
    for value in values:
        if isinstance(value, float):
            cells.append(float.__repr__(value) if math.isfinite(value) else missing)
        elif value is None:
            cells.append(missing)
        elif type(value) is int:
            cells.append(repr(value))
        elif isinstance(value, str):
            cells.append(text(value))
        elif isinstance(value, np.ndarray):
            cells.append(_SLOT)
        else:
            cells.append(json.dumps(value.item() if isinstance(value, np.generic) else value))
    return cells


class JsonWriter:
    def __init__(self) -> None:
        self._has_begun = False

    def write(self, rows: Iterable[Row]) -> None:
        for row in rows:
            pairs = zip(map(_json_text, row), _cells(row.values(), "null", _json_text), strict=True)
            line = f",\n{{{', '.join(map(': '.join, pairs))}}}"
            for text in _lines(line, row.values(), "null"):
                sys.stdout.write(text if self._has_begun else f"[{text[1:]}")
                self._has_begun = True
        sys.stdout.flush()

    def close(self) -> None:
        print("\n]" if self._has_begun else "[]")


class CsvWriter:
    """Writes those of a row's values that have a column."""

    def __init__(self, columns: Sequence[str]) -> None:
        self._columns = columns
        print(",".join(map(_csv_text, columns)))

    def write(self, rows: Iterable[Row]) -> None:
        for row in rows:
            values = list(map(row.get, self._columns))
            sys.stdout.writelines(
                _lines(",".join(_cells(values, "", _csv_text)) + "\n", values, "")
            )
        sys.stdout.flush()

    def close(self) -> None:
        pass


_json_text: Callable[[str], str] = lru_cache(maxsize=256)(json.dumps)


@lru_cache(maxsize=64)
def _csv_text(value: str) -> str:
    """A leading apostrophe keeps a spreadsheet from taking a name for a formula."""
    if value.isprintable() and not _NEEDS_CARE.search(value):
        return value
    # Where semicolons separate the fields, a formula could also start after one.
    text = re.sub(r"(^|;)(?=[ \"]*[=+\-@].)", r"\1'", printable(value))
    return '"' + text.replace('"', '""') + '"' if re.search('[,"]', text) else text
