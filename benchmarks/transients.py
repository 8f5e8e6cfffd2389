"""Prints what is left of the filters' start-up transient: `python benchmarks/transients.py [RATE]`.

Each signal begins half a second before its recording, and SciPy filters all of it. A cell is the
worst error in the recording's peak against that, over the signals of its column.
"""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal

import vibshock as vs
from timing import markdown

Signal = NDArray[np.float64]
BEFORE, GRAVITY = 0.5, 9.81


def signals(rate: float) -> dict[str, list[Signal]]:
    rng = np.random.default_rng(0)
    t = np.arange(-round(BEFORE * rate), round(0.3 * rate)) / rate
    ramp = np.sin(np.pi / 2 * np.clip((t + BEFORE) / 0.2, 0, 1)) ** 4

    def sines(low: float, high: float) -> Iterator[Signal]:
        for frequency in np.geomspace(low, high, 24):
            yield ramp * np.sin(2 * np.pi * (frequency * t + rng.random()))

    def impacts() -> Iterator[Signal]:
        for rest in (0.001, 0.005):
            for width in (0.001, 0.003, 0.011):
                u = np.maximum((t - rest) / width, 0)
                yield np.sin(np.pi * u) * (u < 1)
                yield np.sin(2 * np.pi * u) * np.exp(-u / 2)

    def noise(size: float) -> Signal:
        return size * rng.standard_normal(t.size)

    short = t < 0.02
    return {
        "Sines, 4 to 30 Hz": [*sines(4, 30)],
        "30 to 1250 Hz": [*sines(30, 1250)],
        "To 0.4 of the rate": [*sines(1250, 0.4 * rate)],
        "8 to 1250 Hz in 3 % noise": [one + noise(0.03) for one in sines(8, 1250)],
        "0.7 to 6 Hz in 3 % noise": [one + noise(0.03) for one in sines(0.7, 6)],
        "White noise": [noise(1) for _ in range(24)],
        "20 ms of 100 to 1250 Hz": [one[short] for one in sines(100, 1250)],
        "20 ms impacts": [one[short] for one in impacts()],
        "The same in 0.2 % noise": [(one + noise(0.002))[short] for one in impacts()],
    }


def worst_error(wholes: list[Signal], rate: float, **options: Any) -> str:
    first, errors = round(BEFORE * rate), []
    for whole in wholes:
        true = signal.sosfilt(vs.weighting_sos(rate, **options), whole)[first:]
        found = vs.analyze(whole[first:] + GRAVITY, sample_rate=rate, **options)
        errors.append(found.peak / np.abs(true).max() - 1)
    worst = max(errors, key=abs)
    if worst > 1:
        return f"{worst + 1:.3g} times"
    return "0" if abs(worst) < 0.0005 else f"{100 * worst:+.1f} %"


if __name__ == "__main__":
    sample_rate = float(sys.argv[1]) if sys.argv[1:] else 51_200
    columns = signals(sample_rate)
    rows = [
        [f"{weighting or 'none'}, {quantity}"]
        + [
            worst_error(wholes, sample_rate, weighting=weighting, quantity=quantity)
            for wholes in columns.values()
        ]
        for weighting in ("wh", "flat_h", (6.3, min(10_000, sample_rate / 4)), None)
        for quantity in ("acceleration", "velocity", "jerk")
        if weighting or quantity != "acceleration"
    ]
    print(markdown(["Filter", *columns], rows))
