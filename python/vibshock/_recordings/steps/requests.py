"""Which steps answer a question. They are loaded only when needed, to keep short runs quick."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from vibshock._analyses.checks.rules import CHECKS
from vibshock._analyses.shocks import ShockRule
from vibshock._recordings.checks.measurement import checks
from vibshock._recordings.checks.offsets import offsets
from vibshock._recordings.checks.pauses import ON_THE_VSI, pauses
from vibshock._recordings.pipeline import Request, Step
from vibshock._recordings.setup.options import FileOptions
from vibshock._recordings.steps.metrics import exposure, gaps, metrics

if TYPE_CHECKING:
    from vibshock._recordings.steps.spectra import AnySpectrum

_ON_THE_EXPOSURE = ", and a_hv includes them, so that A(8) is too low for a daily tool time"


def metrics_request(
    options: FileOptions,
    *,
    shocks: ShockRule | None = None,
    exposure_time: float | None = None,
    one_by_one: bool = False,
    check_given: bool = False,
    is_pipe: bool = False,
    codes: Sequence[str] = CHECKS,
) -> Request:
    """Of the whole recording, its windows or its operations, as the options say.

    Args:
        one_by_one: Break the results down by operation.
        check_given: Warn of energy outside the operations even where their times were given.
        codes: The checks of the measurement to make.
    """
    steps: list[Step]
    if is_pipe:
        from vibshock._recordings.steps.pipe import live

        steps = [live]
    elif options.during is not None:
        from vibshock._recordings.steps.operations import operations

        one_by_one |= shocks is not None
        steps = [partial(operations, one_by_one=one_by_one, rule=shocks, check_given=check_given)]
    elif options.times.window is not None:
        from vibshock._recordings.steps.windows import windows

        steps = [windows]
    else:
        effect = ON_THE_VSI + _ON_THE_EXPOSURE * (exposure_time is not None)
        steps = [metrics, partial(pauses, effect=effect)]
        if shocks is not None:
            from vibshock._recordings.steps.shocks import shocks as find_shocks

            steps.append(partial(find_shocks, rule=shocks))
    steps = [partial(checks, codes=codes), *steps, gaps]
    if options.times.window is None:
        steps.append(offsets)
    if exposure_time is not None:
        steps.append(partial(exposure, seconds=exposure_time))
    return Request(options, steps)


def spectra_request(
    options: FileOptions,
    kind: "AnySpectrum",
    *,
    one_by_one: bool = False,
    check_given: bool = False,
) -> Request:
    from vibshock._analyses.spectra.bands import Bands
    from vibshock._analyses.spectra.shock import Oscillators
    from vibshock._recordings.steps.spectra import check_options, spectra

    check_options(kind, options)
    steps: list[Step] = [
        checks,
        partial(spectra, kind=kind, one_by_one=one_by_one, check_given=check_given),
        gaps,
    ]
    # Pauses lower every mean square, but no peak.
    if options.during is None and not isinstance(kind, Oscillators):
        effect = "the bands read lower than the tool's own" if isinstance(kind, Bands) else None
        steps.append(partial(pauses, effect=effect or ON_THE_VSI))
    return Request(options, steps)
