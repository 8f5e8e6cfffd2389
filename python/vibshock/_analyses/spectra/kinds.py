"""What the three spectra share: how one is asked for, and how it runs over an array."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock import _core
from vibshock._analyses.operations import diagnostics
from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.measuring import members_by_label
from vibshock._analyses.operations.schedule import Schedule, schedule_of
from vibshock._base.errors import NonFiniteSample
from vibshock._base.options import Conditioning, Exclude, Measurement, metrics_settings
from vibshock._base.results import Floats
from vibshock._engine.gaps import as_filled
from vibshock._engine.inputs import Axis, as_source, required_rate
from vibshock._engine.passes import Passes
from vibshock._engine.runners import leave_out
from vibshock._engine.sources import Chunk, Source
from vibshock._engine.spans import Spans, without
from vibshock._filters.weighting import Filter, filter_for

Fields: TypeAlias = dict[str, Any]


class Coverage(NamedTuple):
    """Which frames count, and for which spectra."""

    spans: Spans
    schedule: Schedule | None = None  # None for the whole signal
    one_by_one: bool = False
    owners: Spans | None = None  # the operation of each span, where gaps have split some

    @classmethod
    def of(
        cls, passes: Passes, rate: float, schedule: Schedule | None, *, one_by_one: bool = False
    ) -> "Coverage":
        if schedule is None:
            return cls(np.array([[0, passes.frames]], np.int64))
        return cls(schedule.spans(passes, rate), schedule, one_by_one)

    @property
    def parts(self) -> int:
        """How many spectra the core keeps apart."""
        return int(self.numbered()[-1, 2]) + 1

    def numbered(self) -> Spans:
        """The spans, with a third column that holds each one's part."""
        owners = np.arange(len(self.spans)) if self.owners is None else self.owners
        return np.column_stack([self.spans, owners * self.one_by_one])

    def by_part(self, combine: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """From values by span."""
        return combine.reduceat(values, np.unique(self.numbered()[:, 2], return_index=True)[1])

    def across_gaps(self, passes: Passes, rate: float, memory: float) -> "Coverage":
        """Has the passes bridge gaps for filters that remember so many seconds, and leaves out
        the times at which any channel has one."""
        if not passes.settings.omit:
            return self
        passes.gaps.bridge(level_frames(rate), round(min(memory * rate, 2**62)))
        gaps = passes.gaps.missing(passes.start, passes.start + passes.frames) - passes.start
        pieces, owners = without(self.spans, gaps)
        if not len(pieces) and len(gaps):
            raise ValueError("the input is empty once its NaN and infinite samples are left out")
        emptied = np.setdiff1d(np.arange(len(self.spans)), owners)
        pieces, owners = np.vstack([pieces, self.spans[emptied][:, [0, 0]]]), np.r_[owners, emptied]
        order = np.argsort(owners, kind="stable")
        return self._replace(spans=pieces[order], owners=owners[order])

    def combined(self, combine: np.ufunc, parts: NDArray[Any]) -> Floats:
        """From values by part: those of each operation, of each label, and last of all spans."""
        if self.schedule is None or not self.one_by_one:
            return parts
        groups = [*members_by_label(self.schedule.labels).values(), range(self.parts)]
        return np.concatenate([parts, [combine.reduce(parts[list(group)]) for group in groups]])


class SpectrumFields(NamedTuple):
    """The fields of a result, for several spectra and signals."""

    shared: Fields
    curves: Fields  # arrays by spectrum, output and frequency, or by the first two alone

    def fields(self, output: int, spectrum: int = -1) -> Fields:
        """Of one signal."""
        return self._shaped(spectrum, output, (), 0)

    def like(self, source: Source, *, vector: bool) -> Fields:
        """Of all signals, laid out as the source's samples."""
        if vector:
            return self.fields(-1)
        return self._shaped(-1, slice(None), source.shape, source.axis)

    def _shaped(
        self, spectrum: int, outputs: int | slice, shape: Sequence[int], axis: int
    ) -> Fields:
        def shaped(values: NDArray[Any]) -> Any:
            own = values[spectrum, outputs].reshape((*shape, *values.shape[2:]))
            if values.ndim == 3:
                return np.moveaxis(own, -1, axis).copy()
            return own.copy() if shape else own.item()

        return {k: shaped(v) for k, v in self.curves.items()} | self.shared | {"axis": axis}


class SpectrumKind(Protocol):
    """A spectrum with its checked options."""

    def check_rate(self, rate: float) -> None:
        """Refuses a sample rate that is too low for it."""

    def measure(
        self,
        passes: Passes,
        rate: float,
        filters: Sequence[Filter],
        coverage: Coverage,
    ) -> list[SpectrumFields]:
        """From as few passes as it takes."""


class Bank(ABC):
    """A consumer for one pass, around one of the core's filter banks."""

    def __init__(self, core: _core.BandBank | _core.OscillatorBank, passes: Passes) -> None:
        self._core = core
        self._passes = passes
        self._gains = np.array([[core.feed.gain(i)] for i in range(passes.source.channels)])

    def add(self, chunk: Chunk, threads: int, /) -> None:
        try:
            self._core.add(as_filled(chunk), threads)
        except NonFiniteSample as error:
            raise self._passes.source.refusal(error, start=self._passes.start) from None

    @abstractmethod
    def found(self) -> SpectrumFields:
        """Once the pass is over."""

    @staticmethod
    def run(passes: Passes, banks: Sequence["Bank"]) -> list[SpectrumFields]:
        passes.run(banks)
        return [bank.found() for bank in banks]


def level_frames(rate: float) -> int:
    """How many samples tell the signal's level at its start, or beside a gap."""
    return max(round(0.25 * rate), 1)


def spectrum_of_array(
    kind: SpectrumKind,
    a: ArrayLike,
    sample_rate: float | None,
    axis: Axis,
    during: During | None,
    exclude: Exclude | None,
    conditioning: Conditioning,
    measurement: Measurement,
) -> Fields:
    rate = required_rate(sample_rate)
    filter = filter_for(conditioning.weighting, conditioning.quantity, rate)
    source = as_source(a, axis, vector=conditioning.vector)
    passes = Passes(*leave_out(source, metrics_settings(measurement, conditioning), exclude, rate))
    passes.settings.query()  # refuses bad settings before any work
    schedule = None if during is None else schedule_of(during, passes, rate)
    if schedule is not None and schedule.found is not None:
        diagnostics.warn_of_vibration_outside(schedule.found)
    (found,) = kind.measure(passes, rate, [filter], Coverage.of(passes, rate, schedule))
    passes.report_gaps(rate)
    return found.like(source, vector=conditioning.vector)


def frequencies_of(name: str, given: ArrayLike) -> tuple[float, ...]:
    values = np.atleast_1d(given)
    if values.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be real numbers in Hz, got {given!r}")
    if values.ndim != 1 or not values.size:
        raise ValueError(f"{name} must be a list of at least one, got the shape {values.shape}")
    if (wrong := values[~(np.isfinite(values) & (values > 0))]).size:
        raise ValueError(f"{name} must be positive and finite, got {wrong[0]}")
    return tuple(map(float, values))
