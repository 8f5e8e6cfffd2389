"""The tables of a recording's operations."""

from collections.abc import Sequence

from vibshock._analyses.shocks import is_steady
from vibshock._base.printable import printable
from vibshock._recordings.display import readable_values
from vibshock._recordings.pipeline import Outcome
from vibshock._recordings.setup.sensors import is_vector
from vibshock.cli._output.metric_cells import header_of, lines_of
from vibshock.cli._output.rows import values_of
from vibshock.cli._output.tables import print_table
from vibshock.cli._output.writers import Row

_TIMES = ("start_time", "stop_time", "active_time")


def heading(file: str, outcome: Outcome) -> str:
    assert outcome.breakdown is not None
    found = outcome.breakdown.operations
    count = f"{found.count} operation{'s' * (found.count != 1)}"
    text = f"{file}: {count}, {_seconds(found.active_time)} s of tool time"
    text += f" in {_seconds(found.duration)} s"
    if found.level is not None:
        unit = f" ({outcome.level_unit})" if outcome.level_unit else ""
        text += (
            f"; found with --level {found.level:.4g}{unit} --min-pause {found.min_pause:g} "
            f"--min-duration {found.min_duration:g}"
        )
    return printable(text)


def _seconds(time: float) -> str:
    return f"{time:.{0 if time >= 100 else 3}f}".rstrip("0" * (time < 100)).removesuffix(".")


def _rows(outcome: Outcome, index: int) -> list[Row]:
    """Beside a vector, the axes show only the sums of their operations."""
    has_detail = is_vector(outcome.results[index]) or not any(map(is_vector, outcome.results))
    rows = values_of(outcome, index)
    return [readable_values(row) for row in rows if has_detail or row["operation"] == "all"]


def _names(outcome: Outcome) -> list[str]:
    has_labels = outcome.breakdown is not None and bool(outcome.breakdown.by_label)
    return ["operation", *["label"] * has_labels]


def print_metrics(outcome: Outcome, indices: Sequence[int], confidence: float | None) -> None:
    names = ["channel", *_names(outcome)]
    table: list[Sequence[object]] = [header_of([*names, *_TIMES], confidence)]
    for row in (row for index in indices for row in _rows(outcome, index)):
        times = (f"{row[key]:.3f}" for key in _TIMES)
        table += lines_of([*(row[key] for key in names), *times], row, confidence)
    print_table(table, text_columns=len(names))


def print_shares(outcome: Outcome, index: int) -> None:
    """By label where there are labels, and otherwise by operation."""
    *parts, whole = values_of(outcome, index)
    table: list[Sequence[object]] = [["part", "time (s)", "a_hv (m/s^2)", "share of A(8)^2"]]
    size = whole["a_hv"] / whole["rms"] if whole["rms"] else 0.0
    for row in parts:
        if row["operation"] == "all" or row["label"] is None:
            name, a_hv = row["label"] or f"operation {row['operation']}", size * row["rms"]
            share = _percent(row["exposure_share"])
            table.append([name, f"{row['active_time']:.1f}", f"{a_hv:.3g}", share])
    assert outcome.breakdown is not None
    paused = max(outcome.breakdown.operations.duration - whole["active_time"], 0)
    table.append(["pauses", f"{paused:.1f}", "", _percent(1 - whole["exposure_share"])])
    print()
    print_table(table)


def _percent(share: float) -> str | None:
    return None if share != share else f"{100 * max(share, 0):.1f} %"


def print_shocks(outcome: Outcome, index: int) -> None:
    names = _names(outcome)
    table: list[Sequence[object]] = [[*names, "shocks", "per second", "level", "largest", ""]]
    for row in _rows(outcome, index)[:-1]:
        keys = ("shock_count", "shock_repetition_rate", "shock_level", "shock_1_peak")
        steady = is_steady(row["vsi_wms"], row["rms"], row["shock_level"])
        table.append([*(row.get(key) for key in (*names, *keys)), "too steady" * steady])
    if len(table) > 1:
        print_table(table, text_columns=len(names))
