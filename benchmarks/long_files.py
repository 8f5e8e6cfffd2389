"""Time and peak memory of the whole command: `python benchmarks/long_files.py [MINUTES...]`.

Eight hours (480) needs 13.3 GB of temporary space, and as much free memory for the page cache.
"""

import sys
import tempfile
import time
from pathlib import Path

from inputs import RATE, write_wav
from timing import duration, markdown, python

OPTIONS = ["", "--weighting wh --weighting 6.3-10000 --vector", "--window 1"]
_COMMAND = """
import sys, timing, vibshock.cli
assert vibshock.cli.main(sys.argv[1:]) == 0
print(timing.peak_megabytes())
"""


def measure(path: Path, options: str) -> str:
    runs = []
    for _ in range(2):
        start = time.perf_counter()
        output = python("-c", _COMMAND, "analyze", str(path), "--csv", *options.split())
        runs.append((time.perf_counter() - start, float(output.splitlines()[-1])))
    return f"{duration(min(runs)[0])}, {max(peak for _, peak in runs):.0f} MB"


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
