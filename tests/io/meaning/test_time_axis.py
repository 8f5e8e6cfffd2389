import numpy as np
import pytest

from vibshock import VibshockWarning
from vibshock.io.meaning.time.time_axis import TimeAxis


def measure(times, unit="s", size=777, **options):
    def blocks():
        return (times[start : start + size] for start in range(0, len(times), size))

    return TimeAxis.measure(blocks, name="t", unit=unit, **options)


@pytest.mark.parametrize("rate", [100, 960, 999, 1000, 1024, 1600, 5000, 25600, 44100, 51200])
@pytest.mark.parametrize("form", ["%.3f", "%.6f", "%.6g", "%r"])
@pytest.mark.parametrize("start", [0, -3.25, 86000.1234])
def test_rounding_is_no_jitter(rate, form, start):
    if form == "%.6g" and start > 1000:
        start = 7.0
    times = np.array([float(form % t) for t in (start + np.arange(rate * 4) / rate).tolist()])
    assert measure(times).sample_rate == rate


def test_whole_span_not_median_step():
    assert measure(np.round(np.arange(9600) / 960, 3)).sample_rate == 960


def test_exact_steps_are_not_rounded_to_a_nicer_rate():
    assert measure(np.arange(100) * 3, "ms").sample_rate == pytest.approx(1000 / 3, rel=1e-14)


@pytest.mark.parametrize(
    ("times", "unit"),
    [
        (np.arange(5000, dtype=np.float32) / 2000, "s"),
        (1.7e9 + np.arange(5000) / 2000, "s"),
        (np.arange(5000, dtype=np.uint32) * 500, "µs"),
        (1_700_000_000_000_000_001 + np.arange(5000) * 500_000, None),
        (1.7e12 + np.arange(5000) / 2, None),
        (np.datetime64("2024-01-01", "ns") + np.arange(5000) * np.timedelta64(500, "us"), None),
        (np.arange(5000) * np.timedelta64(500, "us"), None),
    ],
)
def test_types_and_units(times, unit):
    assert measure(times, unit).sample_rate == 2000


def test_assumed_unit_is_told():
    assert "assumed to be in s" in measure(np.arange(100) / 1000, None).origin
    with pytest.warns(VibshockWarning, match=r"assumed s, which gives 0\.1 Hz; --sample-rate"):
        measure(np.arange(100) * 10, None)
    assert measure(np.arange(100) * 10, None, rate_known=True).sample_rate == 0.1


@pytest.mark.parametrize("size", [1, 500, 5000])
@pytest.mark.parametrize(("lost", "step"), [(1, "0.002"), (250, "0.251")])
def test_gap(size, lost, step):
    times = np.delete(np.arange(2000) / 1000, np.s_[500 : 500 + lost])
    with pytest.warns(VibshockWarning, match=rf"1 gap \({step} s after sample 500\).* 1000 Hz"):
        assert measure(times, size=size).sample_rate == pytest.approx((1999 - lost) / 1.999)


def test_jitter():
    times = (np.arange(2000) + np.resize([0, 0.1, -0.1], 2000)) / 1000
    with pytest.warns(VibshockWarning, match=r"jitter \(steps of 0\.0008 to 0\.0011 s"):
        measure(times)


def test_backwards():
    with pytest.warns(VibshockWarning, match=r"'t' runs backwards once \(0\.999 s after sample 1"):
        assert measure(np.tile(np.arange(1000) / 1000, 2)).sample_rate == 1000


@pytest.mark.parametrize("start", [0, 60_000])
def test_a_timer_that_overflows(start):
    with pytest.warns(VibshockWarning, match="runs backwards .* the other steps give 4000 Hz"):
        assert measure((start + 250 * np.arange(3000)) % 65536, "us").sample_rate == 4000


@pytest.mark.parametrize(
    ("start", "steps", "unit", "rate"),
    [
        (0, [10], "s", 0.1),
        (3_786_000_000, [5], "s", 0.2),
        (2314, [10], "ms", 100),
        (0, [1.25], "s", 0.8),
        (0, [12, 13], "ms", 80),
        (1_012_461_540_465, [10**7], "ns", 100),
        (1_712_461_540_465, [10], "ms", 100),
        (133_327_233_574_060_000, [50_000], "100ns", 200),
        (638_500_000_000_000_000, [10_000], "100ns", 1000),
    ],
)
def test_the_unit_that_is_assumed(start, steps, unit, rate):
    axis = measure(start + np.cumsum([0, *steps * 100]), None, rate_known=True)
    assert axis.sample_rate == pytest.approx(rate)
    assert f"assumed {unit}," in axis.assumption


def test_no_rate_without_a_span():
    assert measure(np.zeros(1)).sample_rate is None
    assert measure(np.zeros(0)).sample_rate is None
    with pytest.warns(VibshockWarning, match="gives no rate"):
        assert measure(np.ones(10)).sample_rate is None


def test_missing_times_keep_their_place():
    times = np.arange(1000) / 500
    times[[0, 17, 999]] = np.nan
    assert measure(times).sample_rate == 500


def test_even_times_are_read_once():
    passes = []

    def blocks():
        passes.append(1)
        yield np.round(np.arange(200_000) / 51200, 6)

    assert (TimeAxis.measure(blocks, name="t", unit="s").sample_rate, passes) == (51200, [1])


def test_a_slow_drift_is_seen_in_a_long_column():
    times = np.cumsum(1 + 0.01 * np.sin(np.arange(100_000) / 2000)) / 1000
    with pytest.warns(VibshockWarning, match="off an even grid"):
        measure(times, size=100_000)


@pytest.mark.parametrize("start", [739_000, 45_000])
def test_day_numbers(start):
    with pytest.warns(VibshockWarning, match="assumed days"):
        assert measure(start + np.arange(5001) / 1000 / 86400, None).sample_rate == 1000


def test_a_unit_with_an_epoch():
    axis = measure(np.arange(100) * 200, "microseconds since 2024-01-01 00:00:00")
    assert (axis.sample_rate, axis.assumption, axis.unit) == (5000, None, "us")


@pytest.mark.parametrize(
    "times",
    [
        np.round(np.floor(np.arange(9000) / 3200 * 32768) / 32768, 6),
        np.floor(np.arange(9000) / 1000 * 1024) / 1024,
        np.floor(np.arange(9000) / 1000 * 64) / 64,
        np.floor(np.arange(9000) / 22_050 / 4e-6) * 4e-6,
        np.round(1.7e9 + np.arange(9000) / 800, 3) - 1.7e9,
        (2000 + np.arange(9000) / 1000).astype("f4").astype("f8"),
        np.round((np.arange(600_000) / 1000).astype("f4").astype("f8"), 6),
    ],
    ids=["watch crystal", "1024 Hz", "Windows", "4 µs", "less the start", "float32", "as text"],
)
def test_the_ticks_of_a_clock_are_no_jitter(times):
    assert measure(times).sample_rate == pytest.approx((times.size - 1) / np.ptp(times), rel=2e-3)


@pytest.mark.parametrize(
    "times",
    [
        np.delete(np.arange(9000), np.s_[::10]) / 2000,
        np.cumsum(np.random.default_rng(0).choice([10, 11], 9000)) / 32768,
        np.cumsum(np.repeat([10, 11], 4000)) / 32768,
    ],
    ids=["every tenth lost", "at random", "two rates"],
)
def test_two_lengths_of_step_that_are_no_rounding(times):
    with pytest.warns(VibshockWarning, match="gaps|jitter"):
        measure(times)
