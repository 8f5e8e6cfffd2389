"""`vibshock report`."""

from argparse import Namespace

from vibshock._base.errors import collected
from vibshock._report import write_report
from vibshock.cli._flags.options import analysis_options, recordings
from vibshock.cli._output import console


def run(args: Namespace) -> int:
    options = analysis_options(args)
    if "-" in args.files:
        raise ValueError("a report needs several passes: save the samples to a file")
    with collected() as diagnostics, console.ProgressBar(args.output) as progress:
        failures = write_report(
            recordings(args),
            args.output,
            options=options,
            shocks=args.shocks,
            shock_level=args.shock_level,
            min_gap=args.min_gap,
            exposure_time=args.exposure_time,
            spectra=args.spectra,
            command=args.words,
            progress=progress,
        )
    console.warnings(diagnostics, args.ignore)
    for files, error in failures:
        console.error(error, " + ".join(map(str, files)) if isinstance(files, list) else "")
    return 1 if failures else 0
