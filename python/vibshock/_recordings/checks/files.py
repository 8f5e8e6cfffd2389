"""The checks of a recording, without an analysis."""

from functools import partial
from typing import Unpack

from vibshock._analyses.operations.given import During
from vibshock._base.diagnostics import Diagnostic
from vibshock._recordings.batch.campaign import outcomes_or_raise
from vibshock._recordings.checks.measurement import Checked, checks_alone
from vibshock._recordings.pipeline import Request
from vibshock._recordings.setup.keywords import AssessKeywords, shows_options
from vibshock._recordings.setup.options import FileOptions
from vibshock.io._open import Paths
from vibshock.io._recording import ChannelChoice


@shows_options
def check_file(
    path: Paths,
    channels: ChannelChoice = None,
    *,
    vector: bool | None = None,
    during: During | None = None,
    **options: Unpack[AssessKeywords],
) -> list[Diagnostic]:
    """Looks for the faults that spoil a recording, as `check` does in an array.

    Every analysis of a file makes the same checks, and warns of what they find.

    Args:
        vector: Whether the channels are the axes of one sensor, so that a dead one can be found.
            By default, exactly three accelerations are taken for that.
        during: Check only these operations, each by itself: "auto", a result of
            `find_operations_in_file`, or pairs of (start, stop) in seconds.

    Returns:
        A `Diagnostic` per fault and channel. Those about reading it come as warnings.

    Example:
        >>> np.save("tool.npy", vs.signals.white_noise(1, 10_000, seed=0).clip(-2, 2))
        >>> [one.code for one in vs.check_file("tool.npy", sample_rate=10_000)]
        ['clipped']
    """
    progress = options.pop("progress", None)
    chosen = FileOptions.of(channels, vector=bool(vector), during=during, **options)
    request = Request(chosen, [partial(checks_alone, guess_axes=vector is None)])
    checked = (outcome.get(Checked) for outcome in outcomes_or_raise(request, path, progress))
    return [finding for one in checked if one is not None for finding in one.findings]
