"""One self-contained HTML page: the assessment of some recordings, and what lies behind it."""

import os
import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vibshock._base.build_info import build_info
from vibshock._base.diagnostics import Diagnostic, sentences
from vibshock._base.errors import collected, describe, report, warn
from vibshock._recordings.pipeline import Outcome
from vibshock._recordings.setup.options import OnProgress
from vibshock._recordings.tables.summary import Runs
from vibshock._report import analysis, contents, overview, page
from vibshock._report.contents import Assessed, ReportOptions, files_of
from vibshock._report.output import check_output, replace_file
from vibshock._report.spectra import Found
from vibshock.io._open import FilePath, Paths
from vibshock.plot._style import library


def write_report(
    paths: Sequence[Paths],
    output: FilePath,
    options: ReportOptions,
    *,
    sources: Sequence[Paths] | None = None,
    command: Sequence[str] = (),
    progress: OnProgress = None,
) -> list[Outcome]:
    """Writes the report, and returns the outcomes of the recordings that failed.

    A report that lacks a recording names it, and never replaces an existing file. `sources` are the
    paths before their folders were listed.
    """
    library("matplotlib")
    page.environment()
    check_output(output, [file for path in paths for file in files_of(path)])
    made = _Report(options, progress, len(paths))
    made.assess(sources or paths)
    if made.needs_analysis:
        made.analyze(paths)
    report(made.diagnostics)
    if made.sections and made.failures and os.path.isfile(output):
        name = os.fsdecode(output)
        warn(f"{name} is left as it was, since the new report would lack a file", "option")
    elif made.sections:
        replace_file(output, made.page(command))
    return made.failures


class _Report:
    """A recording's section is drawn as soon as it is measured, so that many take little memory."""

    def __init__(self, options: ReportOptions, progress: OnProgress, recordings: int) -> None:
        self._options, self._progress, self._done = options, progress, 0.0
        self._runs = Runs(options.files.measurement.confidence, is_lone=recordings == 1)
        self._analysed: list[Outcome] = []
        self._assessed: Assessed | None = None
        self._reason = ""  # why there is no assessment
        self._summary: list[Any] = []
        self.needs_analysis = options.asks_for_more()
        self.sections: list[tuple[str, str]] = []  # each recording's name and HTML
        self.failures: list[Outcome] = []
        self.diagnostics: list[Diagnostic] = []

    def _part(self, end: float) -> OnProgress:
        start = self._done

        def tell(fraction: float) -> None:
            self._done = start + fraction * (end - start)
            if self._progress is not None:
                self._progress(self._done)

        return tell

    def _heeded(self, diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
        """Those that are neither ignored nor known already."""
        known = {(one.file, one.code) for one in self.diagnostics}
        ignore = self._options.choices.ignore
        return [d for d in diagnostics if d.code not in ignore and (d.file, d.code) not in known]

    def assess(self, sources: Sequence[Paths]) -> None:
        options = self._options
        found = contents.assess(sources, options, self._part(0.3 if self.needs_analysis else 1))
        if isinstance(found, str):
            self._reason, self.needs_analysis = found, True
            if options.choices.day != contents.NO_DAY:
                warn(f"the report has no verdict: {found}", "option")
            return
        self._assessed = found
        self.diagnostics += found.result.diagnostics
        self.needs_analysis |= options.exposure_time is not None and not found.has_exposure_time
        if not self.needs_analysis:
            self.sections += ((one.file, _spectra(one)) for one in found.outcomes if one.results)

    def analyze(self, paths: Sequence[Paths]) -> None:
        options, confidence = self._options, self._options.files.measurement.confidence
        shown = analysis.Shown(
            confidence, options.exposure_time, options.details, not self._assessed
        )
        for outcome, whole in contents.analyze(paths, options, self._part(1)):
            notes = self._heeded(outcome.diagnostics)
            self.diagnostics += notes
            if outcome.error is not None:
                self.failures.append(outcome)
            if not outcome.results:
                continue
            said = ((text.removeprefix(f"{outcome.file}: "), own) for text, own in sentences(notes))
            html = page.render(
                "recording.html",
                findings=overview.findings(said, {outcome.file: outcome}),
                **analysis.recording(outcome, whole, shown),
                spectra=_spectra(outcome),
            )
            self.sections.append((outcome.file, html))
            self._analysed.append(replace(outcome, _others={}))
            if options.summary:
                self._runs.add(outcome)
        if options.summary:
            with collected() as own:
                self._summary = list(self._runs.blocks(self._runs.summaries()))
            self.diagnostics += self._heeded(own)

    def page(self, command: Sequence[str]) -> str:
        options, confidence = self._options, self._options.files.measurement.confidence
        assessment = comparison = None
        if found := self._assessed:
            exclude = [] if options.files.exclude is None else options.files.exclude
            outcomes = {one.file: one for one in found.outcomes if one.results}
            assessment = page.render(
                "assessment.html",
                **overview.assessed(found.result, outcomes, options.details),
                excluded=[f"{a:g} to {b:g}" for a, b in exclude],
                exposure_time=options.exposure_time if found.has_exposure_time else None,
            )
        if len(self._analysed) > 1:
            values = analysis.comparison(self._analysed, confidence)
            comparison = page.render("comparison.html", **values)
        html = page.render(
            "page.html",
            assessment=assessment,
            reason=self._reason,
            missing=[(one.file, describe(one.error)) for one in self.failures if one.error],
            comparison=comparison,
            summary=self._summary,
            sections=self.sections,
            options=options,
            confidence=confidence,
            version=build_info()["version"],
            command=shlex.join(["vibshock", *command]) if command else "",
            settings=_settings(options),
        )
        return str(html)


def _spectra(outcome: Outcome) -> Any:
    found = outcome.get(Found)
    return page.render("spectra.html", found=found, outcome=outcome) if found else ""


def _settings(options: ReportOptions) -> str:
    files, rule = options.files, options.shock_rule
    settings = {"channels": files.channels, **files.keywords()}
    if not isinstance(files.during, str | None):  # they stand in the tables
        settings["during"] = "given"
    settings |= {"exposure_time": options.exposure_time, "spectra": options.spectra}
    settings |= {"shocks": rule.largest, "shock_level": rule.level, "min_gap": rule.min_gap}
    plain = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in settings.items()}
    return ", ".join(f"{name}={value!r}" for name, value in plain.items() if value is not None)
