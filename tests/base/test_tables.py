import math
from xml.etree import ElementTree

import pytest

from vibshock._base.tables import (
    Estimate,
    Heading,
    ResultTable,
    as_html,
    as_text,
    cell,
    duration,
)

TABLE = ResultTable(
    ["tool", "a_hv (m/s^2)", "VSI"],
    [["<b>\x1b", Estimate(3.6123, 3.4, 3.9), 1234.5], ["all", 11.0, math.nan]],
    totals=1,
    digits=3,
    interval="95 %",
)


def test_text():
    assert as_text([Heading("a"), TABLE, Heading("b"), "c"]).splitlines() == [
        "a",
        "tool     a_hv (m/s^2)   VSI",
        "<b>\\x1b          3.61  1230",
        "  95 %   3.40 to 3.90",
        "all                11     -",
        "",
        "b",
        "c",
    ]


def test_html_has_the_same_cells():
    page = ElementTree.fromstring(as_html([Heading("<i>"), TABLE, "", "a & b"]))
    assert [part.tag for part in page] == ["h4", "table", "p"]
    assert [["".join(one.itertext()) for one in row] for row in page.iter("tr")] == [
        ["tool", "a_hv (m/s²)", "VSI"],
        ["<b>\\x1b", "3.61 3.40 to 3.90", "1230"],
        ["all", "11", "\N{EN DASH}"],
    ]
    assert [row.get("class") for row in page.iter("tr")] == [None, None, "total"]


@pytest.mark.parametrize(
    ("value", "text"), [(99999.9, "100000"), (1.2345e7, "1.23e+07"), (math.inf, "inf"), (7, "7")]
)
def test_three_digits(value, text):
    assert cell(value, 3) == text


def test_durations():
    found = [duration(seconds) for seconds in (45.52, 1200, 3599, 7500, math.inf)]
    assert found == ["45.5 s", "20 min", "1 h 0 min", "2 h 5 min", "over 24 h"]
