"""A part of a recording is the same stretch of the whole filtered recording."""

import json
import subprocess
import sys

import numpy as np
import pytest

import vibshock as vs
from exact import close
from shapes import noise
from vibshock._base.settings import settings_for
from vibshock._engine.passes import Passes
from vibshock._engine.sources import ArraySource
from vibshock._filters.weighting import filter_for

pytestmark = pytest.mark.filterwarnings("ignore:.*the mean of")

RATE = 8000
A = np.sin(0.4 * np.arange(6 * RATE))[:, None] + noise((6 * RATE, 2)) ** 3 / 10 + [0, 9.81]


def saved(tmp_path, a=A):
    np.save(tmp_path / "a.npy", a)
    return tmp_path / "a.npy"


@pytest.mark.parametrize(("start", "stop"), [(0, 0.1), (0.05, 0.15), (0.5, 1), (4, 4.1), (5.9, 6)])
@pytest.mark.parametrize("quantity", ["acceleration", "velocity", "jerk"])
def test_metrics_windows_and_shocks(tmp_path, start, stop, quantity):
    weightings, path = ["wh", (0.5, 2000), (None, 100)], saved(tmp_path)
    options = {"sample_rate": RATE, "quantity": quantity, "start": start, "stop": stop}
    rows = vs.analyze_file(path, 2, weighting=weightings, **options)
    windows = vs.analyze_file(path, 2, weighting=weightings, window=0.05, **options)
    shocks = vs.find_shocks_in_file(path, 2, weighting=weightings, **options)
    for weighting, row, series, found in zip(weightings, rows, windows, shocks, strict=True):
        whole = vs.apply_weighting(A[:, 1], RATE, weighting, quantity=quantity)
        part = whole[round(start * RATE) : round(stop * RATE)]
        expected = vs.analyze(part)
        assert (row.peak, row.rms) == close((expected.peak, expected.rms), 1e-9)
        assert row.n_low == expected.n_low
        assert series.peak == close(np.abs(part).reshape(-1, 400).max(axis=1), 1e-9)
        assert np.abs(found.peak).max() == close(expected.peak, 1e-9)


def test_only_what_the_filter_remembers_is_read():
    reads = []
    source, settings = ArraySource(np.zeros(100 * RATE)), settings_for("moments", (), "raise", 1)
    passes = Passes(source, settings, 90 * RATE, 91 * RATE, reads.append)
    passes.feeds([filter_for("wh", "acceleration", RATE)])
    assert RATE / 2 < sum(reads) < 1.5 * RATE


@pytest.mark.parametrize("gap_end", [23_000, 23_990, 24_000])
def test_a_filter_starts_anew_behind_a_gap(tmp_path, gap_end):
    a = A.copy()
    a[20_000:gap_end, 0], a[gap_end - 1, 1], a[24_900, 1] = np.nan, -np.inf, np.inf
    path, options = saved(tmp_path, a), {"sample_rate": RATE, "weighting": "wh", "start": 3}
    whole = vs.apply_weighting(a[gap_end:24_900], RATE, "wh", axis=0)
    expected = np.abs(whole[24_000 - gap_end :][:800]).max(axis=0)
    assert [row.peak for row in vs.analyze_file(path, stop=3.1, **options)] == close(expected, 1e-9)
    with pytest.raises(ValueError, match="index 24900"):
        vs.analyze_file(path, **options)


def test_a_pipe_runs_its_filter_up_too():
    words = "analyze - --dtype float64 --channel-count 2 --sample-rate 8000 --weighting wh --json"
    command = [sys.executable, "-m", "vibshock", *words.split(), "--start", "4", "--stop", "4.1"]
    rows = json.loads(subprocess.check_output(command, input=A.tobytes()))
    expected = np.abs(vs.apply_weighting(A, RATE, "wh", axis=0)[32_000:32_800]).max(axis=0)
    assert [row["peak"] for row in rows] == close(expected, 1e-9)
