"""All that an analysis of a file is told, as a few typed values."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from vibshock._base.options import (
    Conditioning,
    Exclude,
    Measurement,
    metrics_settings,
    pick,
    refuse_unknown,
)
from vibshock._base.read_options import ReadOptions
from vibshock._base.settings import Settings
from vibshock._recordings.setup.calibration import Calibration
from vibshock._recordings.setup.sensors import Sensors
from vibshock.io._recording import ChannelChoice

if TYPE_CHECKING:
    from vibshock._analyses.operations.given import During

OnProgress: TypeAlias = Callable[[float], object] | None


class Times(NamedTuple):
    """Which part of a recording, and in what windows; in seconds."""

    start: float | None = None
    stop: float | None = None
    window: float | None = None
    hop: float | None = None


class Detection(NamedTuple):
    """How `during="auto"` finds operations; None stands for the default."""

    level: float | None = None
    min_pause: float | None = None
    min_duration: float | None = None
    gate: str | int | None = None


_NO_DETECTION = Detection()


class FileOptions(NamedTuple):
    """The fields of the parts have the names of `analyze_file`'s keywords and of the flags."""

    channels: ChannelChoice = None
    reading: ReadOptions = ReadOptions()
    calibration: Calibration = Calibration()
    conditioning: Conditioning = Conditioning()
    times: Times = Times()
    measurement: Measurement = Measurement()
    sensors: Sensors = None
    during: "During | None" = None
    detection: Detection = _NO_DETECTION
    exclude: Exclude | None = None

    @classmethod
    def picked(cls, channels: ChannelChoice, keywords: Mapping[str, Any]) -> "FileOptions":
        """From keywords among which there may be others."""
        fields: dict[str, Any] = {
            name: pick(part, keywords) if hasattr(part, "_fields") else keywords.get(name, part)
            for name, part in cls._field_defaults.items()
        }
        for name in ("during", "exclude"):  # each file and group of channels goes through them
            fields[name] = list(own) if isinstance(own := fields[name], Iterator) else own
        return cls(**fields | {"channels": channels})

    @classmethod
    def of(cls, channels: ChannelChoice = None, /, **keywords: Any) -> "FileOptions":
        refuse_unknown(keywords, list(cls().keywords()))
        return cls.picked(channels, keywords)

    def keywords(self) -> dict[str, Any]:
        """All but the channels."""
        found: dict[str, Any] = {}
        for name, default in list(self._field_defaults.items())[1:]:
            part = getattr(self, name)
            found |= part._asdict() if hasattr(default, "_fields") else {name: part}
        return found

    def checked_settings(self) -> Settings:
        """Refuses what would be wrong for any file, before a long one is parsed."""
        (settings := self.settings()).query()
        self.calibration.check()
        if self.times.window is None and self.times.hop is not None:
            raise ValueError("hop needs a window (--window)")
        if self.detection != _NO_DETECTION and not self.finds_operations:
            raise ValueError(f'{", ".join(Detection._fields)} find operations: give during="auto"')
        return settings

    @property
    def finds_operations(self) -> bool:
        return isinstance(self.during, str) and self.during == "auto"

    def settings(self) -> Settings:
        """A file's vector comes beside its axes."""
        return metrics_settings(self.measurement, self.conditioning)._replace(axes=True)
