"""Who analyses the recordings of a run: this process, one for each core, or a cluster."""

import os
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from functools import partial

from vibshock._base.build_info import build_info
from vibshock.cli._outcome import Order, Outcome, analyze_recording
from vibshock.cli._output import console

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
    from vibshock._recordings.batch.cluster import map_files

    work = partial(analyze_recording, order._replace(folder=os.getcwd()))
    for files, found in zip(recordings, map_files(scheduler, work, recordings), strict=True):
        write(" + ".join(files), Outcome(error=found) if isinstance(found, Exception) else found)


def _on_this_machine(order: Order, recordings: Sequence[list[str]], write: Write) -> None:
    """The first small ones show whether processes are worth starting, and load their readers."""
    seconds: list[float] = []
    shared = None
    with ExitStack() as stack:
        bar = stack.enter_context(console.ProgressBar(parts=len(recordings)))
        for place, files in enumerate(recordings):
            name, left = " + ".join(files), len(recordings) - place
            bar.begin(place, name)
            if shared is None and len(seconds) > 1 and seconds[-1] * left > _WORTH_PROCESSES:
                shared = stack.enter_context(closing(_on_all_cores(order, recordings[place:])))
            outcome = None if shared is None else next(shared, None)
            if outcome is None:
                began = time.perf_counter()
                outcome = analyze_recording(order, files, bar, partial(write, name))
                if shared is None and _is_small(files):
                    seconds.append(time.perf_counter() - began)
            write(name, outcome)


def _on_all_cores(
    order: Order, recordings: Sequence[list[str]]
) -> Generator[Outcome | None, None, None]:
    """None for a recording that is left to this process."""
    measurement = order.options.measurement
    if (cores := min(build_info()["threads"], measurement.threads or len(recordings))) > 1:
        from vibshock._recordings.batch.processes import map_on_cores

        alone = order.options._replace(measurement=measurement._replace(threads=1))
        yield from map_on_cores(
            partial(_if_small, order._replace(options=alone)), recordings, cores
        )


def _is_small(files: list[str]) -> bool:
    try:
        return sum(map(os.path.getsize, files)) <= _SMALL_BYTES
    except (OSError, ValueError):
        return True  # it fails quickly


def _if_small(order: Order, files: list[str]) -> Outcome | None:
    def give_up(piece: Outcome) -> None:
        raise _TooLong

    try:
        return analyze_recording(order, files, emit=give_up) if _is_small(files) else None
    except _TooLong:
        return None
