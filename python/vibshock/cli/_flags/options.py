"""From parsed arguments to typed options."""

from argparse import Namespace
from collections.abc import Sequence

from vibshock._base.errors import collected, warn
from vibshock._base.options import pick
from vibshock._base.read_options import ReadOptions
from vibshock._filters.design import HAND_ARM
from vibshock._recordings.setup.folders import members_of
from vibshock._recordings.setup.options import FileOptions
from vibshock.cli._flags.operations import during_of
from vibshock.cli._output import console
from vibshock.io._open import checked_options


def recordings(args: Namespace) -> list[list[str]]:
    """The files of each recording. A folder stands for those in it."""
    reading = reading_options(args)
    with collected() as diagnostics:
        files = [file for word in args.files for file in _files_in(word, reading)]
    console.warnings(diagnostics, args.ignore)
    return [files] if args.join else [[file] for file in files]


def _files_in(word: str, reading: ReadOptions) -> Sequence[str]:
    try:
        return members_of(word, reading) or [word]
    except (OSError, ValueError):
        return [word]  # it fails again in its turn, like any other recording


def reading_options(args: Namespace) -> ReadOptions:
    return checked_options(pick(ReadOptions(), vars(args)))


def analysis_options(args: Namespace) -> FileOptions:
    """Refuses what would be wrong for any file."""
    reading_options(args)
    options = FileOptions.picked(args.channel, vars(args))
    options.calibration.check()
    if options.times.hop is not None and options.times.window is None:
        raise ValueError("--hop needs --window")
    if args.stop is not None and (args.start or 0) >= args.stop:
        raise ValueError(f"--start must lie before --stop, got {args.start:g} and {args.stop:g}")
    weightings = list(args.weighting or [])
    if has_exposure := getattr(args, "exposure_time", None) is not None:
        if args.quantity != "acceleration":
            raise ValueError(f"--exposure-time needs the acceleration, not the {args.quantity}")
        weightings.append(HAND_ARM.name)
        if args.repeats_exposure_time:
            with collected() as diagnostics:
                warn(
                    "only the last --exposure-time counts, and it is taken for each recording by "
                    "itself; vibshock assess FILE... --time NAME=TIME adds tools up to a day",
                    "option",
                )
            console.warnings(diagnostics, args.ignore)
    weightings = list(dict.fromkeys(weightings)) or [None]
    conditioning = options.conditioning._replace(
        weighting=weightings if len(weightings) > 1 else weightings[0],
        vector=args.vector or has_exposure,
    )
    sensors = dict(args.sensor or ())
    if len(sensors) < len(args.sensor or ()):
        raise ValueError("each --sensor needs a name of its own")
    return options._replace(
        conditioning=conditioning, sensors=sensors or None, during=during_of(args)
    )
