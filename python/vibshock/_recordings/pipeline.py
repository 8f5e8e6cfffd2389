"""The one way from a request to the outcome of a recording.

A step is a generator function of the `Run`. Up to its `yield` it says what it needs of the passes,
and after that it reads, or takes what the passes brought, and adds to the outcome. All steps go
from one `yield` to the next in the request's order. Bind a step's arguments with `partial`, so that
it can travel to another process.
"""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from vibshock._base.errors import RecordingError, reported_together
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.progress import Progress
from vibshock._engine.passes import SecondPass
from vibshock._recordings.setup.channel_groups import ChannelGroup
from vibshock._recordings.setup.folders import members_of
from vibshock._recordings.setup.jobs import Jobs, jobs_of
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock.io._open import Paths, open_recording
from vibshock.io._read_ahead import reading_threads
from vibshock.io._recording import Recording

if TYPE_CHECKING:
    from vibshock._base.diagnostics import Diagnostic
    from vibshock._recordings.breakdown import Breakdown
    from vibshock._recordings.results import ChannelShocks

T = TypeVar("T")
Step: TypeAlias = Callable[["Run"], Iterator[None]]
Emit: TypeAlias = Callable[["Outcome"], None]
"""Takes a piece of a table of windows, ahead of the recording's own outcome."""


class Request(NamedTuple):
    """What to do with each recording. It is plain data."""

    options: FileOptions
    steps: Sequence[Step]
    passes: int | None = None  # how often it reads the samples, as a hint for the progress


@dataclass
class Outcome:
    """What the steps found in one recording. It is plain data.

    Lists are in the order of `analyze_file`'s results, and exposures go by the index of theirs.
    """

    file: str
    results: Sequence[ChannelMetrics] = ()
    shocks: "Sequence[ChannelShocks]" = ()
    exposures: dict[int, dict[str, float]] = field(default_factory=dict)
    breakdown: "Breakdown | None" = None  # the results are then those of all operations
    level_unit: str | None = None  # of the level that told them from pauses
    rate_assumptions: dict[str, str] = field(default_factory=dict)  # by channel
    axes: dict[str, Sequence[str]] = field(default_factory=dict)  # by the channel of a vector
    diagnostics: "Sequence[Diagnostic]" = ()
    error: BaseException | None = None
    part_of: Sequence[str] = ()  # the channels of a table of windows that comes in pieces
    _others: dict[type, Any] = field(default_factory=dict)

    def put(self, found: object) -> None:
        """Keeps what any other step found, under its class."""
        self._others[type(found)] = found

    def get(self, kind: type[T]) -> T | None:
        return self._others.get(kind)


class Run:
    """The work on one open recording, which its steps share."""

    def __init__(
        self, recording: Recording, request: Request, progress: Progress, emit: Emit | None
    ) -> None:
        self.recording = recording
        self.options = request.options
        self.outcome = Outcome(recording.path)
        self.second_passes: dict[ChannelGroup, list[SecondPass]] = defaultdict(list)
        """What needs a job's sums before it can start, and shares the metrics' second pass."""
        self.measured: Sequence[Any] = ()
        """Each job's `JobOperations`, for steps that go back to their segments."""
        self.can_emit = emit is not None
        self._request, self._progress, self._emit = request, progress, emit

    @cached_property
    def jobs(self) -> Jobs:
        options = self.options
        jobs = jobs_of(self.recording, options, self._progress.on_read)
        removes_mean = options.conditioning.remove_mean and options.times.window is None
        reads = self._request.passes or 1 + bool(removes_mean) + options.finds_operations
        self._progress.expected = reads * sum(j.group.channels * j.passes.frames for j in jobs)
        for group, _, _ in jobs:
            assumptions = [*group.rate_assumptions, group.rate_assumptions[0]]
            pairs = zip([*group.names, group.vector], assumptions, strict=True)
            self.outcome.rate_assumptions |= {name: text for name, text in pairs if name and text}
            if group.vector:
                self.outcome.axes[group.vector] = group.names
        return jobs

    def emit(self, results: Sequence[ChannelMetrics]) -> None:
        """Hands out windows that are not kept, with the diagnostics so far."""
        assert self._emit is not None
        names = [name for group, _, _ in self.jobs for name in (*group.names, group.vector) if name]
        self._emit(replace(self.outcome, results=results, part_of=names))


def run(
    source: Paths | Recording,
    request: Request,
    progress: OnProgress = None,
    emit: Emit | None = None,
) -> Outcome:
    """The diagnostics are in the outcome, and are also reported, even if a step fails.

    A `Recording` is left open.
    """
    threads, tracker = request.options.checked_settings().threads, Progress(progress)
    name = source.path if isinstance(source, Recording) else name_of(source)
    with reading_threads(threads), reported_together(name) as diagnostics, ExitStack() as resources:
        if not isinstance(source, Recording):
            with tracker.opening():
                source = resources.enter_context(_open(source, request.options))
        work = Run(source, request, tracker, emit)
        work.outcome.diagnostics = diagnostics
        steps = [step(work) for step in request.steps]
        while steps:
            steps = [step for step in steps if next(step, StopIteration) is not StopIteration]
    tracker.finish()
    return work.outcome


def name_of(path: Paths) -> str:
    """As in the results. It refuses what is no path."""
    paths = path if isinstance(path, Sequence) and not isinstance(path, str | bytes) else [path]
    if all(isinstance(one, str | bytes | os.PathLike) for one in paths):
        return " + ".join(map(os.fsdecode, paths))
    are_samples = hasattr(paths[0], "shape") or isinstance(paths[0], int | float | list | tuple)
    cure = ": for samples in memory, call vibshock.analyze (or analyze_windows, find_shocks, ...)"
    raise TypeError(
        f"expected the path of a file, or a list of paths, got {type(path).__name__}"
        f"{cure if are_samples else ''}"
    )


def _open(path: Paths, options: FileOptions) -> Recording:
    try:
        return open_recording(path, options.reading)
    except IsADirectoryError as error:
        members_of(error.filename, options.reading)  # says so if it holds no recording
        raise
    except RecordingError as error:
        if options.exclude is None or "--nan-policy omit" not in str(error):
            raise
    # The bad cells may be excluded. Any other is refused when the samples are analysed.
    return open_recording(path, options.reading._replace(nan_policy="omit"))
