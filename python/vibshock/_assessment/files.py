"""`vibshock.assess`."""

import os
from collections.abc import Sequence
from typing import Literal, Unpack

from vibshock._analyses.operations.given import During
from vibshock._assessment.campaign import outcomes
from vibshock._assessment.day import Daily, Day, Others
from vibshock._assessment.method import method_of
from vibshock._assessment.plan import Choices, planned
from vibshock._assessment.result import Assessment
from vibshock._base.errors import report
from vibshock._base.options import Weighting, pick
from vibshock._recordings.setup.keywords import AssessKeywords, shows_options
from vibshock._recordings.setup.options import Detection, FileOptions
from vibshock.io._open import FilePath, Paths
from vibshock.io._recording import ChannelChoice


@shows_options
def assess(
    paths: FilePath | Sequence[Paths],
    daily: Daily = None,
    *,
    other: Others = None,
    action_value: float | None = None,
    limit_value: float | None = None,
    whole_body: bool = False,
    vertical: str | int | None = None,
    vdv_action_value: float | None = None,
    vdv_limit_value: float | None = None,
    during: During | Literal["usual"] | None = "usual",
    one_tool: bool = False,
    weighting: Weighting = None,
    channels: ChannelChoice = None,
    **options: Unpack[AssessKeywords],
) -> Assessment:
    """The tools in hand-arm recordings, and the daily exposure A(8) that their use gives.

    With `whole_body`, they are recordings of a seat, and each file, folder or label is a task.
    The verdict is about A(8) alone. VSI and VSL are no measure of health risk.

    Args:
        paths: A recording, whose operations are grouped by likeness into tools A, B and so on; or
            several, each a tool named after it. A folder is one tool with repeated runs. An inner
            list holds files that follow each other in time.
        daily: The seconds a day for which each tool runs, by its name; one number if there is only
            one tool; or "recorded" for a recording of the whole day. Without, there is no verdict.
        other: Tools that were not measured, as `{name: (a_hv in m/s², seconds)}`.
        action_value: For A(8), in m/s²; 2.5 by default, and 0.5 for a seat.
        limit_value: For A(8), in m/s²; 5 by default, and 1.15 for a seat.
        whole_body: Assess a seat: x and y by Wd, the vertical z by Wk, and the VDV beside A(8).
        vertical: The seat's vertical channel, by name, letter or number, with a minus if it points
            down, as in "-z". By default gravity must show it.
        vdv_action_value: For a seat's daily VDV, in m/s^1.75; 9.1 by default.
        vdv_limit_value: The same for the limit; 21 by default.
        during: When tools run: "auto", None for all the time, or a list or DataFrame of (start,
            stop, label) in seconds, whose labels name the tools. "usual" is "auto", but a ride
            counts whole unless an option for finding operations is given.
        one_tool: Take all runs of a recording as one tool, and guess nothing.
        weighting: For VSI and VSL: a (low, high) band in Hz, a name, or "none". By default 6.3 to
            10,000 Hz, or as much of that as the rate allows. a_hv is always weighted by Wh.
            For a seat, the default is each axis's own weighting.

    Returns:
        The tools and the day. It prints as `vibshock assess` does. That of a seat is a
        `WholeBodyAssessment`.

    Example:
        >>> hum = 40 * np.sin(np.arange(20_000) / 8) * np.repeat([0.01, 1, 1, 0.01], 5000)
        >>> np.save("grinder.npy", np.outer(hum, [0.6, 0.8, 1]))
        >>> day = vs.assess("grinder.npy", 2 * 3600, sample_rate=5000, unit="m/s2")
        >>> round(day.tools[0].a_hv, 1), round(day.a8, 1), day.verdict
        (6.5, 3.2, 'above_action')
    """
    progress = options.pop("progress", None)
    method = method_of(locals())
    if isinstance(during, str) and during == "usual":
        is_whole = whole_body and pick(Detection(), options) == Detection()
        during = None if is_whole else "auto"
    if during is None and not whole_body:
        during, options["level"] = "auto", 0
    choices = Choices(Day.checked(daily, other), method, weighting, one_tool)
    is_one = isinstance(paths, str | bytes | os.PathLike) or hasattr(paths, "shape")
    sources: Sequence[Paths] = [paths] if is_one else list(paths)  # type: ignore[list-item,arg-type]
    with planned(sources, FileOptions.of(channels, during=during, **options), choices) as plan:
        result = plan.assessment(outcomes(plan, progress))
    report(result.diagnostics)
    return result
