"""Dask arrays against the same samples in memory, on the local schedulers."""

import dask
import dask.array as da
import numpy as np
import pytest
import scipy.signal

import vibshock as vs
from vibshock import _core
from vibshock._engine.dask import windows as _windows

TASK = _core.TASK_FRAMES
UNEVEN = (0, 1, 300_001, 0, 0, 7, 150_000, 249_991, 0)
WH = {"sample_rate": 51_200, "weighting": "wh"}
EXACT = ("samples", "n_low", "n_high", "vsi_energy", "vsl_energy", "peak")


def shocks(*shape, dtype=np.float32):
    return (100 * np.random.default_rng(7).standard_t(3, shape)).astype(dtype)


def assert_same(found, expected, exact=EXACT, rtol=1e-13):
    for name in exact:
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), name)
    for name in ("vsl_energy", "vsi_wms", "vsl_wms", "rms", "rmq", "peak", "crest_factor"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), rtol, 0, name)
    np.testing.assert_allclose(found.vsi_kurtosis, expected.vsi_kurtosis, rtol=1e-9)
    assert np.all(np.abs(found.mean - expected.mean) <= rtol * expected.rms)


def assert_close(found, expected):
    """For signals that are computed, and so rounded by chunk."""
    assert_same(found, expected, exact=("samples", "n_low"), rtol=1e-10)


def message_of(call, *arguments, **options):
    with pytest.raises(ValueError, match="NaN or infinite") as caught:
        call(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize("dtype", ["f4", "f8", ">f4", "i2", "i1"])
@pytest.mark.parametrize("chunks", [(UNEVEN,), 17_001, -1])
def test_matches_memory(dtype, chunks):
    a = shocks(700_000, dtype=dtype)
    assert_same(vs.analyze(da.from_array(a, chunks)), vs.analyze(a))


def test_crossing_matches_a_sort():
    a = shocks(700_000)
    ordered = np.sort(np.abs(a))
    energy = np.cumsum(ordered.astype(np.longdouble) ** 2)
    n_low = np.searchsorted(energy, vs.HARMONIC_THRESHOLD * energy[-1])
    found = vs.cumulative_energy(da.from_array(a, (UNEVEN,)))
    assert (found.n_low, found.vsl) == (n_low, ordered[n_low])


def test_a_small_budget_costs_passes_not_exactness(monkeypatch):
    monkeypatch.setattr(_core, "DEFAULT_BUDGET", 200)
    a = shocks(700_000)
    assert_same(vs.analyze(da.from_array(a, (UNEVEN,))), vs.analyze(a))


def test_the_other_functions():
    a = shocks(1000)
    lazy, power = da.from_array(a, 77), a.astype(float) ** 2
    assert vs.moments(lazy).variance == pytest.approx(a.astype(float).var(), rel=1e-13)
    assert vs.power_sums(lazy, [1, 2]) == pytest.approx([power.sum(), power @ power], rel=1e-13)
    assert vs.power_kurtosis(lazy) == pytest.approx(vs.power_kurtosis(a), rel=1e-9)
    assert vs.weighted_mean_square(lazy).vsl == pytest.approx(vs.analyze(a).vsl_wms, rel=1e-13)


def test_the_same_bits_on_any_scheduler_and_thread_count():
    lazy = da.from_array(shocks(1_500_000), 600_000)
    with dask.config.set(scheduler="synchronous"):
        serial = vs.analyze(lazy, remove_mean=True, **WH)
    assert vs.analyze(lazy, remove_mean=True, threads=2, **WH) == serial


@pytest.mark.parametrize(("threads", "expected"), [(None, 1), (3, 3)])
def test_a_task_takes_one_thread_unless_told(monkeypatch, threads, expected):
    counts, scan = [], _core.scan
    monkeypatch.setattr(_core, "scan", lambda *given: counts.append(given[-1]) or scan(*given))
    vs.analyze(da.from_array(shocks(100), 50), threads=threads)
    assert counts == [expected, expected]


@pytest.mark.parametrize("axis", [0, 1, -1])
@pytest.mark.parametrize("options", [{}, {"remove_mean": True}, WH])
def test_channels_in_several_chunks(axis, options):
    a = np.moveaxis(shocks(5000, 3, 4) + np.arange(12).reshape(3, 4), 0, axis)
    chunks = [(2, 0, 1), (1, 3)]
    chunks.insert(axis % 3, (1000, 0, 3999, 1))
    lazy = da.from_array(a, tuple(chunks))
    check = assert_close if options else assert_same
    options = options | {"axis": axis}
    check(vs.analyze(lazy, **options), vs.analyze(a, **options))
    check(vs.analyze_windows(lazy, 900, 450, **options), vs.analyze_windows(a, 900, 450, **options))


@pytest.mark.parametrize("across", [3, (1, 0, 2)])
@pytest.mark.parametrize("options", [{}, {"remove_mean": True}, WH])
def test_vector(across, options):
    a = shocks(700_000, 3) + np.float32([0, 981, 5])
    lazy = da.from_array(a, (UNEVEN, across))
    check = assert_close if options else assert_same
    options = options | {"axis": 0, "vector": True}
    check(vs.analyze(lazy, **options), vs.analyze(a, **options))
    check(vs.analyze_windows(lazy, 90_000, **options), vs.analyze_windows(a, 90_000, **options))


@pytest.mark.parametrize("remove_mean", [False, True])
def test_a_filter_runs_across_chunks_as_in_scipy(remove_mean):
    a = shocks(700_000, dtype="f8") + 50
    sos = scipy.signal.butter(2, 0.01, output="sos")
    centred = a - a.mean() * remove_mean
    start = scipy.signal.sosfilt_zi(sos) * centred[:250].mean()
    filtered, _ = scipy.signal.sosfilt(sos, centred, zi=start)
    lazy = da.from_array(a, (UNEVEN,))
    options = {"sample_rate": 1000, "weighting": sos, "remove_mean": remove_mean}
    assert_close(vs.analyze(lazy, **options), vs.analyze(filtered))
    assert_close(vs.analyze_windows(lazy, 9000, **options), vs.analyze_windows(filtered, 9000))


def test_aligned_chunks_give_the_filter_the_same_bits():
    a = shocks(6 * TASK + 1234)
    lazy = da.from_array(a, ((2 * TASK, 0, 3 * TASK, TASK, 1234),))
    options = {"sample_rate": 2_000_000, "weighting": "wh"}  # remembers more than a task
    assert_same(vs.analyze(lazy, **options), vs.analyze(a, **options))
    found, expected = (vs.analyze_windows(x, 10_001, 7001, **options) for x in (lazy, a))
    assert_same(found, expected)


@pytest.mark.parametrize(("window", "hop"), [(1, 1), (64, 64), (500, 3), (10, 333), (1000, 1)])
@pytest.mark.parametrize("remove_mean", [False, True])
def test_windows_across_chunks_have_the_same_bits(window, hop, remove_mean):
    a = shocks(1000)
    lazy = da.from_array(a, ((0, 1, 63, 64, 0, 2, 300, 570, 0),))
    found, expected = (
        vs.analyze_windows(x, window, hop, remove_mean=remove_mean) for x in (lazy, a)
    )
    assert found == expected


@pytest.mark.parametrize("options", [{}, {"remove_mean": True}, WH, {"vector": True}])
def test_long_windows_are_tallied_in_place(monkeypatch, options):
    monkeypatch.setattr(_windows, "_LONGEST_MOVED", 100)
    monkeypatch.setattr(_windows, "_LONG_WINDOWS_AT_ONCE", 3)
    a = shocks(2, 30_000) + np.linspace(0, 300, 30_000)
    lazy = da.from_array(a, (1, (5000, 0, 1, 14_999, 10_000)))
    found, expected = (vs.analyze_windows(x, 12_000, 2500, axis=1, **options) for x in (lazy, a))
    (assert_close if options else assert_same)(found, expected)


@pytest.mark.parametrize("options", [{}, {"remove_mean": True}, WH, {"vector": True}])
@pytest.mark.parametrize("first", [0, 19_999, 20_000, 45_500])
def test_the_first_non_finite_sample_is_named(options, first):
    a = shocks(80_000, 3)
    a[first, 2], a[first + 1, 0], a[70_000, 1] = np.inf, np.nan, np.nan
    lazy = da.from_array(a, (20_000, 2))
    assert f"({first}, 2)" in message_of(vs.analyze, lazy, axis=0, **options)
    assert f"({first}, 2)" in message_of(vs.analyze_windows, lazy, 3000, axis=0, **options)


def test_a_nan_between_windows_matters_only_to_a_filter():
    a = shocks(80_000)
    a[30_000] = np.nan
    lazy = da.from_array(a, 20_000)
    assert vs.analyze_windows(lazy, 100, 60_000) == vs.analyze_windows(a, 100, 60_000)
    assert "index 30000" in message_of(vs.analyze_windows, lazy, 100, 60_000, **WH)


def test_omit():
    a = shocks(700_000)
    a[:300_002] = np.nan
    lazy = da.from_array(a, (UNEVEN,))
    assert_same(vs.analyze(lazy, nan_policy="omit"), vs.analyze(a[300_002:]))
    with pytest.raises(ValueError, match="empty once"):
        vs.analyze(lazy[:1000], nan_policy="omit")


def test_masks_are_refused_unless_they_hide_nothing():
    a = shocks(1000)
    lazy = da.from_array(a, 300)
    assert_same(vs.analyze(da.ma.masked_greater(lazy, a.max())), vs.analyze(a))
    with pytest.raises(TypeError, match="masked"):
        vs.analyze(da.ma.masked_greater(lazy, 0))
    with pytest.raises(TypeError, match="masked"):
        vs.analyze_windows(da.ma.masked_greater(lazy, 0), 400)


def test_bad_arrays():
    lazy = da.from_array(shocks(1000), 300)
    with pytest.raises(TypeError, match=r"real numbers.*complex"):
        vs.analyze(lazy * 1j)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        vs.analyze(lazy[lazy > 0])
    with pytest.raises(ValueError, match="empty"):
        vs.analyze(lazy[:0])
    with pytest.raises(ValueError, match="declares a chunk of shape"):
        vs.analyze(lazy.map_blocks(lambda block: block[1:], dtype=lazy.dtype))
