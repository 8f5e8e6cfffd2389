"""What runs on the workers.

A task returns a refused sample instead of raising it: the user is told of the first in time, not
of the first that some worker came upon.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from vibshock import _core
from vibshock._base.errors import NonFiniteSample
from vibshock._base.results import Floats
from vibshock._base.settings import Settings
from vibshock._engine.feeds import make_feed
from vibshock._engine.inputs import real_array
from vibshock._engine.sources import Chunk, chunk_frames, frames_of
from vibshock._engine.windows import WindowCollector
from vibshock._filters.weighting import NO_FILTER, Filter

Result = TypeVar("Result")
Refusal: TypeAlias = NonFiniteSample | OverflowError


class Cut(NamedTuple):
    shapes: list[tuple[int, ...]]  # that the array declares for its chunks
    axis: int
    span: slice


class Recipe(NamedTuple):
    """A feed as plain data, which can travel."""

    channels: int
    settings: Settings
    filter: Filter
    levels: Sequence[float]
    means: Sequence[float]
    position: int = 0
    state: Sequence[float] = ()  # of the filter at `position`

    @property
    def threads(self) -> int:
        """The scheduler already runs a task per core."""
        return self.settings.threads or 1

    def feed(self, state: Sequence[float] = ()) -> _core.Feed:
        """`state` is for a filter's state that was not known when the recipe was made."""
        feed = make_feed(self.channels, self.settings, self.filter, self.levels, self.means)
        feed.seek(self.position)
        if state := state or self.state:
            feed.advance(0, state)
        return feed


def take(cut: Cut, function: Callable[..., Result], inputs: list[Any]) -> Result:
    """Calls `function` with a span of Dask's blocks as a chunk, and with any other inputs."""
    chunk = []
    for block, shape in zip(inputs, cut.shapes, strict=False):
        if np.shape(block) != shape:
            raise ValueError(
                f"the Dask array declares a chunk of shape {shape} that has shape {np.shape(block)}"
            )
        array = real_array(block[(*[slice(None)] * cut.axis, cut.span)])
        chunk.append(np.moveaxis(array, cut.axis, -1))
    return function(chunk, *inputs[len(chunk) :])


def end_states(recipe: Recipe, chunk: Chunk) -> Floats:
    """The state in which each of the core's tasks leaves a filter that starts it at rest."""
    feed = recipe.feed()
    states = []
    for start in range(0, chunk[0].shape[-1], _core.TASK_FRAMES):
        feed.seek(0)
        feed.skip(frames_of(chunk, start, start + _core.TASK_FRAMES), 1)
        states.append(feed.state)
    return np.array(states)


def carry(recipe: Recipe, stop: int, inputs: list[Any]) -> list[float]:
    """The state at a chunk's end, from its `end_states` and perhaps the state at its start."""
    feed = recipe.feed(*inputs[1:])
    for state in inputs[0].tolist():
        feed.advance(min(_core.TASK_FRAMES, stop - feed.position), state)
    return feed.state


def scan(
    plan: bytes, recipe: Recipe, skipped: int, chunk: Chunk, state: Sequence[float] = ()
) -> bytes | Refusal:
    """The tally of a chunk, but for its first `skipped` frames."""
    feed = recipe.feed(state)
    try:
        feed.skip(frames_of(chunk, 0, skipped), recipe.threads)
        return _core.scan(plan, feed, frames_of(chunk, skipped), recipe.threads)
    except (NonFiniteSample, OverflowError) as error:
        return error.with_traceback(None)  # which would keep the chunk alive


def merge(tallies: list[Any]) -> Any:
    refusals = (tally for tally in tallies if isinstance(tally, Exception))
    return next(refusals, None) or _core.merge_tallies(tallies)


def as_rows(chunk: Chunk) -> NDArray[Any]:
    """A copy with a row per channel, which does not keep the rest of its chunk alive."""
    return np.concatenate([array.reshape(-1, array.shape[-1]) for array in chunk])


def windows(
    recipe: Recipe, cut: Cut, starts: range, window: int, inputs: list[Any]
) -> Floats | Refusal:
    """The windows that start in a chunk. The inputs are its blocks, then the rows after it."""
    blocks, following = inputs[: len(cut.shapes)], inputs[len(cut.shapes) :]
    chunk: Chunk = take(cut, list, blocks)
    if following:
        own = chunk[0].reshape(recipe.channels, -1) if len(chunk) == 1 else as_rows(chunk)
        chunk = [np.concatenate([own, *following], axis=1)]
    measure = _filtered_windows if recipe.filter.sections else _plain_windows
    try:
        return measure(recipe, starts, window, chunk)
    except (NonFiniteSample, OverflowError) as error:
        return error.with_traceback(None)


def _plain_windows(recipe: Recipe, starts: range, window: int, chunk: Chunk) -> Floats:
    settings = recipe.settings
    covered = frames_of(chunk, starts[0] - recipe.position, starts[-1] + window - recipe.position)
    try:
        table = _core.analyze_windows(
            settings.query(),
            covered,
            recipe.threads,
            settings.remove_mean,
            settings.vector,
            window,
            starts.step,
        )
    except NonFiniteSample as error:
        raise NonFiniteSample(error.args[0], starts[0] + error.args[1]) from None
    return table.reshape(len(starts), -1, table.shape[-1])


def _filtered_windows(recipe: Recipe, starts: range, window: int, chunk: Chunk) -> Floats:
    """Filters all of the chunk, so that a NaN between the windows is refused too."""
    settings = recipe.settings
    feed = recipe._replace(settings=settings._replace(axes=True, vector=False)).feed()
    plain = make_feed(recipe.channels, settings, NO_FILTER)
    collector = WindowCollector(settings, recipe.filter, plain, window, starts.step)
    first, last = (starts[0], starts[-1] + window) if starts else (0, 0)
    step = chunk_frames(8 * recipe.channels)
    for offset in range(0, chunk[0].shape[-1], step):
        piece, position = frames_of(chunk, offset, offset + step), feed.position
        rows = np.empty((recipe.channels, piece[0].shape[-1]))
        feed.render(piece, recipe.threads, rows)
        covered = frames_of([rows], max(first - position, 0), max(last - position, 0))
        collector.add(covered, recipe.threads)
    return collector.take()
