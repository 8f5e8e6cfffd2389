"""From paths to a request for each recording, and from their outcomes to the assessment."""

import os
import re
import tempfile
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from vibshock._analyses.shocks import MIN_GAP, ShockRule
from vibshock._assessment import wording
from vibshock._assessment.day import Day
from vibshock._assessment.measuring import measure_tools, prepare
from vibshock._assessment.method import HandArm, WholeBody
from vibshock._assessment.result import Assessment
from vibshock._assessment.tools import tools_of
from vibshock._assessment.whole_body.measuring import ride_request
from vibshock._assessment.whole_body.result import assessed, require_same_axes
from vibshock._base.diagnostics import Diagnostic
from vibshock._base.errors import collected
from vibshock._base.options import Weighting
from vibshock._recordings.pipeline import Outcome, Request, Step, name_of
from vibshock._recordings.setup.folders import members_of
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.metrics import needs_acceleration
from vibshock._recordings.steps.requests import metrics_request
from vibshock.io._open import Paths


class Choices(NamedTuple):
    """What an assessment is told beyond the options for files."""

    day: Day
    method: HandArm = HandArm()
    band: Weighting = None  # for shocks; "none" for no filter, and None for the method's
    one_tool: bool = False
    ignore: Collection[str] = ()  # codes


class Plan(NamedTuple):
    """Run `request`, perhaps with further steps, on each of `recordings`."""

    recordings: list[Paths]
    request: Request
    names: dict[str, str]  # of each recording's tool
    choices: Choices
    diagnostics: Sequence[Diagnostic]  # of the folders

    def assessment(self, outcomes: Iterable[Outcome]) -> Assessment:
        """Raises the error of the first recording that fails: a day must not lack a tool."""
        day, method, *_, ignore = self.choices
        found = []
        for outcome in outcomes:
            if outcome.error is not None:
                raise outcome.error
            heeded = [one for one in outcome.diagnostics if one.code not in ignore]
            found.append(replace(outcome, diagnostics=heeded))
        require_same_axes(found)
        with collected() as own:
            measured = tools_of(found, self.names, method, self.request.options.settings())
        if not measured:
            raise ValueError(f"{name_of(self.recordings[0])}: there is no operation to assess")
        tools, a8 = day.of(measured, method), None
        diagnostics = [one for outcome in found for one in outcome.diagnostics]
        diagnostics += (one for one in (*self.diagnostics, *own) if one.code not in ignore)
        if isinstance(method, WholeBody):
            return assessed(tools, found, diagnostics, method)
        if any(tool.runs and tool.daily_time is not None for tool in tools):
            a8 = method.day((tool.a_hv, tool.daily_time or 0) for tool in tools)
        return Assessment(
            tools,
            a8,
            None if a8 is None else method.points(a8),
            None if a8 is None else method.verdict(a8),
            diagnostics,
            method,
            wording.choices(found, measured, method),
        )


@contextmanager
def planned(sources: Sequence[Paths], options: FileOptions, choices: Choices) -> Iterator[Plan]:
    """A source is a file, a folder, or a list of files that follow each other in time."""
    if not sources:
        raise ValueError("expected at least one recording, got none")
    if isinstance(options.during, Iterator):
        options = options._replace(during=list(options.during))
    options.checked_settings()
    method, has_labels = choices.method, options.during is not None and not options.finds_operations
    if isinstance(method, WholeBody) and choices.day.others:
        raise ValueError("--other (other) is for hand-held tools: a ride needs each of its axes")
    recordings: list[Paths] = []
    names, single, pooled = {}, set(), set()
    with collected() as diagnostics:
        for source, name in zip(sources, _names(sources), strict=True):
            members: Sequence[Paths] | None = members_of(source, options.reading)
            for one in members or [source]:
                if (file := name_of(one)) in names:
                    raise ValueError(f"{file} is given twice")
                recordings.append(one)
                names[file] = name
                if members or choices.one_tool:
                    single.add(file)
                if len(members or ()) > 1 or (len(sources) > 1 and has_labels):
                    pooled.add(file)
    with tempfile.TemporaryDirectory(prefix="vibshock-") if pooled else nullcontext("") as folder:
        if isinstance(method, WholeBody):
            request = ride_request(options, method, choices.band, pooled, folder)
        else:
            last = partial(measure_tools, single=single, pooled=pooled, folder=folder)
            request = tools_request(options, method, choices.band, last)
        request = request._replace(steps=[needs_acceleration, *request.steps])
        yield Plan(recordings, request, names, choices, diagnostics)


def tools_request(
    options: FileOptions,
    method: HandArm,
    band: Weighting = None,
    last: Step = measure_tools,
    *,
    shocks: int = 1,
) -> Request:
    """For a recording in any unit. Its outcome holds the breakdown, and `Recorded`."""
    conditioning = options.conditioning._replace(weighting=method.weighting, vector=True)
    options = options._replace(conditioning=conditioning)
    rule = ShockRule(None, MIN_GAP, shocks)
    request = metrics_request(options, shocks=rule, one_by_one=True, check_given=True)
    return Request(options, [partial(prepare, method=method, band=band), *request.steps, last], 3)


def _names(sources: Sequence[Paths]) -> list[str]:
    """Without folder and suffix, where that tells them apart."""
    paths = [
        name_of(source).partition(" + ")[0] if isinstance(source, list | tuple) else name_of(source)
        for source in sources
    ]
    whole = [Path(os.path.abspath(path)) for path in paths]
    names = [
        path.name if path.is_dir() else Path(re.sub(r"\.(gz|bz2|xz)$", "", path.name)).stem
        for path in whole
    ]
    counts = Counter(names)
    return [name if counts[name] == 1 else path for name, path in zip(names, paths, strict=True)]
