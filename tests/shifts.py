"""Made-up recordings of tools and pauses, in m/s²."""

import numpy as np


def times(seconds, rate):
    return np.arange(round(seconds * rate)) / rate


def quiet(seconds, rate, level=0.3, seed=0):
    return np.random.default_rng(seed).normal(0, level, round(seconds * rate))


def grinder(seconds, rate, size=30, hertz=70):
    return size * np.sin(2 * np.pi * hertz * times(seconds, rate)) + quiet(
        seconds, rate, size / 2, 1
    )


def blows(seconds, rate, per_second, height, first=0.0):
    """Each rings at a tenth of the rate for a dozen samples."""
    at = np.zeros(round(seconds * rate))
    at[np.round(np.arange(first, seconds, 1 / per_second) * rate).astype(int)] = height
    ring = np.cos(0.2 * np.pi * np.arange(12)) * np.exp(-np.arange(12) / 4)
    return np.convolve(at, ring)[: at.size]


def with_tools(seconds, rate, *tools):
    """Quiet, with each (start in seconds, samples) added."""
    a = quiet(seconds, rate)
    for start, samples in tools:
        a[round(start * rate) :][: samples.size] += samples
    return a


def on_a_wrist(a, rate):
    """Three axes, with gravity and a swinging arm."""
    axes = np.outer(a, [0.3, 0.5, 1.0]) + np.array([0, 0, 9.81])
    axes[:, 0] += 4 * np.sin(2 * np.pi * np.arange(a.size) / rate)
    return axes


SHIFT = [(3.0, 6.0), (9.0, 11.0), (15.0, 19.0)]


def shift(rate):
    """22 s with the operations SHIFT: a grinder, and blows at 25 and 40 Hz."""
    wrench = blows(2, rate, 25, 3000) + grinder(2, rate, 10)
    hammer = blows(4, rate, 40, 6000) + grinder(4, rate, 10)
    return on_a_wrist(with_tools(22, rate, (3, grinder(3, rate)), (9, wrench), (15, hammer)), rate)
