"""What --operations costs: `python benchmarks/operations.py [HOURS...]`. It exits with 1 on a miss.

The targets: at most 1.5 times the time of the same command without it; and for 625 operations an
hour, at most 200 MB and a time that grows linearly. Eight hours need 13.3 GB of temporary space.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import shift
from timing import best_times, command, duration, markdown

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
        return [cost(shift.write_wav(Path(name, "shift.wav"), 600)), growth(Path(name), lengths)]


if __name__ == "__main__":
    found = tables([float(hours) for hours in sys.argv[1:]] or [1, 8])
    print(*(table for table, _ in found), sep="\n\n")
    sys.exit(not all(met for _, met in found))
