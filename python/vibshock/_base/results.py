"""The immutable results, and their construction from the core's tables."""

import dataclasses
from collections.abc import Iterable
from typing import Any, ClassVar, Self, TypeAlias, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import NDArray

Table: TypeAlias = NDArray[np.float64]
# A Python number for one signal and an array for several. A union would make every caller check.
Real: TypeAlias = Any
Count: TypeAlias = Any

_COUNTS = frozenset({"count", "n_high", "n_low", "samples", "start_sample"})


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Result:
    """A frozen dataclass. Subclasses share these methods, which keeps the import quick.

    Pickles hold the public name and a dict of the fields: a later field needs a default.
    """

    _fields: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, module: str = "vibshock") -> None:
        dataclasses.dataclass(init=False, repr=False, eq=False, match_args=False)(cls)
        cls._fields = tuple(field.name for field in dataclasses.fields(cls))  # type: ignore[arg-type]
        cls.__module__ = module

    def __init__(self, **values: Any) -> None:
        if values.keys() != set(self._fields):
            raise TypeError(f"expected the fields {self._fields}, got {tuple(values)}")
        self.__setstate__(values)

    def __setstate__(self, values: dict[str, Any]) -> None:
        for value in values.values():
            for part in value if isinstance(value, tuple) else [value]:
                if isinstance(part, np.ndarray):
                    part.flags.writeable = False
        self.__dict__.update(values)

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
        from vibshock._base.notebook import result_as_html

        shapes = (v.shape for v in vars(self).values() if isinstance(v, np.ndarray))
        return result_as_html(type(self).__name__, self.to_dict(), next(shapes, ()))

    def to_dict(self) -> dict[str, Any]:
        """The fields as flat columns: `pandas.DataFrame` takes it, or a list of them.

        Arrays are flattened, and a pair of bounds becomes `<name>_low` and `<name>_high`.
        """
        columns = {}
        for name in self._fields:
            value = getattr(self, name)
            if isinstance(value, tuple):
                columns[f"{name}_low"], columns[f"{name}_high"] = value
            else:
                columns[name] = value
        return {k: v.ravel() if isinstance(v, np.ndarray) else v for k, v in columns.items()}

    @classmethod
    def _from_row(cls, row: Iterable[float]) -> Self:
        """The quick way for one signal, whose row holds the fields in order."""
        result = object.__new__(cls)
        values = result.__dict__
        values.update(zip(cls._fields, row, strict=False))
        for name in _COUNTS.intersection(values):
            values[name] = int(values[name])
        return result


def _same(a: Any, b: Any) -> bool:
    if a is None or b is None or isinstance(a, str):
        return a is b or (isinstance(b, str) and isinstance(a, str) and a == b)
    return np.array_equal(a, b, equal_nan=True)


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        return np.array2string(value, precision=6, threshold=8, separator=", ").replace("\n", "")
    if isinstance(value, tuple):
        return f"({', '.join(map(_brief, value))})"
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


class CumulativeEnergy(Result):
    """The index and level from the cumulative energy of the sorted power."""

    vsi: Real
    vsl: Real
    n_low: Count
    n_high: Count


class WeightedMeanSquare(Result):
    """The index and level from the power-weighted mean square."""

    vsi: Real
    vsl: Real
    rms: Real


class Moments(Result):
    """Population moments of the samples."""

    count: Count
    mean: Real
    variance: Real
    skewness: Real
    excess_kurtosis: Real


class Metrics(Result):
    """Every shock metric of a signal. Levels are in the signal's unit; undefined is NaN."""

    vsi_energy: Real
    vsl_energy: Real
    vsi_wms: Real
    vsl_wms: Real
    vsi_kurtosis: Real
    rms: Real
    rmq: Real
    peak: Real
    crest_factor: Real
    mean: Real
    samples: Count
    n_low: Count
    n_high: Count


class StreamMetrics(Metrics):
    """Metrics from one pass. The (low, high) bounds hold the exact cumulative-energy values."""

    vsi_energy_bounds: tuple[Real, Real]
    vsl_energy_bounds: tuple[Real, Real]


class WindowMetrics(Metrics):
    """Metrics per window. `start_time` is in seconds, and None without a sample rate."""

    start_sample: Count
    start_time: Real


class ChannelMetrics(Metrics):
    """The metrics of one channel of a file. What is not known, or not applied, is None."""

    file: str
    channel: str
    unit: str | None
    sample_rate: float | None
    weighting: str | None
    quantity: str


class ChannelWindowMetrics(ChannelMetrics, WindowMetrics):
    """The metrics per window of one channel of a file."""


R = TypeVar("R", bound=Result)


def columns_of(kind: type[Result], rows: Table) -> dict[str, Any]:
    """The fields of `kind` from the last axis of `rows`: numbers for one row, else arrays."""
    if rows.ndim == 1:
        return kind._from_row(rows.tolist()).__dict__
    return {
        name: rows[..., index].astype(np.int64 if name in _COUNTS else np.float64)
        for index, name in enumerate(kind._fields)
    }


def build(kind: type[R], rows: Table) -> R:
    return kind._from_row(rows.tolist()) if rows.ndim == 1 else kind(**columns_of(kind, rows))
