"""What is particular to hand-arm vibration, and to that of the whole body."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from vibshock._analyses.exposure import ACTION_VALUE, LIMIT_VALUE, WORKING_DAY, daily_exposure
from vibshock._base.checks import positive
from vibshock._filters.design import HAND_ARM


@dataclass(frozen=True)
class HandArm:
    """The vibration total value weighted by Wh, and the limits for its A(8) in m/s²."""

    action: float = ACTION_VALUE
    limit: float = LIMIT_VALUE

    symbol: ClassVar[str] = "a_hv"
    weighting: ClassVar[str] = HAND_ARM.name
    shock_band: ClassVar[tuple[float, float]] = (6.3, 10_000.0)  # Hz
    hundred_points: ClassVar[float] = ACTION_VALUE  # as an A(8); other limits do not move it

    def __post_init__(self) -> None:
        if not positive("action_value", self.action) <= positive("limit_value", self.limit):
            raise ValueError(
                f"the action value (--action-value) must not exceed the limit value "
                f"(--limit-value), got {self.action:g} and {self.limit:g} m/s^2"
            )

    def points(self, a8: float) -> float:
        return 100 * (ratio := a8 / self.hundred_points) * ratio

    def a8(self, magnitude: float, seconds: float) -> float:
        return magnitude * math.sqrt(seconds / WORKING_DAY)

    def day(self, uses: Iterable[tuple[float, float]]) -> float:
        """A(8) from each tool's magnitude and seconds."""
        return daily_exposure(uses)

    def verdict(self, a8: float) -> str:
        """The action value counts once it is reached, and the limit once it is exceeded."""
        a8 = round(a8, 12)
        if a8 > self.limit:
            return "above_limit"
        return "above_action" if a8 >= self.action else "below_action"


@dataclass(frozen=True)
class WholeBody(HandArm):
    """The three axes of a seat, with the limits for their A(8) and for their VDV in m/s^1.75."""

    action: float = 0.5
    limit: float = 1.15
    vdv_action: float = 9.1
    vdv_limit: float = 21.0
    vertical: str | int | None = None  # the channel, where gravity is not to tell

    symbol: ClassVar[str] = "a_w"
    weighting: ClassVar[str] = "wk"  # of the vertical axis
    horizontal: ClassVar[str] = "wd"
    factors: ClassVar[Mapping[str, float]] = {"x": 1.4, "y": 1.4, "z": 1.0}
    hundred_points: ClassVar[float] = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        if positive("vdv_action_value", self.vdv_action) > positive(
            "vdv_limit_value", self.vdv_limit
        ):
            raise ValueError(
                f"the VDV's action value (--vdv-action-value) must not exceed its limit value "
                f"(--vdv-limit-value), got {self.vdv_action:g} and {self.vdv_limit:g} m/s^1.75"
            )

    @property
    def vdv_limits(self) -> HandArm:
        """For their verdict alone."""
        return HandArm(self.vdv_action, self.vdv_limit)


def method_of(options: Mapping[str, Any]) -> HandArm:
    """From the keywords of `assess`, or the flags of the same names. None stands for the usual."""
    fields = {"action_value": "action", "limit_value": "limit"}
    of_seats = {
        "vdv_action_value": "vdv_action",
        "vdv_limit_value": "vdv_limit",
        "vertical": "vertical",
    }
    given = {name: options[name] for name in fields | of_seats if options[name] is not None}
    if not options["whole_body"] and (name := min(given.keys() & of_seats, default="")):
        raise ValueError(
            f"--{name.replace('_', '-')} ({name}) needs --whole-body (whole_body=True)"
        )
    kind = WholeBody if options["whole_body"] else HandArm
    return kind(**{(fields | of_seats)[name]: value for name, value in given.items()})
