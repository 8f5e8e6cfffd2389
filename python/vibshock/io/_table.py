"""The one interface between the file readers and the rest of the package."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import warn

# Stored forms that NumPy has no number type for. The core knows them by their field name.
INT24_LITTLE = np.dtype([("int24_little", "V3")])
INT24_BIG = np.dtype([("int24_big", "V3")])
OFFSET_INT8 = np.dtype([("offset_int8", "u1")])  # the value is the byte minus 128

EVENLY_SPACED = "; samples count as evenly spaced"  # ends what is said of uneven times

Chunk = list[NDArray[Any]]
"""The same stretch of time from several channels: 1-D arrays of one length and any stride."""


@dataclass(frozen=True, kw_only=True)
class Channel:
    """One signal in a recording.

    Attributes:
        name: Unique in its recording; "ch1", "ch2"... where the file gives none.
        samples: How many it has.
        sample_rate: In Hz, or None if the file gives none.
        unit: As the file writes it, or None.
        name_origin: How the name was found, in words.
        sample_rate_origin: How the rate was found.
        unit_origin: How the unit was found, and which scale factor was applied.
        sample_rate_assumption: What was assumed to get the rate, if anything was.

    Example:
        >>> np.savez("drill.npz", x=np.arange(8.0) % 3, fs=4, unit="g")
        >>> [channel] = vs.open("drill.npz").channels
        >>> channel.unit, channel.duration, channel.sample_rate_origin
        ('g', 2.0, "'fs' in the file")
    """

    name: str
    samples: int
    sample_rate: float | None = None
    unit: str | None = None
    name_origin: str = ""
    sample_rate_origin: str = ""
    unit_origin: str = ""
    sample_rate_assumption: str | None = None

    @property
    def duration(self) -> float | None:
        """Length in seconds, or None without a sample rate."""
        return None if self.sample_rate is None else self.samples / self.sample_rate


@dataclass(frozen=True, kw_only=True)
class Column:
    """A channel and how its samples are stored."""

    channel: Channel
    gain: float = 1.0  # stored value times gain is the value in the channel's unit
    full_scale: float | None = None  # the largest stored value of an integer format
    unfinished: int = 0  # last samples, of a write that was cut short before other columns' part
    alias: str | None = None  # another name that selects it; "" for that of its position


class Table(ABC):
    """Channels of one length and rate that are read together, as often as needed."""

    columns: Sequence[Column]
    seeks_cheaply = False
    """Whether a few thousand frames from anywhere cost little more than their own bytes."""

    @abstractmethod
    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        """Yield stored samples `start` to `stop` of the given columns, in that order.

        Every chunk but the last holds exactly `frames` samples per column. A chunk may be
        overwritten once the next is asked for.
        """


@dataclass
class Contents:
    """What a reader found in a file. Channels are numbered through the tables in order.

    `detected` holds the keywords of `open` that would replace the reader's guesses, and
    `left_out` a phrase for each thing with numbers that is no channel. `logical` holds a table
    for each column of truth values, which is read only when asked for by name.
    """

    format: str
    tables: list[Table] = field(default_factory=list)
    detected: dict[str, str | int | bool] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    logical: list[Table] = field(default_factory=list)


def warn_of_assumed_rate(assumption: str | None) -> None:
    if assumption:
        code = "uneven_times" if assumption.endswith(EVENLY_SPACED) else "sample_rate"
        unit = "; --time-unit ms or the like sets the unit" * ("(--time-unit)" in assumption)
        warn(f"{assumption}; --sample-rate sets the rate{unit}", code)


def revise_channels(contents: Contents, revised: Callable[[Channel], Channel]) -> None:
    for table in contents.tables:
        table.columns = [replace(one, channel=revised(one.channel)) for one in table.columns]
