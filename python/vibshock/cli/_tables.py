"""Results as tables for people."""

import itertools
import math
import sys
from collections.abc import Iterable, Mapping, Sequence

from vibshock._analyses.exposure import ACTION_VALUE, LIMIT_VALUE
from vibshock._base.printable import printable
from vibshock._base.results import ChannelMetrics, StreamMetrics, WindowMetrics
from vibshock._recordings.display import readable_result
from vibshock._recordings.sensors import VECTOR
from vibshock._recordings.shocks import ChannelShocks
from vibshock.cli._outcome import Outcome
from vibshock.cli._rows import largest_first

_SHOWN = ("vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms", "vsi_kurtosis", "rms", "peak")
_NUMBER_WIDTH = 10


def cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    return f"{value:.6g}" if isinstance(value, float) else printable(str(value))


def print_table(rows: Iterable[Sequence[object]], *, text_columns: int = 1) -> None:
    """The first columns are flush left, and the others flush right."""
    cells = [[cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print(_line(row, widths, text_columns))


def _line(cells: Sequence[str], widths: Sequence[int], text_columns: int = 1) -> str:
    return "  ".join(
        text.ljust(width) if place < text_columns else text.rjust(width)
        for place, (text, width) in enumerate(zip(cells, widths, strict=True))
    ).rstrip()


class TableWriter:
    """A table per file and weighting. Windows that arrive one by one continue their table."""

    def __init__(self, exposure_time: float | None) -> None:
        self._exposure_time = exposure_time
        self._last_title = ""

    def write(self, file: str, outcome: Outcome) -> None:
        results = [readable_result(result) for result in outcome.results]
        for title, alike in itertools.groupby(results, lambda r: _title(file, r)):
            self._write_metrics(title, list(alike), outcome.part_of)
        for index, exposure in outcome.exposures.items():
            _print_exposure(results[index], exposure, self._exposure_time or 0)
        for shocks in outcome.shocks.values():
            _print_shocks(readable_result(shocks))
        sys.stdout.flush()

    def close(self) -> None:
        pass

    def _write_metrics(
        self, title: str, results: list[ChannelMetrics], part_of: Sequence[str]
    ) -> None:
        keys = ["channel", *["start_time"] * isinstance(results[0], WindowMetrics), *_SHOWN]
        widths = [max(len(key), _NUMBER_WIDTH) for key in keys]
        names = part_of or [result.channel for result in results]
        widths[0] = max(len(cell(name)) for name in ("channel", *names))
        if title != self._last_title or not part_of:
            print(f"\n{title}" if self._last_title else title, _line(keys, widths), sep="\n")
        self._last_title = title
        for result in results:
            if isinstance(result, WindowMetrics):
                _print_windows(result, keys, widths)
            else:
                print(_line([cell(getattr(result, key)) for key in keys], widths))
        for result in results:
            if isinstance(result, StreamMetrics):
                vsi, vsl = (
                    " to ".join(map(cell, pair))
                    for pair in (result.vsi_energy_bounds, result.vsl_energy_bounds)
                )
                print(f"{cell(result.channel)}: bounds of vsi_energy {vsi}, of vsl_energy {vsl}")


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


def _clock(seconds: float) -> str:
    if seconds > 24 * 3600:
        return "over 24 h"
    hours, minutes = divmod(round(seconds / 60), 60)
    if seconds < 600:
        return f"{seconds:.3g} s"
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def _print_exposure(vector: ChannelMetrics, exposure: Mapping[str, float], seconds: float) -> None:
    sensor = vector.channel.removesuffix(VECTOR).strip()
    print(f"\nexposure at {cell(sensor)}" if sensor else "")
    rows = [
        ["a_hv", f"{exposure['a_hv']:.3g} m/s^2"],
        [f"A(8) for {_clock(seconds)} a day", f"{exposure['a8']:.3g} m/s^2"],
        [f"time to the action value ({ACTION_VALUE} m/s^2)", _clock(exposure["time_to_action"])],
        [f"time to the limit value ({LIMIT_VALUE} m/s^2)", _clock(exposure["time_to_limit"])],
    ]
    print_table(rows, text_columns=2)


def _print_shocks(shocks: ChannelShocks) -> None:
    weighting = f" ({shocks.weighting})" if shocks.weighting else ""
    rate = (
        "" if math.isnan(shocks.repetition_rate) else f", {shocks.repetition_rate:.4g} per second"
    )
    print(
        f"\nshocks in {cell(shocks.channel)}{weighting}: {shocks.count} from a level of "
        f"{cell(shocks.level)}{rate}, duty cycle {100 * shocks.duty_cycle:.3g} %"
    )
    if listed := [[f"{time:.6f}", peak, width] for time, peak, width in largest_first(shocks)]:
        print_table([["time (s)", "peak", "width (s)"], *listed], text_columns=0)
