"""Results as tables in Jupyter."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vibshock._base import html

_ENDS = 10  # rows shown at each end of a long table


def result_as_html(title: str, fields: Mapping[str, Any], shape: tuple[int, ...]) -> str:
    """A row per field that is one value, then a column per array, flattened from `shape`."""
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    single = [(name, value) for name, value in fields.items() if name not in arrays]
    parts = [f"<strong>{html.text(title)}</strong>"]
    if single:
        parts.append(html.table([], single, names=1))
    if arrays:
        size = int(np.prod(shape))

        def row(index: int) -> list[object]:
            label = ", ".join(str(i) for i in np.unravel_index(index, shape))
            return [label, *(array.item(index) for array in arrays.values())]

        rows = [row(index) for index in range(min(size, _ENDS))]
        if size > 2 * _ENDS:
            rows.append(["…"] * (len(arrays) + 1))
        rows += [row(index) for index in range(max(size - _ENDS, _ENDS), size)]
        parts.append(html.table(["", *arrays], rows, names=1))
    return f"<div>{''.join(parts)}</div>"
