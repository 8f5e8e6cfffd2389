"""One pass of the core's survey over unfiltered samples."""

from typing import Any

from vibshock import _core
from vibshock._base.settings import Settings
from vibshock._engine.passes import Passes
from vibshock._engine.sources import Source
from vibshock._filters.weighting import NO_FILTER


def survey_of(source: Source, settings: Settings, **plan: Any) -> _core.Survey:
    """`plan` holds the keywords of `_core.Survey`."""
    passes = Passes(source, settings)
    survey = _core.Survey(passes.feeds([NO_FILTER])[0], omit_non_finite=settings.omit, **plan)
    passes.run([survey])
    return survey
