"""Time and peak memory of the whole command: `python benchmarks/long_files.py [MINUTES...]`.

Eight hours (480) needs 13.3 GB of temporary space, and as much free memory for the page cache.
"""

import sys
import tempfile
from pathlib import Path

from inputs import RATE, write_wav
from timing import command, duration, markdown

OPTIONS = ["", "--weighting wh --weighting 6.3-10000 --vector", "--window 1"]


def measure(path: Path, options: str) -> str:
    runs = [command(f"analyze {path} --csv {options}") for _ in range(2)]
    return f"{duration(min(r.seconds for r in runs))}, {max(r.megabytes for r in runs):.0f} MB"


def table(lengths: list[int]) -> str:
    rows = []
    for minutes in lengths:
        with tempfile.TemporaryDirectory() as folder:
            path = write_wav(Path(folder, "a.wav"), minutes)
            found = [measure(path, options) for options in OPTIONS]
            rows.append([f"{minutes} min", f"{minutes * 60 * RATE * 3:.2g}", *found])
    return markdown(
        ["Length", "Samples", *(f"`{o}`" if o else "No options" for o in OPTIONS)], rows
    )


if __name__ == "__main__":
    print(table([int(minutes) for minutes in sys.argv[1:]] or [10, 100]))
