import itertools
import math

import dask.array as da
import numpy as np
import pytest

import vibshock as vs

both = pytest.mark.parametrize("candidates", [vs.candidates, vs.reference.candidates])


@both
def test_the_papers_figures(candidates):
    harmonic, pulses = vs.signals.harmonic(), vs.signals.pulse_train()
    assert candidates.peak_threshold(harmonic) == pytest.approx(1, abs=1e-3)
    assert round(candidates.peak_threshold(pulses), 1) == 47.1
    assert candidates.peak_threshold(vs.signals.white_noise(seed=0)) > 1000
    assert round(candidates.energy_step(pulses, 1e6), 4) == 0.0918
    assert round(candidates.energy_step(harmonic, 1e6), 5) == 0.00195


@both
@pytest.mark.parametrize("dtype", [np.int16, np.float32, np.float64])
def test_a_sample_at_the_threshold_counts_as_above(candidates, dtype):
    a = np.array([1, -2, 3, -4, 0], dtype)
    assert candidates.peak_threshold(a, 0.25) == 2 / 3
    assert candidates.peak_threshold(a, math.nextafter(0.25, 1)) == 3 / 2
    assert candidates.peak_threshold(a, 1) == 4


def test_the_energy_step_of_a_long_record_against_whole_numbers():
    period = [3, -1, 0, 2, 1]
    a = np.tile(np.int8(period), 4_000_000)
    # W less its mean slope repeats, so the least-squares sums have closed forms.
    wiggle = list(itertools.accumulate(x * x - 3 for x in period))
    n, mean = a.size, np.mean(wiggle)
    covariance = np.mean((np.array(wiggle) - mean) * np.arange(5))
    mse = np.var(wiggle) - covariance**2 / ((n * n - 1) / 12)
    assert vs.candidates.energy_step(a, 2) == pytest.approx(math.sqrt(12 * mse) / 2, rel=1e-9)


@pytest.mark.parametrize("size", [1, 2, 3, 17, 2049, 600_000])
@pytest.mark.parametrize(("name", "argument"), [("peak_threshold", 0.3), ("energy_step", 100)])
def test_they_match_the_reference(name, argument, size):
    ours, theirs = getattr(vs.candidates, name), getattr(vs.reference.candidates, name)
    a = np.random.default_rng(size).standard_normal((size, 2)).astype(np.float32) * [1, 1e5]
    if size > 3:
        a[5, 1] = np.nan
    options = {"axis": 0, "nan_policy": "omit"}
    found = ours(a, argument, threads=1, **options)
    np.testing.assert_allclose(found, theirs(a, argument, **options), rtol=1e-9)
    assert np.array_equal(ours(a, argument, threads=2, **options), found)
    np.testing.assert_allclose(ours(da.from_array(a, 99_999), argument, **options), found, 1e-9)
    assert type(ours(a[:, 0], argument)) is float


@both
@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_scale(candidates, scale):
    a = vs.signals.white_noise(0.01, seed=1)
    assert candidates.peak_threshold(a * scale) == candidates.peak_threshold(a)
    ratio = candidates.energy_step(a * scale, 1) / candidates.energy_step(a, 1)
    assert ratio / scale**2 == pytest.approx(1, rel=1e-11)


@both
def test_silence_and_bad_input(candidates):
    assert math.isnan(candidates.peak_threshold(np.zeros(5)))
    assert candidates.energy_step(np.zeros(5), 1) == 0
    with pytest.raises(ValueError, match="fraction"):
        candidates.peak_threshold([1.0], 0)
    with pytest.raises(ValueError, match="sample_rate"):
        candidates.energy_step([1.0], -1)
    with pytest.raises(ValueError, match="index 1"):
        candidates.energy_step([1, np.inf], 1)
