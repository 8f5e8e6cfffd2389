"""The races as pytest-benchmark groups: `pytest benchmarks -k noise`. ratios.py judges them."""

import pytest

from races import RACES


@pytest.fixture(scope="module")
def calls(request):
    with request.param.calls() as prepared:
        yield prepared


@pytest.mark.parametrize(
    ("calls", "group", "contender"),
    [
        pytest.param(race, race.name, contender, id=f"{race.name}: {contender}")
        for race in RACES
        for contender in race.contenders
    ],
    indirect=["calls"],
    scope="module",
)
def test_race(benchmark, calls, group, contender):
    benchmark.group = group
    benchmark.pedantic(calls[contender], rounds=3, warmup_rounds=1)
