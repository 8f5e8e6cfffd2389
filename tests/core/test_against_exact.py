"""The core against exact arithmetic and the reference."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import exact
import vibshock as vs
from exact import assert_exact_crossing, assert_same_metrics, close
from shapes import SHAPES, noise
from vibshock import reference

quick = settings(derandomize=True, deadline=None, max_examples=150, database=None)
lengths = st.integers(1, 150)
any_finite = st.sampled_from(["f8", "f4", "f2", "i2", "i4", "u1"]).flatmap(
    lambda dtype: arrays(dtype, lengths, elements={"allow_nan": False, "allow_infinity": False})
)
thresholds = st.sampled_from([vs.HARMONIC_THRESHOLD, 0.5]) | st.floats(1e-200, 1, exclude_max=True)


@quick
@given(any_finite, thresholds)
def test_crossing_is_exact_for_any_finite_samples(a, threshold):
    result = vs.cumulative_energy(a, threshold)
    assert_exact_crossing(a, threshold, result.n_low, result.vsl)
    assert result.n_low + result.n_high == a.size
    whole = vs.analyze(a, threshold=threshold)
    assert_exact_crossing(a, threshold, whole.n_low, whole.vsl_energy)


@quick
@given(any_finite, st.sampled_from([0, 1, 2, 3, 4, 7, 50, 70]))
def test_weighted_mean_square_index_is_exact_for_any_finite_samples(a, k):
    total = exact.power_sum(a, 1)
    expected = math.nan
    if total:
        expected = math.sqrt(exact.power_sum(a, k + 1) / exact.power_sum(a, k) * a.size / total)
    assert vs.weighted_mean_square(a, k).vsi == close(expected)
    assert vs.analyze(a, k=k).vsi_wms == close(expected)


@quick
@given(arrays("f4", lengths, elements={"allow_nan": False, "allow_infinity": False}))
def test_kurtoses_are_exact_for_any_float32_samples(a):
    assert vs.power_kurtosis(a) == close(exact.power_kurtosis(a), 1e-9, 1e-9)
    expected = exact.excess_kurtosis(exact.as_integers(a)[0])
    assert vs.moments(a).excess_kurtosis == close(expected, 1e-9, 1e-9)


@quick
@given(
    st.integers(2, 6000),
    st.integers(0, 2**32),
    st.floats(0.01, 0.99),
    st.floats(0, 20),
    st.booleans(),
)
def test_analyze_agrees_with_the_reference(size, seed, threshold, k, remove_mean):
    a = np.random.default_rng(seed).standard_t(3, size + 1)
    options = {"threshold": threshold, "k": k, "remove_mean": remove_mean}
    assert_same_metrics(vs.analyze(a, **options), reference.analyze(a, **options))


@pytest.mark.parametrize("dtype", ["f4", "f8", "i2", "i4"])
def test_every_short_length(dtype):
    samples = (1000 * noise(300)).astype(dtype)
    for size in range(1, samples.size + 1):
        a = samples[-size:]
        result = vs.analyze(a, k=0.7)
        assert_exact_crossing(a, vs.HARMONIC_THRESHOLD, result.n_low, result.vsl_energy)
        assert_same_metrics(result, reference.analyze(a, k=0.7))
        for k in (2, 1.5):
            expected = reference.weighted_mean_square(a, k).vsl
            assert vs.weighted_mean_square(a, k).vsl == close(expected)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_are_exact(shape, dtype):
    a = SHAPES[shape](20_011).astype(dtype)
    for threshold in (vs.HARMONIC_THRESHOLD, 1e-4, 0.999):
        result = vs.cumulative_energy(a, threshold)
        assert_exact_crossing(a, threshold, result.n_low, result.vsl)
    expected = [float(exact.power_sum(a, exponent)) for exponent in range(5)]
    assert vs.power_sums(a, range(5)) == close(expected)
    metrics = vs.analyze(a)
    assert metrics.rms == close(math.sqrt(expected[1] / a.size))
    assert metrics.rmq == close((expected[2] / a.size) ** 0.25)
    assert metrics.vsl_wms == close(math.sqrt(expected[3] / expected[2]))
    assert metrics.vsi_kurtosis == close(exact.power_kurtosis(a), 1e-9, 1e-9)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("shape", SHAPES)
def test_long_shapes_agree_with_the_reference_on_any_threads(shape, dtype):
    a = SHAPES[shape](900_001).astype(dtype)
    result = vs.analyze(a, k=1.3, threads=1)
    assert_same_metrics(result, reference.analyze(a, k=1.3))
    assert vs.analyze(a, k=1.3, threads=2) == result == vs.analyze(a, k=1.3, threads=7)


@pytest.mark.parametrize("k", [1e-3, 0.1, 0.5, 0.7, 1.5, 2.25, 9.9, 63.9, 64.5, 300.3])
def test_real_powers_against_decimal_arithmetic(k):
    a = np.append(noise(200), [0, 5e-324, 1e-310, 1e-200])
    with localcontext(prec=40):
        sizes = [abs(Decimal(value)) for value in a.tolist()]
        weights = [size ** (2 * Decimal(k)) for size in sizes]
        level = (sum(w * s * s for w, s in zip(weights, sizes, strict=True)) / sum(weights)).sqrt()
    assert vs.weighted_mean_square(a, k).vsl == close(float(level))
    assert vs.power_sums(a, k) == close(float(sum(weights)))


def test_a_huge_k_gives_the_peak():
    a = noise(5000)
    assert vs.weighted_mean_square(a, 1e300).vsl == close(np.abs(a).max())


def test_moments_against_exact_arithmetic_with_an_offset():
    a = 1e6 + noise(30_000) ** 3 / 4
    values, denominator = exact.as_integers(a)
    deviations = [len(values) * value - sum_ for sum_ in [sum(values)] for value in values]
    m2, m3 = (sum(d**order for d in deviations) for order in (2, 3))
    result = vs.moments(a)
    assert result.count == a.size
    assert result.mean == close(sum(values) / (denominator * a.size), 1e-15)
    assert result.variance == close(m2 / (denominator**2 * a.size**3))
    assert result.skewness == close(m3 / m2 / math.sqrt(m2 / a.size), 1e-12)
    assert result.excess_kurtosis == close(exact.excess_kurtosis(values), 1e-12)
    assert vs.power_kurtosis(a) == close(exact.power_kurtosis(a), 1e-9)


@pytest.mark.parametrize("threshold", [1e-7, 0.2, 0.6, 0.999])
def test_16_bit_integers_over_their_whole_range(threshold):
    a = (30_000 * noise(30_000)).clip(-32768, 32767).astype(np.int16)
    result = vs.cumulative_energy(a, threshold)
    assert_exact_crossing(a, threshold, result.n_low, result.vsl)


@pytest.mark.parametrize("factor", [1e-44, 1e-30, 1e-19, 1, 1e19, 1e37])
def test_weighted_mean_square_over_the_whole_range_of_float32(factor):
    envelope = factor * np.repeat([0, 1e-3, 1, 1e-9], [3000, 2000, 2001, 2000])
    a = (envelope * noise(envelope.size)).astype(np.float32)
    expected = math.sqrt(exact.power_sum(a, 3) / exact.power_sum(a, 2))
    assert vs.weighted_mean_square(a).vsl == close(expected)
    for bad in (np.nan, np.inf):
        a[4000] = bad
        with pytest.raises(ValueError, match="index 4000"):
            vs.weighted_mean_square(a)
