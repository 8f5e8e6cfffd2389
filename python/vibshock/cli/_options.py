"""From parsed arguments to typed options."""

from argparse import Namespace

from vibshock._base.options import pick
from vibshock._base.read_options import ReadOptions
from vibshock._recordings.options import FileOptions
from vibshock.io._open import checked_options


def recordings(args: Namespace) -> list[list[str]]:
    """The files of each recording."""
    return [args.files] if args.join else [[file] for file in args.files]


def reading_options(args: Namespace) -> ReadOptions:
    return checked_options(pick(ReadOptions(), vars(args)))


def analysis_options(args: Namespace) -> FileOptions:
    """Refuses what would be wrong for any file."""
    reading_options(args)
    if args.hop is not None and args.window is None:
        raise ValueError("--hop needs --window")
    if args.stop is not None and (args.start or 0) >= args.stop:
        raise ValueError(f"--start must lie before --stop, got {args.start:g} and {args.stop:g}")
    options = FileOptions.picked(args.channel, vars(args))
    weightings = list(args.weighting or [])
    if args.exposure_time is not None:
        if args.quantity != "acceleration":
            raise ValueError(f"--exposure-time needs the acceleration, not the {args.quantity}")
        weightings.append("wh")
    weightings = list(dict.fromkeys(weightings)) or [None]
    conditioning = options.conditioning._replace(
        weighting=weightings if len(weightings) > 1 else weightings[0],
        vector=args.vector or args.exposure_time is not None,
    )
    return options._replace(conditioning=conditioning)
