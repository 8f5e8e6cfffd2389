"""Runs a plan's request on its recordings, once none of them is known to be refused."""

from collections.abc import Callable, Iterator
from pathlib import Path

from vibshock._assessment.plan import Plan
from vibshock._recordings.batch import campaign
from vibshock._recordings.pipeline import Outcome, Request
from vibshock._recordings.setup.options import OnProgress
from vibshock._recordings.steps.metrics import needs_acceleration
from vibshock.io._detect import module_for
from vibshock.io._open import Paths

_QUICKLY_PARSED = 1 << 20  # bytes


def outcomes(
    plan: Plan,
    progress: OnProgress,
    on_start: Callable[[str], object] = str,
    *,
    may_spread: bool = False,
) -> Iterator[Outcome]:
    """A missing unit or rate in a later recording comes first, so that no work is lost to it."""
    options = plan.request.options
    if not (options.calibration.relabels and options.reading.sample_rate):
        look = Request(options, [needs_acceleration])
        for recording in filter(_opens_quickly, plan.recordings[1:]):
            if (outcome := campaign.outcome_of(look, recording)).error is not None:
                yield outcome
                return
    yield from campaign.outcomes(
        plan.request, plan.recordings, progress, on_start=on_start, may_spread=may_spread
    )


def _opens_quickly(recording: Paths) -> bool:
    """To open a long text is to parse it, which is most of the work."""
    try:
        path = Path(recording)  # type: ignore[arg-type]
        is_short = path.stat().st_size < _QUICKLY_PARSED
        return path.is_file() and (
            is_short or module_for(path) not in ("delimited", "workbook", "labview")
        )
    except TypeError:  # joined files
        return False
    except OSError:
        return True  # it fails at once
