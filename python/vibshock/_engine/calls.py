"""A call of an analysis with more than a plain array and one weighting. See `takes_labels`."""

import functools
import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from vibshock._base.errors import collected, warn
from vibshock._base.results import Labels, Result
from vibshock._filters.weighting import filter_for, several_weightings
from vibshock.io._recording import Recording

_signature = functools.cache(inspect.signature)
_TIMES = ("during", "exclude")


def call(
    function: Callable[..., Any],
    args: tuple[Any, ...],
    kwargs: Mapping[str, Any],
    *,
    timed: bool,
    for_files: str | None,
    per_column: str | None,
) -> Any:
    _refuse_files(args[0], for_files)
    signature = _signature(function)
    try:
        given = dict(signature.bind(*args, **kwargs).arguments)
    except TypeError as error:
        raise TypeError(f"{function.__name__}() {error}") from None
    for name in _TIMES:  # each weighting goes through them
        if isinstance(given.get(name), Iterator):
            given[name] = list(given[name])
    labels = _unlabel(
        given, wants_rate="sample_rate" in signature.parameters, timed=timed, per_column=per_column
    )

    def result(**changes: Any) -> Any:
        found = function(**given | changes)
        if isinstance(found, Result):
            name = _name_of(changes["weighting"], given.get("sample_rate")) if changes else None
            found._label(**labels._replace(weighting=name)._asdict())
        return found

    weightings = several_weightings(given.get("weighting"))
    if weightings is not given.get("weighting"):
        return result()
    return [result(weighting=weighting) for weighting in weightings]


def _unlabel(
    given: dict[str, Any], *, wants_rate: bool, timed: bool, per_column: str | None
) -> Labels:
    """Puts what the input knows among the arguments."""
    labels = Labels()
    if any(hasattr(given["a"], mark) for mark in ("iloc", "dims", "get_columns", "column_names")):
        from vibshock._engine.labelled import take_apart

        parts = take_apart(given["a"], given.get("axis"), vector=bool(given.get("vector")))
        if parts.left_out and isinstance(given.get("axis"), int):
            names = ", ".join(repr(column.name) for column in parts.left_out)
            is_numeric = all(column.is_numeric for column in parts.left_out)
            if is_numeric and _counts_on_positions(per_column, given):
                warn(
                    f"{names} holds time, and keeps its place among the results since axis is a "
                    "number; without axis it is left out"
                )
                return labels
            warn(f"left out as time: {names}")
        given.update(a=parts.samples, axis=parts.axis)
        # Reading the times takes longer than most analyses, so it waits for a reason.
        if wants_rate and given.get("sample_rate") is None and (timed or _needs_rate(given)):
            given["sample_rate"] = parts.sample_rate()
        labels = Labels(parts.channels, parts.name)
    return Labels(name="vector") if given.get("vector") else labels


def _counts_on_positions(per_column: str | None, given: Mapping[str, Any]) -> bool:
    """Whether a release gave this call a result per column, which must not move."""
    takes_rate = given.get("sample_rate") is None and (
        _needs_rate(given) or per_column == "given_rate"
    )
    return per_column is not None and not (
        takes_rate or given.get("vector") or any(given.get(name) is not None for name in _TIMES)
    )


def _needs_rate(given: Mapping[str, Any]) -> bool:
    is_derived = given.get("quantity", "acceleration") != "acceleration"
    return is_derived or any(given.get(name) is not None for name in ("weighting", *_TIMES))


def _name_of(weighting: Any, sample_rate: float | None) -> str:
    with collected():  # the analysis has given them
        return filter_for(weighting, "acceleration", sample_rate).name or "none"


def _refuse_files(a: Any, for_files: str | None) -> None:
    first = a[0] if isinstance(a, list | tuple) and a else a
    if not isinstance(first, str | os.PathLike | Recording):
        return
    got = "a Recording" if isinstance(first, Recording) else repr(first)[:80]
    meant = f"call vibshock.{for_files}" if for_files else "pass vibshock.open(path).read()"
    raise TypeError(f"samples must be real numbers, got {got}: for a file, {meant}")
