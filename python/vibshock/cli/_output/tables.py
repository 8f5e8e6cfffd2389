"""Tables on standard output."""

import itertools
import sys
from collections.abc import Iterable, Sequence

from vibshock._base.metric_results import ChannelMetrics, StreamMetrics, WindowMetrics
from vibshock._base.tables import METRICS, Block, Heading, as_text, cell, line_of
from vibshock._recordings.display import readable_result
from vibshock._recordings.pipeline import Outcome
from vibshock._recordings.tables import metrics as tables

_NUMBER_WIDTH = 10


class TableWriter:
    """A table per file and weighting. Windows that arrive in pieces continue their table."""

    def __init__(self, exposure_time: float | None = None, confidence: float | None = None) -> None:
        self._confidence = confidence
        self._exposure_time = exposure_time or 0
        self._last_title = ""
        self._has_begun = False

    def print(self, blocks: Iterable[Block]) -> None:
        sys.stdout.write(as_text(blocks, continued=self._has_begun))
        sys.stdout.flush()
        self._has_begun = True

    def write(self, outcome: Outcome) -> None:
        file, results = outcome.file, [readable_result(result) for result in outcome.results]
        if outcome.breakdown is not None:
            self.print([Heading(f"{file}: {tables.operations_line(outcome)}")])
        titles = [tables.title_of(file, result) for result in results]
        for title, indices in itertools.groupby(range(len(results)), titles.__getitem__):
            if outcome.breakdown is not None:
                table = tables.operations_table(outcome, indices, self._confidence)
            elif self._confidence is not None:
                rows = (([results[i].channel], results[i].to_dict()) for i in indices)
                table = tables.metrics_table(["channel"], rows, self._confidence)
            else:
                self._stream(title, [results[i] for i in indices], outcome.part_of)
                continue
            self.print([Heading(title), table])
        for index in outcome.exposures:
            self.print(tables.exposure_blocks(outcome, index, self._exposure_time))
        for index in range(len(outcome.shocks)):
            self.print(tables.shock_blocks(outcome, index))
        sys.stdout.flush()

    def close(self) -> None:
        pass

    def _stream(self, title: str, results: list[ChannelMetrics], part_of: Sequence[str]) -> None:
        """The widths are fixed, since there may be millions of rows, and more to come."""
        keys = ["channel", *["start_time"] * isinstance(results[0], WindowMetrics), *METRICS]
        widths = [max(len(key), _NUMBER_WIDTH) for key in keys]
        names = part_of or [result.channel for result in results]
        widths[0] = max(len(cell(name)) for name in ("channel", *names))
        if title != self._last_title or not part_of:
            self._last_title = title
            self.print([Heading(title), line_of(keys, widths)])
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


def _print_windows(result: ChannelMetrics, keys: Sequence[str], widths: Sequence[int]) -> None:
    name = cell(result.channel).ljust(widths[0])
    line = f"  %{widths[1]}.10g" + "".join(f"  %{width}.6g" for width in widths[2:])
    rows = zip(*(getattr(result, key).tolist() for key in keys[1:]), strict=True)
    sys.stdout.writelines(f"{name}{(line % row).replace('nan', '  -')}\n" for row in rows)
