"""The metrics of operations, against the reference and against plain slices."""

import pickle

import dask.array as da
import numpy as np
import pytest

import vibshock as vs
from shifts import quiet, shift
from vibshock import reference
from vibshock._engine.segments import groups

RATE = 1000
GIVEN = [(0.5, 1.25, "a"), (1.25, 1.251, None), (3, 7.5, "b"), (21.9, 22, "a")]


def assert_close(found, expected):
    assert type(found) is type(expected)
    for name, value in expected.to_dict().items():
        if name in ("label", "n_low", "n_high", "samples"):
            np.testing.assert_array_equal(found.to_dict()[name], value, err_msg=name)
        else:
            np.testing.assert_allclose(found.to_dict()[name], value, 1e-8, 1e-9, err_msg=name)


@pytest.mark.parametrize("during", ["auto", GIVEN])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"remove_mean": True, "k": 1.5},
        {"remove_mean": True, "vector": True},
        {"weighting": (6.3, 400), "vector": True, "threshold": 0.5},
        {"weighting": (None, 400), "remove_mean": True},
    ],
)
def test_against_the_reference(during, options):
    a, options = shift(RATE), {"sample_rate": RATE, "axis": 0, "during": during, **options}
    assert_close(vs.analyze(a, **options), reference.analyze(a, **options))
    found = vs.analyze_operations(a, **options)
    assert_close(found, reference.analyze_operations(a, **options))
    assert pickle.loads(pickle.dumps(found)) == found


def test_operations_take_the_place_of_time():
    a = shift(RATE)
    found = vs.analyze_operations(a.T, RATE, GIVEN, axis=1)
    assert found.rms.shape == found.start_time.shape == (3, 4)
    assert found.label[0].tolist() == ["a", "", "b", "a"]
    assert found.stop_time[2].tolist() == [1.25, 1.251, 7.5, 22]
    assert found.vsl_energy[1, 2] == vs.analyze(a[3000:7500, 1]).vsl_energy
    assert vs.analyze_operations(a[:, 0], RATE).start_time.tolist() == [3, 9, 15]
    operations = vs.find_operations(a, RATE, axis=0)
    together = vs.analyze(a, axis=0, sample_rate=RATE, during=operations)
    backwards = np.column_stack([operations.start, operations.stop])[::-1]
    assert together == vs.analyze(a, axis=0, sample_rate=RATE, during=backwards)


@pytest.mark.parametrize("weighting", [None, "wh"])
def test_long_operations_that_need_a_second_look(weighting, monkeypatch):
    """A rising level defeats the first guess, so spans are cut again, to the same bits."""
    monkeypatch.setattr(groups, "_MOST_HELD", 100_000)
    a = (quiet(3000, RATE) * np.geomspace(1, 100, 3_000_000)).astype(np.float32)
    rate, during = 50_000, [(0.1, 0.2), (6.1, 31), (31.5, 32), (38.3, 59.9)]
    options = {"sample_rate": rate, "weighting": weighting, "during": during}
    whole = vs.apply_weighting(a, rate, weighting) if weighting else a
    parts = [whole[round(start * rate) : round(stop * rate)] for start, stop in during]
    together, each = vs.analyze(a, **options), vs.analyze_operations(a, **options)
    assert_close(together, reference.analyze(np.concatenate(parts)))
    assert each.n_low.tolist() == [reference.cumulative_energy(part).n_low for part in parts]
    assert each == vs.analyze_operations(a, threads=1, **options)
    assert_close(vs.analyze(da.from_array(a, 700_000), **options), together)


def test_an_edge_makes_no_shock():
    a = 9.81 + np.cos(2 * np.pi * 500 * np.arange(40_000) / 10_000)
    found = vs.analyze(a, sample_rate=10_000, weighting="wh", during=[(1, 1.5), (2.0003, 3)])
    assert found.crest_factor == pytest.approx(2**0.5, rel=0.02)


@pytest.mark.parametrize("vector", [False, True])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_bad_samples(vector, bad):
    a = shift(RATE)
    a[[100, 3500], [0, 2]] = bad
    a[1250] = bad
    options = {"axis": 0, "sample_rate": RATE, "vector": vector}
    for call in (vs.analyze, vs.analyze_operations):
        with pytest.raises(ValueError, match=r"index \(3500, 2\) is NaN"):
            call(a, during=GIVEN[2:], **options)
        with pytest.raises(ValueError, match=r"index \(100, 0\) is NaN"):
            call(a, during=GIVEN[2:], weighting=(6.3, 400), **options)
    options |= {"during": GIVEN, "nan_policy": "omit", "remove_mean": True}
    assert_close(vs.analyze_operations(a, **options), reference.analyze_operations(a, **options))
    assert_close(vs.analyze(a, **options), reference.analyze(a, **options))


@pytest.mark.parametrize(
    ("during", "words"),
    [
        ([(1, 3), (2, 4)], "from 1 to 3 s and from 2 to 4 s overlap"),
        ([(3, 1, "x")], r"from 3 to 1 s \('x'\) must start before"),
        ([(1, np.nan)], "must start before"),
        ([(-1, 1)], "outside the recording, which lasts 10 s"),
        ([(9, 10.1)], "outside the recording"),
        ([(1, 1.0001)], "must last a sample"),
        ([], "no operation is given"),
        ((1, 2), r"such as \[\(2, 5\)\]"),
        ("all", 'must be "auto"'),
    ],
)
def test_bad_times(during, words):
    with pytest.raises(ValueError, match=words):
        vs.analyze(quiet(10, RATE), sample_rate=RATE, during=during)


def test_times_need_a_rate():
    with pytest.raises(ValueError, match="give sample_rate"):
        vs.analyze(quiet(10, RATE), during=[(1, 2)])


@pytest.mark.parametrize(
    "options", [{"remove_mean": True}, {"weighting": (6.3, 1500), "level": 900, "largest": 5}]
)
def test_shocks_within_operations(options):
    a, options = shift(4000), {"axis": 0, "vector": True, **options}
    assert_close(
        vs.find_shocks(a, 4000, during="auto", **options),
        reference.find_shocks(a, 4000, during="auto", **options),
    )
    for during, rate in (([(9, 11)], 25), ([(15, 16), (17.5, 19)], 40)):
        found = vs.find_shocks(a, 4000, during=during, **options)
        assert found.repetition_rate == pytest.approx(rate, rel=1e-3)
