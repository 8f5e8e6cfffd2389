"""The words for rates, times, counts and units, as tables that all formats share."""

import re
from functools import lru_cache

_LONGEST_NAME = 200


def _table(spellings: dict[float, str]) -> dict[str, float]:
    return {word: size for size, known in spellings.items() for word in known.casefold().split()}


SECONDS = _table(
    {
        1.0: "s sec secs second seconds sek sekunde sekunden sekunder seconde secondes segundos "
        "seg secondi sn сек \u0441 秒 초",
        1e-3: "ms msec msecs msek millis millisec millisecs millisecond milliseconds millisekunden "
        "мс 毫秒",
        1e-6: "us µs usec usecs µsec micros microsec microsecs microsecond microseconds",
        1e-7: "100ns",
        1e-9: "ns nsec nsecs nanos nanosec nanosecond nanoseconds",
        1e-12: "ps psec picosecond picoseconds",
        60.0: "min mins minute minutes minuten",
        3600.0: "h hr hrs hour hours",
        86400.0: "d day days",
    }
)
HERTZ = _table(
    {
        1.0: "hz hertz sps s/s sa/s 1/s /s s^-1 s-1 s/sec sample/s samples/s samples/sec "
        "samples/second scans/s scans/sec pts/s pts/sec points/s points/sec fps muestras/s гц",
        1e3: "khz kilohertz ksps ks/s ksa/s ks/sec ksamples/s кгц",
        1e6: "mhz megahertz msps ms/s msa/s msamples/s",  # nobody samples in millihertz
        1e9: "ghz gsps gs/s gsa/s",
    }
)

# The patterns below apply to `words(name)`.
RATE_NAME = re.compile(
    r"^rate( [km]?hz)?$|\b(fs|sr|srate|sfreq|fsamp|fsample|f s|odr|samples per (sec|second)"
    r"|(sample|sampling|samp|scan|acquisition|acq) ?(rate|freq|frequency)"
    r"|(data|output|update|log|logging|recording|measurement) ?rate"
    r"|measurement frequency|frame ?rate|rate of sampling"
    r"|abtast(rate|frequenz)|mess(rate|frequenz)|samplingsfrekvens|bemonsteringsfrequentie"
    r"|(fréquence|taux) d [ée]chantillonnage|(frecuencia|tasa|vel|velocidad) de muestreo"
    r"|(frequ[êe]ncia|taxa) de amostragem|frequenza (di )?campionamento"
    r"|częstotliwość próbkowania"
    r"|örnekleme (frekans.|h.z.)|частота (дискретизации|опроса))\b"
    r"|サンプリング(周波数|レート)|采样(率|频率)|取樣(率|頻率)|샘플링 ?(주파수|레이트|속도)"
)
STEP_NAME = re.compile(
    r"^(ts|isi|increment|interval|[xt] ?incr?|hresolution)$"
    r"|\b(dt|delta ?t|tinterval|time ?(step"
    r"|increment|interval)"
    r"|(wf|x) ?increment|x ?(axis )?delta|delta ?x"
    r"|(sample|sampling|scan) ?(interval|period|time|spacing|step)"
    r"|abtast(intervall|zeit)|intervalo de (muestreo|amostragem)|période d échantillonnage"
    r"|шаг по времени|период дискретизации)\b|サンプリング(間隔|周期)|采样(间隔|周期)"
)
COUNT_NAME = re.compile(
    r"npts|ndata?|n ?samples|samples|points|maxlines|block ?length|(record|memory) length"
    r"|data nos ch|data points|segment size|データ数"
    r"|(number|num|no|nr|total)( of)? (data|samples|points|values|data points|scans|rows)"
    r"|(sample|point|scan|data) count"
)
UNIT_NAME = re.compile(
    r"((y( axis)?|v|vert|vertical|engineering|eng|physical|signal|amplitude|data|measure(ment)?"
    r"|acc(el(eration)?)?) ?)?units?( string| label| name| of (the )?(data|measure(ment)?))?"
    r"|ni unit description|(mess)?einheit(en)?|enhet|unités?|unità|unidad(es?)?( de los datos)?"
    r"|jednostka|birim|единицы?( измерения)?|単位|单位|單位|단위"
)
TIME_NAME = re.compile(
    r"(?:(?:abs|absolute|date|device|elapsed|epoch|global|gps|host|local|log|logging|meas|pc|real"
    r"|rel|relative|rtc|run|sample|sensor|system|test|unix|utc) ?)*"
    r"(?:t|ts|time|times|time ?stamps?|date|elapsed|epoch|uptime|zeit|zeitstempel|uhrzeit|datum"
    r"|messzeit|temps|tempo|tiempo|tid|tijd|aika|czas|čas|zaman|waktu|idő|время|時間|时间|시간|sec|secs|seconds?"
    r"|millis|micros|nanos|(?:milli|micro|nano)seconds)"
    r"(?: ?(?:t|abs|axis|elapsed|local|rel|since (?:start|boot)|utc|vec|vector))*"
)
TIME_WORD = re.compile(
    r"\b(t|tt|tout|tvec|[su]?times?|timestamps?|zeit|millis|micros|nanos|ticks?|elapsed|ts"
    r"|stamp|epoch|uptime|datetime|temps|tempo|tiempo|tid|tijd|czas|zaman|waktu|время)\b"
)
CALENDAR_NAME = re.compile(r"(utc |gps )?(year|month|day|hour|minute|jahr|monat|stunde)")
COUNTER_WORD = re.compile(
    r"\b(counter|count|cnt|packets?|seq|sequence|index|idx|frame|record|samples?|step|sync|scan"
    r"|iter|iteration|reading|contador|compteur|zähler|[íi]ndice|amostra|muestra|lectura|leitura)\b"
)
CHANNEL_NAME = re.compile(
    r"(ch|channel|signal|trace|column) ?(names?|no|nr|titles?)|channels?|names?|source"
    r"|legend|kanal(name)?|(ch|チャンネル|計測点|通道) ?(名称?|no)"
)
PLAIN_NAME = re.compile(r"(y ?)?(data|values?|samples)")
IDENTIFIER_NAME = re.compile(r"(\w+ )*id|subject|user|participant|label|class")
SENSOR_NAME = re.compile(r"(\w+ )+id|id|(sensor|node|device|channel|imu)( no| nr| number| type)?")
BOUNDARY_NAME = re.compile(r"(begin|start|end)( of)? (data|header)|(data|header) (begin|start|end)")
MAYBE_RATE_NAME = re.compile(
    r"\b((data|output|update|log|logging|recording|measurement) ?(rate|frequency)|odr"
    r"|frame ?rate|time interval|scan (interval|period|time)|x ?delta)\b"
    r"|^(increment|interval|rate)$"
)
INDEX_NAME = re.compile(
    r"(?:sample|row|point|record|scan|frame|line|packet|seq|sequence|data ?point) ?"
    r"(?:index|idx|id|no|nr|num|number|count|counter|cnt)?"
    r"|index|idx|id|i|n|no|nr|num|number|count|cnt|counter|samples|unnamed 0|index level 0"
    r"|番号|序号"
)

# What pandas, Arrow, Polars and Dask call an index without a name, letter for letter.
FORMER_INDEX = re.compile(
    r"|index|Unnamed: \d+(\.\d+|_level_\d+)?|level_\d+|__(index_level_\d+|null_dask_index)__"
)
ANGLE_OR_LENGTH = re.compile(
    r"°|deg(ree)?s?|rad(ian)?s?|rev(olution)?s?|[kcmµ\u03bcu]?m|(milli)?met(er|re)s?|ft|inch(es)?"
    r"|(\w+ )?(angle|distance|position|depth)"
)

# What ends a name such as "gyro_x_dps", the quantity that it needs before it, and its unit.
_ACCELERATION, _VELOCITY = "acc|vib|shock|^a? ?[xyz]$", "vel|speed|vib"
UNIT_ENDINGS = {
    "g": (_ACCELERATION, "g"),
    "mg": (_ACCELERATION, "mg"),
    **dict.fromkeys(("ms2", "mps2", "m_s2", "m_s_2", "mss"), ("", "m/s^2")),
    **dict.fromkeys(("mms", "mm_s", "mmps"), (_VELOCITY, "mm/s")),
    **dict.fromkeys(("ms", "m_s", "mps"), ("vel|speed", "m/s")),
    **dict.fromkeys(("rads", "rad_s", "radps"), ("gyr|^g ?[xyz]$", "rad/s")),
    **{unit: ("", unit) for unit in ("dps", "rpm")},
    **{unit: ("disp|pos|defl", unit) for unit in ("m", "mm", "um")},
    **{unit.lower(): ("volt", unit) for unit in ("V", "mV")},
    **{unit.lower(): ("force|load", unit) for unit in ("N", "kN")},
    **{unit.lower(): ("press", unit) for unit in ("Pa", "hPa", "kPa")},
    "c": ("temp", "°C"),
    "ut": ("mag|^m ?[xyz]$", "µT"),
}

# This one applies to the text itself.
_UNIT = re.compile(
    r"%|°.?|℃|[^\W\d]{1,4}/\(?[\w^*/²³]{1,6}\)?|m ?[·*.]? ?s(\^?-[12]|⁻[¹²])|g's|(?i:[mkµ\u03bcu]?"
    r"(?:g|gn|v|volts?|n|nm|pa|m|hz|gal|bar|strain|ε)|counts?|lsb|rpm|deg|deg ?c|dps|rad|db|psi"
    r"|lbf?|ips|eu|amps?|amperes?|celsius|[mk]ph|[mv]?rms|vpp)|[mnpµ\u03bcu]?A|[µ\u03bcu]T|\u043c?\u0412"
)


@lru_cache(1024)
def words(name: str) -> str:
    """Turn "SampleRate_2" into "sample rate 2"."""
    name = re.sub(r"[kMG]Hz", lambda unit: unit[0].lower(), name[:_LONGEST_NAME])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def seconds_per(unit: str | None) -> float | None:
    """The length of a time unit, also as "days since 1970-01-01"; None for any other unit."""
    return SECONDS.get((unit or "").strip().casefold().partition(" since ")[0].rstrip("."))


def hertz_per(unit: str | None) -> float | None:
    """The size of a unit of rate, such as "kS/s"; None for any other unit."""
    return HERTZ.get("".join((unit or "").casefold().replace(" per ", "/").split()))


def is_unit(text: str) -> bool:
    """Whether a text that could be anything looks like a unit."""
    return bool(_UNIT.fullmatch(text) or seconds_per(text) or hertz_per(text))


def unit_among(text: str) -> str:
    """The unit in "deceleration - g" or "Gal (cm/s/s)"; else the text itself."""
    if not is_unit(text) and (
        parts := re.fullmatch(r"(.+?)(?: +- +(.+)| +[\[(](.+)[\])]|\. .*)", text)
    ):
        return next((part for part in parts.groups() if part and is_unit(part)), text)
    return text


def unit_in_name(name: str) -> str | None:
    """The unit that ends a setting's name: "Rate (kS/s)", "dt / ms", "fs_kHz", "step in ms".

    Brackets hold a unit whether it is known or not.
    """
    name = name[:_LONGEST_NAME].strip(" :=")
    if bracketed := re.search(r"[\[(]\s*(?:in )?([^\[\]()]+?)\s*[\])]$", name):
        return bracketed[1]
    endings = [name[mark.end() :].strip() for mark in re.finditer(r"[/_, ]", name)]
    endings += words(name).split()[1:][-1:]
    return next((end for end in endings if seconds_per(end) or hertz_per(end)), None)
