"""The viewer's two drawings: the signals over time, and the energy curves of a selection."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from bokeh import models
from bokeh.palettes import Category10, Set2
from bokeh.plotting import figure

from vibshock._base.tables import raised
from vibshock._viewer.operations import OperationList
from vibshock._viewer.requests import Curves, Picture, Signal

_MOST_DOTS = 200
_LOWEST_PLOT = 110  # pixels


def _colours(count: int) -> list[str]:
    return [colour for _, colour in zip(range(count), cycle(Category10[10]))]


def _text(words: str) -> models.PlainText:
    """Bokeh would take a string between dollar signs for TeX."""
    return models.PlainText(text=raised(words))


class TimePlots:
    """A plot per signal, on one axis of time. Dragging selects, and the wheel zooms."""

    def __init__(self, signals: Sequence[Signal], whole: tuple[float, float]) -> None:
        self.whole = whole
        self.time = models.Range1d(*self.whole, bounds=self.whole, min_interval=1e-6, name="time")
        self.chosen = models.ColumnDataSource({"start": [], "stop": []})
        self._operations = models.ColumnDataSource({"start": [], "stop": [], "colour": []})
        self._lines = [
            models.ColumnDataSource({"time": [], "value": []}, name=f"signal {number}")
            for number in range(len(signals))
        ]
        self._dots: list[Any] = []
        self.plots = list(map(self._plot, signals, self._lines, _colours(len(signals))))
        for plot in self.plots[:-1]:
            plot.xaxis.visible = False
        self.plots[-1].xaxis.axis_label = "Time (s)"

    def _plot(self, signal: Signal, line: models.ColumnDataSource, colour: str) -> Any:
        plot: Any = figure(
            name=line.name and line.name.replace("signal", "plot"),
            x_range=self.time,
            tools=[],
            sizing_mode="stretch_both",
            min_height=_LOWEST_PLOT,
            min_border_left=70,
        )
        for source, fill, alpha in (
            (self._operations, "colour", 0.3),
            (self.chosen, "black", 0.12),
        ):
            plot.vstrip("start", "stop", source=source, color=fill, fill_alpha=alpha, line_width=0)
        drawn = plot.line("time", "value", source=line, color=colour, line_join="bevel")
        self._dots.append(plot.scatter("time", "value", source=line, color=colour, visible=False))
        plot.y_range.renderers = [drawn]
        plot.yaxis.axis_label = _text(signal.name + f" ({signal.unit})" * bool(signal.unit))
        plot.axis.axis_label_text_font_style = "normal"
        plot.yaxis.ticker.update(desired_num_ticks=3, num_minor_ticks=0)
        plot.xaxis.formatter.use_scientific = False
        select = models.BoxSelectTool(dimensions="width", renderers=[], description="Measure")
        wheel = models.WheelZoomTool(dimensions="width", maintain_focus=False, speed=0.004)
        plot.add_tools(select, models.PanTool(dimensions="width"), wheel)
        plot.add_tools(models.BoxZoomTool(dimensions="width"))
        plot.toolbar.update(active_drag=select, active_scroll=wheel)
        return plot

    def show(self, picture: Picture) -> None:
        for line, dots, envelope in zip(self._lines, self._dots, picture, strict=True):
            time, value = envelope.line() if envelope else ((), ())
            line.data = {"time": time, "value": value}
            dots.visible = len(time) <= _MOST_DOTS

    def shade(self, operations: OperationList) -> dict[str, str]:
        """Returns each tool's colour."""
        of_tool = dict(zip(operations.tools(), cycle(Set2[8])))
        start, stop, tools = zip(*operations, strict=True) if operations else ((), (), ())
        colours = [of_tool[tool] for tool in tools]
        self._operations.data = {"start": start, "stop": stop, "colour": colours}
        return of_tool

    def go_to(self, start: float, stop: float) -> None:
        margin = max((stop - start) / 4, 0.02)
        first, last = self.whole
        self.time.update(start=max(start - margin, first), end=min(stop + margin, last))


class EnergyPlot:
    """Its lines have the colours of the signals."""

    def __init__(self) -> None:
        self._curves = models.ColumnDataSource({"x": [], "y": [], "colour": []}, name="curves")
        self.plot: Any = figure(
            width=250,
            height=200,
            x_range=(-0.02, 1.02),
            y_range=(-0.02, 1.02),
            toolbar_location=None,
            tools=[],
            x_axis_label="Share of the samples",
            y_axis_label="Share of the energy",
        )
        self.plot.axis.axis_label_text_font_style = "normal"
        self.plot.multi_line("x", "y", source=self._curves, color="colour", line_width=2)

    def show(self, curves: Curves) -> None:
        x, y = map(list, zip(*curves, strict=True))
        self._curves.data = {"x": x, "y": y, "colour": _colours(len(curves))}
