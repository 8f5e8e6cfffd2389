"""The requests of a report: the assessment's, and `analyze`'s where that adds something."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from vibshock._analyses.shocks import MIN_GAP, ShockRule
from vibshock._assessment.day import Day
from vibshock._assessment.method import WholeBody
from vibshock._assessment.plan import Choices, planned
from vibshock._assessment.result import Assessment
from vibshock._base.errors import describe
from vibshock._filters.weighting import several_weightings
from vibshock._recordings.batch import campaign
from vibshock._recordings.overviews.steps import overviews
from vibshock._recordings.pipeline import Outcome, Request, Run, Step
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock._recordings.steps.requests import metrics_request
from vibshock._report.sketch import sketch
from vibshock._report.spectra import spectra
from vibshock.io._open import Paths

_LISTED_SHOCKS = 10
NO_DAY = Day({}, {})


class ReportOptions(NamedTuple):
    """Under the names of their flags. `files.times.window` only shapes the plot over time."""

    files: FileOptions = FileOptions()
    choices: Choices = Choices(NO_DAY)
    exposure_time: float | None = None
    shocks: int | None = None
    shock_level: float | None = None
    min_gap: float | None = None
    spectra: bool | None = None
    details: bool = False
    summary: bool = False
    scheduler: str | None = None

    @property
    def shock_rule(self) -> ShockRule:
        gap = MIN_GAP if self.min_gap is None else self.min_gap
        return ShockRule.checked(self.shock_level, gap, self.shocks or _LISTED_SHOCKS)

    @property
    def is_ride(self) -> bool:
        return isinstance(self.choices.method, WholeBody)

    def asks_for_more(self) -> bool:
        """Whether an option of `analyze` would show nowhere in an assessment."""
        files, (_, method, band, *_) = self.files, self.choices
        weightings = several_weightings(files.conditioning.weighting)
        given = (self.shocks, self.shock_level, self.min_gap, files.times.window)
        return (
            self.details
            or self.summary
            or any(one is not None for one in (*given, files.measurement.confidence))
            or files.conditioning.quantity != "acceleration"
            or not all((one or (band and "none")) in (method.weighting, band) for one in weightings)
        )


class Assessed(NamedTuple):
    result: Assessment
    outcomes: list[Outcome]
    has_exposure_time: bool  # whether --exposure-time gave its day


def assess(
    sources: Sequence[Paths], options: ReportOptions, progress: OnProgress
) -> Assessed | str:
    """Of all recordings, since a day must not lack a tool; or else the reason why there is none."""
    files, choices = _unwindowed(options.files), options.choices
    files = files._replace(
        conditioning=files.conditioning._replace(quantity="acceleration"),
        measurement=files.measurement._replace(confidence=None),
        during="auto" if files.during is None and not options.is_ride else files.during,
    )
    found: list[Outcome] = []
    is_measured = False
    try:
        with planned(sources, files, choices) as plan:
            steps = [*[_three_axes] * (not options.is_ride), *plan.request.steps, sketch]
            # The spectra's bands start above what matters for a seat.
            if not options.asks_for_more() and (options.spectra or not options.is_ride):
                steps.append(partial(spectra, wanted=options.spectra))
            request = plan.request._replace(steps=steps)
            for outcome in _outcomes(request, plan.recordings, options, progress):
                if outcome.error is not None:
                    raise ValueError(_reason(outcome))
                found.append(outcome)
            is_measured = True
            result = plan.assessment(found)
            if options.exposure_time is None or choices.day.times or options.is_ride:
                return Assessed(result, found, False)
            measured = [tool for tool in result.tools if tool.runs]
            if len(measured) > 1 and len(found) > 1:
                return Assessed(result, found, False)
            scale = options.exposure_time / sum(tool.time for tool in measured)
            day = choices.day._replace(times={tool.name: scale * tool.time for tool in measured})
            result = plan._replace(choices=choices._replace(day=day)).assessment(found)
            return Assessed(result, found, True)
    except ValueError as error:
        # A ride must not get a report by the rules for tools, and a day's names must be right.
        if options.is_ride or (is_measured and choices.day != NO_DAY):
            raise
        return str(error)


def _three_axes(run: Run) -> Iterator[None]:
    """A step that refuses other sensors, before any work."""
    for group, _, _ in run.jobs:
        if group.vector and group.channels != 3:
            cure = ": choose them with --channel or --sensor" * (group.channels > 3)
            raise ValueError(f"a_hv needs three axes, but there {_are(group.channels)}{cure}")
    yield


def _are(count: int) -> str:
    return "is one" if count == 1 else f"are {count}"


def _reason(outcome: Outcome) -> str:
    assert outcome.error is not None
    return f"{outcome.file}: {describe(outcome.error).removeprefix(f'{outcome.file}: ')}"


def analyze(
    paths: Sequence[Paths], options: ReportOptions, progress: OnProgress
) -> Iterator[tuple[Outcome, Outcome | None]]:
    """Where pauses would mislead, that of the operations, beside that of the whole recording."""
    files, rule = options.files, options.shock_rule
    windows = files.times.window, files.times.hop

    def request(files: FileOptions) -> Request:
        steps = metrics_request(
            files,
            shocks=None if files.during is None else rule,
            exposure_time=options.exposure_time,
            one_by_one=True,
            check_given=True,
        ).steps
        own: list[Step] = [partial(overviews, windows=windows, rule=rule), sketch]
        passes = 2 + files.conditioning.remove_mean + files.finds_operations
        passes += 3 * bool(options.spectra)
        return Request(files, [*steps, *own, partial(spectra, wanted=options.spectra)], passes)

    files = _unwindowed(files)
    for path, outcome in zip(
        paths, _outcomes(request(files), paths, options, progress), strict=True
    ):
        if files.during is None and any(one.code == "pauses" for one in outcome.diagnostics):
            (running,) = _outcomes(request(files._replace(during="auto")), [path], options, None)
            if running.error is None:
                yield running, outcome
                continue
        yield outcome, None


def _unwindowed(files: FileOptions) -> FileOptions:
    return files._replace(times=files.times._replace(window=None, hop=None))


def _outcomes(
    request: Request, paths: Sequence[Paths], options: ReportOptions, progress: OnProgress
) -> Iterator[Outcome]:
    if options.scheduler is None:
        return campaign.outcomes(request, paths, progress)
    return campaign.outcomes_on_cluster(
        request, [files_of(one) for one in paths], options.scheduler
    )


def files_of(path: Paths) -> list[str]:
    """Text stays as it is, since it may know that it was found in a folder."""
    paths = [path] if isinstance(path, str | os.PathLike) else path
    return [one if isinstance(one, str) else os.fsdecode(one) for one in paths]
