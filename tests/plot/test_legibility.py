"""No text covers another, as matplotlib itself measures them."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import vibshock as vs
from vibshock.plot._numbers import ranges
from vibshock.plot._scatter import Point, level_against_index
from vibshock.plot._style import looks_for


def assert_apart(texts):
    boxes = [Text.get_window_extent(text) for text in texts]
    assert len(boxes) > 1
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def point(number, vsi, vsl, group=None, **intervals):
    values = {"vsi_energy": vsi, "vsi_wms": vsi, "vsl_energy": vsl, "vsl_wms": vsl, "peak": vsl}
    return Point(number, values | intervals, group)


def scatter(points):
    figure = Figure((9, 3.4))
    level_against_index(figure, points, "g", looks_for(one.group for one in points))
    figure.draw_without_rendering()
    return figure


@pytest.mark.parametrize(("samples", "width"), [(10**4, 2.6), (10**6, 2.6), (10**5, 8)])
def test_the_energy_curve_has_as_many_ticks_as_fit(samples, width):
    a = np.zeros(samples, np.float32)
    a[::1000] = 1
    ax = vs.plot.energy_curve(a, ax=Figure((width, 2)).subplots())
    ax.figure.draw_without_rendering()
    assert_apart(ax.get_xticklabels())
    assert_apart(ax.texts)
    assert width < 8 or len(ax.get_xticks()) == 7


def test_close_points_keep_their_numbers_apart():
    close = np.random.default_rng(0).normal(50, 2.5, (24, 2))
    figure = scatter([point(n, *xy) for n, xy in enumerate([*close, (1, 1), (1, 1)], 1)])
    for ax in figure.axes:
        assert_apart(ax.texts)
        runs = [run.split("\N{EN DASH}") for text in ax.texts for run in text.get_text().split(",")]
        listed = [n for run in runs for n in range(int(run[0]), int(run[-1]) + 1)]
        assert sorted(listed) == list(range(1, 27))


def test_intervals_are_bars_and_groups_are_colours():
    intervals = {"vsi_energy_interval_low": 1.5, "vsi_energy_interval_high": 3}
    intervals |= {"vsl_energy_interval_low": 4, "vsl_energy_interval_high": 7}
    figure = scatter(
        [point(1, 2, 5, "$a", **intervals), point(2, 3, 1, "_b"), point(3, 0, 0, "_b")]
    )
    ax = figure.axes[0]
    bars = [bar.tolist() for lines in ax.collections for bar in lines.get_segments()]
    assert bars == [[[1.5, 5], [3, 5]], [[2, 4], [2, 7]]]
    assert len({line.get_color() for line in ax.lines}) == 2


def test_ranges():
    assert ranges([7, 2, 1, 3]) == "1\N{EN DASH}3, 7"
    assert ranges(range(9, 99, 2)) == "9 and 44 more"
