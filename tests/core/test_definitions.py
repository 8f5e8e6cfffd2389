"""The paper's values, and each promise that comes with the definitions."""

import math

import numpy as np
import pytest

import vibshock as vs
from exact import LEVELS, assert_same_metrics, close
from shapes import noise
from vibshock import reference, signals

both = pytest.mark.parametrize("module", [vs, reference], ids=["core", "reference"])
INDICES = ("vsi_energy", "vsi_wms", "vsi_kurtosis", "crest_factor")


@both
def test_harmonic(module):
    result = module.analyze(signals.harmonic())
    assert (result.vsi_energy, result.vsl_energy) == close((1, 1), 1e-4)
    assert (result.vsi_wms, result.vsl_wms) == close((math.sqrt(5 / 3),) * 2)
    assert result.vsi_kurtosis == close(-1.5)
    assert (result.rms, result.rmq, result.peak) == close((1, 1.5**0.25, math.sqrt(2)))


@both
def test_pulse_train(module):
    result = module.analyze(signals.pulse_train())
    assert (round(result.vsi_energy, 2), round(result.vsl_energy, 3)) == (17.74, 2.354)
    assert round(result.vsi_wms, 3) == round(result.vsl_wms, 3) == 5.102
    assert round(result.vsi_kurtosis, 2) == 35.55
    assert round(module.power_kurtosis(signals.pulse_train(period=0.01)), 3) == -0.234


@both
def test_white_noise(module):
    result = module.analyze(signals.white_noise(seed=5))
    assert (result.vsi_energy, result.vsl_energy) == close((1.99, 0.96), 0.01)
    assert result.vsi_wms == close(math.sqrt(5), 0.01)
    assert result.vsi_kurtosis == close(12, 0.05)


@both
def test_a_partial_sum_at_the_threshold_is_not_below_it(module):
    result = module.cumulative_energy(np.ones(1000), 0.5)
    assert (result.n_low, result.n_high, result.vsl) == (499, 501, 1)
    assert module.cumulative_energy([1, 1, 1, 1, 2], 0.5).n_low == 3


@pytest.mark.parametrize("size", [10, 1000, 3_000_000])
@pytest.mark.parametrize("value", [0.1, 14.3, 1e-200])
def test_rounding_does_not_decide_an_exact_tie(value, size):
    assert vs.cumulative_energy(np.full(size, value), 0.5).n_low == size // 2 - 1


@both
@pytest.mark.parametrize("k", [0, 0.7, 2, 50])
@pytest.mark.parametrize("factor", [1e-300, 1e-150, 1e150, 1e300])
def test_scale_free(module, factor, k):
    a = signals.pulse_train(0.3, 50_021) + 0.01 * noise(15_006)
    plain, scaled = module.analyze(a, k=k), module.analyze(a * factor, k=k)
    for name in INDICES:
        assert getattr(scaled, name) == close(getattr(plain, name)), name
    for name in LEVELS:
        assert getattr(scaled, name) == close(getattr(plain, name) * factor), name


@both
def test_silence(module):
    result = module.analyze(np.zeros(10_000))
    assert [getattr(result, name) for name in LEVELS] == [0] * 5
    assert all(math.isnan(getattr(result, name)) for name in INDICES)
    assert module.power_sums([0, 0, 0], [0, 0.5, 2]).tolist() == [3, 0, 0]


@both
@pytest.mark.parametrize("a", [[14.3] * 7, [5.0], np.resize([0.1, -0.1], 700_001)], ids=len)
def test_constant_power_has_no_kurtosis(module, a):
    assert math.isnan(module.power_kurtosis(a))
    assert math.isnan(module.analyze(a).vsi_kurtosis)


@both
def test_removing_the_mean_of_a_constant_leaves_silence(module):
    assert module.analyze(np.full(300_007, 9.81), remove_mean=True).peak == 0


def test_float32_sums_do_not_drift():
    a = np.full(5_000_000, 0.0005, dtype=np.float32)
    result = vs.analyze(a)
    assert (result.rms, result.mean, result.vsl_wms) == close((float(a[0]),) * 3)
    assert vs.weighted_mean_square(a).rms == close(float(a[0]))


@both
@pytest.mark.parametrize(("dtype", "value"), [("i2", 30000), ("i2", -32768), ("i4", -(2**31))])
def test_integer_squares_do_not_wrap(module, dtype, value):
    result = module.analyze(np.full(100_000, value, dtype=dtype))
    assert [getattr(result, name) for name in LEVELS] == close([abs(value)] * 5)
    assert result.n_low == math.floor(100_000 * vs.HARMONIC_THRESHOLD)


@both
@pytest.mark.parametrize("factor", [1e-300, 1e-20, 1, 1e300])
def test_a_small_variance_is_not_taken_for_zero(module, factor):
    a = np.array([0, 0, 0, 0, 5e-5]) * factor
    assert (module.moments(a).excess_kurtosis, module.power_kurtosis(a)) == close((0.25, 0.25))


FUNCTIONS = [
    vs.analyze,
    vs.cumulative_energy,
    vs.weighted_mean_square,
    vs.power_kurtosis,
    vs.moments,
    lambda a, **options: vs.power_sums(a, [0, 0.7], **options).tolist(),
]


@pytest.mark.parametrize(
    "bad", [np.nan, -np.nan, np.inf, -np.inf], ids=["nan", "-nan", "inf", "-inf"]
)
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_the_first_non_finite_sample_is_named(bad, dtype):
    a = np.ones(4_000_000, dtype=dtype)
    a[3_141_592] = bad
    for function in FUNCTIONS:
        with pytest.raises(ValueError, match="index 3141592 is"):
            function(a)
    a[262_143] = bad
    with pytest.raises(ValueError, match="index 262143 is"):
        vs.analyze(a, threads=4, remove_mean=True)


def test_a_nan_is_found_at_every_place_of_a_short_signal():
    for index in range(70):
        a = np.zeros(70, dtype=np.float32)
        a[index] = np.nan
        for function in FUNCTIONS:
            with pytest.raises(ValueError, match=f"index {index} is"):
                function(a)


@pytest.mark.parametrize("size", [50, 600_000])
@pytest.mark.parametrize("remove_mean", [False, True])
def test_omit_leaves_out_non_finite_samples(size, remove_mean):
    a = noise(size)
    a[::7], a[3::11], a[5000:9000] = np.nan, -np.inf, np.nan
    found = vs.analyze(a, nan_policy="omit", k=0.7, remove_mean=remove_mean)
    assert_same_metrics(found, reference.analyze(a[np.isfinite(a)], k=0.7, remove_mean=remove_mean))


@both
@pytest.mark.parametrize("size", [2, 100_000])
def test_nothing_left_is_empty(module, size):
    with pytest.raises(ValueError, match="empty"):
        module.analyze(np.full(size, np.nan), nan_policy="omit")


def test_subnormal_samples_keep_their_value():
    for dtype in (np.float32, np.float64):
        a = np.tile(np.arange(1, 101), 200).astype(dtype) * np.finfo(dtype).smallest_subnormal
        expected = reference.cumulative_energy(np.tile(np.arange(1, 101), 200))
        result = vs.cumulative_energy(a)
        assert (result.n_low, result.vsl) == (expected.n_low, expected.vsl * float(a[0]))
