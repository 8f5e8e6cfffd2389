"""The definitions in exact integer arithmetic, independent of the core and of NumPy's sums."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

LEVELS = ("vsl_energy", "vsl_wms", "rms", "rmq", "peak")


def as_integers(a):
    """Integers, and the one denominator that turns them into the samples."""
    ratios = [value.as_integer_ratio() for value in np.asarray(a, dtype=np.float64).tolist()]
    denominator = max(own for _, own in ratios)
    return [numerator * (denominator // own) for numerator, own in ratios], denominator


def n_low_range(a, threshold):
    """The values that n_low may take: one, unless a partial sum is within 1e-12 of the goal."""
    sums = list(itertools.accumulate(sorted(value * value for value in as_integers(a)[0])))
    goal = Fraction(threshold) * sums[-1]
    slack = goal / 10**12
    low, high = math.ceil(goal - slack), math.ceil(goal + slack)
    return sum(s < low for s in sums), min(sum(s < high for s in sums), len(sums) - 1)


def assert_exact_crossing(a, threshold, n_low, vsl):
    low, high = n_low_range(a, threshold)
    assert low <= n_low <= high
    assert vsl == np.sort(np.abs(np.asarray(a, dtype=np.float64)))[n_low]


def power_sum(a, whole_exponent):
    values, denominator = as_integers(a)
    return Fraction(
        sum(v ** (2 * whole_exponent) for v in values), denominator ** (2 * whole_exponent)
    )


def excess_kurtosis(values):
    """Of integers."""
    count, total = len(values), sum(values)
    squares = [(count * value - total) ** 2 for value in values]
    if not any(squares):
        return math.nan
    return float(Fraction(count * sum(s * s for s in squares), sum(squares) ** 2) - 3)


def power_kurtosis(a):
    return excess_kurtosis([value * value for value in as_integers(a)[0]])


def close(expected, rel=1e-13, abs=0):
    """Unlike plain `pytest.approx`, it has no hidden absolute tolerance."""
    return pytest.approx(expected, rel=rel, abs=abs, nan_ok=True)


def assert_same_metrics(found, expected, rel=1e-13):
    """`rel` is for the sums; counts are exact and the kurtosis has its stated 1e-9."""
    for name in ("samples", "n_low", "n_high"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), name)
    for name in (*LEVELS, "vsi_energy", "vsi_wms", "crest_factor"):
        assert getattr(found, name) == close(getattr(expected, name), rel), name
    assert found.vsi_kurtosis == close(expected.vsi_kurtosis, max(rel, 1e-9), max(rel, 1e-9))
    assert found.mean == close(expected.mean, 0, rel * np.nanmax([*np.ravel(expected.peak), 0]))
