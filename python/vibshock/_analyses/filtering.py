"""The weighted signal itself, of an array or of a stream."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.options import Quantity, Weighting
from vibshock._base.results import Floats
from vibshock._base.settings import NanPolicy, Settings, settings_for
from vibshock._engine.feeds import bare_feed, make_feed
from vibshock._engine.inputs import Axis, as_source, required_rate, takes_labels
from vibshock._engine.live import Live
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Chunk
from vibshock._filters.weighting import Filter, needed_filter, warn_if_too_short


@takes_labels(timed=True, per_column="given_rate")
def apply_weighting(
    a: ArrayLike,
    sample_rate: float | None = None,
    weighting: Weighting = None,
    *,
    quantity: Quantity = "acceleration",
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> NDArray[np.float64]:
    """The signal that `analyze` measures with these options, as a new float64 array.

    The filter is causal. It starts in the state that the signal would have left it in, as far as
    the lead-in tells, so that neither an offset nor a running signal makes a false shock. That is
    the first 0.25 s for Wh and for bands, and the first 4 s for Wk.

    Args:
        a: Acceleration samples: any real array, list, pandas or xarray object, or lazy array.
        sample_rate: In Hz; needed unless `a` has times.
        weighting: A name such as "wh" or "wk", a (low, high) Butterworth band in Hz, an SOS
            array, or None for the quantity alone.
        quantity: Make the "velocity" or the "jerk" of the weighted acceleration.
        axis: Where time lies, by number or name; an array of several channels needs it.
        threads: How many to use. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples. With "omit" the filter bridges them,
            and its output is NaN there.

    Returns:
        The samples in the shape of `a`. From m/s², a velocity is in m/s and a jerk in m/s³.

    Example:
        >>> a = 9.81 + np.cos(500 * np.arange(8000) / 8000)
        >>> print(vs.apply_weighting(a, 8000, "wh").max().round(3))
        0.202
    """
    settings, filter = _prepare(sample_rate, weighting, quantity, threads, nan_policy)
    source = as_source(a, axis)
    passes = Passes(source, settings)
    writer = _Writer(passes.feeds([filter])[0], np.empty((source.channels, source.frames)))
    passes.run([writer])
    passes.report_gaps(required_rate(sample_rate))
    return np.moveaxis(writer.out.reshape(*source.shape, -1), -1, source.axis)


def weighting_sos(
    sample_rate: float, weighting: Weighting, quantity: Quantity = "acceleration"
) -> NDArray[np.float64]:
    """The second-order sections that `apply_weighting` runs.

    `scipy.signal.sosfilt` starts them at rest, which turns an offset into a shock.

    Args:
        sample_rate: In Hz.
        weighting: A name such as "wh" or "wk", a (low, high) Butterworth band in Hz, an SOS
            array, or None for the quantity alone.
        quantity: Make the "velocity" or the "jerk" of the weighted acceleration.

    Returns:
        An array in SciPy's layout: a row of b0, b1, b2, 1, a1, a2 for each section.

    Example:
        >>> vs.weighting_sos(8000, (10, 1000)).shape
        (2, 6)
    """
    filter = needed_filter(weighting, quantity, sample_rate)
    bare_feed(filter)
    sections = np.array(filter.sections)
    return np.asarray(sections / sections[:, 3:4])


class WeightingFilter(Live[_core.LiveFeed]):
    """Filters a stream block by block, to the same signal as `apply_weighting`.

    The filter finds its start from the lead-in (0.25 s for Wh, 4 s for Wk), so it holds those
    samples back until all of them have come: `update` returns nothing until then, and catches up in
    one call. It can be pickled, and used from several threads.

    Args:
        sample_rate: In Hz.
        weighting: A name such as "wh" or "wk", a (low, high) Butterworth band in Hz, an SOS
            array, or None for the quantity alone.
        quantity: Make the "velocity" or the "jerk" of the weighted acceleration.
        channels: How many channels each 2-D block holds. By default blocks are 1-D.
        hold_back: If false, the filter starts from the first sample alone, and every block comes
            back at once. A signal that does not start at its mean then causes a start-up transient.
        threads: How many to use for a long block. It changes no result.
        nan_policy: "raise" refuses NaN and infinite samples. With "omit" the filter bridges them,
            and its output is NaN there. A gap holds samples back until a lead-in has followed it.

    Example:
        >>> stream = vs.WeightingFilter(8000, "wh")
        >>> [len(stream.update(np.full(800, 9.81))) for _ in range(4)]
        [0, 0, 2400, 800]
    """

    __module__ = "vibshock"

    def __init__(
        self,
        sample_rate: float,
        weighting: Weighting,
        *,
        quantity: Quantity = "acceleration",
        channels: int | None = None,
        hold_back: bool = True,
        threads: int | None = None,
        nan_policy: NanPolicy = "raise",
    ) -> None:
        settings, filter = _prepare(sample_rate, weighting, quantity, threads, nan_policy)
        if settings.omit and not hold_back:
            raise ValueError('nan_policy="omit" needs hold_back: a gap is bridged from both sides')
        self._configure(settings, filter if hold_back else filter._replace(lead_in=1), channels)

    def _new_state(self) -> _core.LiveFeed:
        feed = make_feed(self._channels or 1, self._settings, self._filter)
        return _core.LiveFeed(feed, self._filter.lead_in)

    def update(self, block: ArrayLike, *, axis: int = 0) -> NDArray[np.float64]:
        """Filters the next block. One that is refused leaves the state as it was.

        Args:
            block: Acceleration samples, in the shape (samples,) or (samples, channels).
            axis: Where time lies in the block.

        Returns:
            The filtered samples that are ready, with time on the same axis.

        Example:
            >>> vs.WeightingFilter(8000, "wh", channels=3).update(np.ones((4000, 3))).shape
            (4000, 3)
        """
        array = self._time_last(block, axis)
        try:
            with self._lock:
                return self._shaped(self._pushed(self._ready(array)), axis)
        except NonFiniteSample as error:
            raise self._refusal(error, array, axis) from None

    def flush(self, *, axis: int = 0) -> NDArray[np.float64]:
        """Ends the lead-in early: call it at the end of a stream that may be shorter than that.

        Args:
            axis: Where time shall lie in the result.

        Returns:
            The filtered samples that were still held back, if any.

        Example:
            >>> stream = vs.WeightingFilter(8000, "wh")
            >>> len(stream.update(np.ones(100))), len(stream.flush())
            (0, 100)
        """
        with self._lock:
            waiting, rows = self._pushed(self._held()), self._state.flush()
        warn_if_too_short(self._filter, rows.shape[-1])
        return self._shaped(np.hstack([waiting, rows]), axis)

    def _pushed(self, chunks: Iterable[Chunk]) -> Floats:
        ready = [self._state.push(chunk, self._settings.threads) for chunk in chunks]
        return ready[0] if ready else np.empty((self._channels or 1, 0))

    def _shaped(self, rows: Floats, axis: int) -> Floats:
        return rows[0] if self._channels is None else np.moveaxis(rows, -1, axis)


def _prepare(
    sample_rate: float | None,
    weighting: Weighting,
    quantity: str,
    threads: int | None,
    nan_policy: str,
) -> tuple[Settings, Filter]:
    filter = needed_filter(weighting, quantity, sample_rate)
    return settings_for("moments", (), nan_policy, threads), filter


class _Writer:
    def __init__(self, feed: _core.Feed, out: Floats) -> None:
        self.out = out
        self._feed = feed

    def add(self, chunk: Chunk, threads: int, /) -> None:
        start = self._feed.position
        self._feed.render(chunk, threads, self.out[:, start : start + chunk[0].shape[-1]])
