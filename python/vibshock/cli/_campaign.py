"""Who analyses the recordings of a run: this process, one for each core, or a cluster."""

import os
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from functools import partial

from vibshock._base.build_info import build_info
from vibshock.cli import _console
from vibshock.cli._outcome import Order, Outcome, analyze_recording

Write = Callable[[str, Outcome], None]

_SMALL_BYTES = 16 << 20  # a larger recording keeps the cores busy by itself
_WORTH_PROCESSES = 0.15  # s of work ahead; starting them takes a fraction of that


class _TooLong(BaseException):
    """So many windows that they must be printed while they are found."""


def analyze_recordings(
    order: Order, recordings: Sequence[list[str]], scheduler: str | None, write: Write
) -> None:
    """Writes their outcomes in order."""
    if scheduler is None:
        _on_this_machine(order, recordings, write)
        return
    from vibshock._recordings.campaign import map_files

    work = partial(analyze_recording, order._replace(folder=os.getcwd()))
    for files, found in zip(recordings, map_files(scheduler, work, recordings), strict=True):
        write(" + ".join(files), Outcome(error=found) if isinstance(found, Exception) else found)


def _on_this_machine(order: Order, recordings: Sequence[list[str]], write: Write) -> None:
    """The first few show whether processes are worth starting, and load the readers for them."""
    quickest, shared = float("inf"), None
    with ExitStack() as stack:
        bar = stack.enter_context(_console.ProgressBar(parts=len(recordings)))
        for place, files in enumerate(recordings):
            name, left = " + ".join(files), len(recordings) - place
            bar.begin(place, name)
            if shared is None and place >= 2 and left >= 2 and quickest * left > _WORTH_PROCESSES:
                shared = stack.enter_context(closing(_on_all_cores(order, recordings[place:])))
            outcome = None if shared is None else next(shared, None)
            if outcome is None:
                began = time.perf_counter()
                outcome = analyze_recording(order, files, bar, partial(write, name))
                if outcome.error is None:
                    quickest = min(quickest, time.perf_counter() - began)
            write(name, outcome)


def _on_all_cores(
    order: Order, recordings: Sequence[list[str]]
) -> Generator[Outcome | None, None, None]:
    """None for a recording that is left to this process."""
    from vibshock._recordings.processes import map_on_cores

    measurement = order.options.measurement
    cores = min(build_info()["threads"], measurement.threads or len(recordings))
    are_small = [_is_small(files) for files in recordings]
    small = [files for files, is_small in zip(recordings, are_small, strict=True) if is_small]
    alone = order.options._replace(measurement=measurement._replace(threads=1))
    with closing(map_on_cores(partial(_held, order._replace(options=alone)), small, cores)) as done:
        for is_small in are_small:
            yield next(done, None) if is_small else None


def _is_small(files: list[str]) -> bool:
    try:
        return sum(map(os.path.getsize, files)) <= _SMALL_BYTES
    except (OSError, ValueError):
        return True  # it fails quickly


def _held(order: Order, files: list[str]) -> Outcome | None:
    def give_up(piece: Outcome) -> None:
        raise _TooLong

    try:
        return analyze_recording(order, files, emit=give_up)
    except _TooLong:
        return None
