"""One column of a container, before it is known to be a signal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock._base.progress import report_opening
from vibshock.io._compose import ColumnRef
from vibshock.io.meaning.metadata.facts import Fact, Place
from vibshock.io.meaning.metadata.vocabulary import PLAIN_NAME, words

_PEEK = 4096
_WIDEST_KEPT = 256  # columns of one array whose heads are worth their memory


@dataclass(eq=False)
class Variable:
    """One column of numbers or time stamps."""

    place: Place
    source: ColumnRef
    is_clock: bool = False
    part: int = 0  # its number among the columns of a matrix, from 1
    parts: int = 0
    origin: str = "name in the file"
    unit: tuple[str | None, str] = (None, "")  # and how it was found, if already settled
    is_axis: bool = False  # the format marks it as an index or a coordinate: time, or nothing
    axis: Place | None = None  # the coordinate that the format says it runs along
    named_by: Sequence[Place] = ()  # coordinates whose texts may name the columns of its matrix
    dtype: np.dtype[Any] | None = None  # as stored, where the format has types
    has_plain_name: bool = False  # the format states units apart, so "X (8g)" holds none
    is_scaled: bool = False  # the format's own scaling is applied already
    stored_name: str = ""  # that of its array, where it has been given a better one
    given_name: str = ""  # stated beside it, where its own says nothing
    _head: NDArray[np.float64] | None = None

    @property
    def label(self) -> str:
        return self.place[-1] if self.place else ""

    @property
    def role(self) -> str:
        """Its label; for one such as "data", which says nothing, that of the group around it."""
        if not PLAIN_NAME.fullmatch(words(self.label)):
            return self.label
        return next((name for name in reversed(self.group) if not name.isdigit()), self.label)

    @property
    def group(self) -> Place:
        return self.place[:-1]

    @property
    def samples(self) -> int:
        table, index = self.source
        return table.columns[index].channel.samples

    @property
    def unfinished(self) -> int:
        table, index = self.source
        return table.columns[index].unfinished

    def blocks(self, frames: int = 1 << 18, stop: int | None = None) -> Iterator[NDArray[Any]]:
        table, index = self.source
        return (chunk[0] for chunk in table.chunks([index], 0, stop or self.samples, frames))

    def blocks_with_progress(self) -> Iterator[NDArray[Any]]:
        """For a pass over the whole column while the file is being opened."""
        done = 0
        for block in self.blocks():
            done += len(block)
            report_opening(done, self.samples, share=0.3)
            yield block

    def head(self) -> NDArray[np.float64]:
        """The finite values among the first few thousand."""
        if self._head is not None:
            return self._head
        [values] = self.blocks(_PEEK, min(_PEEK, self.samples))
        with np.errstate(all="ignore"):
            head: NDArray[np.float64] = values.astype(np.float64)
        head = head[np.isfinite(head)]
        if max(self.parts, len(self.source[0].columns)) <= _WIDEST_KEPT:
            self._head = head
        return head

    def text_in(self, fact: Fact) -> str | None:
        """A fact's text, or this column's among texts for each column of a matrix."""
        if isinstance(fact.value, list) and len(fact.value) == self.parts:
            return str(fact.value[self.part - 1])
        return fact.value if isinstance(fact.value, str) else None
