"""Operations, exclusions and gaps of Dask arrays against the same samples in memory."""

import dask
import dask.array as da
import numpy as np
import pytest

import vibshock as vs
from vibshock._engine.dask import operations
from vibshock._engine.sources import DaskSource

RATE = 20_000
CHUNKS = ((0, 1, 300_001, 0, 7, 150_000, 349_991), (2, 1))
TIMES = [(1, 4, "a"), (9.5, 17), (20, 20.5, "a"), (30, 40)]
EXACT = ("samples", "n_low", "vsl_energy", "peak")


@pytest.fixture(autouse=True)
def nothing_is_read_here(monkeypatch):
    monkeypatch.setattr(DaskSource, "chunks", lambda *_: pytest.fail("the client read samples"))
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture(scope="module")
def a():
    random = np.random.default_rng(0)
    level = np.repeat([0.1, 30, 0.1, 20, 0.1], np.diff([0, 2, 17, 22, 31, 40]) * RATE)
    return (level[:, None] * random.standard_t(5, (level.size, 3)) + 9.81).astype(np.float32)


def both(call, a, **options):
    options |= {"sample_rate": RATE, "axis": 0}
    return call(da.from_array(a, CHUNKS), **options), call(a, **options)


def assert_same(found, expected, exact=EXACT):
    for name in exact:
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), name)
    for name in ("rms", "vsl_wms", "vsl_energy"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), 1e-12, 0, name)


@pytest.mark.parametrize("exclude", [None, [(5, 9), (30, 33)]])
def test_found_operations(a, exclude):
    found, expected = both(vs.find_operations, a, exclude=exclude)
    assert found == expected
    assert found.start.tolist() == [2, 22]


def test_a_gate_and_a_quieter_tool(a):
    gate = np.abs(a[:, 0] - 9.81) * 0 + (np.arange(len(a)) // (10 * RATE) == 1)
    found = vs.find_operations(a, RATE, gate=da.from_array(gate, 123_456), axis=0)
    assert (found.start.tolist(), found.stop.tolist()) == ([10], [20])
    humming = a.copy()
    humming[34 * RATE : 38 * RATE, 0] += np.sin(0.03 * np.arange(4 * RATE))
    with pytest.warns(vs.VibshockWarning, match="quiet_tool"):
        vs.find_operations(da.from_array(humming, CHUNKS), RATE, axis=0)


@pytest.mark.parametrize("longest", [1 << 22, 100_000])
@pytest.mark.parametrize(
    "options",
    [{}, {"weighting": "wh", "vector": True}, {"weighting": "wh", "exclude": [(12, 14)]}],
)
def test_operations_have_the_same_bits(a, monkeypatch, longest, options):
    monkeypatch.setattr(operations, "_LONGEST_MOVED", longest)
    assert_same(*both(vs.analyze_operations, a, during=TIMES, **options))
    assert_same(*both(vs.analyze, a, during="auto", **options))


@pytest.mark.parametrize("weighting", [None, (None, 500)])
def test_means(a, weighting):
    options = {"during": TIMES, "remove_mean": True, "weighting": weighting, "vector": True}
    assert_same(*both(vs.analyze_operations, a, **options), exact=("samples", "n_low"))


@pytest.mark.parametrize("longest", [1 << 22, 100_000])
def test_shocks(a, monkeypatch, longest):
    monkeypatch.setattr(operations, "_LONGEST_MOVED", longest)
    options = {"during": "auto", "vector": True, "level": 100, "exclude": [(5, 6)], "largest": 50}
    found, expected = both(vs.find_shocks, a, **options)
    assert found == expected
    assert found.count > 50


def test_energy_outside_is_warned_of(a):
    swinging = a + 20 * np.sin(2 * np.pi * 4 * np.arange(len(a)) / RATE, dtype=np.float32)[:, None]
    with pytest.warns(vs.VibshockWarning, match="energy_outside") as caught:
        both(vs.analyze, swinging, during="auto", weighting="wh")
    first, second = (str(one.message) for one in caught if "outside" in str(one.message))
    assert first == second


@pytest.mark.filterwarnings("ignore:.*still_rising")
@pytest.mark.parametrize("during", [None, TIMES])
def test_the_bandwidth_curve(a, during):
    found = both(vs.bandwidth_curve, a, cutoffs=[1000], during=during)
    assert_same(*found, exact=("samples", "n_low"))


def test_gaps_behind_a_filter(a):
    broken = a.copy()
    broken[:5, 0] = broken[262_000:300_100, 1] = broken[500_000:500_100] = np.nan
    options = {"weighting": "wh", "nan_policy": "omit"}
    for call, more in [(vs.analyze, {}), (vs.analyze_windows, {"window": RATE})]:
        with pytest.warns(vs.VibshockWarning, match="gap") as caught:
            assert_same(*both(call, broken, **options, **more))
        said = [one for warning in caught for one in warning.message.diagnostics]
        assert said[:3] == said[3:]


@pytest.mark.parametrize(
    "options",
    [
        {"during": "auto"},
        {"during": TIMES},
        {"during": TIMES, "weighting": "wh"},
        {"exclude": [(0, 1)]},
    ],
)
def test_the_first_bad_sample_is_named(a, options):
    broken = a.copy()
    broken[300_500, 2] = broken[700_000, 0] = np.nan
    with pytest.raises(ValueError, match=r"index \(300500, 2\) is NaN"):
        vs.analyze(da.from_array(broken, CHUNKS), sample_rate=RATE, axis=0, **options)
