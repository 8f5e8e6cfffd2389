"""Made-up measurements in m/s², sound and faulty. Each is (samples, axes)."""

import numpy as np
from scipy import signal

G = 9.80665


def ringing(rate, hertz, decay=6e-4):
    t = np.arange(round(8 * decay * rate)) / rate
    return np.sin(2 * np.pi * hertz * t) * np.exp(-t / decay)


def struck(seconds, rate, times, heights, shape):
    at = np.zeros(round(seconds * rate))
    at[np.round(np.multiply(times, rate)).astype(int)] = heights
    return signal.oaconvolve(at, shape)[: at.size]


def mounted(a, rng, noise=0.2):
    return np.outer(a, [0.4, 0.6, 1]) + rng.normal(0, noise, (a.size, 3)) + [0, 0, G]


def sander(rate, rng, seconds=6):
    t = np.arange(round(seconds * rate)) / rate
    return mounted(25 * np.sin(2 * np.pi * 93 * t) + rng.normal(0, 12, t.size), rng)


def chisel(rate, rng, seconds=6, zero_shift=0.0, hertz=1500):
    times = np.arange(0.011, seconds, 1 / 31)
    heights = 5000 * rng.lognormal(0, 0.2, times.size)
    a = struck(seconds, rate, times, heights, ringing(rate, hertz))
    x = mounted(a + 0.4 * sander(rate, rng, seconds)[:, 2], rng)
    steps = zero_shift * heights * rng.standard_normal(times.size)
    x[:, 2] += struck(seconds, rate, times, steps, np.exp(-np.arange(3 * rate) / (0.6 * rate)))
    return x


def knocked(x, rate, time, height=2500):
    x = x.copy()
    x[:, 2] += struck(len(x) / rate, rate, time, height, ringing(rate, 2000))
    return x


def changed(x, rate, start, stop, value):
    x = x.copy()
    x[round(start * rate) : round(stop * rate), 2] = value
    return x


def wrist(rate, rng, seconds=30, vibration=8.0, swing=6.0):
    """An arm that turns and swings, with a tool that runs in the middle half."""
    t = np.arange(round(seconds * rate)) / rate
    angle = 1.5 * np.sin(0.4 * t) + 0.4 * np.sin(2.3 * t)
    x = G * np.column_stack([np.sin(angle), 0 * t, np.cos(angle)])
    x += swing * np.sin(np.outer(t, [7, 9.1, 11]) + np.arange(3)) * np.sin(0.5 * t)[:, None]
    band = signal.butter(2, min(0.5, 600 / rate), output="sos")
    rattle = signal.sosfilt(band, rng.standard_normal(x.shape), axis=0)
    runs = np.clip(seconds / 4 - abs(t - seconds / 2), 0, 1)[:, None]
    return x + vibration * runs * rattle / rattle.std() + rng.normal(0, 0.1, x.shape)


def logged(x, bits=13, limit=8, gain=1.0, digits=None):
    """In g, as a logger stores it."""
    top = 2 ** (bits - 1)
    stored = np.rint(x / G / limit * top).clip(-top, top - 1) * limit / top * gain
    return stored if digits is None else stored.round(digits)


def cases(rate, seed):
    """Rows of (name, the code that it deserves or None, samples, rate)."""
    rng = np.random.default_rng(seed)
    steady, blows = sander(rate, rng), chisel(rate, rng)
    still, t = mounted(np.zeros(6 * rate), rng), np.arange(6 * rate) / rate
    nails = still
    for time in np.arange(0.4, 6, 0.9):
        nails = knocked(nails, rate, time, 4000 * rng.lognormal(0, 0.15))
    swinging = still + np.outer(9 * np.sin(8 * t), [1, 0.5, 0.2])
    silence = np.zeros((rate, 3))
    sharp = chisel(rate, rng, hertz=4200)
    slow = rate // 3000
    found = {
        None: {
            "sander": steady,
            "chisel": blows,
            "nail gun": nails,
            "drop test": knocked(still, rate, 2, 8000),
            "coarse sine": np.rint(np.outer(np.sin(41 * t), [17.3, 40.49, 90])) / 4,
            "tools and pauses": np.concatenate([swinging, blows, swinging, steady]),
            "chisel in a swinging hand": blows + 1.5 * (swinging - still),
            "silence at the ends": np.concatenate([silence, steady - [0, 0, G], silence]),
        },
        "clipped": {"16 g": blows.clip(-16 * G, 16 * G), "tops": blows.clip(None, 4200)},
        "zero_shift": {"chisel": chisel(rate, rng, zero_shift=0.012)},
        "dropout": {
            "zero": changed(blows, rate, 2, 4, 0),
            "stuck": changed(steady, rate, 2, 2.1, steady[2 * rate, 2]),
            "to the end": changed(steady, rate, 4, 6, 0),
        },
        "dead_axis": {
            "noise": changed(blows, rate, 0, 6, rng.normal(0, 0.02, len(blows))),
            "zero": changed(steady, rate, 0, 6, 0),
        },
        "lone_shock": {
            "knock": knocked(steady, rate, 2.5),
            "two knocks": knocked(knocked(steady, rate, 1, 1200), rate, 4, 1100),
            "first samples": knocked(steady, rate, 0),
            "corrupt sample": changed(steady, rate, 3, 3 + 1 / rate, 19_000),
        },
    }
    return [
        *((f"{code}: {name}", code, x, rate) for code in found for name, x in found[code].items()),
        ("slow logger", "undersampled", signal.resample_poly(sharp, 1, slow), rate / slow),
        ("no anti-alias filter", "undersampled", sharp[2::slow], rate / slow),
    ]
