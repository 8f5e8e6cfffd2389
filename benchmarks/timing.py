"""Timing and peak memory on a noisy machine."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

Call = Callable[[], object]


def best_times(calls: Mapping[str, Call], seconds: float = 1.0) -> dict[str, float]:
    """The least seconds per call. Calls take turns, so that a slow spell hits them alike.

    Each is timed for about `seconds`, and at least twice.
    """
    best = {name: _time(call, 1) for name, call in calls.items()}
    spent = dict.fromkeys(calls, 0.0)
    while waiting := [name for name in calls if spent[name] < seconds]:
        for name in waiting:
            repeats = max(1, int(0.002 / best[name]))
            each = _time(calls[name], repeats)
            best[name] = min(best[name], each)
            spent[name] += each * repeats
    return best


def _time(call: Call, repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        call()
    return (time.perf_counter() - start) / repeats


def python(*arguments: str, **variables: str) -> str:
    """The output of another Python process that can import these modules."""
    folders = filter(None, [os.path.dirname(__file__), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)} | variables
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, stdout=-1, text=True, check=True).stdout


class Run(NamedTuple):
    output: str
    seconds: float
    megabytes: float


_COMMAND = """
import sys, timing, vibshock.cli
assert vibshock.cli.main(sys.argv[1:]) == 0
print(timing.peak_megabytes(), end="")
"""


def command(line: str) -> Run:
    """A `vibshock` command in a new process, with its peak memory."""
    start = time.perf_counter()
    output, end, peak = python("-c", _COMMAND, *line.split()).rpartition("\n")
    return Run(output + end, time.perf_counter() - start, float(peak))


def peak_megabytes() -> float:
    """This process's peak resident memory (Linux)."""
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024 / 1e6


def extra_megabytes(call: Call) -> float:
    """How far a call raises the resident memory (Linux)."""
    with open("/proc/self/clear_refs", "w") as control:
        control.write("5")  # resets the peak to the present size
    before = peak_megabytes()
    call()
    return peak_megabytes() - before


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def judged(ratio: float, is_met: bool) -> str:
    return f"{ratio:#.3g}".rstrip(".") + ("" if is_met else " **missed**")


def markdown(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
