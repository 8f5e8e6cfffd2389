"""The CSV files of benchmarks/formats.py. Ten minutes stand for 5e6 rows, as text is bulky."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from shift import RATE

ROWS_PER_SECOND = 5_000_000 / 600


def write_csv(
    path: Path,
    signal: Callable[[int], Iterator[NDArray[np.float32]]],
    seconds: int,
    *,
    stamps: bool = False,
) -> None:
    """A time column and three axes, each with the fewest digits that give its value back."""
    import polars

    rows, done = round(ROWS_PER_SECOND * seconds), 0
    with path.open("wb") as file:
        for second in signal(rows // RATE + 1):
            block = second[: rows - done]
            times = (done + np.arange(len(block))) / RATE
            clock = np.datetime64("2024-05-31T08:00", "us") + np.rint(1e6 * times).astype("m8[us]")
            columns = {"time": clock} if stamps else {"time [s]": times}
            frame = polars.DataFrame(columns | dict(zip("xyz", block.T, strict=True)))
            frame.write_csv(file, include_header=not done)
            done += len(block)


def load_by_polars(path: Path) -> object:
    import polars

    return polars.read_csv(path)


def load_by_arrow(path: Path) -> object:
    import pyarrow.csv

    return pyarrow.csv.read_csv(path)
