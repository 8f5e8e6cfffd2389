"""The operations and single shocks of recordings, streamed from their files."""

from typing import Any

from vibshock._analyses.operations.finding import Operations
from vibshock._analyses.operations.given import During
from vibshock._analyses.operations.runs import MIN_DURATION, MIN_PAUSE
from vibshock._analyses.shocks import MIN_GAP, ShockRule
from vibshock._recordings.batch.campaign import outcomes_or_raise
from vibshock._recordings.pipeline import Request, run
from vibshock._recordings.results import ChannelOperationMetrics, ChannelShocks
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.operations import find_operations
from vibshock._recordings.steps.requests import metrics_request
from vibshock.io._open import Paths
from vibshock.io._recording import ChannelChoice


def find_operations_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    level: float | None = None,
    min_pause: float = MIN_PAUSE,
    min_duration: float = MIN_DURATION,
    gate: str | int | None = None,
    **options: Any,
) -> Operations:
    """`find_operations` for a recording, whose channels all share the result.

    `gate` is a channel's name or number. `options` are those of `analyze_file`; `level` is in the
    calibrated unit, or in the gate's own. Times count from the file's first sample.
    """
    progress = options.pop("progress", None)
    finding = {"level": level, "min_pause": min_pause, "min_duration": min_duration, "gate": gate}
    chosen = FileOptions.of(channels, during="auto", **finding, **options)
    found = run(path, Request(chosen, [find_operations], passes=1), progress).get(Operations)
    assert found is not None
    return found


def analyze_operations_in_file(
    path: Paths, channels: ChannelChoice = None, *, during: During = "auto", **options: Any
) -> list[ChannelOperationMetrics]:
    """`analyze_operations` for each channel of a recording, in the order of `analyze_file`.

    `options` are those of `analyze_file` and `find_operations_in_file`, but for `window` and `hop`.
    """
    progress = options.pop("progress", None)
    chosen = FileOptions.of(channels, during="auto" if during is None else during, **options)
    outcomes = outcomes_or_raise(metrics_request(chosen, one_by_one=True), path, progress)
    return [each for outcome in outcomes if outcome.breakdown for each in outcome.breakdown.each]


def find_shocks_in_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    level: float | None = None,
    min_gap: float = MIN_GAP,
    largest: int | None = None,
    **options: Any,
) -> list[ChannelShocks]:
    """`find_shocks` for each channel of a recording, in the order of `analyze_file`'s results.

    `options` are those of `analyze_file`, but for `window` and `hop`. With `largest`, the memory
    is bounded however many shocks there are.
    """
    if options.get("window") is not None:
        raise TypeError("shocks are found in the whole signal: use start and stop, not window")
    if options.get("confidence") is not None:
        raise TypeError("single shocks have no confidence interval: use it with analyze_file")
    rule, progress = ShockRule.checked(level, min_gap, largest), options.pop("progress", None)
    request = metrics_request(FileOptions.of(channels, **options), shocks=rule)
    return [one for outcome in outcomes_or_raise(request, path, progress) for one in outcome.shocks]
