"""Tables whose rows are of several interleaved sensors, told apart by a label."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from vibshock._base.errors import warn
from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.time.monotonicity import steps_of

MOST_SENSORS = 32

_FEWEST_ROWS_EACH = 5
_MIXED = (
    "if its labels tell sensors apart, each channel mixes those sensors and its results mean "
    "nothing: in a text or a workbook, --split-by separates them"
)


def are_interleaved(labels: Sequence[Hashable]) -> bool:
    """Whether a few labels recur, and change more often than two would by chance."""
    changes = sum(before != after for before, after in pairwise(labels))
    return _FEWEST_ROWS_EACH * len(set(labels)) <= len(labels) < 1.6 * changes


def check_shared_times(catalog: Catalog, time: Variable) -> None:
    """A container's texts are not read, but interleaved sensors also repeat each time."""
    lists = (fact.value for fact in catalog.all_facts() if isinstance(fact.value, list))
    if catalog.has_text_column or any(len(texts) == time.samples for texts in lists):
        runs = np.diff(np.flatnonzero(steps_of(time)))
        if runs.size >= _FEWEST_ROWS_EACH and 1 < np.median(runs) <= MOST_SENSORS:
            warn(f"each time in {time.label!r} recurs, beside a column of text; {_MIXED}")


def warn_of_interleaving(column: str) -> None:
    warn(f"a few labels take turns in {column}; {_MIXED}")
