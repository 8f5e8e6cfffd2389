"""The public interface for readers in other packages."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any

import numpy as np

from vibshock._base.errors import RecordingError
from vibshock._base.read_options import ReadOptions
from vibshock.io._table import Chunk, Contents
from vibshock.io.formats.windowed import WindowedTable, add_column
from vibshock.io.meaning.container import contents_of
from vibshock.io.meaning.metadata.catalog import LOGICAL, Catalog, Variable

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint


@dataclass(frozen=True)
class Signal:
    """One column that a reader in another package found: a channel, or a time vector.

    Attributes:
        name: That of the channel. A rising column with a name such as "time" gives the rate.
        samples: A 1-D array, or anything with a length whose slices read a part of the file.
        sample_rate: In Hz, if the file states it.
        unit: That of the physical values, which are `samples * scale + offset`.
        scale: The size of one stored count, in `unit`.
        offset: The physical value of a stored zero, in `unit`.

    Example:
        >>> counts = np.array([120, -80, 40], np.int16)
        >>> vs.io.Signal("x", counts, sample_rate=4000, unit="g", scale=0.01).unit
        'g'
    """

    name: str
    samples: Any
    _: KW_ONLY
    sample_rate: float | None = None
    unit: str | None = None
    scale: float = 1.0
    offset: float = 0.0


def read_with(
    offered: Sequence["EntryPoint"], path: Path, options: ReadOptions, resources: ExitStack
) -> Contents | None:
    """What the first reader finds that does not decline the file by giving nothing."""
    for entry_point in offered:
        try:
            reader = entry_point.load()
        except Exception as error:
            raise ImportError(f"the reader {entry_point.value} fails to load: {error}") from error
        if signals := list(reader(path, resources) or ()):
            catalog, lock = Catalog(), Lock()
            for number, signal in enumerate(signals, 1):
                if not isinstance(signal, Signal):
                    raise RecordingError(
                        f"expected a Signal from {entry_point.value}, got {type(signal).__name__}"
                    )
                _add(catalog, signal, number, lock)
            return contents_of(entry_point.name.lstrip(".").upper(), catalog, options)
    return None


def _add(catalog: Catalog, signal: Signal, number: int, lock: Lock) -> None:
    def read(columns: Sequence[int], start: int, stop: int) -> Chunk:
        values = np.asanyarray(signal.samples[start:stop])
        if isinstance(values, np.ma.MaskedArray) and values.dtype.kind in "iuf":
            values = np.ma.filled(values.astype(np.float64), np.nan)
        if values.ndim != 1 or values.dtype.kind not in "biufmM":
            raise RecordingError(
                f"expected real numbers in one dimension for {signal.name!r}, "
                f"got {values.dtype} of shape {values.shape}"
            )
        return [np.asarray(values)] * len(columns)

    is_taken = any(variable.label == signal.name for variable in catalog.variables)
    place = (f"{signal.name}_{number}" if is_taken else signal.name or f"ch{number}",)
    table = WindowedTable(1, len(signal.samples), read, lock)
    kind = read([0], 0, min(len(signal.samples), 1))[0].dtype.kind
    if kind == "b":
        catalog.pass_over(Variable(place, (table, 0)), LOGICAL)
    else:
        add_column(catalog, place, (table, 0), signal.unit, is_clock=kind in "mM")
    catalog.add_fact(place, "scale_factor", signal.scale)
    catalog.add_fact(place, "add_offset", signal.offset)
    if signal.sample_rate is not None:
        catalog.add_fact(place, "sample_rate", signal.sample_rate)
