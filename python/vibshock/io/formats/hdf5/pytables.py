"""How PyTables, and pandas on top of it, keep tables in HDF5."""

import pickletools
import re
from typing import Any

from vibshock.io._limits import MAX_CHANNELS
from vibshock.io.formats.hdf5.walk import Members, Walk, text_of
from vibshock.io.meaning.metadata.catalog import LOGICAL, Variable
from vibshock.io.meaning.metadata.facts import Place
from vibshock.io.meaning.metadata.labels import is_angle_or_length, is_time_name, split_unit
from vibshock.io.meaning.metadata.spectra import is_frequency_name

_HIDDEN = ("_i_", "_p_")  # PyTables' search indexes and undo logs
_INDEX = re.compile(r"axis1|index")
_VALUES = re.compile(r"block\d+_values|values")
_STAMPS = re.compile(r"(?:datetime|timedelta)64(?:\[(\w+))?")
_NO_SIGNAL = re.compile(r"bool|str|object|bytes|category")
_LITERALS = re.compile(r".*(UNICODE|STRING|INT|LONG|FLOAT)\d?")


class PyTablesWalk(Walk):
    """Walks any HDF5 file, of which some groups may be theirs."""

    def members(self, place: Place, group: Any) -> Members:
        members = []
        for inner, item in super().members(place, group):
            if inner[-1].startswith(_HIDDEN) and "PYTABLES_FORMAT_VERSION" in self.root.attrs:
                self.catalog.pass_over(inner, "is an index of PyTables")
            elif "pandas_type" in group.attrs and inner[-1] == "meta":
                self.catalog.pass_over(inner, "lists categories")
            else:
                members.append((inner, item))
        return members

    def add_dataset(self, place: Place, dataset: Any) -> Members:
        frame, name = dataset.parent, place[-1]
        if "pandas_type" not in frame.attrs:
            return super().add_dataset(place, dataset)
        if name == "table":
            self._add_table(place, dataset)
        elif _INDEX.fullmatch(name):
            for column in self.columns(place, dataset, 0)[0]:
                title = "" if text_of(dataset, "name") == "N." else text_of(dataset, "name")
                self._add_index(column, place[:-1], title, text_of(dataset, "kind"))
        elif _VALUES.fullmatch(name):
            self._add_block(place, dataset)
        elif re.match(r"(axis1|index)_", name):
            self.catalog.pass_over(place, "is an index")
        elif not re.match(r"axis0|block\d+_items", name):  # the names of the columns
            return super().add_dataset(place, dataset)
        return []

    def _add_block(self, place: Place, dataset: Any) -> None:
        """Columns of one type, in pandas' fixed format."""
        if dataset.dtype.kind == "O":
            self.catalog.pass_over(place, "holds pickled Python objects, which are never loaded")
            return
        frame = dataset.parent
        names = [text_of(frame, "name")] if text_of(frame, "name") not in ("", "N.") else []
        items = dict(super().members((), frame)).get((place[-1].replace("values", "items"),))
        if items is not None and place[-1] != "values":
            names = [_text(item) for item in items[:MAX_CHANNELS].tolist()]
        is_bits = dataset.id.get_type().get_class() == self.h5py.h5t.BITFIELD
        kind = "bool" if is_bits else text_of(dataset, "value_type")
        for column in self.columns(place, dataset, 0)[0]:
            self._add_column(column, place[:-1], names, kind)

    def _add_table(self, place: Place, dataset: Any) -> None:
        """Records of the index and of blocks of columns, in pandas' table format."""
        levels = _literals(dataset.parent, "levels")
        notes = _literals(dataset.parent, "info")
        title = notes[notes.index("index_name") + 1 :][:1] if "index_name" in notes else []
        for column in self.columns(place, dataset, 0)[0]:
            field = column.label
            if field == "index":
                self._add_index(column, place[:-1], "".join(title), text_of(dataset, "index_kind"))
            else:
                column.is_axis = field in levels
                is_category = text_of(dataset, f"{field}_meta") == "category"
                kind = "category" if is_category else text_of(dataset, f"{field}_dtype")
                self._add_column(column, place[:-1], _literals(dataset, f"{field}_kind"), kind)

    def _add_index(self, column: Variable, frame: Place, title: str, kind: str) -> None:
        is_telling = (
            is_time_name(title)
            or is_frequency_name(title)
            or is_angle_or_length(*split_unit(title))
        )
        column.is_axis = True
        self._add_column(column, frame, [title if is_telling else "index"], kind)

    def _add_column(self, column: Variable, frame: Place, names: list[str], kind: str) -> None:
        if len(names) == max(column.parts, 1):
            column.stored_name = self.catalog.alias_of(column)
            column.place = (*frame, names[max(column.part, 1) - 1])
            column.part, column.parts, column.origin = 0, 0, "name in the file"
        if stamps := _STAMPS.match(kind):
            column.is_clock, column.unit = True, (stamps[1] or "ns", "time stamps")
        if _NO_SIGNAL.match(kind):
            self.catalog.pass_over(column, LOGICAL if kind == "bool" else f"has the type {kind}")
        else:
            self.catalog.add_variable(column)


def _text(item: Any) -> str:
    return item.decode(errors="replace") if isinstance(item, bytes) else str(item)


def _literals(item: Any, attribute: str) -> list[str]:
    """The texts and numbers in a pickled attribute, which is scanned but never unpickled."""
    pickled = item.attrs.get(attribute)
    try:
        steps = pickletools.genops(bytes(pickled)) if isinstance(pickled, bytes) else ()
        return [_text(value) for step, value, _ in steps if _LITERALS.fullmatch(step.name)]
    except ValueError:
        return []
