"""The keywords that the functions of files share, each typed and described once.

Type checkers and editors read them from `**options: Unpack[...]`. `shows_options` puts them where
`help`, notebooks and the manual look: in the signature and the docstring.
"""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, TypedDict, TypeVar, get_args

from vibshock._base.options import Exclude, Quantity, Weighting
from vibshock._base.settings import NanPolicy
from vibshock._recordings.setup.calibration import PerChannel
from vibshock._recordings.setup.options import FileOptions, OnProgress
from vibshock._recordings.setup.sensors import Sensors

if TYPE_CHECKING:
    from vibshock._analyses.operations.given import During

Function = TypeVar("Function", bound=Callable[..., Any])
NameOrNumber = str | int | None


class _Rate(TypedDict, total=False):
    sample_rate: Annotated[float | None, "In Hz; overrides the rate that the file gives."]


class _Reading(TypedDict, total=False):
    """How to read and calibrate a file."""

    scale: Annotated[PerChannel, "A factor for the samples, or one per channel."]
    unit: Annotated[str | None, "The unit of the scaled samples. It converts nothing."]
    sensitivity: Annotated[PerChannel, "In mV/g, or one per channel: turns volts into m/s²."]
    convert_to: Annotated[str | None, 'A unit of acceleration to convert to, such as "m/s2".']
    sensors: Annotated[
        Sensors,
        'The axes of each sensor by its name, such as `{"left": [1, 2, 3]}`. Each gets its own '
        'vector, "left vector". Other channels come last, if `channels` names them.',
    ]
    start: Annotated[float | None, "Where to begin, in seconds from the first sample."]
    stop: Annotated[float | None, "Where to end, in seconds from the first sample."]
    exclude: Annotated[
        Exclude | None, "Times to leave out, such as a knock: pairs of (start, stop) in seconds."
    ]
    time_column: Annotated[NameOrNumber, "The column that holds time; 0 for none."]
    time_unit: Annotated[str | None, 'The unit of the time column, such as "ms".']
    time_format: Annotated[str | None, 'The form of the time stamps in text, such as "%H%M%S%f".']
    decimal: Annotated[str | None, 'The decimal mark of a text file, "." or ",".']
    separator: Annotated[str | None, 'Between fields: one character, "tab" or "space".']
    encoding: Annotated[str | None, 'The encoding of a text file, such as "cp1251".']
    header_row: Annotated[int | None, "The line with the names, from 1; 0 for none."]
    unit_row: Annotated[int | None, "The line with the units, from 1; 0 for none."]
    first_row: Annotated[int | None, "The line where the samples begin, from 1."]
    wrapped: Annotated[bool | None, "Whether the lines hold one signal, several values to a line."]
    sheet: Annotated[NameOrNumber, "The sheet of a workbook."]
    split_by: Annotated[NameOrNumber, "A column whose labels tell several sensors' rows apart."]
    dtype: Annotated[str | None, 'Reads raw interleaved samples of this type, such as "int16".']
    channel_count: Annotated[int | None, "The number of channels in a raw file."]
    offset: Annotated[int, "The number of bytes before the first sample of a raw file."]
    nan_policy: Annotated[NanPolicy, '"raise" refuses NaN and bad cells; "omit" leaves them out.']
    threads: Annotated[int | None, "How many to use; all cores by default. It changes no result."]
    progress: Annotated[
        OnProgress, "Called with the fraction that is done. What it raises ends the work."
    ]


class _Signal(_Reading, total=False):
    """Which signals to measure, and how."""

    weighting: Annotated[
        Weighting | list[Weighting],
        'A name such as "wh", a (low, high) band in Hz or an SOS array. Several in a list share '
        "the passes over the file, and the results come weighting by weighting.",
    ]
    quantity: Annotated[Quantity, 'Analyse the "velocity" or the "jerk" instead.']
    remove_mean: Annotated[bool, "Subtract each channel's mean first."]
    vector: Annotated[
        bool,
        'Add a result with the channel "vector" after those of the axes. A column that holds '
        "their magnitude is left out of it, with a warning.",
    ]
    threshold: Annotated[float, "The share of the energy for `vsi_energy` and `vsl_energy`."]
    k: Annotated[float, "The exponent of the weights for `vsi_wms` and `vsl_wms`."]


class _RuleKeywords(TypedDict, total=False):
    min_pause: Annotated[float | None, "The seconds below the level that separate two operations."]
    min_duration: Annotated[float | None, "The seconds that an operation must last."]
    gate: Annotated[NameOrNumber, "A channel that is high while the tool runs, such as a trigger."]


class _Level(TypedDict, total=False):
    level: Annotated[
        float | None,
        "The vibration from which the tool counts as running, in the calibrated unit, or a value "
        "of the gate. By default it lies between the loud and the quiet times.",
    ]


class _Confidence(TypedDict, total=False):
    confidence: Annotated[float | None, "Such as 0.95: adds intervals, as for `analyze`."]


class _During(_RuleKeywords, total=False):
    during: Annotated[
        "During | None",
        'Measure only these times: "auto" for those in which the tool runs, a result of '
        "`find_operations_in_file`, or pairs of (start, stop) in seconds.",
    ]


class ReadKeywords(_Rate, _Reading, total=False):
    pass


class SignalKeywords(_Rate, _Signal, total=False):
    pass


class ShockKeywords(SignalKeywords, _During, total=False):
    pass


class UnratedKeywords(_Signal, _During, _Level, total=False):
    """For functions that take the sample rate by position."""


class SpectrumKeywords(ShockKeywords, _Level, total=False):
    pass


class OperationKeywords(SignalKeywords, _Level, _RuleKeywords, _Confidence, total=False):
    pass


class AssessKeywords(ReadKeywords, _Level, _RuleKeywords, total=False):
    pass


class FileKeywords(SpectrumKeywords, _Confidence, total=False):
    window: Annotated[float | None, "In seconds. Results then hold a value per whole window."]
    hop: Annotated[float | None, "The seconds from one window to the next; `window` by default."]


_DESCRIPTIONS = {
    "path": "A file, or a list of files that follow each other in time. A folder gives the results "
    "of each recording in it, one after the other.",
    "channels": "Names, or numbers from 1; all by default.",
} | {name: get_args(kind)[1] for name, kind in FileKeywords.__annotations__.items()}


def shows_options(function: Function) -> Function:
    """Spells out `**options: Unpack[...]`, and describes what the docstring's Args leave out."""
    signature = inspect.signature(function)
    parameters, descriptions = list(signature.parameters.values()), dict(_DESCRIPTIONS)
    if parameters[-1].kind is inspect.Parameter.VAR_KEYWORD:
        (keywords,) = get_args(parameters.pop().annotation)
        defaults = FileOptions().keywords()
        descriptions |= {name: get_args(kind)[1] for name, kind in keywords.__annotations__.items()}
        parameters += (
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=defaults.get(name),
                annotation=get_args(kind)[0],
            )
            for name, kind in keywords.__annotations__.items()
        )
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    text = inspect.cleandoc(function.__doc__ or "")
    ahead, _, rest = text.partition("\nReturns:")
    entries = (
        f"    {one.name}: {descriptions[one.name]}\n"
        for one in parameters
        if one.name in descriptions and f"\n    {one.name}: " not in ahead
    )
    title = "" if "\nArgs:" in ahead else "\nArgs:\n"
    function.__doc__ = f"{ahead}{title}{''.join(entries)}\nReturns:{rest}"
    return function
