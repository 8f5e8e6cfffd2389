"""The page in one browser tab: it lays out the parts, and turns clicks into tasks."""

import html
import math
import shlex
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from bokeh import events, layouts, models
from bokeh.document import Document

from vibshock._base.diagnostics import sentences
from vibshock._base.errors import describe
from vibshock._base.tables import METRICS, ResultTable, as_html
from vibshock._recordings.pipeline import Outcome
from vibshock._viewer.operations import Operation
from vibshock._viewer.plots import EnergyPlot, TimePlots
from vibshock._viewer.requests import Curves, Picture
from vibshock._viewer.state import PICTURE, SELECTION, State
from vibshock._viewer.worker import Task

DOWNLOAD = "operations.csv"

_SHOWN = [name for name in METRICS if name != "vsi_kurtosis"]
_HINT = "Drag over a span to measure it. The wheel zooms, and the toolbar switches to panning."
_LOOK_MILLISECONDS = 100
_SIDE = 390  # pixels
_STYLE = """
table { border-collapse: collapse; } th, td { padding: 0 0.6em; text-align: right; }
.name { text-align: left; padding-left: 0; } p { margin: 0.3em 0; } code { user-select: all; }
.tool { display: inline-block; padding: 0.1em 0.7em; }
"""


def _div(name: str, text: str = "", **options: Any) -> models.Div:
    options = {"sizing_mode": "stretch_width", "stylesheets": [_STYLE]} | options
    return models.Div(name=name, text=text, disable_math=True, **options)


class _Places:
    """A list whose rows stand for times. A click goes there."""

    def __init__(self, name: str, widths: dict[str, int], go_to: Callable[..., None]) -> None:
        self._go_to = go_to
        self._spans: list[tuple[float, float]] = []
        self.source = models.ColumnDataSource({title: [] for title in widths})
        self.source.selected.on_change("indices", self._clicked)
        columns = [models.TableColumn(field=k, title=k, width=w) for k, w in widths.items()]
        self.table = models.DataTable(
            name=name,
            source=self.source,
            columns=columns,
            index_position=None,
            reorderable=False,
            width=_SIDE - 10,
            sizing_mode="stretch_height",
        )
        # Bokeh redraws a table only when the number of its rows changes.
        redraw = models.CustomJS(args={"view": self.table.view}, code="view.change.emit()")
        self.source.js_on_change("data", redraw)

    @property
    def chosen(self) -> int | None:
        return next(iter(self.source.selected.indices), None)

    def show(self, spans: list[tuple[float, float]], rows: list[Any]) -> None:
        self._spans, self.source.selected.indices = spans, []
        self.source.data = {k: [row[i] for row in rows] for i, k in enumerate(self.source.data)}

    def _clicked(self, attr: str, old: object, new: object) -> None:
        if self.chosen is not None:
            self._go_to(*self._spans[self.chosen])


class Page:
    def __init__(self, state: State, token: str) -> None:
        self._state, self._token = state, token
        self._plots, self._energy = TimePlots(state.signals, state.whole), EnergyPlot()
        names = [(name, "Raw signal" if name == "none" else name) for name in state.weightings]
        self._menu = models.Select(name="weighting", options=names, value=names[0][0])
        self._status, self._result = _div("status"), _div("result", _HINT)
        self._finding, self._refusal = _div("finding", width=_SIDE - 10), _div("refusal")
        self._legend = _div("legend", width=_SIDE - 10)
        self._tool = models.TextInput(name="tool", placeholder="Name of a tool", width=180)
        go_to = self._plots.go_to
        widths = {"Start (s)": 90, "Stop (s)": 90, "Tool": 200}
        self._operations = _Places("operations", widths, go_to)
        self._findings = _Places("findings", {"Time (s)": 90, "Code": 110, "Channel": 180}, go_to)
        self._shocks = _Places("shocks", {"Time (s)": 90, "Peak": 110, "Signal": 180}, go_to)
        self._selection: tuple[float, float] | None = None
        self._lacks_index = False
        self._shown_operations: list[Operation] = []
        self._shown_survey: object = None

    def fill(self, document: Document) -> None:
        self._document = document
        document.title = f"vibshock: {self._state.subject.recording.path}"
        self._menu.on_change("value", self._switch)
        for end in ("start", "end"):
            self._plots.time.on_change(end, lambda attr, old, new: self._draw())
        for plot in self._plots.plots:
            plot.on_event(events.SelectionGeometry, self._select)
        self._findings.source.selected.on_change("indices", self._explain)
        document.add_root(self._layout())  # which subscribes to the events so far
        document.add_periodic_callback(self._look, _LOOK_MILLISECONDS)
        self._draw()

    def _layout(self) -> Any:
        def button(label: str, action: Callable[[], object]) -> models.Button:
            made = models.Button(label=label)
            made.on_click(action)
            return made

        first, last = self._plots.whole
        plots = layouts.gridplot(
            self._plots.plots, ncols=1, sizing_mode="stretch_both", toolbar_options={"logo": None}
        )
        whole = button("Whole recording", partial(self._plots.go_to, first, last))
        link = f'<a href="{DOWNLOAD}?token={self._token}" download>Download the list</a>'
        edits = {
            "Add selection": self._add,
            "Trim to selection": self._trim,
            "Delete": self._delete,
        }
        lists: dict[str, list[Any]] = {
            "Operations": [
                self._legend,
                self._operations.table,
                layouts.row(*(button(k, partial(self._edit, edit)) for k, edit in edits.items())),
                layouts.row(self._tool, button("Rename tool", partial(self._edit, self._rename))),
                self._refusal,
                _div("download", f"{link} for <code>--operations-from</code>"),
            ],
            "Findings": [self._findings.table, self._finding],
            "Largest shocks": [self._shocks.table],
        }
        panels = [
            models.TabPanel(title=title, child=layouts.column(parts, sizing_mode="stretch_both"))
            for title, parts in lists.items()
        ]
        main = layouts.column(
            layouts.row(self._menu, whole, self._status, sizing_mode="stretch_width"),
            plots,
            layouts.row(self._energy.plot, self._result, sizing_mode="stretch_width"),
            sizing_mode="stretch_both",
        )
        side = models.Tabs(tabs=panels, width=_SIDE, sizing_mode="stretch_height")
        return layouts.row(main, side, sizing_mode="stretch_both")

    def _submit(self, urgency: int, work: Any, show: Callable[[Any], None], report: Any) -> None:
        """`show` gets the result, and the Div `report` any error."""

        def soon(call: Callable[[Any], None], value: Any) -> None:
            with suppress(AttributeError, RuntimeError):  # the tab has been closed
                self._document.add_next_tick_callback(partial(call, value))

        def fail(error: Exception) -> None:
            report.text = as_html([f"Error: {describe(error)}"])

        task = Task(urgency, work, partial(soon, show), partial(soon, fail))
        self._state.worker.submit((self, urgency), task)

    def _look(self) -> None:
        """Catches up with the worker and with other tabs."""
        state = self._state
        lines = [change] if (change := state.change_of_file()) else list(state.activities.values())
        self._status.text = as_html(lines or [state.subject.recording.path])
        if self._lacks_index and self._menu.value in state.indices:
            self._draw()
        if self._shown_operations != state.operations:
            self._shown_operations = operations = state.operations[:]
            self._legend.text = " ".join(
                f'<span class="tool" style="background: {colour}70">{html.escape(tool)}</span>'
                for tool, colour in self._plots.shade(state.operations).items()
            )
            self._operations.show([one[:2] for one in operations], operations)
        if (survey := state.survey) is not None and survey is not self._shown_survey:
            self._shown_survey = survey
            self._findings.show(
                [span for span, _ in survey.findings],
                [(f"{t[0]:.3f}", one.code, one.channel or "all") for t, one in survey.findings],
            )
            self._finding.text = "" if survey.findings else "The checks found nothing."
            self._shocks.show(
                [(one.time, one.time) for one in survey.shocks],
                [(f"{one.time:.5f}", f"{one.peak:.5g}", one.signal) for one in survey.shocks],
            )

    def _explain(self, attr: str, old: object, new: object) -> None:
        if self._state.survey is not None and (row := self._findings.chosen) is not None:
            self._finding.text = as_html([self._state.survey.findings[row][1].message])

    def _switch(self, attr: str, old: object, new: object) -> None:
        self._state.make_index(self._menu.value)
        self._draw()
        self._measure()

    def _draw(self) -> None:
        state, name, time = self._state, self._menu.value, self._plots.time
        asked = state.weightings[name], state.indices.get(name), (time.start, time.end)
        self._lacks_index = False
        self._submit(PICTURE, partial(state.subject.picture, *asked), self._drawn, self._result)

    def _drawn(self, picture: Picture | None) -> None:
        self._lacks_index = picture is None
        self._plots.show(picture or Picture([None] * len(self._state.signals)))

    def _select(self, event: Any) -> None:
        first, last = self._plots.whole
        start, stop = sorted(min(max(event.geometry[k], first), last) for k in ("x0", "x1"))
        if event.final and start < stop:
            # Digits beyond a pixel would only lengthen the command.
            digits = 4 - math.floor(math.log10(self._plots.time.end - self._plots.time.start))
            start, stop = max(round(start, digits), first), min(round(stop, digits), last)
            self._selection = start, stop
            self._plots.chosen.data = {"start": [start], "stop": [stop]}
            self._measure()

    def _measure(self) -> None:
        if self._selection is not None:
            name, span = self._menu.value, self._selection
            work = partial(self._state.subject.selection, self._state.weightings[name], *span)
            self._result.text = "Measuring…"
            self._submit(SELECTION, work, partial(self._measured, name, span), self._result)

    def _measured(self, name: str, span: tuple[float, float], outcome: Outcome) -> None:
        rows = [[one.channel, *(getattr(one, key) for key in _SHOWN)] for one in outcome.results]
        table = ResultTable([f"{span[0]} to {span[1]} s", *map(METRICS.__getitem__, _SHOWN)], rows)
        words = [*self._state.command, *[f"--weighting={name}"] * (name != "none")]
        command = shlex.join([*words, "--start", str(span[0]), "--stop", str(span[1])])
        heeded = [one for one in outcome.diagnostics if one.code not in self._state.ignored]
        notes = [own[0].message for _, own in sentences(heeded)]
        self._result.text = f"{as_html([table])}<p><code>{html.escape(command)}</code></p>"
        self._result.text += as_html(notes[:2])
        self._energy.show(outcome.get(Curves) or Curves())

    def _edit(self, edit: Callable[[], None]) -> None:
        try:
            if self._state.survey is None:
                raise ValueError("wait until the operations have been found")
            edit()
        except ValueError as error:
            self._refusal.text = as_html([f"Not done: {error}."])
        else:
            self._refusal.text = ""
            self._look()

    def _selected_span(self) -> tuple[float, float]:
        if self._selection is None:
            raise ValueError("drag over a span of the signal first")
        return self._selection

    def _chosen_operation(self) -> int:
        if self._operations.chosen is None:
            raise ValueError("click an operation in the list first")
        return self._operations.chosen

    def _named_tool(self) -> str:
        if not (name := self._tool.value.strip()):
            raise ValueError("type the name of a tool first")
        return str(name)

    def _add(self) -> None:
        self._state.operations.place(Operation(*self._selected_span(), self._named_tool()))

    def _trim(self) -> None:
        operations, row = self._state.operations, self._chosen_operation()
        operations.place(Operation(*self._selected_span(), operations[row].tool), row)

    def _delete(self) -> None:
        del self._state.operations[self._chosen_operation()]

    def _rename(self) -> None:
        operations = self._state.operations
        operations.rename(operations[self._chosen_operation()].tool, self._named_tool())
