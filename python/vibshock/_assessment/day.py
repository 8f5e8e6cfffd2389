"""A working day: how long each tool is used, and what that adds up to."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple, TypeAlias

from vibshock._assessment.method import HandArm
from vibshock._assessment.tools import Reading, Tool, tool_of
from vibshock._base.checks import number
from vibshock._base.wording import listed

Time: TypeAlias = float | Literal["recorded"]
Daily: TypeAlias = Mapping[str, Time] | Time | None
Others: TypeAlias = Mapping[str, tuple[float, float]] | None

RECORDED = "recorded"
_DAY = 24 * 3600  # s


class Day(NamedTuple):
    """In seconds. The name None stands for the only tool, or with "recorded" for all."""

    times: Mapping[str | None, Time]
    others: Mapping[str, tuple[float, float]]

    @classmethod
    def checked(cls, daily: Daily, other: Others) -> "Day":
        given = daily if isinstance(daily, Mapping) else {} if daily is None else {None: daily}
        times: dict[str | None, Time] = {
            name if name is None else str(name): time if time == RECORDED else _seconds(time)
            for name, time in given.items()
        }
        if not isinstance(other or {}, Mapping):
            raise TypeError(f'other must be like {{"saw": (a_hv, seconds)}}, got {other!r}')
        others = {str(name): _use(name, use) for name, use in (other or {}).items()}
        _check_sum([*times.values(), *(seconds for _, seconds in others.values())])
        return cls(times, others)

    def of(self, tools: Sequence[Tool], method: HandArm) -> list[Tool]:
        """The tools with their parts of the day, followed by those that were not measured."""
        times = self._times_of(tools)
        tools = list(tools)
        for name, (a_hv, seconds) in self.others.items():
            if any(tool.name == name for tool in tools):
                raise ValueError(f"{name!r} was measured: give its time with --time (daily)")
            tools.append(tool_of(name, {"": Reading(a_hv)}, method))
            times[name] = seconds
        _check_sum(list(times.values()))
        a8 = {one.name: method.a8(one.a_hv, times[one.name]) for one in tools if one.name in times}
        total = sum(map(method.points, a8.values()))
        return [
            replace(
                tool,
                daily_time=times[tool.name],
                a8=a8[tool.name],
                points=(points := method.points(a8[tool.name])),
                share=points / total if total else 0.0,
            )
            if tool.name in times
            else tool
            for tool in tools
        ]

    def _times_of(self, tools: Sequence[Tool]) -> dict[str, float]:
        chosen: dict[str, Time] = {}
        for name, time in self.times.items():
            if name is not None:
                if (tool := _named(name, tools)) in chosen:
                    raise ValueError(f"{tool!r} has two daily times; give their sum")
                chosen[tool] = time
        if (time := self.times.get(None, -1.0)) != -1:
            if time != RECORDED and (len(tools) > 1 or chosen):
                raise ValueError(
                    f"a daily time without a name is for the only tool, but {_all(tools)}: name "
                    f'each, as in --time "{tools[0].name}=2h" (daily={{"{tools[0].name}": 7200}})'
                )
            chosen = {tool.name: time for tool in tools} | chosen
        return {
            tool.name: tool.time if isinstance(own := chosen[tool.name], str) else own
            for tool in tools
            if tool.name in chosen
        }


def _named(name: str, tools: Sequence[Tool]) -> str:
    """Case and blanks need not agree, where that leaves no doubt."""

    def plain(text: str) -> str:
        return re.sub(r"[\s_.:-]", "", text).casefold()

    names = [tool.name for tool in tools]
    found = [name] if name in names else [one for one in names if plain(one) == plain(name)]
    if len(found) != 1:
        raise ValueError(f"no tool is named {name!r} (--time, daily): {_all(tools)}")
    return found[0]


def _all(tools: Sequence[Tool]) -> str:
    each = listed(f"{tool.name!r} ({tool.a_hv:.3g} m/s^2)" for tool in tools)
    return f"there {'are' if len(tools) > 1 else 'is'} {each}"


def _seconds(time: Any) -> float:
    if isinstance(time, str):
        raise ValueError(f'a daily time must be in seconds, or "recorded", got {time!r}')
    seconds = number("a daily time", getattr(time, "total_seconds", lambda: time)())
    if not 0 <= seconds < math.inf:
        raise ValueError(f"a daily time must be finite and at least 0 seconds, got {time}")
    return seconds


def _use(name: str, use: tuple[float, float]) -> tuple[float, float]:
    if isinstance(use, str) or not hasattr(use, "__len__") or len(use) != 2:
        raise TypeError(f"expected (a_hv, seconds) for the other tool {name!r}, got {use!r}")
    if not 0 <= (a_hv := number("a_hv", use[0])) < 1e100:
        raise ValueError(f"the a_hv of {name!r} must be finite and at least 0, got {use[0]}")
    return a_hv, _seconds(use[1])


def _check_sum(times: Sequence[Time]) -> None:
    if (total := sum(time for time in times if not isinstance(time, str))) > _DAY + 1e-6:
        raise ValueError(f"the daily times add up to {total / 3600:.4g} h, but a day has 24 h")
