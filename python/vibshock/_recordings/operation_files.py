"""The operations and single shocks of recordings, streamed from their files."""

from typing import Unpack

from vibshock._analyses.operations.finding import Operations
from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.runs import MIN_DURATION, MIN_PAUSE
from vibshock._analyses.shocks import MIN_GAP, ShockRule
from vibshock._recordings.batch.campaign import outcomes_or_raise
from vibshock._recordings.pipeline import Request, run
from vibshock._recordings.results import ChannelOperationMetrics, ChannelShocks
from vibshock._recordings.setup.keywords import (
    OperationKeywords,
    ShockKeywords,
    SignalKeywords,
    shows_options,
)
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.operations import find_operations
from vibshock._recordings.steps.requests import metrics_request
from vibshock.io._open import Paths
from vibshock.io._recording import ChannelChoice


@shows_options
def find_operations_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    level: float | None = None,
    min_pause: float = MIN_PAUSE,
    min_duration: float = MIN_DURATION,
    gate: str | int | None = None,
    **options: Unpack[SignalKeywords],
) -> Operations:
    """When the tool runs in a recording. All of its channels share the result.

    Args:
        path: A file, or a list of files that follow each other in time.

    Returns:
        The times, in seconds from the file's first sample.

    Example:
        >>> np.save("tool.npy", np.sin(np.arange(9000)) * np.repeat([0.01, 10, 0.01], 3000))
        >>> found = vs.find_operations_in_file("tool.npy", sample_rate=1000)
        >>> found.start, found.stop
        (array([3.]), array([6.]))
    """
    progress = options.pop("progress", None)
    rule = {"level": level, "min_pause": min_pause, "min_duration": min_duration, "gate": gate}
    chosen = FileOptions.of(channels, during="auto", **rule, **options)
    found = run(path, Request(chosen, [find_operations], passes=1), progress).get(Operations)
    assert found is not None
    return found


@shows_options
def analyze_operations_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    during: During = "auto",
    **options: Unpack[OperationKeywords],
) -> list[ChannelOperationMetrics]:
    """Every metric, exact, of each operation in each channel of a recording.

    Returns:
        Results in the order of `analyze_file`, whose arrays hold a value per operation.

    Example:
        >>> np.save("tool.npy", np.sin(np.arange(9000)) * np.repeat([5, 0.01, 10], 3000))
        >>> [each] = vs.analyze_operations_in_file("tool.npy", sample_rate=1000)
        >>> each.start_time, each.peak.round()
        (array([0., 6.]), array([ 5., 10.]))
    """
    progress = options.pop("progress", None)
    chosen = FileOptions.of(channels, during="auto" if during is None else during, **options)
    outcomes = outcomes_or_raise(metrics_request(chosen, one_by_one=True), path, progress)
    return [each for outcome in outcomes if outcome.breakdown for each in outcome.breakdown.each]


@shows_options
def find_shocks_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    level: float | None = None,
    min_gap: float = MIN_GAP,
    largest: int | None = None,
    **options: Unpack[ShockKeywords],
) -> list[ChannelShocks]:
    """The single shocks in each channel of a recording, as `find_shocks` finds them.

    Args:
        level: The magnitude that starts a shock, in the calibrated unit. By default six times the
            RMS, kept between 1/3 and 2/3 of `vsl_wms`.
        min_gap: The seconds below the level that separate two shocks.
        largest: List only this many, which bounds the memory. All are counted.

    Returns:
        Results in the order of `analyze_file`, with times from the file's first sample.

    Example:
        >>> np.save("tool.npy", np.tile(np.r_[9, -9, np.zeros(498)], 4))
        >>> [shocks] = vs.find_shocks_in_file("tool.npy", sample_rate=1000, level=5)
        >>> shocks.count, shocks.repetition_rate
        (4, 2.0)
    """
    if options.get("window") is not None:
        raise TypeError("shocks are found in the whole signal: use start and stop, not window")
    if options.get("confidence") is not None:
        raise TypeError("single shocks have no confidence interval: use it with analyze_file")
    rule, progress = ShockRule.checked(level, min_gap, largest), options.pop("progress", None)
    request = metrics_request(FileOptions.of(channels, **options), shocks=rule)
    return [one for outcome in outcomes_or_raise(request, path, progress) for one in outcome.shocks]
