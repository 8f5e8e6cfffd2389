"""The accumulator's bounds hold the exact value for any input."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import vibshock as vs
from exact import close
from shapes import SHAPES


def streamed(blocks, **options):
    accumulator = vs.Accumulator(**options)
    for block in blocks:
        accumulator.update(block)
    return accumulator.result()


def assert_bounds_hold(result, expected):
    for name in ("vsi_energy", "vsl_energy"):
        low, high = getattr(result, f"{name}_bounds")
        assert low <= getattr(expected, name) <= high
        assert low <= getattr(result, name) <= high


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    arrays("f8", st.integers(1, 100), elements={"allow_nan": False, "allow_infinity": False}),
    st.floats(1e-100, 1, exclude_max=True),
    st.integers(1, 5),
)
def test_any_finite_samples(a, threshold, blocks):
    a[0] = a[0] or 1
    result = streamed(np.array_split(a, blocks), threshold=threshold)
    assert_bounds_hold(result, vs.analyze(a, threshold=threshold))


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_however_they_are_cut(shape, dtype):
    a = SHAPES[shape](700_001).astype(dtype)
    expected = vs.analyze(a, k=0.7)
    whole, cut = streamed([a], k=0.7), streamed(np.array_split(a, 333), k=0.7)
    assert whole == streamed([a], k=0.7, threads=1)
    assert whole.vsl_energy_bounds == cut.vsl_energy_bounds
    for result in (whole, cut):
        assert_bounds_hold(result, expected)
        for name in ("rms", "rmq", "vsl_wms", "peak", "samples"):
            assert getattr(result, name) == close(getattr(expected, name)), name
        assert result.vsi_kurtosis == close(expected.vsi_kurtosis, 1e-9)


@pytest.mark.parametrize("factor", [1e-43, 1e-38, 2.0**-65, 2.0**-63, 1, 1e37])
@pytest.mark.parametrize("shape", ["noise", "harmonic", "mostly silent", "constant"])
def test_float32_is_counted_like_its_float64_copy(shape, factor):
    a = (factor * SHAPES[shape](20_011)).astype(np.float32)
    for threshold in (1e-30, 0.18):
        assert streamed([a], threshold=threshold) == streamed([a.astype("f8")], threshold=threshold)


@pytest.mark.parametrize("factor", [1e-150, 1, 1.01, 1.5, 1e150])
@pytest.mark.parametrize("shape", ["noise", "harmonic", "pulse train"])
def test_bounds_are_narrow_on_the_model_signals(shape, factor):
    result = streamed([factor * SHAPES[shape](1_000_030)])
    for low, high in (result.vsi_energy_bounds, result.vsl_energy_bounds):
        assert high / low <= 1.005
