"""Confidence intervals: as defined for every runner, and honest about their limits."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from scipy.signal import lfilter

import vibshock as vs
from said import collected_warnings
from shapes import SHAPES, noise
from vibshock import _core, reference
from vibshock._analyses.confidence import length_factor
from vibshock._base.results import INTERVALS

RATE = 4000
NAMES = [name.removesuffix("_interval") for name in INTERVALS]


def analyze(a, call=vs.analyze, **options):
    with collected_warnings() as warnings:
        found = call(a, **{"confidence": 0.95} | options)
    return found, " ".join(warnings)


def bounds(result):
    return np.array([getattr(result, name) for name in INTERVALS])


def assert_same_bounds(found, expected):
    np.testing.assert_allclose(bounds(found), bounds(expected), rtol=1e-7)


def blows(seconds, scatter, seed=0):
    random = np.random.default_rng(seed)
    a = random.standard_normal((seconds * 25, RATE // 25))
    ring = np.sin(1.1 * np.arange(24)) * np.exp(-np.arange(24) / 4)
    a[:, :24] += np.outer(200 * random.lognormal(0, scatter, len(a)), ring)
    return a.ravel()


class Lazy:
    def __init__(self, a):
        self.a, self.shape = a, a.shape

    def __getitem__(self, index):
        return self.a[index]


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != "wide range"])
@pytest.mark.parametrize("size", [1001, 30_011])
def test_bounds_follow_their_definition(shape, size):
    a = SHAPES[shape](size)
    found, _ = analyze(a)
    assert_same_bounds(found, reference.analyze(a, confidence=0.95))
    plain = vs.analyze(a).to_dict()
    np.testing.assert_equal({name: getattr(found, name) for name in plain}, plain)


@pytest.mark.parametrize(
    "options",
    [
        {"k": 1.5, "threshold": 0.4, "confidence": 0.8},
        {"k": 0, "remove_mean": True},
        {"k": 3, "vector": True, "weighting": "wh"},
        {"weighting": (6.3, 1000), "during": [(1, 3), (4, 9)]},
    ],
)
def test_options(options):
    a = np.stack([blows(10, 0.2, seed) for seed in range(3)], axis=1)
    options = {"axis": 0, "sample_rate": RATE, "confidence": 0.95} | options
    assert_same_bounds(analyze(a, **options)[0], reference.analyze(a, **options))


@pytest.mark.parametrize("scale", [1e-250, 1e250])
def test_any_scale_and_gaps(scale):
    a = scale * blows(10, 0.2)
    a[[7, 20_000]], a[5000:9000] = np.nan, np.inf
    expected = reference.analyze(a, confidence=0.95, nan_policy="omit")
    assert_same_bounds(analyze(a, nan_policy="omit")[0], expected)


def test_operations_have_arrays_of_intervals():
    a, options = blows(10, 0.2), {"sample_rate": RATE, "during": [(0, 4), (5, 10)]}
    found, warning = analyze(a, vs.analyze_operations, **options)
    assert_same_bounds(found, reference.analyze_operations(a, confidence=0.95, **options))
    assert found.rms_interval[0].shape == (2,)
    assert "effectively count" in warning


@pytest.mark.parametrize(("weighting", "rise"), [(None, 3), ("wh", 1)])
def test_every_runner_gives_the_same_intervals(weighting, rise, monkeypatch):
    da = pytest.importorskip("dask.array")
    a = blows(263, 0.2)
    a *= np.linspace(1, rise, a.size)
    options = {"sample_rate": RATE, "weighting": weighting}
    expected, _ = analyze(a, threads=1, **options)
    assert_same_bounds(expected, reference.analyze(a, confidence=0.95, **options))
    assert analyze(a, threads=3, **options)[0] == expected
    assert_same_bounds(analyze(Lazy(a), **options)[0], expected)
    assert expected.to_dict().items() > vs.analyze(a, **options).to_dict().items()
    assert_same_bounds(analyze(da.from_array(a, 150_001, name=False), **options)[0], expected)
    monkeypatch.setattr(_core, "DEFAULT_BUDGET", 3000)
    assert_same_bounds(analyze(Lazy(a), **options)[0], expected)


def test_results_gain_the_fields_only_when_asked():
    a = noise(5000)
    assert not hasattr(vs.analyze(a), "rms_interval")
    for found in (analyze(a)[0], analyze(a.reshape(2, -1), axis=1)[0]):
        assert isinstance(found, vs.Metrics)
        assert [field.name for field in dataclasses.fields(found)][-5:] == list(INTERVALS)
        assert pickle.loads(pickle.dumps(found)) == copy.deepcopy(found) == found
        assert np.all(found.to_dict()["rms_interval_low"] < found.rms)


def test_silence_has_no_scatter():
    found, warning = analyze(np.zeros(5000))
    assert (found.rms_interval, found.vsl_wms_interval, warning) == ((0, 0), (0, 0), "")
    assert np.isnan(found.vsi_energy_interval).all()


@pytest.mark.parametrize("confidence", [95, 1, 0.05, float("nan"), "0.95", True])
def test_a_bad_level_is_refused(confidence):
    with pytest.raises((TypeError, ValueError), match="confidence"):
        vs.analyze(noise(100), confidence=confidence)


def one_impact():
    a = noise(10 * RATE)
    a[19_990:20_010] *= 300
    return a


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: noise(10 * RATE), ""),
        (lambda: vs.signals.harmonic(10.3, RATE), ""),
        (lambda: blows(10, 0.1), ""),
        (lambda: np.tile(np.pad(blows(1, 0)[:24], (0, 376)), 20), "only about 20 blows"),
        (lambda: blows(10, 0.4), "effectively count"),
        (lambda: noise(10 * RATE) * np.linspace(1, 1.2, 10 * RATE), "drifts"),
        (one_impact, "one impact"),
    ],
)
def test_unreliable_intervals_are_warned_of(make, words):
    _, warning = analyze(make())
    assert words in warning
    assert warning.count("cannot be trusted") == bool(words)


@pytest.mark.parametrize("make", [noise, lambda size, seed: blows(size // RATE, 0.2, seed)])
def test_coverage(make):
    truth = vs.analyze(make(1000 * RATE, 1000))
    runs = [analyze(make(10 * RATE, seed)) for seed in range(150)]
    trusted = [found for found, warning in runs if not warning]
    assert len(trusted) > 110
    for name in NAMES:
        low, high = np.array([getattr(found, f"{name}_interval") for found in trusted]).T
        assert np.mean((low <= getattr(truth, name)) & (getattr(truth, name) <= high)) >= 0.9
        if make is noise:
            scatter = np.std([getattr(found, name) for found, _ in runs])
            assert np.median(high - low) < 2 * (2 * 1.96 * scatter)


def wandering(seed, time_constant):
    """15 s of a tone whose level scatters by 15 %. Its RMS in the long run is exp(0.15²)."""
    keep, kicks = np.exp(-0.01 / time_constant), np.random.default_rng(seed).standard_normal(1501)
    level, _ = lfilter([np.sqrt(1 - keep**2)], [1, -keep], kicks[1:], zi=keep * kicks[:1])
    return np.sqrt(2) * np.sin(0.7 * np.arange(15_000)) * np.exp(0.15 * np.repeat(level, 10))


@pytest.mark.parametrize(("time_constant", "most_warned"), [(0.25, 60), (2, 200)])
def test_a_wandering_level_is_covered_or_warned_of(time_constant, most_warned):
    runs = [analyze(wandering(seed, time_constant)) for seed in range(200)]
    low, high = np.array([found.rms_interval for found, warning in runs if not warning]).T
    assert low.size >= 200 - most_warned
    assert np.sum((low > np.exp(0.15**2)) | (np.exp(0.15**2) > high)) <= 18  # 10 are due
    a = wandering(0, time_constant)
    assert_same_bounds(runs[0][0], reference.analyze(a, confidence=0.95))


def test_the_length_for_five_per_cent():
    # The RMS of n samples of white noise scatters by 1 / sqrt(2 n).
    found, _ = analyze(noise((200, 2000)), axis=1)
    needed = 2000 * length_factor(found.rms, found.rms_interval)
    assert needed.mean() == pytest.approx((2.093 / 0.05) ** 2 / 2, rel=0.1)
