"""The analysis of one recording, as plain data that can come back from a cluster."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from vibshock._analyses.shocks import ShockRule, Shocks
from vibshock._base.errors import collected_warnings
from vibshock._base.results import ChannelMetrics
from vibshock._recordings.exposure import exposure_of
from vibshock._recordings.files import metrics_of
from vibshock._recordings.options import FileOptions, OnProgress
from vibshock._recordings.shocks import metrics_and_shocks
from vibshock.cli._console import FILE_ERRORS, describe


class Order(NamedTuple):
    """What to do with each recording."""

    options: FileOptions
    exposure_time: float | None
    shocks: ShockRule | None
    folder: str | None = None  # where relative paths start, if not in the working folder


class Outcome(NamedTuple):
    results: Sequence[ChannelMetrics] = ()
    shocks: Sequence[Shocks] = ()
    exposure: Mapping[str, float] | None = None
    warnings: Sequence[str] = ()
    error: BaseException | None = None


def analyze_recording(order: Order, files: list[str], progress: OnProgress = None) -> Outcome:
    paths = [os.path.join(order.folder or "", file) for file in files]
    with collected_warnings() as messages:
        try:
            if order.shocks is None:
                outcome = Outcome(metrics_of(paths, order.options, progress))
            else:
                outcome = Outcome(*metrics_and_shocks(paths, order.options, order.shocks, progress))
            outcome = with_exposure(outcome, order.exposure_time)
        except FILE_ERRORS as error:
            outcome = Outcome(error=error)

    def as_given(message: str) -> str:
        for path, file in zip(paths, files, strict=True):
            message = message.replace(path, file)
        return message

    if outcome.error is not None:
        outcome = Outcome(error=RuntimeError(as_given(describe(outcome.error))))
    return outcome._replace(warnings=[as_given(message) for message in messages])


def with_exposure(outcome: Outcome, seconds: float | None) -> Outcome:
    if seconds is None:
        return outcome
    return outcome._replace(exposure=exposure_of(outcome.results, seconds))
