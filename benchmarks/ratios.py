"""Prints each speed target beside its measured ratio: `python benchmarks/ratios.py [WORD...]`.

With words, only the races whose names hold one of them are run.
"""

import sys
from collections.abc import Iterator

from races import RACES, Race
from timing import best_times, duration


def times_of(race: Race) -> dict[str, float]:
    with race.calls() as calls:
        return best_times({name: calls[name] for name in race.contenders})


def rows_of(race: Race) -> Iterator[list[str]]:
    times = times_of(race)
    for target in race.targets:
        goal = "" if target.ratio is None else f"{'≥' if target.faster else '≤'} {target.ratio:g}"
        yield [
            race.name,
            target.ours,
            duration(times[target.ours]),
            target.other,
            duration(times[target.other]),
            f"{target.measured(times):.3g}{' times as fast' if target.faster else ''}",
            goal if target.is_met(times) else f"{goal} **missed**",
        ]


if __name__ == "__main__":
    for race in RACES:
        if any(word in race.name for word in sys.argv[1:] or [""]):
            for row in rows_of(race):
                print("{:26} {:25} {:>8}  {:27} {:>8}  {:19} {}".format(*row), flush=True)
