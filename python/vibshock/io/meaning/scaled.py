"""From stored values to physical ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock.io._table import Chunk, Table


@dataclass
class Scaling:
    """Physical value = stored * factor + offset; NaN for `fills` and outside `valid`."""

    factor: float = 1.0
    offset: float = 0.0
    fills: list[Any] = field(default_factory=list)
    valid: tuple[float, float] | None = None
    unsigned: bool = False

    def split_off_gain(self) -> tuple[float, "Scaling | None"]:
        """A factor that the core can apply at no cost, and what is left to do before that."""
        if self.offset or self.factor < 0:
            return 1.0, self
        rest = replace(self, factor=1.0)
        return self.factor, rest if rest != Scaling() else None

    def apply(self, stored: NDArray[Any]) -> NDArray[Any]:
        stored = np.ascontiguousarray(stored)  # one strided pass is cheaper than several
        is_float = stored.dtype.kind == "f"
        with np.errstate(all="ignore"):
            marks = [stored == (stored.dtype.type(f) if is_float else f) for f in self.fills]
            if self.unsigned and stored.dtype.kind == "i":
                stored = stored.view(stored.dtype.str.replace("i", "u"))
            if self.valid:
                marks += [stored < self.valid[0], stored > self.valid[1]]
            marks = [mark for mark in marks if mark.any()]
            if (self.factor, self.offset) == (1, 0):
                values = stored.astype(np.promote_types(stored.dtype, np.float32), copy=bool(marks))
            else:
                values = np.multiply(stored, self.factor, dtype=np.float64)
                values += self.offset
        for mark in marks:
            values[mark] = np.nan
        return values


class ScaledTable(Table):
    """A table with some of its columns in physical values."""

    def __init__(self, table: Table, scalings: Mapping[int, Scaling]) -> None:
        self.columns = table.columns
        self._table = table
        self._scalings = scalings

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        scalings = [self._scalings.get(column) for column in columns]
        for chunk in self._table.chunks(columns, start, stop, frames):
            yield [s.apply(a) if s else a for s, a in zip(scalings, chunk, strict=True)]
