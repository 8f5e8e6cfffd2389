"""The result of an assessment, as values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from vibshock._assessment import wording
from vibshock._assessment.method import HandArm
from vibshock._assessment.tools import Tool
from vibshock._base.diagnostics import CODES, Diagnostic
from vibshock._base.errors import require
from vibshock._base.tables import Block, as_html

_KEYS = (
    *("runs", "time", "a_hv", "vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms"),
    *("blows_per_second", "time_to_action", "time_to_limit", "daily_time", "a8", "points", "share"),
)


@dataclass(frozen=True, repr=False)
class Assessment:
    """Tools, and the working day that they make. Print it for the text of `vibshock assess`.

    Attributes:
        tools: A `Tool` for each, in order of first use, followed by those that were not measured.
        a8: The daily exposure in m/s². Without daily times it is None, like `points` and `verdict`.
        points: The exposure points: 100 are an A(8) of 2.5 m/s², and 400 of 5 m/s².
        verdict: "below_action", "above_action" or "above_limit". It is about A(8) alone.
        diagnostics: What the checks found.
        method: Its `action` and `limit` are the values that the verdict goes by, in m/s².
        choices: Sentences on what was measured, and how.
    """

    __module__ = "vibshock"

    tools: list[Tool]
    a8: float | None
    points: float | None
    verdict: str | None
    diagnostics: list[Diagnostic]
    method: HandArm
    choices: Sequence[str]

    def to_rows(self) -> list[dict[str, Any]]:
        """The rows of `vibshock assess --json`.

        Returns:
            A row per tool, and a last one whose `tool` is "day". Its a_hv is that of the day's mix
            of tools. Each named sensor adds the keys `a_hv_NAME` and `a8_NAME`.

        Example:
            >>> np.save("saw.npy", np.outer(np.sin(np.arange(9000) / 8), [20, 20, 20]))
            >>> vs.assess("saw.npy", 3600, sample_rate=5000, unit="m/s2").to_rows()[-1]["verdict"]
            'below_action'
        """
        by_sensor = wording.day_by_sensor(self.tools, self.method)
        rows = []
        for tool in self.tools:
            row = {"tool": tool.name} | {key: getattr(tool, key) for key in _KEYS}
            row |= {"verdict": None, "a_hv_scatter": tool.sensors[tool.sensor or ""].scatter[0]}
            row |= {"is_guess": tool.is_guess, "sensor": tool.sensor}
            for name in by_sensor:
                a_hv, time = tool.sensors[name].a_hv if tool.runs else tool.a_hv, tool.daily_time
                a8 = None if time is None else self.method.a8(a_hv, time)
                row |= {f"a_hv_{name}": a_hv, f"a8_{name}": a8}
            rows.append(row | {"diagnostics": codes_of(tool.diagnostics)})
        day: dict[str, Any] = dict.fromkeys(rows[0]) | {"tool": "day"}
        day |= {key: sum(row[key] for row in rows) for key in ("runs", "time")}
        if self.a8 is not None:
            time = math.fsum(tool.daily_time or 0 for tool in self.tools)
            day |= {"a_hv": self.a8 / self.method.a8(1, time) if time else None, "daily_time": time}
            day |= {"a8": self.a8, "points": self.points, "share": 1.0, "verdict": self.verdict}
            day |= {f"a8_{name}": a8 for name, a8 in by_sensor.items()}
        return [*rows, day | {"diagnostics": codes_of(self.diagnostics)}]

    def to_pandas(self) -> Any:
        """The rows of `to_rows` as a table.

        Returns:
            A DataFrame whose index is the tool, with "day" last.

        Example:
            >>> np.save("saw.npy", np.outer(np.sin(np.arange(9000) / 8), [20, 20, 20]))
            >>> list(vs.assess("saw.npy", sample_rate=5000, unit="m/s2").to_pandas().index)
            ['A', 'day']
        """
        pandas = require("pandas", extra="pandas", purpose="to_pandas")
        return pandas.DataFrame(self.to_rows()).set_index("tool")

    def _screen(self, *, is_full: bool = False) -> str:
        return wording.screen(self, is_full=is_full)

    def _blocks(self) -> list[Block]:
        return wording.blocks(self)

    def __repr__(self) -> str:
        return self._screen().rstrip()

    def _repr_html_(self) -> str:
        return as_html(self._blocks())


def codes_of(diagnostics: Sequence[Diagnostic]) -> str:
    return " ".join(sorted({one.code for one in diagnostics}, key=CODES.index))
