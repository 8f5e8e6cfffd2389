"""The list of operations that the user corrects."""

import csv
import io
from collections.abc import Iterable
from typing import NamedTuple


class Operation(NamedTuple):
    start: float
    stop: float
    tool: str


class OperationList(list[Operation]):
    """In time order. An edit that would make two overlap is refused, and changes nothing."""

    def place(self, new: Operation, replaced: int | None = None) -> None:
        others = [one for number, one in enumerate(self) if number != replaced]
        for one in others:
            if one.start < new.stop and new.start < one.stop:
                raise ValueError(
                    f"the selection overlaps the operation from {one.start:.10g} to "
                    f"{one.stop:.10g} s: trim or delete that one first"
                )
        self[:] = sorted([*others, new])

    def rename(self, tool: str, name: str) -> None:
        self[:] = [one._replace(tool=name) if one.tool == tool else one for one in self]

    def tools(self) -> list[str]:
        """In the order of their first use."""
        return list(dict.fromkeys(one.tool for one in self))

    def as_csv(self) -> str:
        """As `--operations-from` reads it."""
        rows: Iterable[Iterable[object]] = [("start", "stop", "label"), *self]
        csv.writer(text := io.StringIO()).writerows(rows)
        return text.getvalue()
