import pytest

from vibshock.io.meaning.metadata.labels import is_index_name, is_time_name, split_unit


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("Acc X (m/s^2)", ("Acc X", "m/s^2")),
        (" az [g] ", ("az", "g")),
        ("Acc (X)", ("Acc (X)", None)),
        ("Channel (2)", ("Channel (2)", None)),
        ("Acc (X) [g]", ("Acc (X)", "g")),
        ("time_ms", ("time_ms", "ms")),
        ("Zeit in µs", ("Zeit in µs", "µs")),
        ("t/s", ("t/s", "s")),
        ("seconds_elapsed", ("seconds_elapsed", "seconds")),
        ("accel_s", ("accel_s", None)),
    ],
)
def test_split_unit(label, expected):
    assert split_unit(label) == expected


@pytest.mark.parametrize(
    "label", ["t", "Time (s)", "TimeStamp", "time_us", "millis", "Relative Time", "Time (UTC)"]
)
def test_time_names(label):
    assert is_time_name(label)


@pytest.mark.parametrize("label", ["T (°C)", "time_signal", "temp", "s", "h", "x", "", "t1"])
def test_other_names_are_not_time(label):
    assert not is_time_name(label)


def test_index_names():
    assert all(map(is_index_name, ["index", "Sample No.", "#", "Unnamed: 0", "__index_level_0__"]))
    assert not any(map(is_index_name, ["x", "sample rate", "index finger"]))
