"""What all results can do, and their construction from the core's tables."""

import dataclasses
import functools
from collections.abc import Iterable, Iterator
from typing import (
    Any,
    ClassVar,
    NamedTuple,
    Self,
    TypeAlias,
    TypeVar,
    dataclass_transform,
)

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
# A Python number for one signal and an array for several. A union would make every caller check.
Real: TypeAlias = Any
Count: TypeAlias = Any

_SINGLE_VALUES = frozenset({float, int, str, type(None)})
_COUNTS = frozenset({"count", "n_high", "n_low", "samples", "start_sample"})

INTERVALS = tuple(
    f"{name}_interval" for name in ("rms", "vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms")
)
"""The (low, high) pairs that `confidence` adds to a result of any class."""

Dimension: TypeAlias = tuple[tuple[Any, ...], list[Any]]
"""The titles of its levels, and a name for each channel: a tuple where there are several levels."""


class Labels(NamedTuple):
    """What a result's input was, beyond its fields. Equality skips it."""

    channels: tuple[Dimension, ...] = ()
    name: Any = None  # of a single signal
    weighting: str | None = None  # where it was one of several
    filter: tuple[str | None, str] | None = None  # the weighting and the quantity, if any
    is_vector: bool | None = None  # of a file's result
    excluded: Floats | None = None  # the seconds of each operation that do not count


_NO_LABELS = Labels()


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Result:
    """A frozen dataclass. Subclasses share these methods, which keeps the import quick.

    Pickles hold the public name and a dict of the fields: a later field needs a default.

    A result with an axis of its own, such as windows or frequencies, names the fields that place
    them in `_along`. The first that is not None is the index of `to_pandas`, and one that is no
    field counts from 0. That axis is the last, unless the field has the shape of the whole result.
    """

    __slots__ = ("__dict__", "__weakref__", "_labels")
    _fields: ClassVar[tuple[str, ...]] = ()
    _counts: ClassVar[tuple[str, ...]] = ()
    _along: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, module: str = "vibshock") -> None:
        dataclasses.dataclass(init=False, repr=False, eq=False, match_args=False)(cls)
        cls._fields = tuple(field.name for field in dataclasses.fields(cls))  # type: ignore[arg-type]
        cls._counts = tuple(name for name in cls._fields if name in _COUNTS)
        cls.__module__ = module

    def __init__(self, **values: Any) -> None:
        if values.keys() != set(self._fields) and values.keys() != {*self._fields, *INTERVALS}:
            raise TypeError(f"expected the fields {self._fields}, got {tuple(values)}")
        self.__setstate__(values)

    def __getstate__(self) -> dict[str, Any]:
        labels = getattr(self, "_labels", None)
        return self.__dict__ | ({} if labels is None else {"_labels": labels._asdict()})

    def __setstate__(self, values: dict[str, Any]) -> None:
        if INTERVALS[0] in values and INTERVALS[0] not in self._fields:
            kind: type = type(self)
            object.__setattr__(self, "__class__", _with_intervals(kind))
        if "_labels" in values:
            values = dict(values)
            self._label(**values.pop("_labels"))
        if not _SINGLE_VALUES.issuperset(map(type, values.values())):
            for value in values.values():
                for part in value if isinstance(value, tuple) else [value]:
                    if isinstance(part, np.ndarray):
                        part.flags.writeable = False
        self.__dict__.update(values)

    def _known(self) -> Labels:
        return getattr(self, "_labels", _NO_LABELS)

    def _label(self, **labels: Any) -> Self:
        known = {name: value for name, value in labels.items() if value is not None}
        object.__setattr__(self, "_labels", self._known()._replace(**known))
        return self

    def __setattr__(self, name: str, value: object) -> None:
        raise dataclasses.FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise dataclasses.FrozenInstanceError(f"cannot delete field {name!r}")

    def __eq__(self, other: object) -> bool:
        """Field by field, with NaN equal to NaN."""
        return type(other) is type(self) and all(
            _same(getattr(self, name), getattr(other, name)) for name in self._fields
        )

    def __hash__(self) -> int:
        values = (getattr(self, name) for name in self._fields)
        return hash(tuple(v for v in values if isinstance(v, int | float | str) and v == v))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={_brief(getattr(self, name))}" for name in self._fields)
        return f"{type(self).__name__}({fields})"

    def _repr_html_(self) -> str:
        from vibshock._base.tables import as_html, fields_table

        shapes = (v.shape for v in vars(self).values() if isinstance(v, np.ndarray))
        return as_html(fields_table(type(self).__name__, self.to_dict(), next(shapes, ())))

    def to_dict(self) -> dict[str, Any]:
        """The fields as flat columns: `pandas.DataFrame` takes it, or a list of them.

        Arrays are flattened, and a pair of bounds becomes `<name>_low` and `<name>_high`.
        """
        return {
            k: v.ravel() if isinstance(v, np.ndarray) else v for k, v in self._columns().items()
        }

    def to_pandas(self) -> Any:
        """The columns of `to_dict` as a DataFrame, indexed by channel, and by time or frequency."""
        return to_pandas(self)

    def _columns(self) -> dict[str, Any]:
        columns = {}
        for name in self._fields:
            value = getattr(self, name)
            if isinstance(value, tuple):
                columns[f"{name}_low"], columns[f"{name}_high"] = value
            else:
                columns[name] = value
        return columns

    @classmethod
    def _from_row(cls, row: Iterable[float]) -> Self:
        """The quick way for one signal, whose row holds the fields in order."""
        values: dict[str, float] = dict(zip(cls._fields, row))  # noqa: B905, as keywords cost time
        for name in cls._counts:
            values[name] = int(values[name])
        result = object.__new__(cls)
        object.__setattr__(result, "__dict__", values)
        return result


@functools.cache
def _with_intervals(kind: type) -> type:
    """A subclass of the same name. It is pickled as `kind`, and its fields bring it back."""
    members = {
        "__doc__": kind.__doc__,
        "__annotations__": dict.fromkeys(INTERVALS, tuple[Real, Real]),
        "__reduce__": lambda self: (object.__new__, (kind,), self.__getstate__()),
    }
    return type(kind.__name__, (kind,), members, module=kind.__module__)


def to_pandas(results: Result | Iterable[Any]) -> Any:
    """One DataFrame of several results.

    The index is that of each result's `to_pandas()`, after `file`, `weighting` and `quantity` where
    these differ. Rows that are still alike get the number of their `result` as the first level.

    Args:
        results: A result, a list of them such as that of `analyze_file`, or a list of such lists.

    Returns:
        A pandas DataFrame, with a column per field.

    Example:
        >>> vs.to_pandas([vs.analyze([1, -1]), vs.analyze([2, -2])])["rms"].tolist()
        [1.0, 2.0]
    """
    from vibshock._base.frames import Flat, flatten, frame_of

    def flats(item: Any) -> Iterator[Flat]:
        if isinstance(item, Result):
            channels, name, weighting, *_ = item._known()
            named = {"channel": None if channels else name, "weighting": weighting}
            known = {key: value for key, value in named.items() if value is not None}
            yield flatten(item._columns() | known, item._along, channels)
        elif isinstance(item, Iterable) and not isinstance(item, str):
            for part in item:
                yield from flats(part)
        else:
            raise TypeError(f"expected results of vibshock, got {type(item).__name__}")

    return frame_of(flats(results))


def _same(a: Any, b: Any) -> bool:
    if a is None or b is None or isinstance(a, str):
        return a is b or (isinstance(b, str) and isinstance(a, str) and a == b)
    return np.array_equal(a, b, equal_nan=np.asarray(a).dtype.kind == "f")


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        return np.array2string(value, precision=6, threshold=8, separator=", ").replace("\n", "")
    if isinstance(value, tuple):
        return f"({', '.join(map(_brief, value))})"
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


R = TypeVar("R", bound=Result)


def columns_of(kind: type[Result], rows: Floats) -> dict[str, Any]:
    """The fields of `kind` from the last axis of `rows`: numbers for one row, else arrays."""
    if rows.ndim == 1:
        return kind._from_row(rows.tolist()).__dict__
    return {
        name: np.ascontiguousarray(rows[..., index], np.int64 if name in _COUNTS else np.float64)
        for index, name in enumerate(kind._fields)
    }


def build(kind: type[R], rows: Floats) -> R:
    return kind._from_row(rows.tolist()) if rows.ndim == 1 else kind(**columns_of(kind, rows))
