"""Opens a recording, and cuts its analysis into jobs for the engine."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from vibshock._base.progress import Progress
from vibshock._engine.passes import OnRead, Passes
from vibshock._filters.weighting import Filter, filter_for, several_weightings
from vibshock._recordings.channel_groups import ChannelGroup, channel_groups
from vibshock._recordings.options import FileOptions, OnProgress
from vibshock.io._open import Paths, open_recording
from vibshock.io._recording import Recording, sample_range

T = TypeVar("T")


class Job(NamedTuple):
    """Channels that are read together, and the filters that they go through."""

    group: ChannelGroup
    passes: Passes
    filters: list[Filter]


@contextmanager
def open_jobs(
    path: Paths, options: FileOptions, progress: OnProgress = None
) -> Iterator[list[Job]]:
    options.settings().query()  # refuses bad settings before a long file is parsed
    if options.times.window is None and options.times.hop is not None:
        raise ValueError("hop needs a window (--window)")
    tracker = Progress(progress)
    with tracker.opening():
        recording = open_recording(path, options.reading)
    with recording:
        jobs = jobs_of(recording, options, tracker.on_read)
        reads = 1 + (options.conditioning.remove_mean and options.times.window is None)
        tracker.expected = reads * sum(job.group.channels * job.passes.frames for job in jobs)
        yield jobs
    tracker.finish()


def jobs_of(recording: Recording, options: FileOptions, on_read: OnRead | None = None) -> list[Job]:
    settings, conditioning, times = options.settings(), options.conditioning, options.times
    weightings = several_weightings(conditioning.weighting)
    groups = channel_groups(
        recording, options.channels, options.calibration, vector=settings.vector
    )
    jobs = []
    for group in groups:
        first, last = sample_range(group.first_channel, times.start, times.stop)
        filters = [filter_for(one, conditioning.quantity, group.sample_rate) for one in weightings]
        jobs.append(Job(group, Passes(group, settings, first, last, on_read), filters))
    return jobs


def in_order(jobs: Sequence[Job], found: Sequence[Sequence[Sequence[T]]]) -> list[T]:
    """From items by job, filter and output: weighting by weighting, in the channels' order."""
    placed = []
    for (group, _, _), by_filter in zip(jobs, found, strict=True):
        places = [*group.places, group.channels]  # a vector has only this one group
        for number, items in enumerate(by_filter):
            placed += [((number, place), item) for place, item in zip(places, items, strict=False)]
    return [item for _, item in sorted(placed, key=lambda pair: pair[0])]
