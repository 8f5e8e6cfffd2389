"""One self-contained HTML page about some recordings."""

import os
from collections.abc import Sequence

from vibshock._analyses.shocks import MIN_GAP, ShockRule
from vibshock._base.errors import reported_together, warn
from vibshock._recordings.pipeline import open_jobs
from vibshock._recordings.setup.folders import part_of
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock._report import page
from vibshock._report.output import check_output, replace_file
from vibshock._report.spectra import Found, spectra_of
from vibshock.io._open import FilePath, Paths
from vibshock.plot._recording import Surveyed, survey_recording
from vibshock.plot._style import library

_LISTED_SHOCKS = 10


def write_report(
    paths: Sequence[Paths],
    output: FilePath,
    *,
    options: FileOptions | None = None,
    shocks: int | None = None,
    shock_level: float | None = None,
    min_gap: float | None = None,
    exposure_time: float | None = None,
    spectra: bool | None = None,
    command: Sequence[str] = (),
    progress: OnProgress = None,
) -> list[tuple[Paths, Exception]]:
    """Writes the report, and returns the recordings that failed, each with its error.

    A report that lacks a recording names it, and never replaces an existing file. The options'
    `window` and `hop` here shape only the plot over time. By default only short recordings get
    `spectra`.
    """
    library("matplotlib")
    options = options or FileOptions()
    gap = MIN_GAP if min_gap is None else min_gap
    rule = ShockRule.checked(shock_level, gap, _LISTED_SHOCKS if shocks is None else shocks)
    check_output(output, [file for path in paths for file in _files_of(path)])
    sections: list[page.Section] = []
    failures: list[tuple[Paths, Exception]] = []
    for done, path in enumerate(paths):
        try:
            with reported_together() as notes:
                found = _survey(path, options, rule, spectra, part_of(progress, done, len(paths)))
                sections.append(page.section(len(sections) + 1, *found, notes, exposure_time))
        except (ValueError, OSError, ImportError) as error:
            failures.append((path, error))
    if sections and failures and os.path.isfile(output):
        warn(
            f"{os.fsdecode(output)} is left as it was, since the new report would lack a file",
            "option",
        )
    elif sections:
        settings = {
            "channels": options.channels,
            **options.keywords(),
            "during": _brief(options.during),
            "exposure_time": exposure_time,
            "spectra": spectra,
        }
        settings |= {"shocks": rule.largest, "shock_level": rule.level, "min_gap": rule.min_gap}
        missing = [(" + ".join(_files_of(path)), str(error)) for path, error in failures]
        replace_file(output, page.page(sections, missing, settings, command))
    return failures


def _survey(
    path: Paths, options: FileOptions, rule: ShockRule, spectra: bool | None, progress: OnProgress
) -> tuple[Surveyed, Found]:
    passes = 2 + bool(options.conditioning.remove_mean) + options.finds_operations
    with open_jobs(path, options, progress, passes=passes + 3 * bool(spectra)) as jobs:
        windows = options.times.window, options.times.hop
        surveyed = survey_recording(jobs, options, windows, rule, looks_for_pauses=True)
        return surveyed, spectra_of(jobs, surveyed.schedule, spectra)


def _brief(during: object) -> object:
    """Given times stand in the table of operations."""
    return during if during is None or isinstance(during, str) else "given"


def _files_of(path: Paths) -> list[str]:
    return [os.fsdecode(one) for one in ([path] if isinstance(path, str | os.PathLike) else path)]
