"""What a container file holds, collected before deciding which of it is a signal."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import warn
from vibshock.io._arrays import Layout, SlicedTable, leaves
from vibshock.io._compose import Source
from vibshock.io._limits import MAX_CHANNELS, check_channel_count
from vibshock.io._table import Table
from vibshock.io.meaning.facts import Fact, Place, plain_value, words
from vibshock.io.meaning.labels import split_unit

_LARGEST_FACT = 1 << 16  # bytes
_USUAL_WIDTH = 64  # with more columns than this, time may well run along the shorter axis
_PEEK = 4096
_UNIT_KEYS = {"unit", "units", "unit string", "ni unit description", "engineering units"}
_SPECTRUM = re.compile(
    r"\b([acp]sd|r?fft|frf|spectrum|spectra|spectrogram|periodogram|coherence|xcorr"
    r"|(auto|cross)? ?correlation|autopower)\b"
)


@dataclass(eq=False)
class Variable:
    """One column of numbers or time stamps."""

    place: Place
    source: Source
    is_clock: bool = False
    part: int = 0  # its number among the columns of a matrix, from 1
    parts: int = 0
    origin: str = "name in the file"
    unit: tuple[str | None, str] = (None, "")  # and how it was found, if already settled

    @property
    def label(self) -> str:
        return self.place[-1] if self.place else ""

    @property
    def samples(self) -> int:
        table, index = self.source
        return table.columns[index].channel.samples

    def blocks(self, frames: int = 1 << 18, stop: int | None = None) -> Iterator[NDArray[Any]]:
        table, index = self.source
        return (chunk[0] for chunk in table.chunks([index], 0, stop or self.samples, frames))

    def head(self) -> NDArray[np.float64]:
        """The finite values among the first few thousand."""
        [values] = self.blocks(_PEEK, min(_PEEK, self.samples))
        with np.errstate(all="ignore"):
            head: NDArray[np.float64] = values.astype(np.float64)
        return head[np.isfinite(head)]

    def text_in(self, fact: Fact) -> str | None:
        """A fact's text, or this column's among texts for each column of a matrix."""
        if isinstance(fact.value, list) and len(fact.value) == self.parts:
            return str(fact.value[self.part - 1])
        return fact.value if isinstance(fact.value, str) else None


@dataclass
class Catalog:
    """Variables and facts. `separator` joins the names of nested groups."""

    file_name: str
    separator: str = "/"
    variables: list[Variable] = field(default_factory=list)
    _facts: dict[Place, list[Fact]] = field(default_factory=dict)
    _unread: list[str] = field(default_factory=list)

    def add_fact(self, scope: Place, name: str, value: Any) -> None:
        if (value := plain_value(value)) is not None:
            self._facts.setdefault(scope, []).append(Fact(scope, name, value))

    def all_facts(self) -> list[Fact]:
        return [fact for facts in self._facts.values() for fact in facts]

    def name_of(self, variable: Variable, *, short: bool = False) -> str:
        if not variable.place:
            return ""
        name = split_unit(variable.label)[0] + (f"_{variable.part}" if variable.part else "")
        return name if short else self.separator.join((*variable.place[:-1], name))

    def unit_of(self, variable: Variable, *, inherit: bool) -> tuple[str | None, str]:
        """Its unit and how it was found; with `inherit`, else that of the nearest group."""
        if variable.unit[0]:
            return variable.unit
        place = variable.place
        for depth in range(len(place), -1 if inherit else len(place) - 1, -1):
            for fact in self._facts.get(place[:depth], ()):
                if words(fact.name) in _UNIT_KEYS and (unit := variable.text_in(fact)):
                    return unit, f"{fact.name!r} in the file"
            if unit := split_unit(variable.label)[1]:
                return unit, "name in the file"
        return None, ""

    def unit_of_fact(self, fact: Fact) -> str | None:
        """The unit attribute of a scalar dataset."""
        own = self._facts.get((*fact.scope, fact.name), ())
        return next((str(f.value) for f in own if words(f.name) in _UNIT_KEYS), None)

    def add_variable(self, variable: Variable) -> None:
        if variable.samples and not is_spectrum(variable.place):
            self.variables.append(variable)
            check_channel_count(len(self.variables))

    def add_array(
        self, place: Place, array: Any, *, time_last: bool = False, step: Any = None
    ) -> None:
        """Add something with a shape and a dtype that can be sliced, best `step` at a time."""
        if is_fact(array.shape, array.dtype):
            self.add_values(place, np.asarray(array[...]))
        elif layout := self.layout(place, array.shape, array.dtype, time_last=time_last):
            least_read = step[layout.time_axis] if step else 1
            self.add_table(place, layout, SlicedTable(array, layout, least_read))

    def add_values(self, place: Place, values: NDArray[Any]) -> None:
        """Add a scalar, texts, or a single record."""
        for name in values.dtype.names or ():
            self.add_array((*place, name), values[name])
        if place and not values.dtype.names:
            self.add_fact(place[:-1], place[-1], values)

    def layout(
        self, place: Place, shape: tuple[int, ...], dtype: np.dtype[Any], *, time_last: bool = False
    ) -> Layout | None:
        """How an array falls into columns, or None if it holds no signals."""
        if not shape or 0 in shape or is_spectrum(place) or not (found := leaves(dtype)):
            return None
        axes = range(len(shape))[:: -1 if time_last else 1]
        layout = Layout(shape, found, max(axes, key=lambda axis: shape[axis]))
        if sum(length > 1 for length in shape) > 2:
            self.leave_out(place, f"has shape {shape}, more than two dimensions")
        elif layout.width * len(found) > MAX_CHANNELS:
            self.leave_out(place, f"has shape {shape}, more than {MAX_CHANNELS} channels")
        else:
            if layout.width > _USUAL_WIDTH or layout.width == layout.samples > 1:
                warn(
                    f"{self.file_name}: {self._called(place)} has shape {shape}; time is taken to "
                    f"run along axis {layout.time_axis}. If not, load it and give analyze the axis"
                )
            return layout
        return None

    def add_table(self, place: Place, layout: Layout, table: Table) -> None:
        for index in range(len(table.columns)):
            across, leaf = layout.locate(index)
            variable = Variable((*place, *leaf.fields), (table, index), leaf.dtype.kind in "mM")
            if layout.width > 1:
                variable.part, variable.parts = across + 1, layout.width
                variable.origin = (
                    f"position in an array of shape {layout.shape}, "
                    f"with time along axis {layout.time_axis}"
                )
            elif leaf.at:
                variable.part = leaf.at[0] + 1
                variable.parts = sum(other.fields == leaf.fields for other in layout.leaves)
            self.add_variable(variable)

    def leave_out(self, place: Place, reason: str) -> None:
        """Note something that may be a signal but cannot be read."""
        self._unread.append(f"{self._called(place)} {reason}")

    def unread(self) -> str:
        more = f"; and {len(self._unread) - 3} more" if len(self._unread) > 3 else ""
        return "; ".join(self._unread[:3]) + more

    def _called(self, place: Place) -> str:
        return repr(self.separator.join(place)) if place else "the array"


def is_spectrum(place: Place) -> bool:
    """By its name or its group's, but a group "FRF test" may hold time signals."""
    group, name = (words(part) for part in ("", "", *place)[-2:])
    return bool(_SPECTRUM.fullmatch(group) or _SPECTRUM.search(name)) and "time" not in name


def is_fact(shape: tuple[int, ...], dtype: np.dtype[Any]) -> bool:
    """Whether an array is a single value or a few texts."""
    size = math.prod(shape)
    return (size == 1 or dtype.kind in "OSU") and 0 < size * dtype.itemsize <= _LARGEST_FACT
