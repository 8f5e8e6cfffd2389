"""What is particular to hand-arm vibration. The rest of an assessment holds for any kind."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, Self

from vibshock._analyses.exposure import ACTION_VALUE, LIMIT_VALUE, WORKING_DAY, daily_exposure
from vibshock._base.checks import positive


@dataclass(frozen=True)
class HandArm:
    """The vibration total value weighted by Wh, and the limits for its A(8) in m/s²."""

    action: float = ACTION_VALUE
    limit: float = LIMIT_VALUE

    symbol: ClassVar[str] = "a_hv"
    weighting: ClassVar[str] = "wh"
    shock_band: ClassVar[tuple[float, float]] = (6.3, 10_000.0)  # Hz
    hundred_points: ClassVar[float] = ACTION_VALUE  # as an A(8); other limits do not move it

    @classmethod
    def with_limits(cls, action: float | None, limit: float | None) -> Self:
        """None stands for the usual one."""
        return cls(cls.action if action is None else action, cls.limit if limit is None else limit)

    def __post_init__(self) -> None:
        if not positive("action_value", self.action) <= positive("limit_value", self.limit):
            raise ValueError(
                f"the action value (--action-value) must not exceed the limit value "
                f"(--limit-value), got {self.action:g} and {self.limit:g} m/s^2"
            )

    def points(self, a8: float) -> float:
        return 100 * (a8 / self.hundred_points) ** 2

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
