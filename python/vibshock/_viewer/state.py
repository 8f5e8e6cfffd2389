"""What outlives a reload of the page: the indices, the survey and the edited operations."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from vibshock._base.errors import describe
from vibshock._base.options import Weighting
from vibshock._viewer.operations import OperationList
from vibshock._viewer.requests import Index, Subject
from vibshock._viewer.survey import Survey, survey_of
from vibshock._viewer.worker import Task, Worker
from vibshock.io._guard import FileGuard

SURVEY, INDEX, SELECTION, PICTURE = range(4)
"""The urgencies of tasks."""


class State:
    """The worker's thread writes it, and pages look at it in turn. Only they edit operations.

    Attributes:
        weightings: Those of the menu, by the name that `--weighting` takes. It starts on the first.
        command: The words of an `analyze` that reads the file in the same way.
        activities: By key, a sentence about each long task that runs or has failed.
    """

    def __init__(
        self,
        subject: Subject,
        files: Sequence[str],
        weightings: dict[str, Weighting],
        command: Sequence[str],
        ignored: Sequence[str] | None = None,
    ) -> None:
        self.ignored = ignored or ()
        self.subject, self.weightings, self.command = subject, weightings, command
        self._guards = [FileGuard(file) for file in files]
        self.signals = subject.signals()
        self.whole = min(one.start for one in self.signals), max(one.stop for one in self.signals)
        self.indices: dict[str, Index] = {}
        self.survey: Survey | None = None
        self.operations = OperationList()
        self.activities: dict[str, str] = {}
        self.worker = Worker()
        self._begun: set[str] = set()

    def start(self) -> None:
        self.make_index(next(iter(self.weightings)))
        work = partial(survey_of, self.subject, self.whole)
        self._begin("Finding operations, faults and shocks", SURVEY, work, self._keep_survey)

    def make_index(self, name: str) -> None:
        """Of that weighting, unless it has been begun."""
        work = partial(self.subject.make_index, self.weightings[name])
        title = "Reading the recording" + f" through {name}" * (name != "none")
        self._begin(title, INDEX, work, partial(self.indices.__setitem__, name))

    def change_of_file(self) -> str | None:
        """A sentence, if what the page shows is no longer what the file holds."""
        try:
            for guard in self._guards:
                guard.check()
        except ValueError:
            return "The file has changed since it was opened. Start the viewer again to see it."
        return None

    def _keep_survey(self, survey: Survey) -> None:
        self.operations[:] = survey.operations
        heeded = [row for row in survey.findings if row[1].code not in self.ignored]
        self.survey = survey._replace(findings=heeded)

    def _begin(self, title: str, urgency: int, work: Any, keep: Callable[[Any], object]) -> None:
        def tell(text: str) -> None:
            self.activities[title] = f"{title}{text}"

        def finish(result: Any) -> None:
            keep(result)
            self.activities.pop(title, None)

        if title not in self._begun:
            self._begun.add(title)
            task = Task(
                urgency,
                work,
                finish,
                lambda error: tell(f" failed: {describe(error)}"),
                lambda done: tell(f": {100 * done:.0f} %"),
            )
            self.worker.submit(title, task)
