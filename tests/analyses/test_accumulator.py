import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import vibshock as vs
from exact import close
from shapes import noise

WH = {"weighting": "wh", "sample_rate": 8000}
SUMS = ("rms", "rmq", "vsl_wms", "peak", "vsi_kurtosis", "samples")


def fed(*blocks, **options):
    accumulator = vs.Accumulator(**options)
    for block in blocks:
        accumulator.update(block)
    return accumulator


def assert_describes(result, expected, rel=1e-13):
    for name in SUMS:
        assert getattr(result, name) == close(getattr(expected, name), rel), name
    for name in ("vsi_energy", "vsl_energy"):
        low, high = getattr(result, f"{name}_bounds")
        assert np.all((low <= getattr(expected, name)) & (getattr(expected, name) <= high))


@pytest.mark.parametrize("options", [{}, {"vector": True}, WH, WH | {"vector": True}], ids=str)
@pytest.mark.parametrize("size", [1500, 600_000])
def test_channels_at_any_time(size, options):
    a = noise((size, 3)) ** 3 + 2
    accumulator = vs.Accumulator(channels=3, **options)
    for start, stop in [(0, 700), (700, 700), (700, 1400), (1400, size)]:
        accumulator.update(a[start:stop])
        assert_describes(accumulator.result(), vs.analyze(a[:stop], axis=0, **options), 1e-10)


def test_time_may_come_last():
    a = noise((100, 2))
    accumulator = vs.Accumulator(channels=2)
    accumulator.update(a.T, axis=-1)
    assert accumulator.result() == fed(a, channels=2).result()


def test_merging_parts_of_any_size_in_any_order():
    parts = [1e-90 * noise(500), np.zeros(40), 1e80 * noise(70_000, 1), 3e79 * noise(9000, 2), []]
    expected = vs.analyze(np.concatenate(parts), k=0.7)
    results = []
    for order in (parts, parts[::-1]):
        total = vs.Accumulator(k=0.7)
        for part in order:
            total.merge(fed(part, k=0.7))
        results.append(total.result())
        assert_describes(total.result(), expected)
    assert results[0].vsl_energy_bounds == results[1].vsl_energy_bounds


def test_merging_takes_held_samples_and_leaves_the_other_unchanged():
    total, other = fed(noise(3000), **WH), fed(noise(100), **WH)
    before = pickle.dumps(other)
    total.merge(other)
    assert (total.result().samples, pickle.dumps(other)) == (3100, before)
    total.merge(total)
    assert total.result().samples == 6200


@pytest.mark.parametrize("options", [{"k": 3}, {"threshold": 0.5}, {"channels": 2}, WH], ids=str)
def test_different_settings_do_not_merge(options):
    with pytest.raises(ValueError, match="different settings"):
        vs.Accumulator().merge(vs.Accumulator(**options))


@pytest.mark.parametrize("options", [{}, WH], ids=str)
@pytest.mark.parametrize("size", [5000, 700_000])
def test_a_refused_block_changes_nothing(size, options):
    accumulator = fed(noise((100, 2)), channels=2, **options)
    before = pickle.dumps(accumulator)
    bad = 1e30 * noise((size, 2))
    bad[-2, 1] = np.nan
    for block, error, message in [
        (bad, ValueError, rf"index \({size - 2}, 1\)"),
        (noise(10), ValueError, r"shape \(samples, 2\), got \(10,\)"),
        (noise((2, 10)), ValueError, "shape"),
        (noise((10, 2)) * 1j, TypeError, "real numbers"),
    ]:
        with pytest.raises(error, match=message):
            accumulator.update(block)
        assert pickle.dumps(accumulator) == before


def test_omit():
    result = fed([1, np.nan, -3], [np.inf], nan_policy="omit").result()
    assert_describes(result, vs.analyze([1, -3]))


def test_empty_silent_and_reset():
    accumulator = fed(np.zeros(5))
    silent = accumulator.result()
    assert (silent.rms, silent.vsl_energy, silent.vsl_energy_bounds) == (0, 0, (0, 0))
    assert all(map(math.isnan, (silent.vsi_energy, *silent.vsi_energy_bounds)))
    accumulator.reset()
    assert accumulator.result() == vs.Accumulator().result()
    assert accumulator.result().samples == 0
    assert math.isnan(accumulator.result().rms)


def test_two_threads():
    blocks = noise((400, 3000))
    accumulator = vs.Accumulator()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(accumulator.update, blocks))
    assert_describes(accumulator.result(), vs.analyze(blocks.ravel()))


@pytest.mark.parametrize("duplicate", [copy.copy, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.parametrize("cut", [0, 500, 5000])
def test_a_copy_goes_on_where_the_original_was(cut, duplicate):
    a = noise((9000, 2)) + 9.81
    original = fed(a[:cut], channels=2, k=0.7, **WH)
    restored = duplicate(original)
    original.update(a[cut:])
    assert restored.result().samples.tolist() == [cut, cut]
    restored.update(a[cut:])
    assert restored.result() == original.result()


def test_the_state_stays_within_2_mb():
    wide = fed(noise(100_000) * np.geomspace(1e-300, 1e300, 100_000))
    holding = fed(noise(249_999), weighting="wh", sample_rate=4e6)
    assert max(len(pickle.dumps(wide)), len(pickle.dumps(holding))) <= 2 * 2**20


def test_a_newer_or_damaged_state_is_refused():
    stored = fed(noise(10)).__getstate__()
    for change, message in [
        ({"format_version": 99}, "got format 99"),
        ({"state": stored["state"][:-1]}, "damaged"),
        ({"channels": 2}, "damaged"),
    ]:
        with pytest.raises(ValueError, match=message):
            vs.Accumulator().__setstate__(stored | change)
