"""`vibshock report`."""

from argparse import Namespace

from vibshock._base.errors import collected
from vibshock._base.options import pick
from vibshock._report import write_report
from vibshock._report.contents import ReportOptions
from vibshock.cli._flags.assess import choices_of, finds_operations
from vibshock.cli._flags.operations import FINDING
from vibshock.cli._flags.options import analysis_options, recordings
from vibshock.cli._output import console


def run(args: Namespace) -> int:
    if finds_operations(args) and any(vars(args)[name] is not None for name in FINDING):
        args.operations = True  # as for `assess`
    own = {"files": analysis_options(args), "choices": choices_of(args)}
    if "-" in args.files:
        raise ValueError("a report needs several passes: save the samples to a file")
    paths = recordings(args)
    with collected() as diagnostics, console.ProgressBar(args.output) as progress:
        failures = write_report(
            paths,
            args.output,
            pick(ReportOptions(), vars(args) | own),
            sources=None if args.join else args.files,
            command=args.words,
            progress=progress,
        )
    console.warnings(diagnostics, args.ignore)
    for outcome in failures:
        assert outcome.error is not None
        console.error(outcome.error, outcome.file)
    return 1 if failures else 0
