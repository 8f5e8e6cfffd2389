import numpy as np
import pytest

import vibshock as vs
from exact import assert_same_metrics
from shapes import noise
from vibshock import reference
from vibshock._analyses.windows import window_result
from vibshock._base.options import Conditioning, Measurement, metrics_settings
from vibshock._engine import windows as _windows
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Source
from vibshock._filters.weighting import NO_FILTER


class Lazy:
    def __init__(self, data):
        self.shape, self.data = data.shape, data

    def __getitem__(self, key):
        return self.data[key]


OPTIONS = [
    {},
    {"remove_mean": True},
    {"remove_mean": True, "vector": True},
    {"weighting": "wh"},
    {"weighting": (None, 500), "remove_mean": True, "vector": True},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize(("window", "hop"), [(500, None), (6000, 1700), (333, 2000), (12_001, 1)])
def test_agrees_with_the_reference(window, hop, options):
    a = noise((12_001, 2)) ** 3 + 0.3
    options = options | {"axis": 0, "sample_rate": 8000}
    found = vs.analyze_windows(a, window, hop, **options)
    expected = reference.analyze_windows(a, window, hop, **options)
    assert_same_metrics(found, expected, 1e-9 if "weighting" in options else 1e-13)
    starts = np.arange(0, len(a) - window + 1, hop or window)
    assert (starts == found.start_sample.T).all()
    assert (starts / 8000 == found.start_time.T).all()


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize(("window", "hop"), [(300_000, 170_000), (5000, 400_001)])
def test_streamed_and_long_windows_give_the_same(window, hop, options, monkeypatch):
    a = (noise((2, 1_700_000)) ** 3 + 0.3).astype(np.float32)
    options = options | {"axis": 1, "sample_rate": 8000}
    expected = vs.analyze_windows(a, window, hop, **options)
    assert vs.analyze_windows(a, window, hop, threads=1, **options) == expected
    assert_same_metrics(vs.analyze_windows(Lazy(a), window, hop, **options), expected)
    monkeypatch.setattr(_windows, "_LONGEST_HELD", 100)
    assert_same_metrics(vs.analyze_windows(Lazy(a), window, hop, **options), expected, 1e-9)


class Chunked(Source):
    def __init__(self, parts):
        self.parts, self.frames = parts, sum(map(len, parts))

    def chunks(self, start, stop):
        return ([part] for part in self.parts)


def streamed(parts, window, hop):
    passes = Passes(Chunked(parts), metrics_settings(Measurement(), Conditioning()))
    (table,) = _windows.stream_windows(passes, [NO_FILTER], window, hop)
    return window_result(table[:, 0], hop, 0, None)


@pytest.mark.parametrize("window", [1, 2, 5, 16, 40])
@pytest.mark.parametrize("hop", [1, 3, 5, 16, 37])
def test_windows_do_not_depend_on_where_chunks_end(window, hop):
    a = noise(400).astype(np.float32)
    expected = vs.analyze_windows(a, window, hop)
    for seed in range(20):
        cuts = np.unique(np.random.default_rng(seed).integers(1, a.size, 1 + 3 * seed))
        assert streamed(np.split(a, cuts), window, hop) == expected


def test_a_window_loses_no_digit_where_float32_chunks_give_way_to_float64():
    parts = [noise(70).astype(np.float32), 1 + 1e-10 * noise(45), noise(99).astype(np.float32)]
    assert streamed(parts, 50, 20) == vs.analyze_windows(np.concatenate(parts), 50, 20)


@pytest.mark.parametrize("index", [3, 25, 45, 95])
def test_a_nan_is_named_in_held_and_in_inner_windows(index):
    a = noise(120)
    a[index] = np.nan
    with pytest.raises(ValueError, match=f"index {index} is"):
        streamed(np.split(a, [23, 93]), 10, 10)


def test_each_window_is_what_analyze_gives():
    a = noise(100_000)
    result = vs.analyze_windows(a, 30_000, 20_000, k=0.7, threshold=0.5)
    assert result.start_time is None
    for index, start in enumerate([0, 20_000, 40_000, 60_000]):
        expected = vs.analyze(a[start : start + 30_000], k=0.7, threshold=0.5).to_dict()
        assert {name: getattr(result, name)[index] for name in expected} == expected


def test_silent_and_omitted_windows_are_nan():
    a = np.repeat([1.0, 0, np.nan], 10)
    result = vs.analyze_windows(a, 10, nan_policy="omit")
    np.testing.assert_array_equal(result.vsi_wms, [1, np.nan, np.nan])
    np.testing.assert_array_equal(result.rms, [1, 0, np.nan])
    assert result.samples.tolist() == [10, 10, 0]


@pytest.mark.parametrize("held", [100, 1 << 22])
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_nan_is_named_by_its_place_in_the_whole(options, held, monkeypatch):
    monkeypatch.setattr(_windows, "_LONGEST_HELD", held)
    a = noise((1_500_000, 2))
    a[1_234_567, 1] = np.nan
    for source in (a, Lazy(a)):
        with pytest.raises(ValueError, match=r"index \(1234567, 1\)"):
            vs.analyze_windows(source, 100_000, axis=0, sample_rate=8000, **options)


@pytest.mark.parametrize(
    ("window", "hop", "error", "message"),
    [
        (11, None, ValueError, r"window \(11 samples\) is longer than the signal \(10\)"),
        (0, None, ValueError, "window must be at least 1"),
        (5, -1, ValueError, "hop must be at least 1"),
        (0.5, None, TypeError, "whole number"),
    ],
)
def test_bad_sizes(window, hop, error, message):
    with pytest.raises(error, match=message):
        vs.analyze_windows(np.ones(10), window, hop)
