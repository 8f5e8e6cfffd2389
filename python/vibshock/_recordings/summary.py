"""The mean and the scatter of repeated runs."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from vibshock._base.checks import number
from vibshock._base.errors import warn
from vibshock._base.frames import flatten
from vibshock._base.metric_results import Metrics, WindowMetrics
from vibshock._base.results import Result
from vibshock._base.settings import student_t
from vibshock._base.units import in_metres_per_second_squared
from vibshock._base.wording import listed
from vibshock._filters.design import HAND_ARM
from vibshock._recordings.setup.sensors import is_vector

OVERALL = "all"
METRICS = Metrics._fields[: Metrics._fields.index("mean")]

_SAME_RATE = 1.01  # rates taken from time stamps differ a little from run to run


class Summary(Result):
    """One metric of one channel over repeated runs. With a single run, the scatter is NaN.

    Attributes:
        group: The runs' folder or label, or "all".
        metric: A field of `Metrics`, or "a_hv", which is in m/s² whatever the `unit`.
        count: The runs in which the metric is defined.
        standard_deviation: That of the sample, with `count - 1` degrees of freedom.
        coefficient_of_variation: The standard deviation over the size of the mean.
        mean_interval: (low, high) by Student's t, which takes the runs as independent.
    """

    _along = ("metric",)

    group: str
    channel: str | None
    unit: str | None
    weighting: str | None
    quantity: str | None
    metric: str
    count: int
    mean: float
    standard_deviation: float
    coefficient_of_variation: float
    mean_interval: tuple[float, float]


class Run(NamedTuple):
    """One channel of one run."""

    group: str | None
    channel: str | None
    unit: str | None
    weighting: str | None
    quantity: str | None
    sample_rate: float | None
    values: Sequence[float]  # of METRICS
    is_vector: bool


def summarize(
    runs: Iterable[Any], *, groups: Iterable[str] | None = None, confidence: float = 0.95
) -> list[Summary]:
    """The mean and scatter of each metric, for each channel, weighting and group, and overall.

    Runs in different units, weightings or quantities are kept apart.

    Args:
        runs: Results of `analyze_file` or `analyze`, or lists of them. In a result of
            `analyze_operations` or `analyze_operations_in_file`, each operation is a run.
        groups: A name for each item of `runs`. By default an operation's label, or else the
            file's folder.
        confidence: Of the mean's interval.

    Returns:
        A row per group, channel and metric, in the metric's own unit.

    Example:
        >>> found = vs.summarize([vs.analyze([1, -1]), vs.analyze([3, -3])])
        >>> [(one.count, one.mean) for one in found if one.metric == "rms"]
        [(2, 2.0)]
    """
    if not 0 < number("confidence", confidence) < 1:
        raise ValueError(f"confidence must lie between 0 and 1, got {confidence}")
    items = [runs] if isinstance(runs, Result | str | os.PathLike) else list(runs)
    names = [None] * len(items) if groups is None else [str(name) for name in groups]
    if len(names) != len(items) or isinstance(groups, str):
        raise ValueError(f"groups needs a name for each of the {len(items)} runs, got {len(names)}")
    found = [run for item, name in zip(items, names, strict=True) for run in runs_in(item, name)]
    if not found:
        raise ValueError("expected at least one run, got none")
    return summary_of(found, float(confidence))


def folder_of(file: str) -> str:
    """That of the first, if several are joined."""
    folder = os.path.normpath(os.path.dirname(file if os.path.exists(file) else _first(file)))
    return os.path.join(os.curdir, folder) if folder == OVERALL else folder


def _first(files: str) -> str:
    return files.partition(" + ")[0]


def runs_in(item: Any, group: str | None = None, file: str | None = None) -> Iterator[Run]:
    """`file` overrides the one that the results name."""
    if isinstance(item, Iterable) and not isinstance(item, str | bytes | np.ndarray):
        for part in item:
            yield from runs_in(part, group, file)
        return
    if not isinstance(item, Metrics) or isinstance(item, WindowMetrics):
        raise TypeError(
            "expected the metrics of runs, as in summarize(analyze_file(path) for path in paths), "
            f"got {type(item).__name__}"
        )
    file = file or getattr(item, "file", None)
    folder = file and folder_of(file)
    labels = item._known()
    weighting, quantity = labels.filter or (labels.weighting, None)
    known = {"channel": labels.name, "weighting": labels.weighting or weighting}
    columns, levels = flatten(known | item._columns(), item._along, labels.channels)
    places = [level for level in levels if level not in item._along]
    for values in zip(*(column.tolist() for column in columns.values()), strict=True):
        row = dict(zip(columns, values, strict=True))
        yield Run(
            group or row.get("label") or folder,
            " ".join(str(row[level]) for level in places) or None,
            row.get("unit"),
            row["weighting"],
            row.get("quantity", None if quantity == "acceleration" else quantity),
            row.get("sample_rate"),
            [row[name] for name in METRICS],
            is_vector(item),
        )


def summary_of(runs: Sequence[Run], confidence: float) -> list[Summary]:
    alike: dict[object, list[Run]] = {}
    for run in runs:
        unit = in_metres_per_second_squared(run.unit) or run.unit
        alike.setdefault(
            (run.channel, run.weighting, run.quantity, unit, run.is_vector), []
        ).append(run)
    _warn_of_unlike(list(alike.values()))
    is_grouped = len({run.group for run in runs}) > 1
    found: list[Summary] = []
    for own in alike.values():
        groups: dict[str, list[Run]] = {}
        for run in own:
            if is_grouped and run.group is not None:
                groups.setdefault(run.group, []).append(run)
        for group, members in [*groups.items(), (OVERALL, own)]:
            found += _summaries(group, members, confidence)
    return found


def _warn_of_unlike(series: Sequence[Sequence[Run]]) -> None:
    units: dict[object, list[str]] = {}
    for first, *_ in series:
        key = first.channel, first.weighting, first.quantity
        units.setdefault(key, []).append(first.unit or "no stated unit")
    if mixed := [unit for own in units.values() if len(own) > 1 for unit in own]:
        warn(
            f"the runs are in {listed(mixed)}, and each unit gets a summary of its own; "
            "--convert-to (convert_to) or --unit (unit) makes them alike",
            "unlike_runs",
        )
    for own in series:
        rates = sorted({run.sample_rate for run in own if run.sample_rate})
        is_unbounded = own[0].weighting is None or own[0].weighting.endswith("-")
        if is_unbounded and rates and rates[-1] > _SAME_RATE * rates[0]:
            warn(
                f"the runs have sample rates from {rates[0]:.6g} to {rates[-1]:.6g} Hz and no "
                "band, but the VSL depends on the bandwidth; give them the same one, as with "
                f"--weighting 6.3-{0.4 * rates[0]:.0f} (weighting)",
                "unlike_runs",
            )
            break


def _summaries(group: str, runs: Sequence[Run], confidence: float) -> Iterator[Summary]:
    first = runs[0]
    columns = dict(zip(METRICS, np.array([run.values for run in runs]).T, strict=True))
    size = in_metres_per_second_squared(first.unit)
    if size and first.weighting == HAND_ARM.name and first.is_vector:
        columns["a_hv"] = size * columns["rms"]
    for metric, column in columns.items():
        values = column[np.isfinite(column)].tolist()
        count = len(values)
        mean = math.fsum(value / count for value in values) if count else math.nan
        deviation = reach = math.nan
        if count > 1:
            deviation = math.hypot(*(value - mean for value in values)) / math.sqrt(count - 1)
            reach = student_t(confidence, count - 1) * deviation / math.sqrt(count)
        yield Summary(
            group=group,
            channel=first.channel,
            unit=first.unit,
            weighting=first.weighting,
            quantity=first.quantity,
            metric=metric,
            count=count,
            mean=mean,
            standard_deviation=deviation,
            coefficient_of_variation=deviation / abs(mean) if mean else math.nan,
            mean_interval=(mean - reach, mean + reach),
        )
