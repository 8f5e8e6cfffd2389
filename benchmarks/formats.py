"""`analyze_file` against one load by each format's own library: `python benchmarks/formats.py`.

Three axes at 51.2 kHz. Each row is measured in a process of its own, with its libraries imported
beforehand. Bytes read and memory are Linux's figures. Ten minutes take 1 GB of temporary
space, or 6 GB with --folder, which keeps the files for the next run.
"""

import argparse
import json
import math
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import vibshock as vs
from stored_forms import FORMS, SIGNALS, Form
from timing import duration, markdown, peak_megabytes, python

MOST_BYTES_READ = 1.35  # times the file's
WEIGHTED: dict[str, Any] = {"weighting": ["wh", (6.3, 10000)], "vector": True}


class Measured(NamedTuple):
    seconds: float
    loader_seconds: float
    bytes_read: float  # times the file's size
    megabytes: float


def evict(path: Path) -> None:
    """From the page cache."""
    with path.open("rb") as file:
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def bytes_read() -> int:
    """By all threads of this process so far, whether from the cache or not."""
    return int(Path("/proc/self/io").read_text().split()[1])


def measure_here(form: Form, path: Path, *, cold: bool, weighted: bool, runs: int) -> Measured:
    def timed(call: Callable[[], object]) -> float:
        if cold:
            evict(path)
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    analyze = partial(vs.analyze_file, path, **form.options, **(WEIGHTED if weighted else {}))
    analyze(stop=0.01)  # imports the libraries
    before = bytes_read()
    ours = [timed(analyze)]
    read, peak = (bytes_read() - before) / path.stat().st_size, peak_megabytes()
    theirs = [timed(partial(form.load, path)) for _ in range(min(runs, 1))]
    for _ in range(runs - 1):  # in turns, so that a slow spell hits both alike
        ours.append(timed(analyze))
        theirs.append(timed(partial(form.load, path)))
    return Measured(min(ours), min(theirs, default=math.nan), read, peak)


def written(folder: Path, name: str, signal: str, minutes: float) -> Path:
    path = folder / f"{signal}-{minutes:g}-{name}"
    if not path.exists():
        unfinished = path.with_suffix(".part")
        FORMS[name].write(unfinished, SIGNALS[signal], round(60 * minutes))
        unfinished.rename(path)
        os.sync()  # or writing it back would compete with what is timed
    return path


def measurements(
    names: Sequence[str], signals: Sequence[str], minutes: float, keep: Path | None, **how: Any
) -> Iterator[tuple[Form, str, Measured]]:
    for name in names:
        for signal in signals:
            with tempfile.TemporaryDirectory() as folder:
                path = written(keep or Path(folder), name, signal, minutes)
                job = json.dumps([name, str(path), how])
                found = python("-W", "ignore", __file__, "--job", job, PYTHONPATH=_search_path())
            yield FORMS[name], signal, Measured(*json.loads(found))


def _search_path() -> str:
    return os.pathsep.join(sys.path)


HEADER = ["Stored as", "Signal", "`analyze_file`", "Loader", "Ratio", "Bytes read", "Peak memory"]

_NOTE = (
    "Bytes read are in sizes of the file, and include temporary files that are read back. A CSV\n"
    "file itself is read once."
)


def cells(form: Form, signal: str, found: Measured, *, targets: bool) -> list[str]:
    def judged(value: float, text: str, most: float | None) -> str:
        if not targets or most is None:
            return text
        return f"{text} (≤ {most:g}{', **missed**' if value > most else ''})"

    ratio = found.seconds / found.loader_seconds
    against = [
        f"{form.loader}: {duration(found.loader_seconds)}",
        judged(ratio, f"{ratio:.2f}", form.most_ratio),
    ]
    return [
        form.title,
        signal,
        duration(found.seconds),
        *(["", ""] if math.isnan(ratio) else against),
        judged(found.bytes_read, f"{found.bytes_read:.2f}", MOST_BYTES_READ),
        judged(found.megabytes, f"{found.megabytes:.0f} MB", form.most_megabytes),
    ]


def table(minutes: float = 10, *, cold: bool = False, folder: Path | None = None) -> str:
    """For the docs, so without the targets."""
    how = {"cold": cold, "weighted": False, "runs": 3}
    found = measurements(list(FORMS), list(SIGNALS), minutes, folder, **how)
    return f"{markdown(HEADER, [cells(*row, targets=False) for row in found])}\n\n{_NOTE}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forms", nargs="*", metavar="FORM", help=f"of {', '.join(FORMS)}")
    parser.add_argument("--signal", action="append", choices=list(SIGNALS))
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--cold", action="store_true", help="empty the page cache before each run")
    parser.add_argument("--weighted", action="store_true", help=f"analyse with {WEIGHTED}")
    parser.add_argument("--runs", type=int, default=3, help="0 leaves the loader out")
    parser.add_argument("--folder", type=Path, help="where the files are kept")
    parser.add_argument("--job", type=json.loads, help=argparse.SUPPRESS)
    chosen = parser.parse_args()
    if chosen.job:
        name, path, how = chosen.job
        print(json.dumps(measure_here(FORMS[name], Path(path), **how)))
        return
    how = {"cold": chosen.cold, "weighted": chosen.weighted, "runs": chosen.runs}
    names, signals = chosen.forms or list(FORMS), chosen.signal or list(SIGNALS)
    print(markdown(HEADER, []))
    for form, *row in measurements(names, signals, chosen.minutes, chosen.folder, **how):
        judged = form._replace(most_ratio=None) if chosen.weighted else form
        print(f"| {' | '.join(cells(judged, *row, targets=True))} |", flush=True)
    print(f"\n{_NOTE}")


if __name__ == "__main__":
    main()
