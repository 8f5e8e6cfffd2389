"""From parsed arguments to the keywords of `open` and `analyze_file`."""

from argparse import Namespace
from typing import Any

from vibshock._recordings.files import OPENING, with_defaults
from vibshock.io._open import check_options
from vibshock.io._table import ReadOptions


def recordings(args: Namespace) -> list[list[str]]:
    """The files of each recording."""
    return [args.files] if args.join else [[file] for file in args.files]


def reading_options(args: Namespace) -> dict[str, Any]:
    options = {name: getattr(args, name) for name in OPENING}
    check_options(ReadOptions(**options))
    return options


def analysis_options(args: Namespace) -> dict[str, Any]:
    """Refuses what would be wrong for any file."""
    reading_options(args)
    if args.hop is not None and args.window is None:
        raise ValueError("--hop needs --window")
    if args.stop is not None and (args.start or 0) >= args.stop:
        raise ValueError(f"--start must lie before --stop, got {args.start:g} and {args.stop:g}")
    options = {name: getattr(args, name) for name in with_defaults({}) if name != "progress"}
    weightings = list(args.weighting or [])
    if args.exposure_time is not None:
        if args.quantity != "acceleration":
            raise ValueError(f"--exposure-time needs the acceleration, not the {args.quantity}")
        options["vector"] = True
        weightings.append("wh")
    weightings = list(dict.fromkeys(weightings)) or [None]
    return options | {"weighting": weightings if len(weightings) > 1 else weightings[0]}
