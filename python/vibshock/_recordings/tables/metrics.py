"""The tables of a recording's metrics, operations, exposure and shocks."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from vibshock._analyses.exposure import ACTION_VALUE, LIMIT_VALUE
from vibshock._analyses.shocks import Shocks, is_steady
from vibshock._base.metric_results import ChannelMetrics, WindowMetrics
from vibshock._base.tables import (
    METRICS,
    Block,
    Estimate,
    Heading,
    ResultTable,
    cell,
    duration,
    percent,
)
from vibshock._base.units import readable
from vibshock._recordings.display import readable_result, readable_values
from vibshock._recordings.pipeline import Outcome
from vibshock._recordings.setup.sensors import VECTOR, is_vector

Values: TypeAlias = Mapping[str, Any]
"""A result's flat columns."""

_SHORTEST_FORECAST = 0.05  # of the length; nothing is known of the scatter within less
_TIMES = ("start_time", "stop_time", "active_time")


def facts_of(values: Values) -> list[str]:
    """What sets a signal's numbers apart from others."""
    weighting, quantity, unit = (values[key] for key in ("weighting", "quantity", "unit"))
    facts = [f"weighting {weighting}"] * bool(weighting)
    facts += [str(quantity)] * (quantity != "acceleration")
    return facts + [f"levels in {readable(unit)[1]}"] * bool(unit)


def title_of(file: str, result: ChannelMetrics) -> str:
    facts = [f"{result.samples} samples"] if not isinstance(result, WindowMetrics) else []
    facts.append(f"{result.sample_rate:.9g} Hz" if result.sample_rate else "no sample rate")
    return f"{file}: {', '.join([*facts, *facts_of(vars(result))])}"


def metrics_table(
    header: Sequence[str],
    rows: Iterable[tuple[Sequence[object], Values]],
    confidence: float | None,
    keys: Iterable[str] = METRICS,
) -> ResultTable:
    """Each row has its first cells, which `header` names, and the values of its metrics."""
    keys = list(keys)
    if confidence is None:
        lines = [[*first, *(values[key] for key in keys)] for first, values in rows]
        return ResultTable([*header, *keys], lines, len(header))
    lines = [
        [*first, *(_estimate(values, key) for key in keys), _length_for_5_percent(values)]
        for first, values in rows
    ]
    interval = f"{100 * confidence:g} %"
    return ResultTable([*header, *keys, "length for +-5 %"], lines, len(header), 0, 3, interval)


def _estimate(values: Values, key: str) -> Any:
    if f"{key}_interval_low" not in values:
        return values[key]
    return Estimate(values[key], values[f"{key}_interval_low"], values[f"{key}_interval_high"])


def _length_for_5_percent(values: Values) -> str | None:
    """Of a recording like this one whose widest interval would be that narrow."""
    from vibshock._analyses.confidence import length_factor

    cells = (_estimate(values, key) for key in METRICS)
    factors = [float(length_factor(one[0], one[1:])) for one in cells if isinstance(one, Estimate)]
    factor = max((one for one in factors if not math.isnan(one)), default=math.inf)
    if factor == math.inf:
        return None
    rate = values["sample_rate"]
    length = max(factor, _SHORTEST_FORECAST) * values["samples"] / (rate or 1)
    units = [(3600, "h"), (60, "min"), (1, "s")] if rate else [(1, "samples")]
    size, unit = next((unit for unit in units if length >= 2 * unit[0]), units[-1])
    about = "under" if factor < _SHORTEST_FORECAST else "about"
    return f"{about} {float(f'{length / size:.2g}'):.12g} {unit}"


def operations_line(outcome: Outcome) -> str:
    """How many there are, and how they were found."""
    assert outcome.breakdown is not None
    found = outcome.breakdown.operations
    text = f"{found.count} operation{'s' * (found.count != 1)}, "
    text += f"{_seconds(found.active_time)} s of tool time in {_seconds(found.duration)} s"
    if found.level is not None:
        unit = f" ({outcome.level_unit})" if outcome.level_unit else ""
        text += (
            f"; found with --level {found.level:.4g}{unit} --min-pause {found.min_pause:g} "
            f"--min-duration {found.min_duration:g}"
        )
    return text


def _seconds(time: float) -> str:
    return f"{time:.{0 if time >= 100 else 3}f}".rstrip("0" * (time < 100)).removesuffix(".")


def _parts(outcome: Outcome, index: int) -> Iterator[tuple[Values, Shocks | None]]:
    """Beside a vector, the axes show only the sums of their operations."""
    assert outcome.breakdown is not None
    has_detail = is_vector(outcome.results[index]) or not any(map(is_vector, outcome.results))
    for values, shocks in outcome.breakdown.parts(index):
        if has_detail or values["operation"] == "all":
            yield values, shocks


def _names(outcome: Outcome) -> list[str]:
    has_labels = outcome.breakdown is not None and bool(outcome.breakdown.by_label)
    return ["operation", *["label"] * has_labels]


def operations_table(
    outcome: Outcome, indices: Iterable[int], confidence: float | None
) -> ResultTable:
    names = ["channel", *_names(outcome)]
    rows = (
        ([*(values[key] for key in names), *(f"{values[key]:.3f}" for key in _TIMES)], values)
        for index in indices
        for values in (readable_values({**one}) for one, _ in _parts(outcome, index))
    )
    return metrics_table([*names, *_TIMES], rows, confidence)._replace(names=len(names))


def exposure_table(outcome: Outcome, index: int, seconds: float) -> ResultTable:
    exposure, breakdown = outcome.exposures[index], outcome.breakdown
    running, use = ("", "") if breakdown is None else (" while the tool runs", " of tool time")
    rows = [
        [f"a_hv{running}", f"{exposure['a_hv']:.3g} m/s^2"],
        [f"A(8) for {duration(seconds)}{use} a day", f"{exposure['a8']:.3g} m/s^2"],
        [f"time to the action value ({ACTION_VALUE} m/s^2)", duration(exposure["time_to_action"])],
        [f"time to the limit value ({LIMIT_VALUE} m/s^2)", duration(exposure["time_to_limit"])],
    ]
    if breakdown is not None:
        length, own = duration(breakdown.operations.duration), breakdown.own_exposure(index)
        rows.append([f"A(8) of the recording itself ({length})", f"{own:.3g} m/s^2"])
    return ResultTable([], rows, names=2)


def exposure_blocks(outcome: Outcome, index: int, seconds: float) -> Iterator[Block]:
    """With each label's contribution, or else each operation's."""
    sensor = outcome.results[index].channel.removesuffix(VECTOR).strip()
    yield Heading(f"exposure: {sensor}") if sensor else ""
    yield exposure_table(outcome, index, seconds)
    if (breakdown := outcome.breakdown) is None:
        return
    *parts, whole = (values for values, _ in breakdown.parts(index))
    size = outcome.exposures[index]["a_hv"] / whole["rms"] if whole["rms"] else 0.0
    rows = [
        [
            one["label"] or f"operation {one['operation']}",
            f"{one['active_time']:.1f}",
            f"{size * one['rms']:.3g}",
            percent(breakdown.exposure_share(index, one)),
        ]
        for one in parts
        if one["operation"] == "all" or one["label"] is None
    ]
    paused = max(breakdown.operations.duration - whole["active_time"], 0)
    rows += [["pauses", f"{paused:.1f}", "", percent(1 - breakdown.exposure_share(index, whole))]]
    yield ""
    yield ResultTable(["part", "time (s)", "a_hv (m/s^2)", "share of A(8)^2"], rows)


def largest_first(shocks: Shocks) -> list[tuple[float, float, float]]:
    """Time, peak and width."""
    found = zip(shocks.time.tolist(), shocks.peak.tolist(), shocks.width.tolist(), strict=True)
    return sorted(found, key=lambda shock: -shock[1])


def largest_shocks(shocks: Shocks) -> ResultTable:
    rows = [[f"{time:.6f}", peak, width] for time, peak, width in largest_first(shocks)]
    return ResultTable(["time (s)", "peak", "width (s)"], rows, names=0)


def shock_blocks(outcome: Outcome, index: int) -> Iterator[Block]:
    shocks = readable_result(outcome.shocks[index])
    weighting = f" ({shocks.weighting})" if shocks.weighting else ""
    level = "" if math.isnan(shocks.level) else f" from a level of {cell(shocks.level)}"
    rate = (
        "" if math.isnan(shocks.repetition_rate) else f", {shocks.repetition_rate:.4g} per second"
    )
    within = "" if outcome.breakdown is None else " within operations"
    yield Heading(
        f"shocks in {shocks.channel}{weighting}{within}: {shocks.count}{level}{rate}, "
        f"duty cycle {100 * shocks.duty_cycle:.3g} %"
    )
    if shocks.peak.size:
        yield largest_shocks(shocks)
    if outcome.breakdown is not None and (table := shocks_by_operation(outcome, index)).rows:
        yield table


def shocks_by_operation(outcome: Outcome, index: int) -> ResultTable:
    names, rows = _names(outcome), []
    for values, own in list(_parts(outcome, index))[:-1]:
        assert own is not None
        factor = readable(values["unit"])[0]
        largest = factor * float(own.peak.max()) if own.peak.size else None
        steady = "too steady" * is_steady(values["vsi_wms"], values["rms"], own.level)
        found = own.count, own.repetition_rate, factor * own.level, largest, steady
        rows.append([*(values[name] for name in names), *found])
    return ResultTable([*names, "shocks", "per second", "level", "largest", ""], rows, len(names))
