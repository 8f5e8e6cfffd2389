"""The shock metrics of live streams."""

from typing import Any

from numpy.typing import ArrayLike

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.metric_results import Metrics, StreamMetrics
from vibshock._base.options import (
    HARMONIC_THRESHOLD,
    Conditioning,
    Measurement,
    Quantity,
    Weighting,
    metrics_settings,
)
from vibshock._base.results import Floats, columns_of
from vibshock._base.settings import NanPolicy
from vibshock._engine.feeds import bare_feed, make_feed
from vibshock._engine.live import Live
from vibshock._filters.weighting import filter_for, warn_if_too_short


class Accumulator(Live[_core.LiveAnalysis]):
    """Every metric of a stream, in one pass and fixed memory.

    It can be pickled, and used from several threads. One pass cannot give the cumulative energy
    exactly, so results carry bounds that are certain to hold the exact values.

    Args:
        threshold: The share of the energy that lies below the VSL.
        k: The exponent of the weights, from 0.
        channels: How many channels each 2-D block holds; results then hold arrays. By default
            blocks are 1-D and results hold numbers.
        sample_rate: In Hz; needed for `weighting` and `quantity`.
        weighting: A name such as "wh", a (low, high) band in Hz, or an SOS array.
        quantity: Analyse the "velocity" or the "jerk" of the acceleration instead.
        vector: Take the channels as the axes of one sensor.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Example:
        >>> live = vs.Accumulator()
        >>> live.update([3, -3])
        >>> live.update([3, -3])
        >>> live.result().rms
        3.0
    """

    __module__ = "vibshock"

    def __init__(
        self,
        *,
        threshold: float = HARMONIC_THRESHOLD,
        k: float = 2.0,
        channels: int | None = None,
        sample_rate: float | None = None,
        weighting: Weighting = None,
        quantity: Quantity = "acceleration",
        vector: bool = False,
        threads: int | None = None,
        nan_policy: NanPolicy = "raise",
    ) -> None:
        measurement = Measurement(threshold, k, nan_policy, threads)
        settings = metrics_settings(measurement, Conditioning(vector=vector))
        self._configure(settings, filter_for(weighting, quantity, sample_rate), channels)

    def _new_state(self) -> _core.LiveAnalysis:
        feed = make_feed(self._channels or 1, self._settings, self._filter)
        return _core.LiveAnalysis(self._settings.query(), feed, self._filter.lead_in)

    def __repr__(self) -> str:
        return f"Accumulator({self._description()})"

    def update(self, block: ArrayLike, *, axis: int = 0) -> None:
        """Add a block of shape (samples,) or (samples, channels); `axis` says where time lies.

        A block that is refused, or interrupted, leaves the state as it was.
        """
        array = self._time_last(block, axis)
        try:
            with self._lock:
                for chunk in self._ready(array):
                    self._state.update(chunk, self._settings.threads)
        except NonFiniteSample as error:
            raise self._refusal(error, array, axis) from None

    def merge(self, other: "Accumulator") -> None:
        """Add all that another accumulator of the same settings has seen, leaving it unchanged.

        Each has its own filter, so weighted streams merge as separate recordings.
        """
        if not isinstance(other, Accumulator):
            raise TypeError(f"expected an Accumulator, got {type(other).__name__}")
        is_alike = bare_feed(self._filter).filters_like(bare_feed(other._filter))
        if self._identity() != other._identity() or not is_alike:
            raise ValueError(
                "accumulators of different settings cannot be merged: "
                f"expected {self._description()}, got {other._description()}"
            )
        with other._lock:  # one lock at a time, so that two opposite merges cannot deadlock
            seen = other._so_far().copy()
        with self._lock:
            self._state.merge(seen)

    def result(self) -> StreamMetrics:
        """The metrics so far. Before the first sample, `samples` is 0 and the rest NaN."""
        with self._lock:
            table = self._so_far().table()
        warn_if_too_short(self._filter, int(table[0, Metrics._fields.index("samples")]))
        is_single = self._channels is None or self._settings.vector
        found = StreamMetrics(**stream_fields(table[0] if is_single else table))
        return found._label(filter=self._filter[:2])

    def _so_far(self) -> _core.LiveAnalysis:
        """With the samples that wait for the end of a gap."""
        state = self._state
        for chunk in self._held(keep=True):
            state = state.copy()
            state.update(chunk, self._settings.threads)
        return state

    def _identity(self) -> object:
        filter = self._filter._replace(sections=(), request=None)  # machines round them differently
        return self._settings._replace(threads=0), filter, self._channels or 1


def stream_fields(rows: Floats) -> dict[str, Any]:
    """The fields of StreamMetrics, from one row of a live analysis or from all."""
    bounds = rows[-4:].tolist() if rows.ndim == 1 else list(rows[:, -4:].T.copy())
    return columns_of(Metrics, rows) | {
        "vsi_energy_bounds": tuple(bounds[:2]),
        "vsl_energy_bounds": tuple(bounds[2:]),
    }
