"""Times the report of an hour of three axes against `analyze_file`, and takes its peak memory.

The targets: at most 3 times as long, plus drawing, in at most 400 MB. It exits with 1 on a miss.
The spectra are left out, as they are by default at this length.
"""

import argparse
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any
from unittest import mock

import vibshock as vs
from timing import markdown, peak_megabytes, python
from vibshock._recordings.setup.options import FileOptions
from vibshock._report import page, write_report

CASES: dict[str, dict[str, Any]] = {
    "none": {},
    "--remove-mean": {"remove_mean": True},
    "--weighting wh --vector": {"weighting": "wh", "vector": True},
}
# Its ratio is shown but not judged: the report analyses both the whole and the operations.
UNASKED = "a shift, --weighting wh --vector"
SHIFT_CASES: dict[str, dict[str, Any]] = {
    UNASKED: {"weighting": "wh", "vector": True},
    "the same with --operations": {"during": "auto", "weighting": "wh", "vector": True},
}
ROUNDS = 3


def measure(path: Path, case: str) -> tuple[float, float, float, float]:
    """The least seconds of the analysis and the report's passes, those of drawing, and the MB."""
    options = (CASES | SHIFT_CASES)[case]
    warnings.simplefilter("ignore", vs.VibshockWarning)
    section, calls, rounds = page.section, [], []

    def put_off(*arguments: Any) -> mock.Mock:
        calls[:] = [arguments]
        return mock.Mock()

    for _ in range(ROUNDS):
        start = time.perf_counter()
        vs.analyze_file(path, **options)
        middle = time.perf_counter()
        with mock.patch.multiple(page, section=put_off, page=lambda *_: ""):
            output, given = path.with_suffix(".html"), FileOptions.of(**options)
            for _, error in write_report([path], output, options=given, spectra=False):
                raise error
        rounds.append((middle - start, time.perf_counter() - middle))
    analysis, passes = map(min, zip(*rounds, strict=True))
    start = time.perf_counter()
    section(*calls[0])
    return analysis, passes, time.perf_counter() - start, peak_megabytes()


def main(minutes: int) -> bool:
    import shift
    from inputs import write_wav  # its libraries stay out of the measured processes

    rows, met = [], True
    with tempfile.TemporaryDirectory() as folder:
        paths = dict.fromkeys(CASES, write_wav(Path(folder, "axes.wav"), minutes))
        paths |= dict.fromkeys(
            SHIFT_CASES, shift.write_wav(Path(folder, "shift.wav"), 60 * minutes)
        )
        for case, path in paths.items():
            call = f"import report; print(*report.measure(report.Path({str(path)!r}), {case!r}))"
            analysis, passes, drawing, peak = map(float, python("-c", call).split())
            met &= (passes <= 3 * analysis or case == UNASKED) and peak <= 400
            figures = (analysis, passes, passes / analysis, drawing)
            rows.append([case, *(f"{figure:.2f}" for figure in figures), f"{peak:.0f}"])
    print(markdown(["Options", "analyze, s", "report, s", "Ratio", "Drawing, s", "Peak MB"], rows))
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=60)
    sys.exit(not main(parser.parse_args().minutes))
