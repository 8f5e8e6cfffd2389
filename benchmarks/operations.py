"""What --operations costs: `python benchmarks/operations.py [HOURS...]`. It exits with 1 on a miss.

The targets: at most 1.5 times the time of the same command without it; for `analyze_file` with Wh,
a band and the vector, 1.3 times the time and 1.6 reads of the file; and for 625 operations an hour,
at most 200 MB and a time that grows linearly. Eight hours need 13.3 GB of temporary space.
"""

import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import shift
import vibshock as vs
from timing import best_times, command, duration, markdown
from vibshock._recordings.setup.channel_groups import ChannelGroup

OPTIONS = ["", "--weighting wh --weighting 6.3-10000 --exposure-time 2h"]
_CALIBRATION = f"--scale {shift.FULL_SCALE} --unit m/s2"
_PERIOD, _RUN = 5.76, 1.5  # s


def cost(path: Path) -> tuple[str, bool]:
    """The table of a shift with and without operations, and whether the target is met."""
    rows, met = [], True
    for options in OPTIONS:
        line = f"analyze {path} {_CALIBRATION} {options}"
        times = best_times(
            {more: partial(command, f"{line} {more}") for more in ("", "--operations")}
        )
        ratio = times["--operations"] / times[""]
        met &= ratio <= 1.5
        rows.append(
            [f"`{options}`" if options else "None", *map(duration, times.values()), f"{ratio:.2f}"]
        )
    return markdown(["Options", "Without", "With `--operations`", "Ratio"], rows), met


def times_read(call: Callable[[], object], frames: int) -> float:
    read, chunks = [], ChannelGroup.chunks

    def counted(*arguments: Any) -> Iterator[Any]:
        for chunk in chunks(*arguments):
            read.append(chunk[0].shape[-1])
            yield chunk

    with mock.patch.object(ChannelGroup, "chunks", counted):
        call()
    return sum(read) / frames


def call_cost(path: Path, seconds: int) -> tuple[str, bool]:
    """The same without the start of a process."""
    options: dict[str, Any] = {"weighting": ["wh", (6.3, 10_000)], "vector": True}
    analyze = partial(vs.analyze_file, path, scale=shift.FULL_SCALE, unit="m/s2", **options)
    calls = {"None": analyze, '`"auto"`': partial(analyze, during="auto")}
    with warnings.catch_warnings(action="ignore"):
        times = best_times(calls, 4)
        reads = {name: times_read(call, seconds * shift.RATE) for name, call in calls.items()}
    ratios = {name: time / times["None"] for name, time in times.items()}
    rows = [[n, duration(times[n]), f"{ratios[n]:.2f}", f"{reads[n]:.2f}"] for n in calls]
    met = max(ratios.values()) <= 1.3 and max(reads.values()) <= 1.6
    return markdown(["`during`", "Time", "Ratio", "Times read"], rows), met


def write_many(path: Path, hours: float) -> int:
    """Raw 24-bit samples of short operations with every tool in turn. Returns how many."""
    samples, periods = shift.samples(200), []
    pause, run = samples[: round((_PERIOD - _RUN) * shift.RATE)], round(_RUN * shift.RATE)
    for operation in shift.operations(200)[:3]:
        period = np.concatenate([pause, samples[operation.start * shift.RATE :][:run]])
        whole = np.rint(period * (2**23 / shift.FULL_SCALE)).astype("<i4")
        periods.append(whole.view("u1").reshape(-1, 4)[:, :3].tobytes())
    count = round(hours * 3600 / _PERIOD)
    with path.open("wb") as file:
        file.writelines(periods[number % len(periods)] for number in range(count))
    return count


def growth(folder: Path, lengths: list[float]) -> tuple[str, bool]:
    rows, per_hour, met = [], [], True
    layout = f"--dtype int24 --channel-count 3 --sample-rate {shift.RATE}"
    for hours in lengths:
        count = write_many(folder / "many.raw", hours)
        run = command(
            f"analyze {folder}/many.raw {layout} {_CALIBRATION} {OPTIONS[1]} --operations --csv"
        )
        assert run.output.count("\n") == 1 + 8 * (count + 1), "operations were missed"
        per_hour.append(run.seconds / hours)
        met &= run.megabytes <= 200 and per_hour[-1] <= 1.25 * per_hour[0]
        rows.append([f"{hours:g} h", str(count), duration(run.seconds), f"{run.megabytes:.0f} MB"])
    return markdown(["Length", "Operations", "Time", "Peak memory"], rows), met


def tables(lengths: list[float]) -> list[tuple[str, bool]]:
    with tempfile.TemporaryDirectory() as name:
        path = shift.write_wav(Path(name, "shift.wav"), 600)
        (command_table, met), (call_table, also_met) = cost(path), call_cost(path, 600)
        return [(f"{command_table}\n\n{call_table}", met and also_met), growth(Path(name), lengths)]


if __name__ == "__main__":
    found = tables([float(hours) for hours in sys.argv[1:]] or [1, 8])
    print(*(table for table, _ in found), sep="\n\n")
    sys.exit(not all(met for _, met in found))
