"""An assessment in words and a table, for the terminal, Jupyter and the report."""

import math
import textwrap
from collections.abc import Sequence
from typing import Protocol

from vibshock._assessment.measuring import Recorded
from vibshock._assessment.method import HandArm
from vibshock._assessment.tools import Reading, Tool
from vibshock._base.diagnostics import Diagnostic, sentences
from vibshock._base.tables import Block, ResultTable, as_text, cell, duration, percent
from vibshock._base.wording import listed, printable
from vibshock._recordings.pipeline import Outcome

LINES, COLUMNS = 24, 100
CAUTION = (
    "The verdict is about A(8) alone. VSI and VSL describe shocks, and are no measure of health "
    "risk."
)

_UNCERTAINTY = 0.2  # of a measurement in the field, at best
_BRIEF = 8.0  # s of a tool, in all
_SPOIL = ("clipped", "zero_shift", "dropout", "dead_axis")
_MAY_SPOIL = (
    *("lone_shock", "energy_outside", "quiet_tool", "operations", "calibration", "axes"),
    *("narrow_band", "sample_rate", "uneven_times", "gap"),
)


class Assessed(Protocol):
    @property
    def tools(self) -> Sequence[Tool]: ...
    @property
    def a8(self) -> float | None: ...
    @property
    def diagnostics(self) -> Sequence[Diagnostic]: ...
    @property
    def method(self) -> HandArm: ...
    @property
    def choices(self) -> Sequence[str]: ...


def blocks(result: Assessed) -> list[Block]:
    """All of it, however long."""
    found = [text for text, _ in findings(result)]
    return [*result.choices, "", table(result), "", *verdict(result), *found, CAUTION]


def screen(result: Assessed, *, is_full: bool = False) -> str:
    """Within LINES and COLUMNS. What does not fit is counted, and `is_full` shows it."""
    above = [*wrapped(result.choices), ""]
    below, found = ["", *wrapped(verdict(result))], findings(result)
    if is_full:
        said = wrapped([text for text, _ in found])
        return as_text([*above, table(result), *below, *said, CAUTION])
    room = LINES - len(above) - len(below) - 1
    least = min(len(wrapped([text for text, _ in found])), 4)
    for most in range(min(len(result.tools), LINES), 0, -1):
        if len((shown := table(result, most)).lines()) <= room - least:
            break
    if (excess := max(map(len, shown.lines())) - COLUMNS) > 0:
        width = max(len(cell(row[0])) for row in shown.rows) - excess
        shown = shown._replace(rows=[[_cut(cell(row[0]), width), *row[1:]] for row in shown.rows])
    return as_text([*above, shown, *below, *_fitted(found, room - len(shown.lines())), CAUTION])


def wrapped(texts: Sequence[str]) -> list[str]:
    return [line for text in texts for line in _lines(text)]


def _lines(text: str, most: int | None = None, end: str = "") -> list[str]:
    options = {"subsequent_indent": "  ", "max_lines": most, "placeholder": f" ...{end}"}
    return textwrap.wrap(printable(text), COLUMNS, break_on_hyphens=False, **options)  # type: ignore[arg-type]


def _cut(text: str, width: int) -> str:
    """Names of files mostly differ at their ends."""
    width = max(width, 8)
    head = (width - 2) // 2
    return text if len(text) <= width else f"{text[:head]}..{text[head + 2 - width :]}"


def _fitted(found: Sequence[tuple[str, Sequence[Diagnostic]]], room: int) -> list[str]:
    if len(lines := wrapped([text for text, _ in found])) <= room:
        return lines
    # One of each kind comes before a second of any.
    firsts = list({own[0].code: (text, own) for text, own in reversed(found)}.values())
    shown = sorted(firsts, key=found.index)[: max(room - 1, 0)]
    lines = []
    for place, (text, own) in enumerate(shown):
        share = -(-(room - 1 - len(lines)) // (len(shown) - place))
        lines += _lines(text, share, f" [{own[0].code}]")
    codes = listed(own[0].code for text, own in found if (text, own) not in shown)
    more = f", and {len(found) - len(shown)} more: {codes}" * bool(codes)
    return [*lines, *_lines(f"--full shows the findings in full{more}.", 1)]


def table(result: Assessed, most: int | None = None) -> ResultTable:
    """With the day's columns where there are daily times. `most` keeps the weightiest tools."""
    tools, has_day = result.tools, any(tool.points is not None for tool in result.tools)
    header = ["tool", "runs", "time", result.method.symbol, "VSI", "VSL", "blows/s"]
    header += ["to action", "to limit", *["daily", "points", "share"] * has_day]
    ranked = sorted(tools, key=lambda tool: (tool.points or 0, tool.a_hv), reverse=True)
    kept, rest = {tool.name for tool in ranked[:most]}, ranked[len(ranked[:most]) :]
    rows = [row for tool in tools if tool.name in kept for row in _rows(tool, has_day)]
    if rest:
        rows.append(_sum(f"{len(rest)} more", rest, has_day, "see --full"))
    if result.a8 is not None:
        rows.append(_sum("day", tools, has_day))
    rows = [[*row, *[""] * (len(header) - len(row))] for row in rows]
    return ResultTable(header, rows, totals=result.a8 is not None)


def _rows(tool: Tool, has_day: bool) -> list[list[object]]:
    """The sensor that counts comes first."""
    has_several = len(tool.sensors) > 1
    row: list[object] = [f"{tool.name}, {tool.sensor}" if has_several else tool.name]
    row += [tool.runs, span(tool.time)] if tool.runs else [None, None]
    row += _values(tool.sensors[tool.sensor or ""], tool.runs)
    row += [span(tool.time_to_action, 2), span(tool.time_to_limit, 2), *_day([tool]) * has_day]
    others = (item for item in tool.sensors.items() if has_several and item[0] != tool.sensor)
    return [row, *([f"  {name}", "", "", *_values(own, tool.runs)] for name, own in others)]


def _sum(name: str, tools: Sequence[Tool], has_day: bool, note: str = "") -> list[object]:
    return [name, *[""] * 6, note, "", *_day(tools) * has_day]


def _day(tools: Sequence[Tool]) -> list[object]:
    if all(tool.daily_time is None for tool in tools):
        return [None] * 3
    time, points, share = (
        math.fsum(getattr(tool, key) or 0 for tool in tools)
        for key in ("daily_time", "points", "share")
    )
    return [daily_span(time), "<1" if 0 < points < 1 else f"{points:.0f}", percent(share, 0)]


def daily_span(seconds: float) -> str:
    """Whole minutes are shown as they were given."""
    is_whole = seconds >= 600 and not seconds % 60
    return duration(seconds).removesuffix(" 0 min") if is_whole else span(seconds)


def _values(reading: Reading, runs: int) -> list[object]:
    a_hv, vsi, vsl = (scatter / math.sqrt(runs or 1) for scatter in reading.scatter)
    return [
        supported(reading.a_hv, a_hv),
        supported(reading.vsi_energy, vsi, 2 + (reading.vsi_energy >= 99.5)),
        supported(reading.vsl_energy, vsl),
        supported(reading.blows_per_second, math.nan, 2),
    ]


def supported(value: float, error: float, most: int = 3) -> str:
    """Two digits, or a third if the relative standard error lies in its place or is unknown."""
    if not 0 < value < 1e6:
        return cell(value, 2)
    size = math.floor(math.log10(value))
    digits = 2 if error * value >= 10.0 ** (size - 1) else most
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.{max(digits - 1 - math.floor(math.log10(rounded)), 0)}f}"


def span(seconds: float, digits: int = 3) -> str:
    """As in "45 s", "2 min 7 s", "20 min" and "2.5 h". An estimate has two digits."""
    if seconds > 24 * 3600 and digits < 3:
        return "over 24 h"
    if 60 < seconds < 3570 and digits == 3:
        minutes, rest = divmod(round(seconds), 60)
        return f"{minutes} min {rest} s" if rest and minutes < 10 else f"{seconds / 60:.0f} min"
    size, unit = (3600, "h") if seconds >= 3570 else (60, "min") if seconds >= 99.5 else (1, "s")
    return f"{cell(float(seconds / size), digits)} {unit}"


def day_by_sensor(tools: Sequence[Tool], method: HandArm) -> dict[str, float]:
    """The A(8) of each named sensor by itself."""
    return {
        name: method.day(
            (tool.sensors[name].a_hv if tool.runs else tool.a_hv, tool.daily_time or 0)
            for tool in tools
        )
        for name in tools[0].sensors
        if name
    }


def verdict(result: Assessed) -> list[str]:
    """The first sentence is the verdict, and the others say how far it holds."""
    method, tools = result.method, result.tools
    if result.a8 is None:
        return [
            no_verdict(tools),
            f"By itself, a tool reaches the action value ({method.action:g}) and the limit value "
            f"({method.limit:g}) in the times shown.",
        ]
    said = standing("A(8)", result.a8, method)
    if len(each := day_by_sensor(tools, method)) > 1:
        own = listed(f"{name} has {value:.3g}" for name, value in each.items())
        said.append(f"For each tool the higher hand counts. By itself, {own} m/s^2.")
    used = [tool for tool in tools if tool.runs and tool.daily_time]
    if used and all(tool.daily_time == tool.time for tool in used):
        said.append("That is the day's exposure only if the whole day was recorded.")
    elif brief := [tool.name for tool in used if tool.time < min(_BRIEF, tool.daily_time or 0)]:
        said.append(
            f"Under {_BRIEF:g} s of {_names(brief)} were measured, which is little to go by."
        )
    return said + reservations(result)


def _names(names: Sequence[str], noun: str = "tool") -> str:
    return listed(names) if len(listed(names)) < 30 else f"{len(names)} of the {noun}s"


def no_verdict(tools: Sequence[Tool], noun: str = "tool") -> str:
    name = tools[0].name if tools[0].name.isalnum() else f'"{tools[0].name}"'
    example = f"{name}=2h" if sum(bool(tool.runs) for tool in tools) > 1 else "2h"
    return f"There is no verdict without daily times: give each {noun}'s, as in --time {example}."


def standing(subject: str, value: float, limits: HandArm, unit: str = "m/s^2") -> list[str]:
    """Where the value lies among the limits, and whether a measurement can tell."""
    action = f"the action value of {limits.action:g} {unit}"
    limit = f"the limit value of {limits.limit:g} {unit}"
    reached = "at" if math.isclose(value, limits.action) else "above"
    where = {
        "below_action": f"below {action}",
        "above_action": f"{reached} {action}, but not above {limit}",
        "above_limit": f"above {limit}",
    }[limits.verdict(value)]
    said = [f"{subject} is {supported(value, math.nan)} {unit}: {where}."]
    values = {"action": limits.action, "limit": limits.limit}
    if near := listed(n for n, one in values.items() if abs(value / one - 1) < _UNCERTAINTY + 1e-9):
        said.append(
            f"That is within {100 * _UNCERTAINTY:.0f} % of the {near} value, so the measurement "
            "cannot settle whether it is exceeded."
        )
    return said


def reservations(result: Assessed, noun: str = "tool") -> list[str]:
    """What the day lacks, and whether a finding puts it in doubt."""
    method, said = result.method, []
    if unused := [tool.name for tool in result.tools if tool.daily_time is None]:
        said.append(f"The day leaves out {_names(unused, noun)}, for which no --time is given.")
    used = [one for tool in result.tools if tool.daily_time for one in tool.diagnostics]
    if any(one.code in _SPOIL and _concerns_exposure(one, method) for one in used):
        said.append(f"Do not rely on this verdict: a fault in measuring spoils {method.symbol}.")
    return said


def _concerns_exposure(diagnostic: Diagnostic, method: HandArm) -> bool:
    return diagnostic.weightings is None or method.weighting in diagnostic.weightings


def findings(result: Assessed) -> list[tuple[str, list[Diagnostic]]]:
    """A sentence for each, which says whether it spoils the exposure. Those that do come first."""
    measured = [tool for tool in result.tools if tool.runs]
    is_lone = len({operation.file for tool in measured for operation in tool.operations}) == 1
    found = []
    for text, own in sentences(result.diagnostics):
        grave = [one for one in own if _concerns_exposure(one, result.method)]
        tools = [tool.name for tool in measured if any(one in tool.diagnostics for one in grave)]
        rank = 2 if not tools else 0 if own[0].code in _SPOIL else 2 - (own[0].code in _MAY_SPOIL)
        whose = f" of {listed(tools)}" * (len(tools) < len(measured) and len(tools) <= 3)
        spoiled = f"{result.method.symbol}{whose}"
        opening = (f"Spoils {spoiled}", f"May spoil {spoiled}", "Note")[rank]
        text = text.removeprefix(f"{own[0].file}: ") if is_lone else text
        found.append((rank, f"{opening}: {text}", own))
    return [(text, own) for _, text, own in sorted(found, key=lambda one: one[0])]


def choices(outcomes: Sequence[Outcome], tools: Sequence[Tool], method: HandArm) -> list[str]:
    """What was measured and what was chosen for the user, each with its flag."""
    found = [(one, one.breakdown.operations) for one in outcomes if one.breakdown is not None]
    (first, operations), is_lone = found[0], len(found) == 1
    subject = _cut(first.file, 36) if is_lone else f"{len(found)} recordings"
    runs = counted(sum(tool.runs for tool in tools), "run")
    said = [
        f"{subject}: {counted(len(tools), 'tool')} in {runs}, "
        f"{span(sum(tool.time for tool in tools))} of tool time in "
        f"{span(sum(own.duration for _, own in found))}"
    ]
    if operations.level is None:
        said.append("The runs are the times that were given (--operations-from).")
    elif is_lone and not operations.level:
        said.append("The whole recording is one run; --level or --operations-from marks pauses.")
    elif is_lone:
        said.append(
            f"Pauses are left out by --level {operations.level:.3g} --min-pause "
            f"{operations.min_pause:g} --min-duration {operations.min_duration:g}; "
            "--level 0 keeps them."
        )
    else:
        said.append("Pauses are left out, by a --level for each recording; --level 0 keeps them.")
    sensors = [s for one, _ in found if (own := one.get(Recorded)) for s in own.sensors.values()]
    bands = sorted({band_text(sensor.band, sensor.sample_rate) for sensor in sensors})
    said.append(
        f"{method.symbol} is weighted by {method.weighting.title()}, and VSI and VSL are "
        f"{' or '.join(bands[:3])} (--weighting). Levels are in m/s^2."
    )
    guessed = [tool for tool in tools if tool.is_guess]
    if len(guessed) > len({tool.operations[0].file for tool in guessed}):
        starts = listed(f"{t.name} at {_clock(t.operations[0].start)}" for t in guessed)
        said.append(
            f"The letters are a guess from likeness{f' (first used: {starts})' * is_lone}. "
            "Labels in --operations-from name the tools; --one-tool keeps a file's runs together."
        )
    elif is_lone and guessed and guessed[0].runs > 1:
        said.append(
            f"That {guessed[0].name} is one tool is a guess from likeness; labels in "
            "--operations-from name the tools."
        )
    return said


def band_text(name: str | None, sample_rate: float) -> str:
    if name is None:
        return "unweighted"
    low, is_band, high = name.partition("-")
    return f"of {low or 0} to {high or f'{sample_rate / 2:g}'} Hz" if is_band else f"by {name}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes > 59 else f"{minutes}:{rest:02}"
    )
