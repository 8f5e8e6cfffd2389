"""The SIMD filter against SciPy's serial one."""

import numpy as np
import pytest
from scipy import signal

import vibshock as vs
from exact import assert_same_metrics
from shapes import noise
from vibshock import reference
from vibshock._filters.weighting import filter_for

FILTERS = {
    "wh": (51_200, "wh"),
    "wh at a meter's rate": (7161.45833, "wh"),
    "wh at 1 MHz": (1e6, "wh"),
    "low-pass": (51_200, (None, 900)),
    "near Nyquist": (51_200, (6.3, 25_500)),
    "narrow elliptic": (51_200, signal.ellip(6, 1, 60, [90, 110], "band", fs=51_200, output="sos")),
    "slow high-pass": (51_200, signal.butter(4, 0.2, "high", fs=51_200, output="sos")),
    "a delay": (1000, [[0, 1, 0.5, 1, -1, 0.3], [1e-9, 0, 1, 1, 0, 0]]),
    "a0 other than 1": (1000, [[1, 2, 0.5, 4, -1, 0.3]]),
}


def serial(a, rate, weighting):
    """In extended precision, where the platform has it."""
    sos = np.array(filter_for(weighting, "acceleration", rate).sections, dtype=np.longdouble)
    sos /= sos[:, 3:4]
    level = a[: round(rate / 4)].mean(dtype=np.longdouble)
    gain = np.prod(sos[:, :3].sum(axis=1) / sos[:, 3:].sum(axis=1))
    return (signal.sosfilt(sos, a.astype(np.longdouble) - level) + level * gain).astype(np.float64)


def assert_within_a_millionth(found, expected):
    assert found.shape == expected.shape
    assert np.abs(found - expected).max() <= 1e-6 * np.sqrt(np.mean(expected**2))


@pytest.mark.parametrize("name", FILTERS)
def test_agrees_with_a_serial_filter_however_it_is_cut(name):
    rate, weighting = FILTERS[name]
    a = (noise(900_017) + 9.81).astype(np.float32)
    expected = serial(a, rate, weighting)
    whole = vs.apply_weighting(a, rate, weighting, threads=1)
    assert_within_a_millionth(whole, expected)
    np.testing.assert_array_equal(vs.apply_weighting(a, rate, weighting, threads=3), whole)
    stream = vs.WeightingFilter(rate, weighting)
    cuts = [0, 1, 1, 64, 1000, 12_801, 20_000, 20_003, 600_000]
    assert_within_a_millionth(np.concatenate([*map(stream.update, np.split(a, cuts))]), expected)


@pytest.mark.parametrize("sections", range(1, 9))
def test_every_section_carries_its_state_from_task_to_task(sections):
    a, sos = noise(300_011), signal.butter(2 * sections, 50, fs=51_200, output="sos")
    assert_within_a_millionth(vs.apply_weighting(a, 51_200, sos), serial(a, 51_200, sos))


@pytest.mark.parametrize("level", [0, 9.8125])
@pytest.mark.parametrize("weighting", ["wh", (None, 900)])
@pytest.mark.parametrize("at", [20_480, 21_001, 22_527, 2**21 + 2])
def test_one_sample_ends_a_silence_and_rings_out(level, weighting, at):
    a = np.full(2**21 + 7, level, dtype=np.float32)
    a[at] += 1
    found, expected = vs.apply_weighting(a, 51_200, weighting), serial(a, 51_200, weighting)
    rest = expected[0]
    np.testing.assert_allclose(found[:at], rest, rtol=1e-12)
    assert_within_a_millionth(found - found[0], expected - rest)
    a[at] = np.nan
    with pytest.raises(ValueError, match=str(at)):
        vs.apply_weighting(a, 51_200, weighting)


def test_every_short_length():
    for size in range(2, 600):
        a = noise(size)
        assert_within_a_millionth(vs.apply_weighting(a, 51_200, "wh"), serial(a, 51_200, "wh"))


@pytest.mark.parametrize("size", [1000, 800_000])
def test_metrics_are_exact_for_the_filtered_signal(size):
    a = noise((size, 3)) ** 3 + 9.81
    options = {"sample_rate": 51_200, "weighting": "wh", "axis": 0}
    filtered = vs.apply_weighting(a, **options)
    result = vs.analyze(a, **options)
    assert_same_metrics(result, reference.analyze(filtered, axis=0))
    np.testing.assert_array_equal(result.vsl_energy, vs.analyze(filtered, axis=0).vsl_energy)
    vector = vs.analyze(a, vector=True, **options)
    assert_same_metrics(vector, reference.analyze(filtered, axis=0, vector=True))
