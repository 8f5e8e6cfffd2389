"""Repeated runs, against SciPy's statistics."""

import pickle

import numpy as np
import pytest
from scipy import stats

import vibshock as vs
from exact import close
from shapes import noise
from vibshock._base.settings import student_t

RUNS = [(1 + seed / 10) * noise((2000, 3), seed) for seed in range(6)]


def pick(summaries, **wanted):
    (found,) = [s for s in summaries if wanted.items() <= vars(s).items()]
    return found


def assert_describes(summary, values, confidence=0.95):
    mean, deviation = np.mean(values), np.std(values, ddof=1)
    interval = stats.t.interval(confidence, len(values) - 1, mean, stats.sem(values))
    assert summary.count == len(values)
    found = [summary.mean, summary.standard_deviation, summary.coefficient_of_variation]
    assert found == close([mean, deviation, deviation / mean], 1e-10)
    assert summary.mean_interval == close(interval, 1e-9)


@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.999])
def test_students_t(confidence):
    for degrees in [*range(1, 12), 19, 100, 4999]:
        expected = stats.t.ppf((1 + confidence) / 2, degrees)
        assert student_t(confidence, degrees) == close(expected, 1e-9)


def test_files_are_grouped_by_folder(tmp_path):
    for number, samples in enumerate(RUNS):
        (folder := tmp_path / ("ann", "bo")[number // 3]).mkdir(exist_ok=True)
        np.save(folder / f"{number}.npy", samples)
    options = {"sample_rate": 4000, "unit": "g", "weighting": "wh", "vector": True}
    found = vs.summarize(vs.analyze_file(tmp_path / name, **options) for name in ("ann", "bo"))
    del options["unit"]
    a_hv = [9.80665 * vs.reference.analyze(run, axis=0, **options).rms for run in RUNS]
    assert_describes(pick(found, metric="a_hv", group="all"), a_hv)
    assert_describes(pick(found, metric="a_hv", group=str(tmp_path / "bo")), a_hv[3:])
    assert len(vs.to_pandas(found)) == len(found) == 3 * (4 * 9 + 1)


def test_arrays_operations_and_given_groups():
    peaks = [np.abs(run[:, 1]).max() for run in RUNS]
    results = [vs.analyze(run, axis=0) for run in RUNS]
    found = vs.summarize(results, groups=list("ababab"), confidence=0.8)
    assert_describes(pick(found, channel="1", metric="peak", group="b"), peaks[1::2], 0.8)
    during = [(2 * n, 2 * n + 2, "ab"[n % 2]) for n in range(6)]
    found = vs.summarize(vs.analyze_operations(np.vstack(RUNS), 1000, during, axis=0))
    assert_describes(pick(found, channel="1", metric="peak", group="a"), peaks[::2])
    assert_describes(pick(found, channel="1", metric="peak", group="all"), peaks)


def test_unlike_runs_are_kept_apart_or_remarked(tmp_path):
    np.save(path := tmp_path / "a.npy", RUNS[0][:, 0])
    runs = [vs.analyze_file(path, unit=unit) for unit in ("g", "m/s2", "m/s²")]
    with pytest.warns(vs.VibshockWarning, match="in g and m/s2"):
        found = vs.summarize(runs)
    assert [(s.unit, s.count) for s in found if s.metric == "rms"] == [("g", 1), ("m/s2", 2)]
    assert np.isnan(found[0].standard_deviation)
    bands = [(10, 100), (10, 200), None]
    runs = [vs.analyze_file(path, sample_rate=rate, weighting=bands) for rate in (2000, 4000)]
    assert {s.count for s in vs.summarize(run[:2] for run in runs)} == {2}
    with pytest.warns(vs.VibshockWarning, match="from 2000 to 4000 Hz"):
        vs.summarize(runs)


def test_what_is_no_run_is_refused():
    for runs in (["a.wav"], RUNS, [vs.analyze_windows(RUNS[0][:, 0], 500)]):
        with pytest.raises(TypeError, match="metrics of runs"):
            vs.summarize(runs)
    for runs, options in [([], {}), ([], {"confidence": 95}), ([[]], {"groups": ["a", "b"]})]:
        with pytest.raises(ValueError, match="got"):
            vs.summarize(runs, **options)


def test_array_results_of_different_filters_are_kept_apart():
    a, rate = np.sin(np.arange(20_000) / 10), {"sample_rate": 10_000}
    live = vs.Accumulator(weighting="wh", **rate)
    live.update(a)
    runs = [vs.analyze(a, weighting=one, **rate) for one in ("wh", "flat_h", None)]
    runs += [vs.analyze(a, quantity="velocity", **rate), live.result()]
    runs += [vs.analyze_operations(a, during=[(0, 1)], weighting="flat_h", **rate)]
    found = [one for one in vs.summarize(runs) if one.metric == "rms"]
    assert [(one.weighting, one.quantity, one.count) for one in found] == [
        ("wh", None, 2),
        ("flat_h", None, 2),
        (None, None, 1),
        (None, "velocity", 1),
    ]


def test_only_a_true_vector_has_an_a_hv(tmp_path):
    samples = np.random.default_rng(0).standard_normal((8000, 3))
    np.savetxt(
        path := tmp_path / "a.csv", samples, "%g", ",", header="x,y,gravity vector", comments=""
    )
    results = vs.analyze_file(path, sample_rate=8000, unit="g", weighting="wh", vector=True)
    found = vs.summarize(pickle.loads(pickle.dumps(results)))
    assert [one.channel for one in found if one.metric == "a_hv"] == ["vector"]
