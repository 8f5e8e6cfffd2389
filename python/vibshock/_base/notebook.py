"""Results as tables in Jupyter."""

import numpy as np

from vibshock._base import html
from vibshock._base.results import Result

_ENDS = 10  # rows shown at each end of a long table


def result_as_html(result: Result) -> str:
    """A row per field that is one value, then a column per field that is an array."""
    fields = result.to_dict()
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    single = [(name, value) for name, value in fields.items() if name not in arrays]
    parts = [f"<strong>{html.text(type(result).__name__)}</strong>"]
    if single:
        parts.append(html.table([], single, names=1))
    if arrays:
        shape = next(v.shape for v in vars(result).values() if isinstance(v, np.ndarray))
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
