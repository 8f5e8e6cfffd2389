"""The exact metrics of each window of a live stream."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vibshock import _core
from vibshock._analyses.windows import window_fields
from vibshock._base.checks import count_of
from vibshock._base.errors import NonFiniteSample
from vibshock._base.metric_results import Metrics, WindowMetrics
from vibshock._base.options import (
    HARMONIC_THRESHOLD,
    Conditioning,
    Measurement,
    Quantity,
    Weighting,
    metrics_settings,
)
from vibshock._base.results import Floats
from vibshock._base.settings import NanPolicy
from vibshock._engine.feeds import make_feed
from vibshock._engine.live import Live
from vibshock._engine.sources import Chunk
from vibshock._filters.weighting import filter_for, warn_if_too_short

_ENDLESS = 2**61  # samples, which the core's counts still hold


class WindowAccumulator(Live[_core.WindowStream]):
    """`analyze_windows` for a stream: the same exact metrics, as each window ends.

    A filter runs on from window to window. It holds one window of samples, can be pickled, and can
    be used from several threads.

    Args:
        window: In samples.
        hop: The samples from one window to the next; `window` by default.
        channels: How many channels each 2-D block holds. By default blocks are 1-D.
        sample_rate: In Hz; needed for `start_time`, `weighting` and `quantity`.
        weighting: A name such as "wh", a (low, high) band in Hz, or an SOS array.
        quantity: Analyse the "velocity" or the "jerk" of the acceleration instead.
        threshold: The share of the energy that lies below the VSL.
        k: The exponent of the weights, from 0.
        remove_mean: Subtract each window's own mean. Ahead of a filter that passes an offset it
            would need two passes, and is refused.
        vector: Take the channels as the axes of one sensor.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" leaves them out.

    Example:
        >>> live = vs.WindowAccumulator(2)
        >>> live.update([1, -1, 2]).rms, live.update([-2]).rms
        (array([1.]), array([2.]))
    """

    __module__ = "vibshock"

    def __init__(
        self,
        window: int,
        hop: int | None = None,
        *,
        channels: int | None = None,
        sample_rate: float | None = None,
        weighting: Weighting = None,
        quantity: Quantity = "acceleration",
        threshold: float = HARMONIC_THRESHOLD,
        k: float = 2.0,
        remove_mean: bool = False,
        vector: bool = False,
        threads: int | None = None,
        nan_policy: NanPolicy = "raise",
    ) -> None:
        self._window = min(count_of("window", window), _ENDLESS)
        self._hop = self._window if hop is None else min(count_of("hop", hop), _ENDLESS)
        self._sample_rate = sample_rate
        conditioning = Conditioning(remove_mean, vector=vector)
        settings = metrics_settings(Measurement(threshold, k, nan_policy, threads), conditioning)
        self._configure(settings, filter_for(weighting, quantity, sample_rate), channels)

    def _new_state(self) -> _core.WindowStream:
        settings, filter = self._settings, self._filter
        feed = make_feed(self._channels or 1, settings, filter)
        return _core.WindowStream.live(
            settings.query(), feed, settings.remove_mean, self._window, self._hop, filter.lead_in
        )

    def __repr__(self) -> str:
        return f"WindowAccumulator({self._window}, {self._hop}, {self._description()})"

    def update(self, block: ArrayLike, *, axis: int = 0) -> WindowMetrics:
        """The windows that the block completes, often none. They take the place of its time axis.

        A filter starts from its lead-in (0.25 s for Wh), so the windows within that come at
        its end. A block that is refused leaves the state as it was.
        """
        array = self._time_last(block, axis)
        try:
            with self._lock:
                return self._result(self._windows(self._ready(array)), axis)
        except NonFiniteSample as error:
            raise self._refusal(error, array, axis) from None

    def flush(self, *, axis: int = 0) -> WindowMetrics:
        """The whole windows still held back: call it at the end of a very short stream, or of
        one that ends in or just after a gap.
        """
        with self._lock:
            waiting = self._windows(self._held())
            if len(table := self._state.flush()):
                warn_if_too_short(self._filter, self._window)
            return self._result(np.concatenate([waiting, table]), axis)

    def _windows(self, chunks: Iterable[Chunk]) -> Floats:
        tables = [self._state.update(chunk, self._settings.threads) for chunk in chunks]
        return tables[0] if tables else np.empty((0, len(Metrics._fields)))

    def _result(self, table: Floats, axis: int) -> WindowMetrics:
        shape = () if self._channels is None or self._settings.vector else (self._channels,)
        axis = axis % 2 if shape else 0
        rows = table.reshape(-1, *shape, len(Metrics._fields))
        first = self._state.next_window - len(rows) * self._hop
        rows = rows.swapaxes(0, axis)
        starts = first + self._hop * np.indices(rows.shape[:-1])[axis]
        return WindowMetrics(**window_fields(rows, starts, self._sample_rate))

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"windows": (self._window, self._hop, self._sample_rate)}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        self._window, self._hop, self._sample_rate = stored["windows"]
        super().__setstate__(stored)
