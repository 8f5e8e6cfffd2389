"""Short signals, which are answered without a search, against exact arithmetic and the long way."""

import math

import numpy as np
import pytest

import exact
import vibshock as vs
from exact import assert_exact_crossing, assert_same_metrics, close
from shapes import SHAPES, noise
from vibshock import _core, reference

# Few samples, the probes' two aims, one block, and one task.
SWITCHES = [16, 1024, 2048, 4096, _core.TASK_FRAMES]


def hard_rows(size, dtype):
    """Unlike rows side by side, so that whatever one leaves behind shows in the next."""
    a = noise(size, size)
    huge = 1e36 if dtype == "f4" else 1e300
    with_gaps = np.where(np.arange(size) % 3 == 1, np.nan, a)
    with_gaps[4::9] = np.inf
    rows = [
        a,
        np.full(size, -14.3),
        huge * a,
        np.sort(np.abs(a)),
        np.zeros(size),
        np.where(a > 0.5, 2, -1),
        a / huge / 1e4,
        with_gaps,
        9.81 + 0.01 * a,
        np.round(2 * a),
        a**7,
        np.append(a[1:], 1e4),
    ]
    return np.array(rows, dtype)


def assert_exact(found, index, a, threshold=vs.HARMONIC_THRESHOLD):
    a = a[np.isfinite(a)]
    n_low = found.n_low[index]
    assert found.samples[index] == a.size == n_low + found.n_high[index]
    assert found.peak[index] == np.abs(a).max()
    if not a.any():
        assert (n_low, found.vsl_energy[index], found.rms[index]) == (0, 0, 0)
        return
    assert_exact_crossing(a, threshold, n_low, found.vsl_energy[index])
    values, _ = exact.as_integers(a)
    powers = [value * value for value in values]
    first, second, third = (sum(power**order for power in powers) for order in (1, 2, 3))
    assert math.isclose(
        found.vsi_wms[index], math.sqrt(third * a.size / (second * first)), rel_tol=1e-13
    )
    assert math.isclose(
        found.crest_factor[index], math.sqrt(max(powers) * a.size / first), rel_tol=1e-13
    )


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_every_length_up_to_300(dtype):
    for size in range(1, 301):
        rows = hard_rows(size, dtype)
        found = vs.analyze(rows, axis=1, nan_policy="omit")
        for index, row in enumerate(rows):
            assert_exact(found, index, row)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("size", [size + more for size in SWITCHES[1:-1] for more in (0, 1)])
def test_both_sides_of_each_switch(size, dtype):
    rows = hard_rows(size, dtype)
    found = vs.analyze(rows, axis=1, threshold=0.6, nan_policy="omit")
    for index, row in enumerate(rows):
        assert_exact(found, index, row, 0.6)


@pytest.mark.parametrize("size", [_core.TASK_FRAMES, _core.TASK_FRAMES + 1])
def test_both_sides_of_the_switch_to_the_search(size):
    rows = hard_rows(size, "f4")
    found = vs.analyze(rows, axis=1, nan_policy="omit")
    for index, row in enumerate(rows):
        finite = row[np.isfinite(row)]
        expected = reference.analyze(finite)
        assert (found.n_low[index], found.vsl_energy[index]) == (
            expected.n_low,
            expected.vsl_energy,
        )
        assert found.rms[index] == close(expected.rms)
    assert_exact(found, 0, rows[0])


@pytest.mark.parametrize("dtype", ["f4", "f8", "i2"])
@pytest.mark.parametrize("size", [8, 60, 250, 3000])
@pytest.mark.parametrize("threshold", [0.125, 0.5, 0.75])
def test_a_partial_sum_that_equals_the_threshold_reaches_it(threshold, size, dtype):
    rows = np.random.default_rng(size).integers(-3, 4, (60_000 // size, size))
    rows[:, 0] = 3
    sums = np.cumsum(np.sort(rows**2), axis=1)
    goals = threshold * sums[:, -1:]  # exact, as these thresholds have few bits
    assert size > 250 or (sums == goals).any()
    found = vs.cumulative_energy(rows.astype(dtype), threshold, axis=1)
    np.testing.assert_array_equal(found.n_low, (sums < goals).sum(axis=1))


@pytest.mark.parametrize("threshold", [1e-30, 1e-4, 0.18, 0.9, 1 - 1e-9])
@pytest.mark.parametrize("size", [40, 700, 2500])
def test_shapes_at_any_threshold(size, threshold):
    rows = np.array([make(size)[:size] for make in SHAPES.values()], "f4")
    found = vs.cumulative_energy(rows, threshold, axis=1)
    for row, n_low, vsl in zip(rows, found.n_low, found.vsl, strict=True):
        assert_exact_crossing(row, threshold, n_low, vsl)


def fields(result):
    return np.array([getattr(result, name) for name in vs.Metrics._fields])


@pytest.mark.parametrize("dtype", ["f2", "f4", ">f4", "f8", "g", "i1", "i2", "u2", "i4", "i8"])
@pytest.mark.parametrize("channels", [4, 5, 16, 23])
@pytest.mark.parametrize("size", [61, 2500])
def test_interleaved_channels_give_the_bits_of_rows(size, channels, dtype):
    frames = (20 * np.abs(noise(size * channels))).astype(dtype).reshape(size, channels)
    for view in (frames, frames[::-1], frames[::2, 1:], frames[:, ::2]):
        rows = np.ascontiguousarray(view.T, "f8" if dtype in ("f8", "g", "i4", "i8") else "f4")
        for options in ({}, {"remove_mean": True}, {"vector": True}):
            np.testing.assert_array_equal(
                fields(vs.analyze(view, axis=0, **options)),
                fields(vs.analyze(rows, axis=1, **options)),
            )


@pytest.mark.parametrize("size", [150_000, 300_000])
def test_many_long_interleaved_channels(size):
    frames = noise(size * 19).astype("f4").reshape(size, 19)
    found = fields(vs.analyze(frames, axis=0))
    for channel in (0, 7, 8, 15, 16, 18):
        np.testing.assert_array_equal(
            found[:, channel], fields(vs.analyze(frames[:, channel].copy()))
        )


@pytest.mark.parametrize("remove_mean", [False, True])
@pytest.mark.parametrize("size", [60, 5000])
def test_rows_windows_and_streams_give_the_same_bits_on_any_threads(size, remove_mean):
    a = (1 + noise(600_000)).astype("f4")
    rows = a.reshape(-1, size)
    expected = vs.analyze(rows, axis=1, remove_mean=remove_mean, threads=1)
    assert_same_metrics(
        vs.analyze(rows[-1], remove_mean=remove_mean),
        reference.analyze(rows[-1], remove_mean=remove_mean),
    )
    np.testing.assert_array_equal(
        fields(expected)[:, -1], fields(vs.analyze(rows[-1], remove_mean=remove_mean))
    )
    for found in (
        vs.analyze(rows, axis=1, remove_mean=remove_mean, threads=5),
        vs.analyze_windows(a, size, remove_mean=remove_mean, threads=3),
        vs.WindowAccumulator(size, remove_mean=remove_mean).update(a),
    ):
        np.testing.assert_array_equal(fields(found), fields(expected))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_signal_that_comes_whole_agrees_with_one_in_pieces(shape):
    a = SHAPES[shape](10_000)
    query = _core.Query("metrics", [vs.HARMONIC_THRESHOLD, 0.7], False)
    tables = []
    for pieces in ([a], [a[:0], a[:4096], a[4096:]]):
        feed = _core.Feed(1, [], [], [], [], [], True, False)
        analysis = _core.Analysis(query, feed, a.size, _core.DEFAULT_BUDGET)
        for piece in pieces:
            analysis.add([piece], 1)
        analysis.finish_pass()
        assert analysis.done
        tables.append(analysis.table(query)[0])
    assert tables[0] == close(tables[1], 1e-9, 1e-9)
    np.testing.assert_array_equal(tables[0][[0, 1, -3, -2]], tables[1][[0, 1, -3, -2]])


def test_the_earliest_bad_sample_of_many_rows_is_named():
    rows = noise(600_000).reshape(-1, 60)
    rows[[17, 9000], [40, 3]] = np.nan
    with pytest.raises(ValueError, match=r"index \(9000, 3\)"):
        vs.analyze(rows, axis=1)
    with pytest.raises(ValueError, match=f"index {17 * 60 + 40} "):
        vs.analyze_windows(rows.ravel(), 60)


@pytest.mark.parametrize("k", [2, 0.7])
@pytest.mark.parametrize(("window", "hop"), [(512, 256), (512, 255), (5000, 700), (3000, 1501)])
def test_overlapping_windows_that_share_their_sums(window, hop, k):
    a = np.concatenate(hard_rows(5001, "f4")[[0, 1, 4, 7, 8, 2, 6, 11]])
    options = {"k": k, "nan_policy": "omit"}
    found = vs.analyze_windows(a, window, hop, threads=1, **options)
    apart = np.lib.stride_tricks.sliding_window_view(a, window)[::hop]
    assert_same_metrics(found, vs.analyze(apart, axis=1, **options))

    several = vs.analyze_windows(np.tile(a, (17, 1)), window, hop, axis=1, threads=3, **options)
    np.testing.assert_array_equal(fields(several)[:, -1], fields(found))
    live = vs.WindowAccumulator(window, hop, **options)
    pieces = [fields(live.update(piece)) for piece in np.array_split(a, 37)]
    np.testing.assert_array_equal(np.concatenate(pieces, axis=1), fields(found))


def test_overlapping_windows_name_a_bad_sample():
    a = noise(20_000)
    a[7777] = np.inf
    with pytest.raises(ValueError, match="index 7777 "):
        vs.analyze_windows(a, 5000, 700)
