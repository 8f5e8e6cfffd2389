"""Where the samples of a plot lie in time."""

from typing import NamedTuple

from vibshock._base.results import Table


class Clock(NamedTuple):
    """Time is in seconds from the source's first sample, or in samples without a rate."""

    sample_rate: float | None
    start: int
    frames: int

    def span(self, samples: float) -> float:
        return samples / (self.sample_rate or 1)

    def at(self, positions: Table) -> Table:
        return (self.start + positions) / (self.sample_rate or 1)
