"""What the commands do alike with each recording's outcome."""

from argparse import Namespace
from collections.abc import Callable, Generator
from contextlib import closing

from vibshock._base.errors import FILE_ERRORS
from vibshock._recordings.batch import campaign
from vibshock._recordings.pipeline import Emit, Outcome, Request
from vibshock.cli._output import console

READ_PIPES = ("analyze", "check")


class _OutputFailure(BaseException):
    """Carries an error in printing past the code that blames errors on the recording."""


def show_each(
    args: Namespace, request: Request, recordings: list[list[str]], show: Callable[[Outcome], None]
) -> int:
    """Prints warnings and errors, hands on all but failures, and returns the exit status."""
    status, said = 0, 0

    def take(outcome: Outcome) -> None:
        nonlocal status, said
        console.warnings(outcome.diagnostics[said:], args.ignore)
        said = len(outcome.diagnostics) if outcome.part_of else 0
        if isinstance(outcome.error, KeyboardInterrupt):
            status = console.INTERRUPTED
        elif outcome.error is not None:
            console.error(outcome.error, outcome.file)
            status = 1
            return
        console.make_room_for_results()
        try:
            show(outcome)
        except OSError as error:
            raise _OutputFailure(error) from None

    try:
        with closing(_outcomes(args, request, recordings, take)) as found:
            for outcome in found:
                take(outcome)
    except _OutputFailure as failure:
        raise failure.args[0] from None
    return status


def _outcomes(
    args: Namespace, request: Request, recordings: list[list[str]], emit: Emit
) -> Generator[Outcome, None, None]:
    if recordings == [["-"]] and args.command in READ_PIPES:
        from vibshock._recordings.steps.pipe import standard_input

        try:
            pipe = standard_input(request.options)
        except FILE_ERRORS as error:
            yield Outcome("-", error=error)
        else:
            yield campaign.outcome_of(request, pipe, emit=emit)
    elif scheduler := getattr(args, "scheduler", None):
        yield from campaign.outcomes_on_cluster(request, recordings, scheduler)
    else:
        with console.ProgressBar() as bar:
            yield from campaign.outcomes(
                request, recordings, bar, emit=emit, on_start=bar.begin, may_spread=True
            )
