"""Fills the templates. They escape all that they are given, but for tables and each other."""

import os
import re
from collections.abc import Iterable
from functools import cache
from typing import Any

from vibshock._assessment.wording import span
from vibshock._base import tables
from vibshock._base.errors import require
from vibshock._base.wording import listed, printable
from vibshock.plot._style import unit_text

_TITLES = tables.METRICS | {
    "crest_factor": "Crest factor",
    "rmq": "RMQ",
    "start_time": "Start (s)",
    "stop_time": "Stop (s)",
    "active_time": "Length (s)",
    "length for +-5 %": "Length for ±5 %",
    "share of A(8)^2": "Contribution to A(8)^2",
}
_MARKERS = dict(zip("osD^v", "●■◆▲▼", strict=True))


def render(template: str, **values: Any) -> Any:
    """The result is marked as safe, so that another template can hold it."""
    return _safe(environment().get_template(template).render(values))


@cache
def environment() -> Any:
    jinja = require("jinja2", extra="plot", purpose="a report")
    found = jinja.Environment(
        loader=jinja.FileSystemLoader(os.path.join(os.path.dirname(__file__), "templates")),
        autoescape=True,
        undefined=jinja.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.filters.update(
        table=lambda table: _safe(_titled(table).html()),
        blocks=_blocks,
        prose=_prose,
        cell=tables.cell,
        duration=span,
        listed=listed,
        unit=unit_text,
        short=short,
        marker=_MARKERS.__getitem__,
        counted=lambda count, noun: f"{count:,} {noun}{'s' * (count != 1)}",
    )
    return found


def _safe(html: str) -> Any:
    return require("markupsafe", extra="plot", purpose="a report").Markup(html)


def _prose(text: str) -> Any:
    """Flags are set as code, which no line break cuts."""
    parts = re.split(r"((?<![\w-])--[a-z][a-z-]*)", tables.raised(text))
    forms = (_safe("<code>{}</code>" if place % 2 else "{}") for place in range(len(parts)))
    return _safe("").join(form.format(part) for form, part in zip(forms, parts, strict=True))


def _blocks(blocks: Iterable[tables.Block]) -> Any:
    own = (_titled(one) if isinstance(one, tables.ResultTable) else one for one in blocks)
    return _safe(tables.as_html(own))


def _titled(table: tables.ResultTable) -> tables.ResultTable:
    """A symbol such as a_hv keeps its case."""
    plain = (_TITLES.get(name, name) for name in table.header)
    return table._replace(header=[n if "_" in n else n[:1].upper() + n[1:] for n in plain])


def short(file: str) -> str:
    return " + ".join(os.path.basename(one) for one in file.split(" + "))
