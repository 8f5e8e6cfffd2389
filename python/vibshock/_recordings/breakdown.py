"""A recording's results per operation, per label and for all operations together."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from vibshock._analyses.operations.finding import Operations
from vibshock._analyses.operations.measuring import members_by_label
from vibshock._analyses.shocks import Shocks, is_steady
from vibshock._base.metric_results import ChannelMetrics
from vibshock._recordings.exposure import exposure_at, unit_size
from vibshock._recordings.results import ChannelOperationMetrics

ALL = "all"


class Part(NamedTuple):
    """One row. `values` holds the result's flat columns, and says which operations it covers."""

    values: dict[str, Any]
    shocks: Shocks | None


class Breakdown(NamedTuple):
    """Plain data. Each list is in the order of `analyze_file`'s results."""

    operations: Operations
    labels: Sequence[str]
    together: list[ChannelMetrics]
    each: list[ChannelOperationMetrics]
    by_label: dict[str, list[ChannelMetrics]]
    whole_rms: list[float]  # of the filtered recording with its pauses
    shocks: dict[int | str | None, list[Shocks]]  # by an operation's index, by label, and of all

    def parts(self, index: int) -> Iterator[Part]:
        """Of one result: each operation, then each label, then all."""
        start, stop = self.operations.start, self.operations.stop
        active = self.operations._active_times()

        def part(key: int | str | None, values: dict[str, Any]) -> Part:
            return Part(values, self.shocks[key][index] if self.shocks else None)

        def several(label: str | None, result: ChannelMetrics, own: Any) -> Part:
            span = {"start_time": float(start[own].min()), "stop_time": float(stop[own].max())}
            span["active_time"] = _seconds(active[own].sum())
            return part(label, result.to_dict() | span | {"operation": ALL, "label": label})

        columns = self.each[index].to_dict()
        arrays = {name: a.tolist() for name, a in columns.items() if isinstance(a, np.ndarray)}
        for place, numbers in enumerate(zip(*arrays.values(), strict=True)):
            values = columns | dict(zip(arrays, numbers, strict=True))
            values["active_time"] = _seconds(active[place])
            yield part(place, values | {"operation": place + 1, "label": values["label"] or None})
        for label, members in members_by_label(self.labels).items():
            yield several(label, self.by_label[label][index], list(members))
        yield several(None, self.together[index], slice(None))

    def steady_operations(self, index: int) -> list[int]:
        """The numbers of those whose shocks mean nothing."""
        each = self.each[index]
        return [
            place + 1
            for place in range(self.operations.count)
            if is_steady(each.vsi_wms[place], each.rms[place], self.shocks[place][index].level)
        ]

    def own_exposure(self, index: int) -> float:
        """The A(8) that all of the recording amounts to, in m/s², for a Wh vector."""
        a_hv = unit_size(self.together[index]) * self.whole_rms[index]
        return exposure_at(a_hv, self.operations.duration)["a8"]

    def exposure_share(self, index: int, values: dict[str, Any]) -> float:
        """A part's share of the square of `own_exposure`. What all parts leave lies in pauses."""
        if not (whole := self.whole_rms[index]) > 0:
            return float("nan")
        return float(
            (values["rms"] / whole) ** 2 * values["active_time"] / self.operations.duration
        )


def _seconds(difference: float) -> float:
    return round(float(difference), 12)  # without what subtracting leaves in the last digits
