"""Groups of channels through time, and their filters' states at the borders of the chunks."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from vibshock._base.settings import Settings
from vibshock._engine.dask import tasks
from vibshock._engine.dask.grid import Graph, Grid, Group, Key
from vibshock._engine.dask.starts import Start
from vibshock._engine.dask.tasks import Recipe
from vibshock._filters.weighting import NO_FILTER, Filter


class Lane:
    """A group of channels through time, with what its feed needs to start at any chunk."""

    def __init__(
        self,
        group: Group,
        settings: Settings,
        filter: Filter = NO_FILTER,
        start: Start | None = None,
        means: Sequence[float] = (),
    ) -> None:
        self.group = group
        levels, self._first_state = start or Start()
        own_means = [means[channel] for channel in group.channels] if means else []
        self.recipe = Recipe(len(group.channels), settings, filter, levels, own_means)
        self.states: dict[int, list[float]] = {}  # of the filter, by time block

    def at(self, grid: Grid, block: int) -> Recipe:
        position = grid.times[block].start
        state = self.states.get(block, ()) if position else self._first_state
        return self.recipe._replace(position=position, state=state)

    def hand_on(self, graph: Graph, grid: Grid, blocks: Sequence[int]) -> dict[int, Key]:
        """Tasks for the unknown states that follow some neighbouring blocks, by block.

        A filter is linear: its state is what is left of the last one, plus that of a start at rest.
        Adding these up task by task, as the core does, gives the core's bits for aligned chunks.
        """
        keys: dict[int, Key] = {}
        for block in blocks if self.recipe.filter.sections else ():
            span, following = grid.times[block], grid.following.get(block)
            if following is None or following in self.states:
                continue
            ends = partial(tasks.end_states, self.recipe)
            inputs = [graph.read("ends", ends, self.group, block, span)]
            carry = partial(tasks.carry, self.at(grid, block), span.stop)
            keys[following] = graph.add("state", carry, inputs + before(keys, block))
        return keys


def before(states: dict[int, Key], block: int) -> list[Key]:
    """What a task takes as its last input: the block's state, if the graph has yet to find it."""
    return [states[block]] if block in states else []


def compute_with_states(
    graph: Graph, keys: list[Key], lanes: Sequence[Lane], states: Sequence[dict[int, Key]]
) -> list[Any]:
    """The results of `keys`. The lanes keep the states, for later passes."""
    found = graph.compute(keys + [key for own in states for key in own.values()])
    rest = iter(found[len(keys) :])
    for lane, own in zip(lanes, states, strict=True):
        lane.states.update(zip(own, rest, strict=False))
    return found[: len(keys)]


def find_states(grid: Grid, lanes: Sequence[Lane]) -> None:
    """In a pass of its own."""
    graph = Graph(grid)
    states = [lane.hand_on(graph, grid, list(grid.times)) for lane in lanes]
    if any(states):
        compute_with_states(graph, [], lanes, states)
