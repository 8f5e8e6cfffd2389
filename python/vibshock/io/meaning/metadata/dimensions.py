"""Arrays whose axes have names and coordinates, as in netCDF."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.metadata.facts import Place
from vibshock.io.meaning.metadata.labels import is_time_name
from vibshock.io.meaning.metadata.spectra import is_frequency_name

Dimensions = Sequence[Place | None]
"""For each axis of an array, the place of its coordinate, whether that has values or not."""


def stated_time_axis(dimensions: Dimensions, shape: tuple[int, ...]) -> int | None:
    """The axis that is named as time, or else as frequency, which marks a spectrum."""
    named = [(axis, one[-1]) for axis, one in enumerate(dimensions) if one and shape[axis] > 1]
    found = [axis for axis, name in named if is_time_name(name)]
    found += [axis for axis, name in named if is_frequency_name(name)]
    return found[0] if found else None


def joined_letters(values: NDArray[Any]) -> NDArray[Any]:
    """netCDF keeps texts as single letters along a last dimension."""
    if values.dtype != "S1" or not values.ndim:
        return values
    return np.ascontiguousarray(values).view(f"S{values.shape[-1]}")


def add_along(
    catalog: Catalog, columns: list[Variable], dimensions: Dimensions, time_axis: int
) -> None:
    """Add the columns of an array, tied to its coordinate and named by its other dimension."""
    across = [one for axis, one in enumerate(dimensions) if one and axis != time_axis]
    for column in columns:
        column.axis = dimensions[time_axis] if dimensions else None
        column.named_by = across
        catalog.add_variable(column)
