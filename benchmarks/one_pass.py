"""Times ten minutes of the shift and of noise, and counts the bytes read from a cold cache (Linux).

    python benchmarks/one_pass.py [--against FOLDER] [--files SHIFT.wav NOISE.wav]

FOLDER holds an earlier release, as `pip install --target` leaves it. Without `--files`, two
24-bit WAV files of three axes are written, which take 0.55 GB. It exits with 1 on a miss.
"""

import argparse
import json
import os
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

import shift
import vibshock as vs
from timing import best_times, duration, judged, markdown, python

SECONDS = 600
MOST_READ = 1.35  # times the file's size
MOST_FOR_CONFIDENCE = 1.3  # times the time without it
WEIGHTED: dict[str, Any] = {"weighting": ["wh", (6.3, 10_000)], "vector": True}
# Times as fast as the first release; None for a call that only must not get slower.
TARGETS = {"WAV": 1.6, "WAV, weighted": 1.8, "Array, Wh": 1.6, "Array": None}


def write_noise(path: Path) -> Path:
    random = np.random.default_rng(0)
    with soundfile.SoundFile(path, "w", shift.RATE, 3, "PCM_24") as file:
        for _ in range(SECONDS):
            file.write(0.05 * random.standard_normal((shift.RATE, 3), np.float32))
    return path


def times_of(path: str, *, confidence: bool) -> dict[str, float]:
    axis = soundfile.read(path, dtype="float32")[0][:, 2].copy()
    calls: dict[str, Callable[..., object]] = {
        "WAV": partial(vs.analyze_file, path),
        "WAV, weighted": partial(vs.analyze_file, path, **WEIGHTED),
        "Array, Wh": partial(vs.analyze, axis, sample_rate=shift.RATE, weighting="wh"),
        "Array": partial(vs.analyze, axis),
    }
    if confidence:
        calls |= {f"{name} ±": partial(call, confidence=0.95) for name, call in calls.items()}
    return best_times(calls, seconds=0.6)


def cold_read(path: str, **options: Any) -> float:
    """What the disk delivers, with the system's read-ahead, over the file's size."""

    def delivered() -> int:
        lines = Path("/proc/self/io").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith("read_bytes"))

    with open(path, "rb") as file:

        def evict(_: float = 0) -> None:
            """After every chunk, as if the file were far larger than the memory."""
            os.posix_fadvise(file.fileno(), 0, evicted_to(), os.POSIX_FADV_DONTNEED)

        def evicted_to() -> int:
            # All but what was read ahead of the first pass.
            return max(delivered() - before - (64 << 20), 1)

        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        before = delivered()
        vs.analyze_file(path, progress=evict, **options)
        return (delivered() - before) / os.path.getsize(path)


def rows_for(name: str, path: str, against: str | None) -> list[list[str]]:
    now, rows = times_of(path, confidence=True), []
    before = json.loads(python(__file__, "--times", path, PYTHONPATH=against)) if against else {}
    for call, target in TARGETS.items():
        faster, cost = before.get(call, 0) / now[call], now[f"{call} ±"] / now[call]
        read = cold_read(path, **WEIGHTED if "weighted" in call else {}) if "WAV" in call else 0
        rows.append(
            [
                f"{name}: {call}",
                duration(now[call]),
                judged(faster, faster >= (target or 0.95)) if against else "",
                judged(cost, cost <= MOST_FOR_CONFIDENCE),
                judged(read, read <= MOST_READ) if read else "",
            ]
        )
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against")
    parser.add_argument("--files", nargs=2)
    parser.add_argument("--times", help=argparse.SUPPRESS)
    given = parser.parse_args()
    warnings.simplefilter("ignore", vs.VibshockWarning)
    if given.times:
        print(json.dumps(times_of(given.times, confidence=False)))
        return 0
    with tempfile.TemporaryDirectory() as folder:
        paths = given.files or [
            shift.write_wav(Path(folder, "shift.wav"), SECONDS),
            write_noise(Path(folder, "noise.wav")),
        ]
        rows = [
            row
            for name, path in zip(("Shift", "Noise"), paths, strict=True)
            for row in rows_for(name, str(path), given.against)
        ]
    table = markdown(["Call", "Time", "Times as fast", "With confidence", "Times read"], rows)
    print(table)
    return int("missed" in table)


if __name__ == "__main__":
    sys.exit(main())
