"""What the checks cost: `python benchmarks/checks.py [HOURS...]`. It exits with 1 on a miss.

The targets: they add at most 10 % to `analyze_file` on a ten-minute WAV and read no sample more,
and they take at most 30 MB at eight hours. The long recordings are never stored.
"""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import shift
from timing import best_times, duration, extra_megabytes, markdown
from vibshock._analyses.checks.checker import Checker
from vibshock._base.errors import collected
from vibshock._base.settings import settings_for
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Chunk, Source
from vibshock._recordings.pipeline import Request, run
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.requests import metrics_request

_WEIGHTED: dict[str, Any] = {"weighting": ["wh", (6.3, 10_000)], "vector": True}
OPTIONS: dict[str, dict[str, Any]] = {
    "None": {},
    "Wh and the vector": {"weighting": "wh", "vector": True},
    "Wh, a band and the vector": _WEIGHTED,
    "The same, with operations": _WEIGHTED | {"during": "auto"},
}


def chunks_read(path: Path, request: Request) -> int:
    reports: list[float] = []
    with collected():
        run(path, request, reports.append)
    return len(reports)


def cost(path: Path) -> tuple[str, bool]:
    rows, met = [], True
    for name, options in OPTIONS.items():
        checked = metrics_request(FileOptions.of(scale=shift.FULL_SCALE, unit="m/s2", **options))
        plain = checked._replace(steps=checked.steps[1:])  # the checks come first
        calls = {
            "Without": partial(chunks_read, path, plain),
            "With": partial(chunks_read, path, checked),
        }
        more = calls["With"]() - calls["Without"]()
        times = best_times(calls)
        added = times["With"] / times["Without"] - 1
        met &= added <= 0.1 and more <= 0
        rows.append([name, *map(duration, times.values()), f"{100 * added:.0f} %", str(more)])
    return markdown(["Options", "Without", "With", "Added", "More reads"], rows), met


class Repeated(Source):
    """Two minutes of a clipped shift, over and over."""

    shape = (3,)

    def __init__(self) -> None:
        self._samples = shift.samples(120).clip(-1500, 1500).T

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        for first in range(start, stop, self._samples.shape[1]):
            yield [self._samples[:, : stop - first]]


def memory(lengths: list[float]) -> tuple[str, bool]:
    source, sizes = Repeated(), []
    for hours in lengths:
        source.frames = round(hours * 3600 * shift.RATE)
        passes = Passes(source, settings_for("moments", (), "raise", None))
        checker = Checker(passes, shift.RATE, "xyz", ["m/s2"] * 3, axes=range(3))
        sizes.append(extra_megabytes(checker.findings))
    rows = [[f"{hours:g} h", f"{size:.0f} MB"] for hours, size in zip(lengths, sizes, strict=True)]
    return markdown(["Length", "The checks' memory"], rows), max(sizes) <= 30


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        timed = cost(shift.write_wav(Path(folder, "shift.wav"), 600))
    found = [timed, memory([float(hours) for hours in sys.argv[1:]] or [1, 8])]
    print(*(table for table, _ in found), sep="\n\n")
    sys.exit(not all(met for _, met in found))
