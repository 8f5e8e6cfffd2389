"""A live stream: the vibration total value of each second, as the blocks arrive.

It prints:

    from 0 s: a_hv 5.3 m/s2
    from 1 s: a_hv 10.6 m/s2
    from 2 s: a_hv 16.0 m/s2
"""

import numpy as np

import vibshock as vs

RATE = 8000


def blocks():
    """Stands in for a sensor: 0.1 s at a time, of three axes at 80 Hz that grow each second."""
    for tenth in range(30):
        time = (tenth + np.arange(RATE // 10) / (RATE // 10)) / 10
        yield np.outer((1 + tenth // 10) * np.sin(2 * np.pi * 80 * time), [10, 20, 30])


seconds = vs.WindowAccumulator(RATE, channels=3, sample_rate=RATE, weighting="wh", vector=True)
for block in blocks():
    ended = seconds.update(block)
    for start, a_hv in zip(ended.start_time, ended.rms, strict=True):
        print(f"from {start:.0f} s: a_hv {a_hv:.1f} m/s2")
