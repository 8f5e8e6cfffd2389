"""The search gives the exact answer however bad its guesses are, and in few passes."""

import numpy as np
import pytest

import vibshock as vs
from shapes import SHAPES, noise
from vibshock import _core, reference

SIZE = 700_001


def search(a, *, preview=None, budget=_core.DEFAULT_BUDGET, threshold=vs.HARMONIC_THRESHOLD):
    """Runs the passes by hand, checks the answer, and returns how many they were."""
    query = _core.Query("cumulative_energy", [threshold], False)
    feed = _core.Feed(1, [], [], [], [], [], True, False)
    analysis = _core.Analysis(query, feed, a.size, budget)
    if preview is not None:
        analysis.preview([preview])
    while not analysis.done:
        analysis.add([a], 0)
        analysis.finish_pass()
    expected = reference.cumulative_energy(a, threshold)
    assert analysis.table(query)[0, 1:3].tolist() == [expected.vsl, expected.n_low]
    return analysis.passes


@pytest.mark.parametrize("shape", SHAPES)
def test_usual_number_of_passes(shape):
    a = SHAPES[shape](SIZE).astype(np.float32)
    misleads_a_sample = shape in ("growing", "mostly silent")
    assert search(a, preview=a) <= (2 if misleads_a_sample else 1)
    assert search(a) <= 2


@pytest.mark.parametrize("factor", [1e-200, 0.3, 3, 1e200])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_misleading_sample_only_costs_passes(shape, factor):
    a = SHAPES[shape](SIZE)
    # The first pass keeps what lies above twice the sample's peak, and misses any other crossing.
    may_be_kept = reference.cumulative_energy(a).vsl > 5 * factor
    assert (1 if may_be_kept else 2) <= search(a, preview=factor * noise(SIZE)) <= 3


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("budget", [1, 2000])
def test_with_no_room_the_bins_narrow_the_range(shape, budget):
    assert search(SHAPES[shape](30_011), budget=budget, threshold=0.4) <= 20


@pytest.mark.parametrize("size", [300, 4000, 60_000])
@pytest.mark.parametrize("skew", [0.05, 0.5, 1, 2, 30])
@pytest.mark.parametrize("threshold", [1e-4, 0.18, 0.9999])
def test_unevenly_spread_magnitudes_only_mislead_the_interpolation(size, skew, threshold):
    a = 1 + 0.9 * np.random.default_rng(size).random(size) ** skew
    for signal in (a, a.round(2)):
        assert search(signal, preview=signal, threshold=threshold) <= 2


@pytest.mark.parametrize("shock", [1e2, 1e3, 1e5, 1e25, 1e150])
@pytest.mark.parametrize("threshold", [1e-300, 1e-12, 0.18, 0.99])
def test_quiet_blocks_between_unsampled_shocks_count_in_full(shock, threshold):
    a = noise(SIZE) * np.where(np.arange(SIZE) % 50_000 < 30_000, 1e-3, 1)
    a[[5, 300_001, 600_002]] = shock, -2 * shock, 3 * shock
    assert search(a, preview=a, threshold=threshold) <= 3


def test_a_tight_cluster_is_found_in_the_whole_range_of_float64():
    a = 1.3 + 1e-9 * noise(3_000_001)
    assert 4 <= search(a, preview=1e300 * noise(a.size)) <= 6


def test_samples_that_change_between_passes_are_an_error():
    query = _core.Query("cumulative_energy", [0.5], False)
    analysis = _core.Analysis(query, _core.Feed(1, [], [], [], [], [], True, False), SIZE, 1000)
    analysis.add([noise(SIZE)], 0)
    analysis.finish_pass()

    def go_on():
        while not analysis.done:
            analysis.add([np.zeros(SIZE)], 0)
            analysis.finish_pass()

    with pytest.raises(RuntimeError, match="changed"):
        go_on()
