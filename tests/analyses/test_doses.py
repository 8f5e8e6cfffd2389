"""The whole-body doses against closed forms, published values, SciPy and the reference."""

import pickle

import dask.array
import numpy as np
import pandas as pd
import pytest
from scipy import signal

import vibshock as vs
from exact import close
from shapes import noise
from vibshock import reference

RATE = 400
both = pytest.mark.parametrize("module", [vs, reference], ids=["core", "reference"])


def ride(seconds, rate=RATE):
    """On gravity, with an upward half-sine of 50 ms every 7 s."""
    t = np.arange(round(seconds * rate)) / rate
    shocks = (10 + t / 3) * np.sin(np.pi * np.clip((t % 7 - 5) / 0.05, 0, 1))
    return 9.81 + 0.5 * noise(t.size) + shocks


def assert_same(found, expected, rel):
    for name, value in expected.to_dict().items():
        assert found.to_dict()[name] == close(value, rel), name


@both
def test_a_sine(module):
    rms = 2 * 1.039 / 2**0.5  # Wk's factor at 5 Hz
    found = module.vibration_dose(9.81 + 2 * np.sin(np.pi * np.arange(20 * RATE) / 40), RATE)
    expected = [rms, rms * (1.5 * 20) ** 0.25, rms, 2**0.5, 20]
    assert [found.rms, found.vdv, found.mtvv, found.crest_factor, found.duration] == close(
        expected, 0.002
    )


def test_saw_tooth_bursts_have_their_published_doses():
    phase = (np.arange(120_000) / 2000 - 1) % 10 * 100 / (2 * np.pi)
    found = vs.vibration_dose((2 * ((phase + 0.5) % 1) - 1) * (phase < 1), 2000, "flat_k")
    assert [found.rms, found.vdv, found.mtvv] == close([0.0433, 0.498, 0.137], 0.02)


@pytest.mark.parametrize("rate", [1, 7, 1001, 5000, 262_144, 300_000, 1e9])
def test_the_loudest_second_may_lie_anywhere(rate):
    """Across blocks and the pieces that threads take, which have 2^18 samples."""
    for place in (0, 2047, 2**18 - 3, 599_990):
        a = np.random.default_rng(place).integers(-9, 10, 600_000)
        a[place : place + 10] = 999
        energy = np.cumsum(np.pad(a**2, (second := int(min(rate, a.size)), 0)))
        expected = np.sqrt((energy[second:] - energy[:-second]).max() / rate)
        found = vs.vibration_dose(a.astype(np.int16), rate, None)
        assert (found.mtvv, found.vdv) == close((expected, (np.sum(a**4) / rate) ** 0.25))


@pytest.mark.parametrize(
    ("frequency", "gain"), [(2, 1.0555), (5, 1.5425), (10, 0.8217), (20, 0.7052), (40, 0.3282)]
)
def test_the_spine_has_its_published_gain(frequency, gain):
    for rate in (256, 1000, 51_200):
        found = signal.sosfreqz(vs.weighting_sos(rate, "spine"), [frequency], fs=rate)[1]
        assert abs(found[0]) == close(gain / np.hypot(1, (frequency / 80) ** 4), 0.003)


def spine_by_the_book(a, rate):
    """The analogue filters through the FFT, after the mean is removed, and peaks one by one."""
    s = 2j * np.pi * np.fft.rfftfreq(8 * a.size, 1 / rate)
    response = 1 + 0.7 * s / 34 + (s / 34) ** 2
    for w, damping in [(31, 0.21), (230, 0.88), (260, 0.8), (320, 0.4), (380, 0.75), (420, 0.65)]:
        response /= 1 + 2 * damping * s / w + (s / w) ** 2
    for order, corner, kind in [(2, 0.01, "high"), (4, 80, "low")]:
        response *= signal.freqs(*signal.butter(order, 2 * np.pi * corner, kind, True), s.imag)[1]
    spine = np.fft.irfft(np.fft.rfft(a - a.mean(), 8 * a.size) * response)[: a.size]
    stretches = np.split(spine, np.flatnonzero(np.diff(spine > 0)) + 1)
    return 1.07 * sum(max(one.max(), 0) ** 6 for one in stretches) ** (1 / 6)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("rate", [256, 2000])
def test_the_spine_dose_by_the_book(rate, sign):
    a = sign * ride(60, rate)
    assert vs.spine_dose(a, rate).dose == close(spine_by_the_book(a, rate), 0.01)


@both
def test_five_peaks_of_40_give_the_dose_of_the_example(module):
    shocks = np.sin(np.pi * np.clip((np.arange(50 * RATE) / RATE % 10 - 5) / 0.2, 0, 1)) ** 2
    shocks *= 40 / module.apply_weighting(shocks, RATE, "spine").max()
    found = module.spine_dose(9.81 + shocks, RATE)
    assert (found.dose, found.peak) == close((55.97, 40), 0.01)


@pytest.mark.parametrize("name", ["vibration_dose", "spine_dose"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"during": [(4, 5.1), (5.5, 12.02), (25, 30)]},
        {"exclude": [(25.5, 27)]},
        {"during": [(3, 20)], "exclude": [(11.9, 12.5)]},
    ],
    ids=str,
)
def test_the_reference_agrees(name, options):
    a = np.stack([ride(30), -ride(30)[::-1]], axis=1)
    found, expected = (getattr(m, name)(a, RATE, axis=0, **options) for m in (vs, reference))
    assert_same(found, expected, 1e-6)


def test_an_excluded_shock_leaves_no_ringing():
    calm = 9.81 + 0.5 * noise(40 * RATE)
    a = calm + 200 * (np.abs(np.arange(calm.size) / RATE - 20) < 0.1)
    for dose, key in (vs.vibration_dose, "vdv"), (vs.spine_dose, "dose"):
        found = dose(a, RATE, exclude=[(19.5, 20.5)])
        assert (getattr(found, key), found.duration) == close(
            (getattr(dose(calm, RATE), key), 39), 0.03
        )


@pytest.mark.parametrize("dose", [vs.vibration_dose, vs.spine_dose])
def test_threads_chunks_and_scale_change_nothing(dose):
    a = ride(1500)
    a[2**18 - 20 : 2**18 + 20] += 900  # a peak where two threads meet
    expected = dose(a, RATE, threads=1)
    assert dose(a, RATE, threads=3) == expected == pickle.loads(pickle.dumps(expected))
    assert_same(dose(dask.array.from_array(a, chunks=77_777), RATE), expected, 1e-9)
    for factor in (2.0**-700, 2.0**700):
        scaled = dose(factor * a, RATE).to_dict()
        for name, value in expected.to_dict().items():
            assert scaled[name] == close(
                value if name in ("crest_factor", "duration") else factor * value
            )


def test_a_peak_where_two_threads_meet_counts_once():
    a = np.zeros(2**18 + 5000)
    a[2**18 - 200 : 2**18 + 200] = np.hanning(400)
    found = vs.spine_dose(a, RATE)
    assert found.dose == close(1.07 * found.peak, 1e-3)


def test_a_frame_gives_its_rate_and_names():
    a = ride(10)
    frame = pd.DataFrame({"time": np.arange(a.size) / RATE, "y": a, "z": 2 * a})
    wd, wk = vs.vibration_dose(frame, weighting=["wd", "wk"])
    assert wk.to_pandas().vdv["z"] == close(2 * vs.vibration_dose(a, RATE).vdv, 1e-6)
    assert wd.rms[0] == close(vs.analyze(a, sample_rate=RATE, weighting="wd").rms, 1e-6)


def test_silence():
    found = vs.vibration_dose(np.full(2000, 9.81), RATE)
    assert [found.rms, found.vdv, found.mtvv, found.crest_factor] == close([0, 0, 0, np.nan])
    assert vs.spine_dose(np.full(2000, 9.81), RATE).dose == 0


@pytest.mark.parametrize("dose", [vs.vibration_dose, vs.spine_dose])
def test_bad_input(dose):
    a = ride(30)
    with pytest.raises(TypeError, match="give sample_rate"):
        dose(a)
    with pytest.warns(vs.VibshockWarning, match=r"\[too_short\]"):
        dose(a[:RATE], RATE)
    a[9000] = np.nan
    with pytest.raises(ValueError, match="index 9000"):
        dose(a, RATE, during=[(0, 5)])
    with pytest.warns(vs.VibshockWarning, match=r"\[gap\]"):
        assert dose(a, RATE, nan_policy="omit").duration == close(30 - 1 / RATE)
