"""Which operations count as one tool, from features whose truth is known."""

import numpy as np
import pytest

from vibshock._assessment.grouping import alike

# a_hv, the wide band's RMS, VSI and blows per second of a grinder, a wrench and a hammer
TOOLS = np.array([[3.6, 27, 1.3, np.nan], [11, 196, 126, 25], [20, 500, 79, 40]])


def runs(kinds, scatter, seed):
    rng = np.random.default_rng(seed)
    level = rng.lognormal(0, scatter, (len(kinds), 1)) ** [1, 1, 0, 0]
    return (TOOLS[kinds] * level * rng.lognormal(0, [0.05, 0.1, 0.15, 0.03], (len(kinds), 4))).T


@pytest.mark.parametrize("count", [3, 11, 60, 5000])
@pytest.mark.parametrize("seed", range(3))
def test_three_tools_in_order_of_first_use(count, seed):
    kinds = (np.arange(count) + 1) % 3
    found = alike(*runs(kinds, 0.15, seed))
    if count < 5000:
        assert found == [list(range(first, count, 3)) for first in range(3)]
    else:  # the far ends of two tools' scatter overlap
        assert [
            np.mean(np.array(group) % 3 == first) > 0.99 for first, group in enumerate(found)
        ] == [True] * 3


@pytest.mark.parametrize("count", [1, 5, 30, 5000])
@pytest.mark.parametrize("kind", range(3))
def test_runs_that_scatter_by_a_fifth_are_one_tool(count, kind):
    assert alike(*runs([kind] * count, 0.2, kind)) == [list(range(count))]


def test_one_run_of_another_tool_stands_out_among_many():
    features = runs([0] * 100, 0.1, 0)
    features[:2, 40] *= 3.5
    assert alike(*features)[1:] == [[40]]


def test_levels_of_every_size_make_few_tools_and_silence_is_one():
    levels = np.append(np.geomspace(1e-3, 1e6, 400), 0)
    found = alike(levels, 5 * levels, np.where(levels, 1.0, np.nan), levels * np.nan)
    assert (len(found), found[-1]) == (8, [400])
