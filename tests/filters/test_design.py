"""The core's design against the one in NumPy."""

import numpy as np
import pytest
from scipy import signal

import vibshock as vs
from exact import close
from vibshock import reference


def assert_same_response(rate, weighting, quantity="acceleration"):
    """A pole near 1 turns the last bit of its coefficient into 1e-16 (rate / 40 rad/s)²."""
    ours, theirs = (module.weighting_sos(rate, weighting, quantity) for module in (vs, reference))
    assert ours.shape == theirs.shape
    frequencies = np.geomspace(1, 0.49 * rate, 50)
    found, expected = (signal.sosfreqz(sos, frequencies, fs=rate)[1] for sos in (ours, theirs))
    assert found == close(expected, 1e-10 + 1e-15 * (rate / 40) ** 2)


@pytest.mark.filterwarnings("ignore:a sample rate of")
@pytest.mark.parametrize("rate", [20, 220, 2518, 7161.45833, 51_200, 1e6])
@pytest.mark.parametrize("weighting", ["wh", "FLAT_H"])
def test_named_weightings(rate, weighting):
    assert_same_response(rate, weighting)


@pytest.mark.parametrize("quantity", ["velocity", "jerk"])
@pytest.mark.parametrize("weighting", [None, "wh", (2, 900), (None, 900), [[1, 2, 1, 4, -1, 0.3]]])
def test_quantities(weighting, quantity):
    assert_same_response(51_200, weighting, quantity)


def test_scipy_runs_the_sections_to_the_same_signal():
    a = np.r_[np.zeros(2000), np.random.default_rng(0).standard_normal(500)]
    for weighting in ("wh", [[1, 2, 1, 4, -1, 0.3]]):
        expected = signal.sosfilt(vs.weighting_sos(8000, weighting), a)
        assert vs.apply_weighting(a, 8000, weighting) == close(expected, 0, 1e-12)


@pytest.mark.parametrize(
    ("rate", "weighting", "message"),
    [
        (8000, None, "nothing to filter"),
        (10, "wh", "Nyquist"),
        (-1, "wh", "sample_rate must be positive"),
        (8000, [[1, 0, 0, 1, -1, 0]], "unstable"),
    ],
)
def test_refusals(rate, weighting, message):
    with pytest.raises(ValueError, match=message):
        vs.weighting_sos(rate, weighting)
