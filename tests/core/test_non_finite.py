"""NaN and infinities of both signs change nothing but their own frames, with every option."""

import dask.array
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vibshock as vs
from exact import assert_same_metrics, close
from vibshock import reference

quick = settings(derandomize=True, deadline=None, max_examples=40, database=None)


@st.composite
def spoiled(draw):
    """Frames of three axes, some of which are not finite, and which those are."""
    size = draw(st.sampled_from([40, 2049, 4500]))
    dtype, scale = draw(st.sampled_from([("f4", 1), ("f8", 1), ("f8", 1e-200), ("f8", 1e200)]))
    a = np.random.default_rng(draw(st.integers(0, 99))).standard_t(3, (size, 3)) * scale
    frames = st.integers(0, size - 1) | st.sampled_from([0, size - 1])
    bad = st.tuples(frames, st.integers(0, 2), st.sampled_from([np.inf, -np.inf, np.nan]))
    for frame, axis, value in draw(st.lists(bad, min_size=1, max_size=4)):
        a[frame, axis] = value
    return a.astype(dtype)


@quick
@given(spoiled(), st.booleans(), st.booleans(), st.sampled_from([0, 0.7, 2, 3]), st.booleans())
def test_metrics_and_windows(a, vector, remove_mean, k, lazy):
    options = {"vector": vector, "remove_mean": remove_mean, "k": k, "axis": 0}
    options["nan_policy"] = "omit"
    given = dask.array.from_array(a, chunks=(3000, 2)) if lazy else a
    assert_same_metrics(vs.analyze(given, **options), reference.analyze(a, **options), 1e-12)
    window = len(a) // 2
    expected = reference.analyze_windows(a, window, **options)
    assert_same_metrics(vs.analyze_windows(given, window, **options), expected, 1e-12)
    del options["axis"]
    stream = vs.WindowAccumulator(window, channels=3, **options)
    stream.update(a[:7])
    assert_same_metrics(stream.update(a[7:]), expected, 1e-12)


@quick
@given(spoiled(), st.booleans())
def test_accumulator(a, vector):
    options = {"vector": vector, "nan_policy": "omit"}
    stream, expected = (
        vs.Accumulator(channels=3, **options),
        reference.analyze(a, axis=0, **options),
    )
    stream.update(a)
    found = stream.result()
    for field in ("samples", "rms", "peak", "vsl_wms"):
        assert getattr(found, field) == close(getattr(expected, field), 1e-12)
    low, high = found.vsl_energy_bounds
    assert np.all((low <= expected.vsl_energy) & (expected.vsl_energy <= high))


@quick
@given(spoiled())
def test_the_single_functions_curves_and_shocks(a):
    options = {"axis": 0, "nan_policy": "omit"}
    for name, field in [
        ("cumulative_energy", "vsl"),
        ("weighted_mean_square", "vsl"),
        ("moments", "skewness"),
    ]:
        found, expected = (getattr(module, name)(a, **options) for module in (vs, reference))
        assert getattr(found, field) == close(getattr(expected, field), 1e-10)
    assert vs.power_kurtosis(a, **options) == close(reference.power_kurtosis(a, **options), 1e-9)
    assert vs.power_sums(a, [0, 0.5], **options) == close(
        reference.power_sums(a, [0, 0.5], **options), 1e-12
    )
    options["vector"] = True
    found, expected = (module.find_shocks(a, 1000, **options) for module in (vs, reference))
    assert found.peak == close(expected.peak)
    column = a[:, np.argwhere(~np.isfinite(a))[0, 1]]
    found = vs.energy_curve(column, nan_policy="omit")
    expected = vs.energy_curve(column[np.isfinite(column)])
    assert found.energy_fraction == close(expected.energy_fraction, 1e-12)


@quick
@given(spoiled(), st.booleans(), st.booleans(), st.sampled_from([None, "wh", (None, 100)]))
def test_the_first_is_named_where_none_may_be_left_out(a, vector, remove_mean, weighting):
    frame, axis = np.argwhere(~np.isfinite(a))[0]
    options = {"vector": vector, "remove_mean": remove_mean, "weighting": weighting}
    with pytest.raises(ValueError, match=rf"index \({frame}, {axis}\)"):
        vs.analyze(a, axis=0, sample_rate=8000, **options)


@pytest.mark.parametrize("frame", [(np.inf, 0, 0), (-np.inf, np.nan, 1), (1e300, np.nan, 0)])
@pytest.mark.parametrize("scale", [1, 1e-250])
def test_an_omitted_frame_sets_no_scale_for_its_neighbours(frame, scale, tmp_path):
    a = np.tile([3.0, 4.0, 12.0], (3000, 1)) * scale
    a[1000], a[1010] = 100 * a[0], frame
    np.save(tmp_path / "a.npy", a)
    options = {"vector": True, "nan_policy": "omit"}
    with pytest.warns(vs.VibshockWarning, match="mean"):
        from_file = vs.analyze_file(tmp_path / "a.npy", **options)[-1]
    for found in (vs.analyze(a, axis=0, **options), from_file):
        assert (found.samples, found.peak) == close((2999, 1300 * scale))
        assert found.rms == close(13 * scale * np.sqrt(12_998 / 2999))
