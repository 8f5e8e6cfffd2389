"""How often a WAV file whose level drifts is read, and how long that takes (Linux).

    python benchmarks/drift.py [--against FOLDER] [--minutes N]

FOLDER holds an earlier release, as `pip install --target` leaves it. A file is three axes of noise
at 51.2 kHz in 24 bits. It exits with 1 on a miss.
"""

import argparse
import json
import os
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

import vibshock as vs
from inputs import RATE
from timing import best_times, duration, judged, markdown, python

MOST_READ = 1.3  # times the file's size, without a weighting
# The level of each second, from their number.
LEVELS = {
    "Steady": lambda seconds: np.full(seconds, 0.1),
    "Jumps every minute": lambda seconds: np.repeat(
        np.random.default_rng(4).uniform(0.05, 0.15, seconds // 60), 60
    ),
    "Rises sixfold": lambda seconds: np.linspace(0.025, 0.15, seconds),
}
OPTIONS: dict[str, dict[str, Any]] = {"None": {}, "Wh": {"weighting": "wh"}}


def write(path: Path, levels: Any) -> str:
    random = np.random.default_rng(0)
    with soundfile.SoundFile(path, "w", RATE, 3, "PCM_24", format="RF64") as file:
        for level in levels:
            file.write(float(level) * random.standard_normal((RATE, 3), np.float32))
    return str(path)


def times_read(path: str, options: dict[str, Any]) -> float:
    """With what is read back from the spill file."""

    def bytes_read() -> int:
        return int(Path("/proc/self/io").read_text().split()[1])

    before = bytes_read()
    vs.analyze_file(path, **options)
    return (bytes_read() - before) / os.path.getsize(path)


def times_of(path: str) -> dict[str, float]:
    calls = {name: partial(vs.analyze_file, path, **options) for name, options in OPTIONS.items()}
    return best_times(calls, 0.7)


def table(minutes: int = 10, against: str | None = None) -> str:
    rows = []
    for level, levels_of in LEVELS.items():
        with tempfile.TemporaryDirectory() as folder:
            path = write(Path(folder, "a.wav"), levels_of(60 * minutes))
            now = times_of(path)
            earlier = against and json.loads(python(__file__, "--times", path, PYTHONPATH=against))
            for name, options in OPTIONS.items():
                read = times_read(path, options)
                is_met = read <= MOST_READ or bool(options)
                rows.append([level, name, judged(read, is_met), duration(now[name])])
                if earlier:
                    gain = earlier[name] / now[name]
                    rows[-1].append(judged(gain, gain >= 0.95))
    header = ["Level", "Weighting", "Times read", "Time"]
    return markdown(header + ["Times as fast as that release"] * bool(against), rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="FOLDER")
    parser.add_argument("--minutes", type=int, default=10)
    parser.add_argument("--times", help=argparse.SUPPRESS)
    given = parser.parse_args()
    warnings.simplefilter("ignore", vs.VibshockWarning)
    if given.times:
        print(json.dumps(times_of(given.times)))
    else:
        print(text := table(given.minutes, given.against))
        sys.exit("missed" in text)
