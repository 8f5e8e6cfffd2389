import pytest

from vibshock.io.meaning.metadata.facts import Fact, stated_rate


@pytest.mark.parametrize(
    ("name", "value", "rate"),
    [
        ("Sample Rate (kS/s)", 25.6, 25600),
        ("fs_kHz", 2, 2000),
        ("SampleRate", "1 MSa/s", 1e6),
        ("sampling frequency", "100 samples per second", 100),
        ("Sample rate", "10 ms", 100),
        ("dt / ms", 2, 500),
        ("time step in µs", 50, 20000),
        ("dt", 0.004, 250),
        ("Sample rate (furlongs)", 5, None),
        ("heart rate", 60, None),
    ],
)
def test_a_rate_has_its_unit_wherever_that_stands(name, value, rate):
    assert stated_rate(Fact((), name, value), None) == rate
