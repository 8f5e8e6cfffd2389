"""The one loop over recordings: in this process, in one for each core, or on a cluster."""

import os
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial

from vibshock._base.build_info import build_info
from vibshock._base.errors import FILE_ERRORS, collected, describe, report
from vibshock._recordings.pipeline import Emit, Outcome, Request, name_of, run
from vibshock._recordings.setup.folders import is_passed_over, members_of, part_of
from vibshock._recordings.setup.options import OnProgress
from vibshock.io._open import Paths
from vibshock.io._recording import Recording

_SMALL_BYTES = 16 << 20  # a larger recording keeps the cores busy by itself
_WORTH_PROCESSES = 0.15  # s of work ahead; starting them takes a fraction of that


class _TooLong(BaseException):
    """So many windows that they must be printed while they are found."""


def outcome_of(
    request: Request,
    source: Paths | Recording,
    progress: OnProgress = None,
    emit: Emit | None = None,
) -> Outcome:
    """With the error of a recording that fails, and with diagnostics that are not reported."""
    with collected() as diagnostics:
        try:
            outcome = run(source, request, progress, emit)
        except FILE_ERRORS as error:
            name = source.path if isinstance(source, Recording) else name_of(source)
            outcome = Outcome(name, error=None if is_passed_over(source, error) else error)
    outcome.diagnostics = diagnostics
    return outcome


def outcomes(
    request: Request,
    recordings: Sequence[Paths],
    progress: OnProgress = None,
    *,
    emit: Emit | None = None,
    on_start: Callable[[str], object] = str,
    may_spread: bool = False,
) -> Iterator[Outcome]:
    """In order. With `may_spread`, the first small ones show whether processes are worth starting.

    `on_start` gets each one's name.
    """
    seconds: list[float] = []
    shared = None
    with ExitStack() as stack:
        for place, files in enumerate(recordings):
            on_start(name_of(files))
            left = len(recordings) - place
            if shared is None and len(seconds) > 1 and seconds[-1] * left > _WORTH_PROCESSES:
                shared = stack.enter_context(closing(_on_all_cores(request, recordings[place:])))
            own = part_of(progress, place, len(recordings))
            if (outcome := None if shared is None else next(shared, None)) is None:
                began = time.perf_counter()
                outcome = outcome_of(request, files, own, emit)
                if may_spread and shared is None and _is_small(files):
                    seconds.append(time.perf_counter() - began)
            elif own is not None:
                own(1)
            yield outcome


def outcomes_or_raise(request: Request, path: Paths, progress: OnProgress) -> Iterator[Outcome]:
    """For the Python functions: of a recording or a folder's, with diagnostics as warnings."""
    for outcome in outcomes(request, members_of(path, request.options.reading) or [path], progress):
        report(outcome.diagnostics)
        if outcome.error is not None:
            raise outcome.error
        yield outcome


def outcomes_on_cluster(
    request: Request, recordings: Sequence[Sequence[str]], scheduler: str
) -> Iterator[Outcome]:
    from vibshock._recordings.batch.cluster import map_files

    found = map_files(scheduler, partial(_from_folder, request, os.getcwd()), recordings)
    for files, one in zip(recordings, found, strict=True):
        yield Outcome(name_of(files), error=one) if isinstance(one, Exception) else one


def _from_folder(request: Request, folder: str, files: Sequence[str]) -> Outcome:
    """A worker has a working folder of its own, but the outcome names the files as given."""
    paths = [type(file)(os.path.join(folder, file)) for file in files]

    def as_given(text: str) -> str:
        for path, file in zip(paths, files, strict=True):
            text = text.replace(path, file)
        return text

    outcome = outcome_of(request, paths)
    outcome.file = name_of(files)
    outcome.error = outcome.error and RuntimeError(as_given(describe(outcome.error)))
    outcome.diagnostics = [
        replace(one, message=as_given(one.message), file=one.file and as_given(one.file))
        for one in outcome.diagnostics
    ]
    return outcome


def _on_all_cores(
    request: Request, recordings: Sequence[Paths]
) -> Generator[Outcome | None, None, None]:
    """None for a recording that is left to this process."""
    measurement = request.options.measurement
    if (cores := min(build_info()["threads"], measurement.threads or len(recordings))) > 1:
        from vibshock._recordings.batch.processes import map_on_cores

        alone = request.options._replace(measurement=measurement._replace(threads=1))
        work = partial(_if_small, request._replace(options=alone))
        yield from map_on_cores(work, recordings, cores)


def _is_small(files: Paths) -> bool:
    try:
        paths = [files] if isinstance(files, str | os.PathLike) else files
        return sum(map(os.path.getsize, paths)) <= _SMALL_BYTES
    except (OSError, ValueError):
        return True  # it fails quickly


def _if_small(request: Request, files: Paths) -> Outcome | None:
    def give_up(piece: Outcome) -> None:
        raise _TooLong

    if not _is_small(files):
        return None
    try:
        outcome = outcome_of(request, files, emit=give_up)
    except _TooLong:
        return None
    outcome.error = outcome.error and RuntimeError(describe(outcome.error))  # which can be pickled
    return outcome
