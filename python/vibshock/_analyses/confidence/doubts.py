from collections.abc import Callable, Iterator

import numpy as np

from vibshock._analyses.confidence.bounds import Batches
from vibshock._base.results import Table


def doubts(batches: Batches) -> Table:
    return np.zeros((*batches.samples.shape, 2))


def messages(found: Table, name_of: Callable[..., str] | None) -> Iterator[str]:
    yield from ()
