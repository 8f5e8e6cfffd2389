"""Excluded stretches, and gaps behind a filter."""

import pickle

import numpy as np
import pytest
import scipy.signal

import vibshock as vs
from vibshock import _core, reference

RATE = 8000
WH = {"sample_rate": RATE, "weighting": "wh"}
OMIT = {"nan_policy": "omit"}
NAMES = ("samples", "n_low", "rms", "peak", "vsl_energy", "vsl_wms")
KNOCK = [(3.9, 4.1)]


def tone(seconds, frequency=100.0, rms=10.0):
    return rms * np.sqrt(2) * np.sin(2 * np.pi * frequency * np.arange(seconds * RATE) / RATE + 1)


def noise(seconds, *channels, rms=1.0):
    return rms * np.random.default_rng(0).standard_normal((round(seconds * RATE), *channels))


def with_gap(a, start, stop, value=np.nan):
    a = a.copy()
    a[round(start * RATE) : round(stop * RATE)] = value
    return a


def knocked(a, at=4.0):
    """With a change of velocity, so that Wh rings for long after it."""
    return with_gap(a, at, at + 0.09, 50_000)


def shift():
    a = noise(20, rms=0.05) + 9.81
    a[2 * RATE : 8 * RATE] += tone(6)
    a[12 * RATE : 16 * RATE] += tone(4, 63)
    return a


def assert_alike(found, expected, names=NAMES, rtol=1e-8):
    for name in names:
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), rtol, 0, name)


def gaps_of(call, *arguments, **options):
    with pytest.warns(vs.VibshockWarning, match=r"\[gap\]") as caught:
        found = call(*arguments, **options)
    diagnostics = [one for warning in caught for one in warning.message.diagnostics]
    return found, [one for one in diagnostics if one.code == "gap"]


@pytest.mark.parametrize("frequency", [12.5, 100, 937])
@pytest.mark.parametrize("length", [1 / RATE, 0.005, 0.13, 3.7])
@pytest.mark.parametrize("weighting", ["wh", (6.3, 3000)])
def test_a_gap_in_a_tone_on_gravity_makes_no_shock(frequency, length, weighting):
    a = tone(8, frequency, 1) + 9.81
    options = {"sample_rate": RATE, "weighting": weighting}
    found, (gap,) = gaps_of(vs.analyze, with_gap(a, 2, 2 + length), **options, **OMIT)
    assert_alike(found, vs.analyze(a, **options), ("rms", "peak"), 0.01)
    assert found.samples == a.size - round(length * RATE)
    np.testing.assert_allclose(gap.times, [(2, 2 + length)])


@pytest.mark.parametrize("band", [(5, 50), (30, 300), (500, 2000)])
def test_gaps_in_noise_make_no_shock(band):
    sections = scipy.signal.butter(4, band, "band", fs=RATE, output="sos")
    a = scipy.signal.sosfilt(sections, noise(21))[RATE:] + 9.81
    broken = a
    for number, length in enumerate([0.0003, 0.005, 0.05] * 6):
        broken = with_gap(broken, number + 1, number + 1 + length)
    found, _ = gaps_of(vs.analyze, broken, **WH, **OMIT)
    assert_alike(found, vs.analyze(a, **WH), ("rms", "vsl_wms"), 0.05)


@pytest.mark.parametrize("length", [0.02, 0.05, 0.2])
def test_a_gap_that_ends_within_a_blow_makes_no_greater_one(length):
    age = np.arange(2 * RATE) % (RATE // 25) / RATE
    a = 3000 * np.exp(-900 * age) * np.sin(2400 * np.pi * age) + noise(2, rms=0.05)
    a += 150 * np.exp(-60 * age) * np.sin(80 * np.pi * age) + 9.81
    stops = 1 + np.arange(0, 0.008, 0.0005)
    peak = max(vs.analyze(a, exclude=[(stop - length, stop)], **WH).peak for stop in stops)
    assert peak < 1.4 * vs.analyze(a, **WH).peak


def test_a_sensor_that_is_turned_during_a_long_gap_makes_no_shock():
    a = noise(10, rms=0.01) + np.repeat([9.81, -9.81], 5 * RATE)
    found = vs.analyze(a, exclude=[(3, 7)], **WH)
    assert found.peak <= vs.analyze(noise(10, rms=0.01), **WH).peak * 1.1


def test_the_diagnostic_gives_each_channels_time_lost():
    a = noise(5, 3)
    a[RATE : RATE + 40, 1] = a[3 * RATE : 3 * RATE + 80, 1] = np.inf
    found, (gap,) = gaps_of(vs.analyze, a, axis=0, **WH, **OMIT)
    assert found.samples.tolist() == [5 * RATE, 5 * RATE - 120, 5 * RATE]
    assert (gap.channel, gap.times) == (1, [(1, 1.005), (3, 3.01)])
    assert "15 ms in 2 gaps" in gap.message
    assert found.rms[0] == pytest.approx(vs.analyze(a[:, 0], **WH).rms, rel=1e-12)


def test_a_channel_without_samples_is_refused():
    with pytest.raises(ValueError, match="empty"), pytest.warns(vs.VibshockWarning):
        vs.analyze(np.full(RATE, np.nan), **WH, **OMIT)


@pytest.mark.filterwarnings(r"ignore:.*\[gap\]")
@pytest.mark.parametrize("options", [{}, {"vector": True}, {"quantity": "velocity"}])
def test_gaps_match_the_reference(options):
    a = noise(5, 2) + tone(5)[:, None]
    a[:30, 0] = a[-1, 1] = a[9000:9003] = a[9010:9500, 0] = a[12_000:36_000, 1] = np.nan
    options = options | {"axis": 0} | WH | OMIT
    assert_alike(vs.analyze(a, **options), reference.analyze(a, **options))
    windows = vs.analyze_windows(a, 3000, **options)
    assert_alike(windows, reference.analyze_windows(a, 3000, **options))


@pytest.mark.filterwarnings(r"ignore:.*\[gap\]")
def test_gaps_at_the_edges_of_chunks_are_filled_as_elsewhere():
    edge = 2 * _core.TASK_FRAMES  # of the chunks of three channels
    a = np.random.default_rng(1).standard_normal((2 * edge + 50_000, 3), np.float32) + 9.81
    a[edge - 20 : edge + 20, 0] = a[2 * edge - 30_000 : 2 * edge + 9000, 1] = np.nan
    together = vs.apply_weighting(a, RATE, "wh", axis=0, **OMIT)
    for channel in range(2):
        alone = vs.apply_weighting(a[:, channel], RATE, "wh", **OMIT)
        np.testing.assert_allclose(together[:, channel], alone, 0, 1e-12)
    assert np.array_equal(np.isnan(together), np.isnan(a))
    found = vs.analyze(a, axis=0, **WH, **OMIT)
    assert_alike(found, vs.analyze(together, axis=0, **OMIT), rtol=1e-13)


@pytest.mark.filterwarnings(r"ignore:.*\[gap\]")
@pytest.mark.parametrize("block", [100, 7001, 100_000])
def test_streams_bridge_gaps_as_arrays_do(block):
    a = noise(9) + tone(9) + 9.81
    a[500:510] = a[9000:9040] = a[12_000:50_000] = a[-700:-690] = np.nan
    streams = [
        vs.Accumulator(**WH, **OMIT),
        vs.WindowAccumulator(4000, **WH, **OMIT),
        vs.WeightingFilter(RATE, "wh", **OMIT),
    ]
    windows, samples = [], []
    for start in range(0, a.size, block):
        _, found, filtered = (stream.update(a[start : start + block]) for stream in streams)
        windows.append(found.rms)
        samples.append(filtered)
        if start in (9000, 14_002):
            streams = pickle.loads(pickle.dumps(streams))
    whole = vs.Accumulator(**WH, **OMIT)
    whole.merge(streams[0])
    for result in (streams[0].result(), whole.result()):
        assert_alike(result, vs.analyze(a, **WH, **OMIT), ("samples", "rms", "peak"))
    expected = vs.analyze_windows(a, 4000, **WH, **OMIT).rms
    np.testing.assert_allclose(np.concatenate([*windows, streams[1].flush().rms]), expected, 1e-8)
    expected = vs.apply_weighting(a, RATE, "wh", **OMIT)
    np.testing.assert_allclose(np.concatenate([*samples, streams[2].flush()]), expected, 0, 1e-9)


def test_a_stream_tells_of_a_gap_once():
    stream, a = vs.Accumulator(**WH, **OMIT), with_gap(noise(8), 1, 6)
    _, (gap,) = gaps_of(lambda: [stream.update(block) for block in a.reshape(80, -1)])
    assert gap.times == [(1, 6)]


def test_without_a_filter_exclude_drops_the_samples():
    a = (100 * noise(8)).astype(np.int16)
    kept = np.r_[a[RATE : 3 * RATE], a[5 * RATE : 7 * RATE]]
    times = [(7, np.inf), (3.5, 5), (-1, 1), (3, 4)]
    found = vs.analyze(a, sample_rate=RATE, exclude=times, remove_mean=True)
    assert_alike(found, vs.analyze(kept, remove_mean=True), rtol=1e-12)


@pytest.mark.parametrize("value", [50_000, np.nan])
@pytest.mark.parametrize("during", [None, "auto", [(2, 8), (12, 16)]])
def test_what_is_excluded_has_no_say(value, during):
    a = shift()
    broken, times = with_gap(with_gap(a, 4, 4.1, value), 10, 10.1, value), [*KNOCK, (9.9, 10.1)]
    options = {"sample_rate": RATE, "during": during, "exclude": times}
    for call in (vs.analyze, vs.find_shocks, vs.band_spectrum, vs.shock_spectrum):
        found, expected = (call(x, weighting="wh", **options) for x in (broken, a))
        assert found == expected
    assert vs.bandwidth_curve(broken, **options) == vs.bandwidth_curve(a, **options)
    assert_alike(
        vs.analyze(broken, **options | WH), vs.analyze(a, during=during, **WH), ["rms"], 0.02
    )


def test_spectra_without_a_knock_are_those_of_the_tool():
    a = tone(12) + noise(12)
    found = vs.band_spectrum(knocked(a + 9.81), RATE, exclude=KNOCK)
    np.testing.assert_allclose(found.rms, vs.band_spectrum(a, RATE).rms, 0.15, 0.003)
    found, (gap,) = gaps_of(vs.shock_spectrum, with_gap(a, 4, 4.005), RATE, **OMIT)
    np.testing.assert_allclose(found.maximax, vs.shock_spectrum(a, RATE).maximax, 0.05)
    assert gap.times == [(4, 4.005)]


@pytest.mark.filterwarnings("ignore::vibshock.VibshockWarning")
@pytest.mark.parametrize(
    ("name", "options", "fields"),
    [
        ("analyze", {"weighting": "wh", "during": "auto"}, NAMES),
        ("analyze_operations", {"remove_mean": True}, (*NAMES, "start_time", "stop_time")),
        ("find_operations", {}, ("start", "stop", "active_time")),
        ("find_shocks", {"level": 20, "largest": 9}, ("time", "repetition_rate", "duty_cycle")),
        ("find_shocks", {"weighting": "wh", "during": "auto"}, ("time", "duty_cycle")),
        ("band_spectrum", {"low": 50, "high": 200, "during": [(1, 3), (3.5, 5)]}, ("rms",)),
        ("shock_spectrum", {"frequencies": [20, 100]}, ("positive", "negative")),
        ("bandwidth_curve", {"cutoffs": [500]}, NAMES),
    ],
)
def test_exclude_matches_the_reference(name, options, fields):
    a = knocked(shift()[: 6 * RATE])
    options = options | {"sample_rate": RATE, "exclude": [*KNOCK, (1.5, 2.2)]}
    found, expected = (getattr(module, name)(a, **options) for module in (vs, reference))
    assert_alike(found, expected, fields, 1e-6)


def test_an_operation_spans_a_hole_but_does_not_end_in_one():
    found = vs.find_operations(knocked(shift(), 10), RATE, exclude=[(4, 7), (9, 11), (15, 18)])
    assert (found.start.tolist(), found.stop.tolist()) == ([2, 12], [8, 15])
    assert found.active_time == 6
    given = vs.analyze_operations(shift(), RATE, [(2, 8), (12, 13)], exclude=[(4, 7), (11, 14)])
    assert (given.samples.tolist(), given.stop_time.tolist()) == ([3 * RATE], [8])


def test_excluded_time_leaves_the_rate_of_shocks():
    a = np.zeros(10 * RATE)
    a[:: RATE // 10] = 1
    found = vs.find_shocks(a, RATE, 0.5, largest=3, exclude=[(2.05, 6.05)])
    assert (found.count, found.repetition_rate, found.duty_cycle) == (60, 10, 10 / RATE)


def test_other_bad_samples_are_still_refused():
    with pytest.raises(ValueError, match=f"index {5 * RATE} is NaN.*omit"):
        vs.analyze(with_gap(noise(6), 5, 5.1), exclude=KNOCK, **WH)


def test_iterators_serve_every_weighting():
    times = {"during": zip([0, 2], [1, 3], strict=True), "exclude": iter([(0, 0.5)])}
    found = vs.analyze(tone(4), sample_rate=RATE, weighting=["wh", "flat_h"], **times)
    assert [one.samples for one in found] == [1.5 * RATE] * 2


@pytest.mark.parametrize(
    ("exclude", "message"),
    [
        ((0.1, 0.2), "list of"),
        ("0.1-0.2", "list of"),
        ([(0.2, 0.1)], "start before"),
        ([(0.1, np.nan)], "start before"),
        ([(3, 4)], "outside the recording"),
        ([(0, 0.6), (0.5, 2)], "leaves nothing"),
    ],
)
def test_bad_times(exclude, message):
    with pytest.raises(ValueError, match=message):
        vs.analyze(noise(1), sample_rate=RATE, exclude=exclude)


def test_exclude_needs_a_rate():
    with pytest.raises(ValueError, match="give sample_rate"):
        vs.analyze(noise(1), exclude=KNOCK)
