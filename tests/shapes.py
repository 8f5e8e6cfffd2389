"""Signals whose shapes stress the selection in different ways."""

import numpy as np

import vibshock as vs


def noise(size, seed=0):
    return np.random.default_rng(seed).standard_normal(size)


def _with_shocks(size):
    a = noise(size)
    a[np.random.default_rng(1).integers(size, size=5)] = [3e3, -5e3, 4e3, 9e3, -1e3]
    return a


def _maximum_last(size):
    a = noise(size)
    a[-1] = 1e4
    return a


SHAPES = {
    "noise": noise,
    "harmonic": lambda size: vs.signals.harmonic(size / 100_003, 100_003),
    "pulse train": lambda size: vs.signals.pulse_train(size / 100_003, 100_003),
    "shocks": _with_shocks,
    "maximum last": _maximum_last,
    "quantised": lambda size: np.round(20 * noise(size)) + 0.5,
    "three values": lambda size: np.sign(noise(size)) * (1 + (noise(size, 1) > 0.5)),
    "sorted": lambda size: np.sort(np.abs(noise(size))),
    "reversed": lambda size: np.sort(np.abs(noise(size)))[::-1].copy(),
    "constant": lambda size: np.full(size, -14.3),
    "mostly silent": lambda size: noise(size) * (np.arange(size) % 1000 < 10),
    "offset": lambda size: noise(size) + 1e3,
    "wide range": lambda size: noise(size) * 10.0 ** (5 * noise(size, 1)).clip(-30, 30),
    "growing": lambda size: noise(size) * np.geomspace(1e-30, 1e30, size),
}
