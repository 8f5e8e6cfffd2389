"""Times the command on many short files and on many short windows.

    python benchmarks/many_rows.py [--against FOLDER]

FOLDER holds an earlier release, as `pip install --target` leaves it. The targets: 2,000 files
at least twice as fast as the first release, and 100,000 windows a second as CSV in at most
200 MB. It exits with 1 on a miss. The files take 1 GB of temporary space.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from timing import markdown

RATE, FILES, ROUNDS = 51_200, 2000, 2
# The installed script, and then its peak memory.
_COMMAND = """
import sys
sys.argv[0] = "vibshock"
import vibshock.cli
assert vibshock.cli.main(sys.argv[1:]) == 0
print(*(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line), file=sys.stderr)
"""


def run(words: list[str], build: str | None = None) -> tuple[float, float]:
    """The seconds and the peak MB of `vibshock analyze --csv`."""
    environment = os.environ | ({"PYTHONPATH": build} if build else {})
    command = [sys.executable, "-c", _COMMAND, "analyze", "--csv", *words]
    start = time.perf_counter()
    done = subprocess.run(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True
    )
    return time.perf_counter() - start, int(done.stderr.split()[-1]) * 1024 / 1e6


def write(path: Path, seconds: float, seed: int) -> str:
    samples = np.random.default_rng(seed).standard_normal((round(seconds * RATE), 3), "f4") / 8
    soundfile.write(path, samples, RATE, "PCM_24")
    return str(path)


def campaign(folder: Path, seconds: float, against: str | None) -> bool:
    files = [write(folder / f"{number}.wav", seconds, number) for number in range(FILES)]
    cases = {
        "1 file": (files[:1], 0.0),
        f"{FILES:,} files": (files, 2.0),
        "with `--weighting wh --vector`": ([*files, "--weighting", "wh", "--vector"], 2.0),
    }
    rows, met = [], True
    for name, (words, target) in cases.items():
        rounds = [
            (run(words)[0], run(words, against)[0] if against else np.nan)
            for _ in range(ROUNDS if target else 4 * ROUNDS)
        ]
        now, before = np.min(rounds, axis=0)
        met &= not before / now < target
        rows.append([name, f"{now:.3g}", f"{before:.3g}", f"{before / now:.2f}"])
    print(
        markdown([f"{seconds} s of three axes", "Now, s", "That release, s", "Times as fast"], rows)
    )
    return met


def windows(folder: Path) -> bool:
    rows, met = [], True
    for seconds in (60, 240):
        time_taken, peak = run([write(folder / "long.wav", seconds, 0), "--window", "0.001"])
        count = 3 * (seconds * RATE // round(RATE / 1000))
        met &= count / time_taken >= 100_000 and peak <= 200
        rows.append([f"{seconds} s", f"{count:,}", f"{count / time_taken:,.0f}", f"{peak:.0f}"])
    print(markdown(["Three axes in windows of 1 ms", "Rows", "Rows a second", "Peak MB"], rows))
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="FOLDER")
    parser.add_argument("--only", choices=["files", "windows"])
    parser.add_argument("--seconds", type=float, nargs="+", default=[1, 0.1], help="of a file")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        lengths = [] if args.only == "windows" else args.seconds
        are_met = [campaign(Path(scratch), seconds, args.against) for seconds in lengths]
        are_met.append(args.only == "files" or windows(Path(scratch)))
    sys.exit(not all(are_met))
