"""From stored values to physical ones, by the factors, offsets and fills that a file states."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vibshock._base.errors import RecordingError, warn
from vibshock.io._limits import MAX_CHANNELS
from vibshock.io._table import Chunk, Table
from vibshock.io.meaning.metadata.catalog import Catalog, Variable, first_few
from vibshock.io.meaning.metadata.facts import Fact, Place
from vibshock.io.meaning.metadata.labels import split_unit
from vibshock.io.meaning.metadata.vocabulary import words

# A "gain" may multiply or divide, and may be applied already: such names only earn a warning.
_KEYS = re.compile(
    r"(?P<factor>scal(e|ing) ?factors?)|(?P<offset>add ?offsets?)"
    r"|(?P<y_factor>y ?(inc|increment|mult))|(?P<y_offset>y ?(org|origin|zero))"
    r"|(?P<y_vague_offset>y ?(off|ref|reference))"
    r"|(?P<fill>(fill|missing|no ?data) ?values?|no ?data)|(?P<unsigned>unsigned)"
    r"|(?P<valid>valid (min|max|range))|(?P<vague_offset>offsets?|intercept)"
    r"|(?P<vague_factor>scales?|scaling|gains?|slope|multiplier|sensitivity|lsb"
    r"|(conversion|calibration|cal|gain)( factor)?|\w+ per (count|lsb|bit)|(counts|lsb) per \w+)"
)
# As attributes of the array itself, these have a fixed meaning in CF and in NWB.
_CONVENTIONAL = {"scale_factor", "add_offset", "_FillValue", "missing_value", "conversion"}


@dataclass
class Scaling:
    """Physical value = stored * factor + offset; NaN for `fills` and outside `valid`."""

    factor: float = 1.0
    offset: float = 0.0
    fills: list[Any] = field(default_factory=list)
    valid: tuple[float, float] | None = None
    unsigned: bool = False

    def split_off_gain(self) -> tuple[float, "Scaling | None"]:
        """A factor that the core can apply at no cost, and what is left to do before that."""
        if self.offset or self.factor < 0:
            return 1.0, self
        rest = replace(self, factor=1.0)
        return self.factor, rest if rest != Scaling() else None

    def apply(self, stored: NDArray[Any]) -> NDArray[Any]:
        stored = np.ascontiguousarray(stored)  # one strided pass is cheaper than several
        is_float = stored.dtype.kind == "f"
        with np.errstate(all="ignore"):
            marks = [stored == (stored.dtype.type(f) if is_float else f) for f in self.fills]
            if self.unsigned and stored.dtype.kind == "i":
                stored = stored.view(stored.dtype.str.replace("i", "u"))
            if self.valid:
                marks += [stored < self.valid[0], stored > self.valid[1]]
            marks = [mark for mark in marks if mark.any()]
            if (self.factor, self.offset) == (1, 0):
                values = stored.astype(np.promote_types(stored.dtype, np.float32), copy=bool(marks))
            else:
                values = np.multiply(stored, self.factor, dtype=np.float64)
                values += self.offset
        for mark in marks:
            values[mark] = np.nan
        return values


class ScaledTable(Table):
    """A table with some of its columns in physical values."""

    def __init__(self, table: Table, scalings: Mapping[int, Scaling]) -> None:
        self.columns = table.columns
        self.seeks_cheaply = table.seeks_cheaply
        self._table = table
        self._scalings = scalings

    def chunks(self, columns: Sequence[int], start: int, stop: int, frames: int) -> Iterator[Chunk]:
        scalings = [self._scalings.get(column) for column in columns]
        for chunk in self._table.chunks(columns, start, stop, frames):
            yield [s.apply(a) if s else a for s, a in zip(scalings, chunk, strict=True)]


class _Claim(NamedTuple):
    """What one fact says of one variable's stored values."""

    kind: str  # a group of _KEYS
    name: str
    values: NDArray[Any]
    own: bool  # it is an attribute of the variable, or has its name


class Scalings:
    """What a catalog states about stored values, gathered before matrix columns are renamed."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._unapplied: dict[str, None] = {}
        self._by_scope: dict[Place, list[Fact]] = {}
        widths = {variable.parts for variable in catalog.variables}
        lists = [
            Fact(v.group, v.label, v.head())
            for v in catalog.variables
            if v.samples in widths and v.samples <= MAX_CHANNELS and _KEYS.search(words(v.label))
        ]
        for fact in catalog.all_facts() + catalog.number_lists + lists:
            if _KEYS.search(words(fact.name)):
                self._by_scope.setdefault(fact.scope, []).append(fact)
        self._claims = {v: list(self._claims_on(v)) for v in catalog.variables if self._by_scope}

    def _claims_on(self, variable: Variable) -> Iterator[_Claim]:
        """The nearest first."""
        label = words(split_unit(variable.label)[0])
        for depth in reversed(range(len(variable.place) + 1)):
            claims = []
            for fact in self._by_scope.get(variable.place[:depth], ()):
                name = words(fact.name)
                key = name.removeprefix(f"{label} ").removesuffix(f" {label}")
                if (match := _KEYS.fullmatch(key)) and (values := _numbers(fact.value)).size:
                    own = depth == len(variable.place) or key != name
                    kind = str(match.lastgroup)
                    if values.size == variable.parts and kind not in ("fill", "valid"):
                        values = values[variable.part - 1 : variable.part]
                    claims.append(_Claim(kind, fact.name, values, own))
            yield from sorted(claims, key=lambda claim: not claim.own)

    def of(self, variable: Variable, *, inherit: bool) -> Scaling | None:
        """With `inherit`, what is stated of a whole group counts too."""
        claims = [claim for claim in self._claims.get(variable, ()) if claim.own or inherit]
        # An oscilloscope's "y" is its vertical axis. Without its factor, "y" is rather a signal.
        are_codes = any(claim.kind == "y_factor" for claim in claims) and _holds_counts(variable)
        claims = [
            claim._replace(kind=claim.kind.removeprefix("y_"))
            for claim in claims
            if are_codes or not claim.kind.startswith("y_")
        ]
        if not claims:
            return None
        scaling, settled = Scaling(), set()
        is_nwb = any(claim.own and claim.name == "conversion" for claim in claims)
        for claim in claims:
            if is_nwb and claim.own and claim.name in ("conversion", "offset"):
                claim = claim._replace(kind=claim.kind.removeprefix("vague_"), name="conversion")
            if claim.kind == "fill":
                if claim.name in _CONVENTIONAL or claim.values.any():
                    scaling.fills += [value for value in claim.values if value == value]
            elif claim.kind == "unsigned":
                scaling.unsigned = claim.own and bool(claim.values[0])
            elif claim.kind not in settled and claim.kind != "valid":
                settled.add(claim.kind)
                self._take_linear(variable, claim, scaling)
        for claim in claims:
            if claim.kind == "valid" and claim.own:
                _take_range(variable, claim, scaling)
        return scaling if scaling != Scaling() else None

    def _take_linear(self, variable: Variable, claim: _Claim, scaling: Scaling) -> None:
        value = float(claim.values[0])
        if np.all(claim.values == (claim.kind.endswith("factor"))):
            return
        # Under any other name, a factor beside fractions may only record what was done to them.
        certain = (claim.own and claim.name in _CONVENTIONAL) or _holds_counts(variable)
        certain &= not variable.is_scaled
        if claim.kind in ("factor", "offset") and certain:
            if claim.values.size > 1 or not np.isfinite(value) or value == 0:
                raise RecordingError(
                    f"expected one finite {claim.name!r} other than 0 for "
                    f"{self._catalog.name_of(variable)!r}, got {claim.values[:8].tolist()}"
                )
            setattr(scaling, claim.kind, value)
        elif certain or claim.kind in ("factor", "offset") or (claim.own and claim.name == "scale"):
            self._unapplied[f"{claim.name!r} = {value:.9g}"] = None

    def report(self) -> None:
        if self._unapplied:
            warn(
                f"the file states {first_few(list(self._unapplied))}, "
                "but not whether or how that applies to the stored values, so it is not applied; "
                "--scale and --remove-mean convert them",
                "calibration",
            )


def _numbers(value: Any) -> NDArray[Any]:
    """Parquet's metadata has numbers as text."""
    if isinstance(value, str):
        try:
            value = 1 if value.casefold() == "true" else float(value)
        except ValueError:
            value = ()
    return np.empty(0) if isinstance(value, list) else np.atleast_1d(value)


def _holds_counts(variable: Variable) -> bool:
    """Silence at the start of an array of fractions is no evidence."""
    values = variable.head()
    is_integer = variable.dtype is not None and variable.dtype.kind in "iu"
    return is_integer or bool(values.any() and not np.any(values % 1))


def _take_range(variable: Variable, claim: _Claim, scaling: Scaling) -> None:
    """The limits are in stored values, unless they are fractions and those are integers."""
    limits = claim.values.astype(np.float64)
    is_integer = variable.dtype is not None and variable.dtype.kind in "iu"
    if is_integer and claim.values.dtype.kind == "f":
        limits = (limits - scaling.offset) / scaling.factor
    elif scaling.unsigned and claim.values.dtype.kind == "i":
        limits %= 256.0**claim.values.itemsize
    low, high = scaling.valid or (-np.inf, np.inf)
    end = words(claim.name)
    scaling.valid = (
        low if "max" in end else float(limits.min()),
        high if "min" in end else float(limits.max()),
    )
