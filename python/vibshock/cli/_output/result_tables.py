"""A recording's results as tables for people."""

import itertools
import math
import sys
from collections.abc import Sequence

from vibshock._analyses.exposure import ACTION_VALUE, LIMIT_VALUE
from vibshock._base.metric_results import ChannelMetrics, StreamMetrics, WindowMetrics
from vibshock._base.printable import printable
from vibshock._recordings.display import readable_result
from vibshock._recordings.pipeline import Outcome
from vibshock._recordings.results import ChannelShocks
from vibshock._recordings.setup.sensors import VECTOR
from vibshock.cli._output import operation_tables as operations
from vibshock.cli._output.metric_cells import header_of, lines_of
from vibshock.cli._output.rows import SHOWN, largest_first
from vibshock.cli._output.tables import cell, clock, line_of, print_table

_NUMBER_WIDTH = 10


class TableWriter:
    """A table per file and weighting. Windows that arrive in pieces continue their table."""

    def __init__(self, exposure_time: float | None, confidence: float | None) -> None:
        self._confidence = confidence
        self._exposure_time = exposure_time
        self._last_title = ""

    def write(self, file: str, outcome: Outcome) -> None:
        results = [readable_result(result) for result in outcome.results]
        if outcome.breakdown is not None:
            self._begin(operations.heading(file, outcome))
        alike = itertools.groupby(range(len(results)), lambda i: _title(file, results[i]))
        for title, indices in alike:
            if outcome.breakdown is not None:
                self._begin(title)
                operations.print_metrics(outcome, list(indices), self._confidence)
            elif self._confidence is not None:
                self._begin(title)
                _print_with_intervals([results[i] for i in indices], self._confidence)
            else:
                self._write_metrics(title, [results[i] for i in indices], outcome.part_of)
        for index in outcome.exposures:
            _print_exposure(outcome, index, self._exposure_time or 0)
        for index, shocks in enumerate(outcome.shocks):
            _print_shocks(readable_result(shocks), outcome, index)
        sys.stdout.flush()

    def close(self) -> None:
        pass

    def _begin(self, title: str) -> None:
        print(f"\n{title}" if self._last_title else title)
        self._last_title = title

    def _write_metrics(
        self, title: str, results: list[ChannelMetrics], part_of: Sequence[str]
    ) -> None:
        keys = ["channel", *["start_time"] * isinstance(results[0], WindowMetrics), *SHOWN]
        widths = [max(len(key), _NUMBER_WIDTH) for key in keys]
        names = part_of or [result.channel for result in results]
        widths[0] = max(len(cell(name)) for name in ("channel", *names))
        if title != self._last_title or not part_of:
            self._begin(title)
            print(line_of(keys, widths))
        for result in results:
            if isinstance(result, WindowMetrics):
                _print_windows(result, keys, widths)
            else:
                print(line_of([cell(getattr(result, key)) for key in keys], widths))
        for result in results:
            if isinstance(result, StreamMetrics):
                vsi, vsl = (
                    " to ".join(map(cell, pair))
                    for pair in (result.vsi_energy_bounds, result.vsl_energy_bounds)
                )
                print(f"{cell(result.channel)}: bounds of vsi_energy {vsi}, of vsl_energy {vsl}")


def _print_with_intervals(results: Sequence[ChannelMetrics], confidence: float) -> None:
    lines = (lines_of([result.channel], result.to_dict(), confidence) for result in results)
    print_table([header_of(["channel"], confidence), *itertools.chain(*lines)])


def _print_windows(result: ChannelMetrics, keys: Sequence[str], widths: Sequence[int]) -> None:
    name = cell(result.channel).ljust(widths[0])
    line = f"  %{widths[1]}.10g" + "".join(f"  %{width}.6g" for width in widths[2:])
    rows = zip(*(getattr(result, key).tolist() for key in keys[1:]), strict=True)
    sys.stdout.writelines(f"{name}{(line % row).replace('nan', '  -')}\n" for row in rows)


def _title(file: str, result: ChannelMetrics) -> str:
    rate = result.sample_rate
    facts = [
        "" if isinstance(result, WindowMetrics) else f"{result.samples} samples",
        f"{rate:.9g} Hz" if rate else "no sample rate",
        result.weighting and f"weighting {result.weighting}",
        result.quantity != "acceleration" and result.quantity,
        result.unit and f"levels in {result.unit}",
    ]
    return printable(f"{file}: {', '.join(fact for fact in facts if fact)}")


def _print_exposure(outcome: Outcome, index: int, seconds: float) -> None:
    exposure, breakdown = outcome.exposures[index], outcome.breakdown
    sensor = outcome.results[index].channel.removesuffix(VECTOR).strip()
    print(f"\nexposure: {cell(sensor)}" if sensor else "")
    running, use = ("", "") if breakdown is None else (" while the tool runs", " of tool time")
    rows = [
        [f"a_hv{running}", f"{exposure['a_hv']:.3g} m/s^2"],
        [f"A(8) for {clock(seconds)}{use} a day", f"{exposure['a8']:.3g} m/s^2"],
        [f"time to the action value ({ACTION_VALUE} m/s^2)", clock(exposure["time_to_action"])],
        [f"time to the limit value ({LIMIT_VALUE} m/s^2)", clock(exposure["time_to_limit"])],
    ]
    if breakdown is not None:
        length, own = clock(breakdown.operations.duration), breakdown.own_exposure(index)
        rows.append([f"A(8) of the recording itself ({length})", f"{own:.3g} m/s^2"])
    print_table(rows, text_columns=2)
    if breakdown is not None:
        operations.print_shares(outcome, index)


def _print_shocks(shocks: ChannelShocks, outcome: Outcome, index: int) -> None:
    weighting = f" ({shocks.weighting})" if shocks.weighting else ""
    level = "" if math.isnan(shocks.level) else f" from a level of {cell(shocks.level)}"
    rate = (
        "" if math.isnan(shocks.repetition_rate) else f", {shocks.repetition_rate:.4g} per second"
    )
    within = "" if outcome.breakdown is None else " within operations"
    print(
        f"\nshocks in {cell(shocks.channel)}{weighting}{within}: {shocks.count}{level}{rate}, "
        f"duty cycle {100 * shocks.duty_cycle:.3g} %"
    )
    if listed := [[f"{time:.6f}", peak, width] for time, peak, width in largest_first(shocks)]:
        print_table([["time (s)", "peak", "width (s)"], *listed], text_columns=0)
    if outcome.breakdown is not None:
        operations.print_shocks(outcome, index)
