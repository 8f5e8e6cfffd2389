from collections.abc import Sequence
from typing import Any, TypeAlias, type_check_only

import numpy as np
from numpy.typing import NDArray

_Chunk: TypeAlias = list[NDArray[Any]]  # the last axis of each array is time
_Table: TypeAlias = NDArray[np.float64]  # a row per result
_Design: TypeAlias = tuple[list[list[float]], int]  # the sections, and the lead-in
_Values: TypeAlias = Sequence[float]

@type_check_only
class _Pybind11Type(type): ...

ACCURATE_SHARE: float
BATCHES: int
CAN_PARSE_TEXT: bool
DEFAULT_BUDGET: int
HARMONIC_THRESHOLD: float
NAMED_WEIGHTINGS: list[tuple[str, float, float, float]]
SLOTS: int
TASK_FRAMES: int
WORKING_DAY: float

def build_info() -> dict[str, Any]: ...
def format_rows(around: Sequence[str], columns: Sequence[NDArray[Any]], missing: str, /) -> str:
    """Each row's numbers between the texts `around`, with `missing` for NaN and infinity."""

def parse_rows(
    text: bytes, kinds: str, delimiter: str, decimal: str, first_day: int, /
) -> tuple[dict[int, NDArray[Any]], int]: ...

class Query(metaclass=_Pybind11Type):
    def __init__(self, kind: str, parameters: _Values, omit_non_finite: bool, /) -> None: ...

def analyze(
    query: Query,
    chunk: _Chunk,
    threads: int,
    remove_mean: bool,
    vector: bool,
    sections: Sequence[_Values],
    lead_in: int,
    /,
) -> _Table: ...
def analyze_windows(
    query: Query,
    chunk: _Chunk,
    threads: int,
    remove_mean: bool,
    vector: bool,
    window: int,
    hop: int,
    /,
) -> _Table: ...
def named_weighting(name: str, sample_rate: float, quantity: str, /) -> _Design: ...
def band_weighting(
    low: float | None, high: float | None, sample_rate: float, quantity: str, /
) -> _Design: ...
def sos_weighting(sections: Sequence[_Values], sample_rate: float, quantity: str, /) -> _Design: ...
def daily_exposure(operations: Sequence[tuple[float, float]], /) -> float: ...

class RunUp(metaclass=_Pybind11Type):
    """Starts a feed's filter, from the `ahead` frames before the wanted one and `most` in all."""

    def __init__(self, feed: Feed, lead_in: int, ahead: int, most: int, /) -> None: ...
    @property
    def wanted(self) -> int: ...
    def add(self, chunk: _Chunk, threads: int, /) -> None: ...
    def finish(self) -> Feed: ...

class Feed(metaclass=_Pybind11Type):
    def __init__(
        self,
        channels: int,
        sections: Sequence[_Values],
        levels: _Values,
        means: _Values,
        gains: _Values,
        full_scales: _Values,
        axes: bool,
        vector: bool,
        /,
    ) -> None: ...
    @property
    def outputs(self) -> int: ...
    @property
    def position(self) -> int: ...
    @property
    def state(self) -> list[float]: ...
    @property
    def passes_offset(self) -> bool: ...
    @property
    def longest_clipped_runs(self) -> list[int]: ...
    @property
    def memory(self) -> int: ...
    @property
    def levels(self) -> list[float]: ...
    def copy(self) -> Feed: ...
    def filters_like(self, other: Feed, /) -> bool: ...
    def restart(self) -> None:
        """Go back to position 0 and the filter's first state."""
    def gain(self, output: int, /) -> float: ...
    def ignore_clipping(self) -> None: ...
    def seek(self, position: int, /) -> None:
        """Go to a position, with the filter at rest."""
    def skip(self, chunk: _Chunk, threads: int, /) -> None:
        """Move past a chunk, keeping the filter's state right."""
    def advance(self, frames: int, added: _Values, /) -> None:
        """Move past frames that would leave a filter at rest in the state `added`."""
    def render(self, chunk: _Chunk, threads: int, out: _Table, /) -> None:
        """Write each output, times its gain, to a row of `out`."""

class Analysis(metaclass=_Pybind11Type):
    def __init__(self, query: Query, feed: Feed, frames: int, budget: int, /) -> None: ...
    @property
    def plan(self) -> bytes: ...
    @property
    def feed(self) -> Feed: ...
    @property
    def done(self) -> bool: ...
    @property
    def passes(self) -> int: ...
    def preview(self, chunk: _Chunk, /) -> None: ...
    @property
    def excerpts(self) -> list[tuple[int, int]]:
        """The positions that are worth giving to `add_excerpt` ahead of the first pass."""
    def add_excerpt(self, chunk: _Chunk, /) -> None: ...
    def finish_excerpts(self) -> None: ...
    def add(self, chunk: _Chunk, threads: int, /) -> None: ...
    def finish_pass(self) -> None: ...
    @property
    def reads(self) -> list[tuple[int, int]]:
        """The positions that `add` needs in this pass."""
    @property
    def spans(self) -> list[tuple[int, int]]:
        """Those that a tally of `plan` needs."""
    @property
    def round(self) -> tuple[int, int]:
        """The positions that come next and share `plan`."""
    def use_spill_file(self, spill_file: object, /) -> None: ...
    def set_growth(self, growth: float, /) -> None: ...
    def skip_to(self, position: int, /) -> None: ...
    def add_tally(self, tally: bytes, stop: int, /) -> None: ...
    def table(self, query: Query, /) -> _Table:
        """A row per output: the fields of the query's result, then the number of samples."""

def scan(plan: bytes, feed: Feed, chunk: _Chunk, threads: int, /) -> bytes: ...
def merge_tallies(in_time_order: Sequence[bytes], /) -> bytes: ...

class WindowStream(metaclass=_Pybind11Type):
    """Takes the settings of the feed, and starts at position 0 in its first state."""

    def __init__(
        self, query: Query, feed: Feed, remove_mean: bool, window: int, hop: int, /
    ) -> None: ...
    @property
    def feed(self) -> Feed: ...
    def add(self, chunk: _Chunk, threads: int, /) -> _Table:
        """The fields of Metrics, for each output of each window that the chunk completes."""
    @staticmethod
    def live(
        query: Query, feed: Feed, remove_mean: bool, window: int, hop: int, lead_in: int, /
    ) -> WindowStream: ...
    @property
    def next_window(self) -> int: ...
    def update(self, chunk: _Chunk, threads: int, /) -> _Table: ...
    def flush(self) -> _Table: ...
    def dump(self) -> bytes: ...
    def load(self, state: bytes, /) -> None: ...

class LiveAnalysis(metaclass=_Pybind11Type):
    def __init__(self, query: Query, feed: Feed, lead_in: int, /) -> None: ...
    @property
    def feed(self) -> Feed: ...
    def update(self, chunk: _Chunk, threads: int, /) -> None: ...
    def copy(self) -> LiveAnalysis: ...
    def merge(self, other: LiveAnalysis, /) -> None: ...
    def table(self) -> _Table:
        """The fields of Metrics, then the low and high bounds of the VSI and of the VSL."""
    def dump(self) -> bytes: ...
    def load(self, state: bytes, /) -> None: ...

class LiveFeed(metaclass=_Pybind11Type):
    def __init__(self, feed: Feed, lead_in: int, /) -> None: ...
    def push(self, chunk: _Chunk, threads: int, /) -> _Table: ...
    def flush(self) -> _Table: ...
    def dump(self) -> bytes: ...
    def load(self, state: bytes, /) -> None: ...

class VibrationMeter(metaclass=_Pybind11Type):
    def __init__(
        self, feed: Feed, sample_rate: float, spans: Sequence[Sequence[int]], omit: bool, /
    ) -> None: ...
    def add(self, chunk: _Chunk, threads: int, /) -> None: ...
    def table(self) -> _Table:
        """The fields of VibrationDose, for each output."""

class SpineMeter(metaclass=_Pybind11Type):
    def __init__(
        self, feed: Feed, sample_rate: float, spans: Sequence[Sequence[int]], omit: bool, /
    ) -> None: ...
    def add(self, chunk: _Chunk, threads: int, /) -> None: ...
    def table(self) -> _Table:
        """The fields of SpineDose, for each output."""

class Survey(metaclass=_Pybind11Type):
    """Levels go in and come out as stored, that is, without `feed.gain(output)`."""

    def __init__(
        self,
        feed: Feed,
        *,
        omit_non_finite: bool = False,
        bucket_frames: int = 0,
        histogram: bool = False,
        shock_levels: _Values = ...,
        shock_gap: int = 1,
        largest_shocks: int = 0,
        count_levels: _Values = ...,
        staircase_rms: _Values = ...,
    ) -> None: ...
    @property
    def feed(self) -> Feed: ...
    def add(self, chunk: _Chunk, threads: int, /) -> None: ...
    def count(self, output: int, /) -> int: ...
    def count_below(self, output: int, /) -> int: ...
    def timeline(self, output: int, /) -> _Table:
        """Minimum, maximum and sum of squares per bucket."""
    def histogram(self, output: int, /) -> _Table:
        """Least magnitude, greatest magnitude and count of each bin in use, ascending."""
    def shocks(self, output: int, /) -> tuple[_Table, int, int, int]:
        """Rows of first, last, peak position and peak; then count, total width and peak span."""
    def step(self, output: int, /) -> float:
        """The energy step, in units of the RMS squared times the sampling interval."""

class Inspection(metaclass=_Pybind11Type):
    """Gathers the evidence for the checks. Lengths are in frames; see `CheckPlan`."""

    def __init__(
        self,
        channels: int,
        cell: int,
        cells_per_block: int,
        shortest_flat: int,
        half_millisecond: int,
        /,
    ) -> None: ...
    def add(self, chunk: _Chunk, position: int, threads: int, /) -> None: ...
    def interrupt(self) -> None: ...
    def take_operation(self, channel: int, /) -> tuple[_Table, _Table, list[float]]: ...
    def extremes(self, channel: int, side: int, /) -> list[tuple[float, int, int, int, _Table]]: ...
    def flats(self, channel: int, /) -> tuple[_Table, list[float]]: ...

class Activity(metaclass=_Pybind11Type):
    """A channel with a gain of 0 is not read. A `subsample` looks at only a few samples."""

    def __init__(
        self, interval: int, gains: _Values, subsample: bool, omit_non_finite: bool, /
    ) -> None: ...
    def add(self, chunk: _Chunk, threads: int, /) -> _Table:
        """The level, drift and mean of each interval that the chunk completes."""
    def close(self) -> _Table: ...

def cut(
    feed: Feed, chunk: _Chunk, threads: int, spans: Sequence[Sequence[int]], out: _Table, /
) -> list[float]:
    """Write the spans of each output to a row of `out`. A filter also gives each output's norm."""

def first_non_finite(chunk: _Chunk, /) -> tuple[int, int] | None:
    """Its channel and index."""

def bridge_gaps(rows: _Table, first: int, out: _Table, context: int, memory: int, /) -> None:
    """Copy the columns from `first` on to `out`, with their gaps filled."""

class BandBank(metaclass=_Pybind11Type):
    """A band is its sections, and two tables of spans: start, stop and the spectrum's number.

    The spans in `cuts` are also filtered each by itself, for spectra of their own.
    """

    def __init__(
        self,
        feed: Feed,
        frames: int,
        stages: Sequence[Sequence[tuple[Sequence[_Values], NDArray[np.int64], NDArray[np.int64]]]],
        low_pass: Sequence[_Values],
        cuts: NDArray[np.int64],
        level_frames: int,
        /,
    ) -> None: ...
    @property
    def feed(self) -> Feed: ...
    def add(self, chunk: _Chunk, threads: int, /) -> None: ...
    def root_energies(self) -> _Table:
        """One column, by output, stage, band and spectrum."""

class OscillatorBank(metaclass=_Pybind11Type):
    def __init__(
        self, feed: Feed, frames: int, frequencies: _Values, q: float, spans: NDArray[np.int64], /
    ) -> None: ...
    @property
    def feed(self) -> Feed: ...
    def add(self, chunk: _Chunk, threads: int, /) -> None: ...
    def peaks(self) -> _Table:
        """Positive, negative and displacement times ω², by output, oscillator and spectrum."""
