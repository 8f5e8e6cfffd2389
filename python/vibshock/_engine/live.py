"""What the objects that take a stream block by block have in common."""

import threading
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vibshock import _core
from vibshock._base.checks import count_of
from vibshock._base.errors import NonFiniteSample
from vibshock._base.settings import Settings
from vibshock._engine.gaps import Bridging, LiveGaps
from vibshock._engine.inputs import block_array, real_array
from vibshock._engine.sources import ArraySource, Chunk
from vibshock._filters.weighting import Filter

State = TypeVar("State", _core.LiveAnalysis, _core.LiveFeed, _core.WindowStream)

# A change to what pickles hold, here or in the core's `fields`, needs a new number and a migration.
_FORMAT_VERSION = 1
_FILTER_FIELDS = ("name", "quantity", "sections", "lead_in")


class Live(Generic[State]):
    """A state in the core, behind a lock, that can be pickled."""

    def _configure(self, settings: Settings, filter: Filter, channels: int | None) -> None:
        if settings.vector and channels is None:
            raise ValueError("vector=True needs the number of axes: give channels")
        self._gaps: LiveGaps | None = None
        if settings.omit and filter.sections and filter.request:
            self._gaps = LiveGaps(Bridging.of([filter]), filter.request[1])
        self._settings = settings
        self._filter = filter
        self._channels = None if channels is None else count_of("channels", channels)
        self._places: dict[Any, list[int]] = {}  # of the channels in a table, by its column names
        self._lock = threading.Lock()
        self._state: State = self._new_state()

    def _new_state(self) -> State:
        raise NotImplementedError

    def reset(self) -> None:
        """Forget all samples and keep the settings."""
        with self._lock:
            self._state = self._new_state()
            self._gaps = self._gaps.anew() if self._gaps else None

    def _ready(self, array: NDArray[Any]) -> Iterator[Chunk]:
        """What the core can take, now that a block has come. Needs the lock."""
        if self._gaps is None:
            yield [array]
            return
        yield from self._gaps.push([array])
        self._gaps.report_ended(is_single=self._channels is None)

    def _held(self, *, keep: bool = False) -> Iterator[Chunk]:
        """What waits for the end of a gap, bridged as if the stream ended here. Needs the lock."""
        if gaps := LiveGaps.load(self._gaps.dump()) if self._gaps and keep else self._gaps:
            yield from gaps.flush()
            gaps.report_ended(is_single=self._channels is None)

    def _time_last(self, block: ArrayLike, axis: int) -> NDArray[Any]:
        if type(block) is np.ndarray and block.dtype.kind == "f":
            array = block
        else:
            array = (
                block_array(block, self._channels, self._places)
                if axis in (0, -2)
                else real_array(block)
            )
        if axis not in (0, -1) and (axis not in (1, -2) or array.ndim != 2):
            raise np.exceptions.AxisError(axis, array.ndim)
        if array.ndim == 1 and self._channels in (None, 1):
            return array
        turned = array.T if axis in (0, -2) else array
        if turned.ndim != 2 or len(turned) != self._channels:
            count = self._channels
            expected = f"(samples, {count})" if axis in (0, -2) else f"({count}, samples)"
            advice = "; give channels= for several" if count is None else ""
            raise ValueError(
                f"expected a block of shape {expected if count else '(samples,)'}, "
                f"got {array.shape}{advice}"
            )
        return turned

    def _refusal(self, error: NonFiniteSample, array: NDArray[Any], axis: int) -> ValueError:
        return ArraySource(array, axis % array.ndim).refusal(error, omit=self._settings.omit)

    def _description(self) -> str:
        threshold, k = self._settings.parameters
        return (
            f"threshold={threshold:g}, k={k:g}, channels={self._channels}, "
            f"weighting={self._filter.name!r}, quantity={self._filter.quantity!r}, "
            f"vector={self._settings.vector}, "
            f"nan_policy={'omit' if self._settings.omit else 'raise'!r}"
        )

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            return {
                "format_version": _FORMAT_VERSION,
                "settings": self._settings._asdict(),
                "filter": {name: getattr(self._filter, name) for name in _FILTER_FIELDS},
                "channels": self._channels,
                "state": self._state.dump(),
                "gaps": self._gaps.dump() if self._gaps else None,
            }

    def __setstate__(self, stored: dict[str, Any]) -> None:
        if stored.get("format_version") != _FORMAT_VERSION:
            raise ValueError(
                f"this version of vibshock reads stored format {_FORMAT_VERSION}, "
                f"got format {stored.get('format_version')}: upgrade vibshock"
            )
        settings, filter = Settings(**stored["settings"]), Filter(**stored["filter"])
        self._configure(settings, filter, stored["channels"])
        self._state.load(stored["state"])
        self._gaps = LiveGaps.load(stored["gaps"]) if stored.get("gaps") else None
