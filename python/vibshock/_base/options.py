"""The options that arrays, files, plots, the report and the command line share.

They are plain data under the names of the public keywords, so they can travel to another process.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, TypeVar

from numpy.typing import ArrayLike

from vibshock import _core
from vibshock._base.checks import number
from vibshock._base.settings import NanPolicy, Settings, settings_for

Weighting: TypeAlias = str | tuple[float | None, float | None] | ArrayLike | None
Exclude: TypeAlias = Iterable[Sequence[float]]
Quantity: TypeAlias = Literal["acceleration", "velocity", "jerk"]

HARMONIC_THRESHOLD: float = _core.HARMONIC_THRESHOLD
"""1/2 - 1/pi: the share of the energy at which a harmonic signal has a VSI of 1."""


class Conditioning(NamedTuple):
    """How the samples become the signals that are measured."""

    remove_mean: bool = False
    weighting: Weighting | list[Weighting] = None
    quantity: Quantity = "acceleration"
    vector: bool = False


class Measurement(NamedTuple):
    """What to measure, and on how many threads."""

    threshold: float = HARMONIC_THRESHOLD
    k: float = 2.0
    nan_policy: NanPolicy = "raise"
    threads: int | None = None
    confidence: float | None = None


def metrics_settings(measurement: Measurement, conditioning: Conditioning) -> Settings:
    threshold, k, nan_policy, threads, confidence = measurement
    parameters = (number("threshold", threshold), number("k", k))
    return settings_for(
        "metrics", parameters, nan_policy, threads, conditioning.remove_mean, conditioning.vector
    ).with_confidence(confidence)


class _Options(Protocol):
    @property
    def _fields(self) -> tuple[str, ...]: ...


Options = TypeVar("Options", bound=_Options)


def pick(defaults: Options, keywords: Mapping[str, Any]) -> Options:
    """Typed options from untyped keywords, where those enter: `**options` or parsed flags."""
    return type(defaults)(**{name: keywords[name] for name in defaults._fields if name in keywords})


def refuse_unknown(keywords: Mapping[str, Any], known: list[str]) -> None:
    if unknown := keywords.keys() - set(known):
        raise TypeError(f"unexpected option {min(unknown)!r}; there are: {', '.join(known)}")
