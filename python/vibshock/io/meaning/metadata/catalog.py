"""What a container file holds, collected before deciding which of it is a signal."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import warn
from vibshock.io._arrays import Layout, SlicedTable, leaves
from vibshock.io._limits import MAX_CHANNELS, check_channel_count
from vibshock.io._table import Table
from vibshock.io.meaning.metadata.facts import Place
from vibshock.io.meaning.metadata.labels import split_brackets, split_unit
from vibshock.io.meaning.metadata.spectra import is_spectrum
from vibshock.io.meaning.metadata.statements import Statements
from vibshock.io.meaning.metadata.variable import Variable as Variable

LOGICAL = "is a logical mask"

_DEEPEST_LINK = 32  # groups, since links may run in a circle
_LARGEST_FACT = 1 << 16  # bytes
_USUAL_WIDTH = 64  # with more columns than this, time may well run along the shorter axis
_NO_SIGNALS = {"b": "a logical mask", "c": "complex", "S": "text", "U": "text", "O": "text"}


@dataclass
class Catalog(Statements):
    """Variables and facts. `separator` joins the names of nested groups.

    Whatever else a file holds goes to `leave_out` or `pass_over`, so that nothing vanishes.
    """

    separator: str = "/"
    variables: list[Variable] = field(default_factory=list)
    shown_as: dict[Place, Place] = field(default_factory=dict)  # for places named otherwise
    links: dict[Place, list[Place]] = field(default_factory=dict)  # by the place they lead to
    reasons: dict[Variable, str] = field(default_factory=dict)  # why each was passed over
    longest_spectrum: int = 0
    has_text_column: bool = False
    _unread: list[str] = field(default_factory=list)
    _passed: list[str] = field(default_factory=list)

    def name_of(self, variable: Variable, *, short: bool = False) -> str:
        if variable.given_name or not (place := variable.place):
            return variable.given_name
        for depth in reversed(range(1, len(place) + 1) if self.shown_as else ()):
            place = (*self.shown_as.get(place[:depth], place[:depth]), *place[depth:])
        name = place[-1] if variable.has_plain_name else split_unit(place[-1])[0]
        name += f"_{variable.part}" if variable.part else ""
        return name if short else self.separator.join((*place[:-1], name))

    def alias_of(self, variable: Variable, *, short: bool = False) -> str:
        """Its name as stored, less only what stands in brackets."""
        if variable.stored_name or not variable.place:
            return variable.stored_name
        name = (split_brackets(variable.label) or (variable.label,))[0]
        name += f"_{variable.part}" if variable.part else ""
        return name if short else self.separator.join((*variable.group, name))

    def add_variable(self, variable: Variable) -> None:
        if variable.dtype is not None and variable.dtype.kind == "b":
            self.pass_over(variable, LOGICAL)
        elif variable.samples and not self._passes_as_spectrum(variable.place, variable.samples):
            self.variables.append(variable)
            check_channel_count(len(self.variables))

    def add_array(self, place: Place, array: Any) -> None:
        """Add something with a shape and a dtype that can be sliced."""
        if is_fact(array.shape, array.dtype):
            self.add_values(place, np.asarray(array[...]))
        elif layout := self.layout(place, array.shape, array.dtype):
            self.add_table(place, layout, SlicedTable(array, layout))

    def add_values(self, place: Place, values: NDArray[Any]) -> None:
        """Add a scalar, texts, or a single record."""
        for name in values.dtype.names or ():
            self.add_array((*place, name), values[name])
        if place and not values.dtype.names:
            self.add_fact(place[:-1], place[-1], values)

    def layout(
        self,
        place: Place,
        shape: tuple[int, ...],
        dtype: np.dtype[Any],
        *,
        time_last: bool = False,
        time_axis: int | None = None,
    ) -> Layout | None:
        """How an array falls into columns, or None if it holds no signals.

        Time runs along `time_axis` where the file states that, and else along the longest axis.
        """
        if not shape or 0 in shape or self._passes_as_spectrum(place, max(shape)):
            return None
        self._account_for_fields(place, dtype)
        if not (found := leaves(dtype, logical=max(shape) == math.prod(shape))):
            return None
        axes = range(len(shape))[:: -1 if time_last else 1]
        longest = max(axes, key=lambda axis: shape[axis])
        layout = Layout(shape, found, longest if time_axis is None else time_axis)
        if sum(length > 1 for length in shape) > 2:
            self.leave_out(place, f"has shape {shape}, more than two dimensions")
        elif layout.width * len(found) > MAX_CHANNELS:
            self.leave_out(place, f"has shape {shape}, more than {MAX_CHANNELS} channels")
        else:
            unusual = layout.width > _USUAL_WIDTH or layout.width == layout.samples > 1
            if unusual and time_axis is None:
                warn(
                    f"{self._called(place)} has shape {shape}; time is taken to "
                    f"run along axis {layout.time_axis}. If not, load it and give analyze the axis"
                )
            return layout
        return None

    def add_table(self, place: Place, layout: Layout, table: Table) -> None:
        for variable in variables_of(place, layout, table):
            self.add_variable(variable)

    def leave_out(self, place: Place | Variable, reason: str) -> None:
        """Note something that may be a signal but is not read, which deserves a warning."""
        self._unread.append(f"{self._called(place)} {reason}")

    def pass_over(self, place: Place | Variable, reason: str) -> None:
        """Note something that is rightly no signal."""
        self._passed.append(f"{self._called(place)} {reason}")
        if isinstance(place, Variable):
            self.reasons[place] = reason

    def links_to(self, place: Place) -> list[Place]:
        """The other places of something, which links to it or to a group around it give it."""
        found, pending = {place: None}, [place]
        while self.links and pending and len(found) < MAX_CHANNELS:
            known = pending.pop(0)
            for depth in range(1, len(known) + 1 if len(known) < _DEEPEST_LINK else 0):
                for link in self.links.get(known[:depth], ()):
                    if (other := (*link, *known[depth:])) not in found:
                        found[other] = None
                        pending.append(other)
        return list(found)[1:]

    def unread(self) -> str:
        return first_few(self._unread)

    def left_out(self) -> list[str]:
        return list(dict.fromkeys(self._unread + self._passed))

    def _passes_as_spectrum(self, place: Place, length: int) -> bool:
        if spectral := is_spectrum(place):
            self.longest_spectrum = max(self.longest_spectrum, length)
            self.pass_over(place, "is named as a spectrum")
        return spectral

    def _account_for_fields(self, place: Place, dtype: np.dtype[Any]) -> None:
        """Note the parts of a type in which `leaves` finds nothing."""
        if dtype.names == ("real", "imag"):
            self.pass_over(place, "is complex")
        elif dtype.names:
            for name in dtype.names:
                self._account_for_fields((*place, name), dtype[name])
        elif dtype.base.kind in _NO_SIGNALS:
            self.has_text_column |= dtype.base.kind in "SUO"
            self.pass_over(place, f"is {_NO_SIGNALS[dtype.base.kind]}")
        elif dtype.base.kind not in "iufmM" or dtype.ndim > 1:
            self.leave_out(place, f"has elements of type {dtype}, which are not read")

    def _called(self, what: Place | Variable) -> str:
        if isinstance(what, Variable):
            return repr(self.name_of(what)) if what.place else f"column {what.part or 1}"
        return repr(self.separator.join(what)) if what else "the array"


def variables_of(place: Place, layout: Layout, table: Table) -> list[Variable]:
    """The columns of an array."""
    variables = []
    for index in range(len(table.columns)):
        across, leaf = layout.locate(index)
        is_clock = leaf.dtype.kind in "mM"
        variable = Variable((*place, *leaf.fields), (table, index), is_clock, dtype=leaf.dtype)
        if layout.width > 1:
            variable.part, variable.parts = across + 1, layout.width
            variable.origin = (
                f"position in an array of shape {layout.shape}, "
                f"with time along axis {layout.time_axis}"
            )
        elif leaf.at:
            variable.part = leaf.at[0] + 1
            variable.parts = sum(other.fields == leaf.fields for other in layout.leaves)
        variables.append(variable)
    return variables


def first_few(phrases: list[str]) -> str:
    more = f"; and {len(phrases) - 3} more" if len(phrases) > 3 else ""
    return "; ".join(phrases[:3]) + more


def is_fact(shape: tuple[int, ...], dtype: np.dtype[Any]) -> bool:
    """Whether an array is a single value or a few texts."""
    size = math.prod(shape)
    return (size == 1 or dtype.kind in "OSU") and 0 < size * dtype.itemsize <= _LARGEST_FACT
