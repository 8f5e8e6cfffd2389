"""When the tool runs, held against signals whose operations are known."""

import pickle

import numpy as np
import pytest

import vibshock as vs
from shifts import SHIFT, blows, grinder, on_a_wrist, quiet, shift, times, with_tools
from vibshock import reference
from vibshock._analyses.operations.classes import Probe
from vibshock._analyses.operations.diagnostics import misleading_pauses
from vibshock._analyses.operations.levels import least_nearby
from vibshock._base.settings import settings_for
from vibshock._engine.activity import ActivityMeter
from vibshock._engine.inputs import as_source
from vibshock._engine.passes import Passes
from vibshock.reference._operations import activity

RATE = 4000


def assert_times(found, expected, within=0.021):
    np.testing.assert_allclose(np.column_stack([found.start, found.stop]), expected, atol=within)
    assert found.count == len(expected)


def metered(a, rate, cuts=(), **options):
    source = as_source(a, 0)
    meter = ActivityMeter(
        Passes(source, settings_for("moments", (), "omit", None)), rate, **options
    )
    for part in np.split(source.array, cuts, axis=-1):
        meter.add([part], 2)
    return meter.activity()


@pytest.mark.parametrize("rate", [200, 865, 51_200])
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_a_shift_at_any_rate_and_scale(rate, scale):
    found = vs.find_operations(scale * shift(rate), rate, axis=0)
    assert_times(found, SHIFT)
    assert (found.duration, found.min_pause, found.min_duration) == (22, 1, 0.5)
    assert found.active_time == pytest.approx(np.sum(found.stop - found.start))
    assert 0.6 < found.level / scale < 20


def test_a_megahertz():
    a = with_tools(3.5, 1e6, (1.25, grinder(1, 1e6))).astype(np.float32)
    assert_times(vs.find_operations(a, 1e6), [(1.25, 2.25)])


@pytest.mark.parametrize("dtype", ["f8", "f4", ">i2"])
def test_the_levels_are_numpys_wherever_chunks_end(dtype):
    a = shift(RATE)[:50_021].astype(dtype)
    if a.dtype.kind == "f":
        a[[5, 900], 1], a[1000:1200], a[77, 0] = np.nan, np.inf, -np.inf
    found, expected = metered(a, RATE, [1, 79, 80, 12_345]), activity(a.T.astype(float), RATE)
    np.testing.assert_allclose(found.level, expected.level, rtol=1e-9)
    np.testing.assert_allclose(found.drift[20:], expected.drift[20:], rtol=1e-9, atol=1e-11)


def test_the_twin_finds_the_same():
    a = shift(RATE)
    found, twin = vs.find_operations(a, RATE, axis=0), reference.find_operations(a, RATE, axis=0)
    assert_times(found, np.column_stack([twin.start, twin.stop]), 0)
    assert found.level == pytest.approx(twin.level, rel=1e-9)
    assert (
        pickle.loads(pickle.dumps(found)) == found == vs.find_operations(a, RATE, axis=0, threads=1)
    )


@pytest.mark.parametrize("reach", [0, 1, 2, 5, 11, 50])
def test_least_nearby(reach):
    values = quiet(30, 1)
    expected = [values[max(i - reach, 0) : i + reach + 1].min() for i in range(30)]
    assert least_nearby(values, reach).tolist() == expected


def test_a_sine_for_a_tenth_of_the_time_in_digital_silence():
    t = times(20, RATE)
    a = np.sin(2 * np.pi * 100.3 * t) * (abs(t % 10 - 4.5) < 0.5)
    assert vs.analyze(a).vsi_energy == pytest.approx(19, rel=0.01)
    assert vs.analyze(a, sample_rate=RATE, during="auto").vsi_energy == pytest.approx(1, rel=0.05)
    assert_times(vs.find_operations(a + 9.81, RATE), [(4, 5), (14, 15)])


@pytest.mark.parametrize(
    "a", [quiet(9, RATE), grinder(9, RATE), np.zeros(9 * RATE), np.ones(3), quiet(0.1, RATE)]
)
def test_a_recording_without_pauses_is_one_operation(a):
    found = vs.find_operations(a, RATE)
    assert_times(found, [(0, a.size / RATE)], 0)
    assert found.level == 0


@pytest.mark.parametrize("period", [0.1, 0.25, 0.5])
@pytest.mark.parametrize("pause", [0, 5])
@pytest.mark.parametrize("background", [0, 0.01])
def test_the_gaps_between_blows_are_no_pauses(period, pause, background):
    train = np.roll(vs.signals.pulse_train(5, 20_000, period=period), round(period * 10_000))
    a = np.pad(train, pause * 20_000) + quiet(5 + 2 * pause, 20_000, background)
    found = vs.analyze(a, sample_rate=20_000, during="auto")
    assert found.vsi_energy == pytest.approx(vs.analyze(train).vsi_energy, rel=0.03)


def test_walking_is_a_pause_even_where_rest_fills_most_of_the_time():
    a = quiet(100, RATE, 0.02)
    a[60 * RATE : 80 * RATE] += 6 * np.sin(2 * np.pi * 2 * times(20, RATE))
    a[85 * RATE : 95 * RATE] += grinder(10, RATE, 15)
    assert_times(vs.find_operations(a, RATE), [(85, 95)])


def test_handling_and_idling_are_pauses():
    idle, knock = quiet(30, RATE, 1, 2), quiet(0.2, RATE, 7, 3)
    bursts = [(start, grinder(3, RATE, 14)) for start in (5, 12, 20)]
    a = with_tools(30, RATE, (0, idle), (1, knock), *bursts)
    assert_times(vs.find_operations(a, RATE), [(5, 8), (12, 15), (20, 23)])


def test_one_short_pause_in_a_long_run():
    a = grinder(600, 500) * (1 + 0.5 * np.sin(times(600, 500) / 20))
    a[100_000:101_000] = quiet(2, 500)
    assert_times(vs.find_operations(a, 500), [(0, 200), (202, 600)])


def test_a_quieter_tool_counts_where_the_pauses_are_few():
    a = with_tools(60, RATE, (2, grinder(28, RATE)), (30, grinder(30, RATE, 400)))
    assert_times(vs.find_operations(a, RATE), [(2, 60)])


def test_a_grinder_does_not_pass_for_a_pause_without_a_warning():
    a = np.concatenate([grinder(8, RATE), blows(8, RATE, 40, 6000)])
    with pytest.warns(vs.VibshockWarning, match=r"quieter tool, --level \S+ ") as caught:
        assert_times(vs.find_operations(a, RATE), [(8, 16)])
    level = float(str(caught[0].message).split("--level ")[1].split()[0])
    assert_times(vs.find_operations(a, RATE, level), [(0, 16)])


def test_a_nail_gun_is_one_operation_and_says_so():
    a = with_tools(60, RATE, (10, blows(30, RATE, 1 / 3, 2000, first=1.5)))
    with pytest.warns(vs.VibshockWarning, match="single blows, about 3 s apart.*--min-pause"):
        found = vs.find_operations(a, RATE)
    assert_times(found, [(10, 40)], 0.1)
    assert found.min_pause == 6
    assert_times(vs.find_operations(a, RATE, min_pause=4), [(10, 40)], 0.1)
    assert vs.find_operations(a, RATE, min_duration=0).count == 10


def test_nails_beside_another_tool_are_not_dropped_unseen():
    a = with_tools(60, RATE, (2, grinder(8, RATE)), (20, blows(30, RATE, 1 / 3, 2000)))
    with pytest.warns(vs.VibshockWarning, match="% of the energy lies outside.*--min-pause"):
        assert_times(vs.find_operations(a, RATE), [(2, 10)])
    with pytest.warns(vs.VibshockWarning, match="% of the energy lies outside.*--min-pause"):
        vs.analyze(a, sample_rate=RATE, weighting=(6.3, 1500), during="auto")
    assert vs.find_operations(a, RATE, min_pause=4).count == 2


def test_one_impact_is_taken_whole():
    with pytest.warns(vs.VibshockWarning, match="whole recording is taken"):
        found = vs.find_operations(with_tools(5, RATE, (2, blows(1, RATE, 1, 2000))), RATE)
    assert_times(found, [(0, 5)], 0)


def test_the_settings_override():
    a = shift(RATE)
    assert_times(vs.find_operations(a, RATE, 60, axis=0), SHIFT[1:])
    assert_times(vs.find_operations(a, RATE, min_pause=3.5, axis=0), [(3, 11), (15, 19)])
    with pytest.warns(vs.VibshockWarning, match="bursts of under 2.5 s"):
        assert_times(vs.find_operations(a, RATE, min_duration=2.5, axis=0), SHIFT[::2])
    with pytest.warns(vs.VibshockWarning, match="100 % .* a --level .* below 1e.09"):
        none = vs.find_operations(a, RATE, 1e9, axis=0)
    assert (none.count, none.active_time) == (0, 0)
    with pytest.raises(ValueError, match="no operation was found"):
        vs.analyze(a, axis=0, sample_rate=RATE, during=none)


@pytest.mark.parametrize("find", [vs.find_operations, reference.find_operations])
def test_a_gate_decides(find):
    t, a = times(10, RATE), on_a_wrist(grinder(10, RATE), RATE)
    is_on = abs(t % 5 - 2) < 1
    for gate in (is_on, 12 + 40 * is_on + quiet(10, RATE, 2), is_on * grinder(10, RATE)):
        assert_times(find(a, RATE, gate=gate, axis=0), [(1, 3), (6, 8)])
    assert_times(find(a, RATE, -3, gate=t - 10, axis=0), [(7, 10)])
    with pytest.raises(ValueError, match="no clear off and on"):
        find(a, RATE, gate=t, axis=0)


def test_bad_input():
    a = quiet(2, RATE)
    for options in ({"level": -1}, {"level": np.nan}, {"min_pause": -1}, {"min_duration": np.inf}):
        with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
            vs.find_operations(a, RATE, **options)
    with pytest.raises(ValueError, match="gate must be one signal of 8000"):
        vs.find_operations(a, RATE, gate=a[1:])
    a[4321] = np.nan
    with pytest.raises(ValueError, match="index 4321 is NaN"):
        vs.find_operations(a, RATE)
    assert vs.find_operations(a, RATE, nan_policy="omit").count == 1


def test_a_subsample_is_enough_to_tell_the_share_of_pauses():
    def share(a, rate=51_200):
        probe = Probe(lambda test, start, stop: test(np.atleast_2d(a.T)[:, start:stop]))
        found = misleading_pauses(metered(a, rate, may_subsample=True), probe)
        return found.share if found else 0

    t = times(12, 51_200)
    assert share(shift(51_200)) == pytest.approx(13 / 22, abs=0.01)
    assert share(np.sin(2 * np.pi * 800 * t) * (t < 6)) == pytest.approx(0.5, abs=0.01)
    assert share(grinder(12, 51_200) * (t < 10)) == 0
    wrench = blows(12, 51_200, 200, 3000) * (t % 2.4 < 0.4) + quiet(12, 51_200)
    assert share(wrench) == pytest.approx(5 / 6, abs=0.03)
    assert share(vs.signals.pulse_train(12, 51_200, period=0.3)) == 0
    for apart in (97, 331, 1021):
        spikes = quiet(12, 51_200)
        spikes[::apart] = 500
        assert share(spikes) == 0
    for decay in (0.001, 0.3):
        ringing = 500 * np.sin(2 * np.pi * 300 * t) * np.exp(-t / decay)
        assert share(with_tools(12, 51_200, (2, ringing[: 8 * 51_200]))) == 0
    assert share(np.sin(2 * np.pi * 300 * t) * np.exp(-t / 3.5)) == 0


def test_a_tool_that_is_faint_beside_a_hammer_still_gets_a_warning(tmp_path):
    rate = 2000
    hammer = blows(6, rate, 40, 6000) + grinder(6, rate, 10)
    np.save(tmp_path / "a.npy", np.append(grinder(6, rate, 10), hammer))
    with pytest.warns(vs.VibshockWarning, match="a quieter tool"):
        vs.find_operations_in_file(tmp_path / "a.npy", sample_rate=rate, unit="m/s2")


def test_pauses_between_bouts_of_single_blows_get_the_warning(tmp_path):
    rate = 2000
    nails = blows(13, rate, 1 / 3, 3000, first=1)
    np.save(tmp_path / "a.npy", with_tools(90, rate, (0, nails), (77, nails)))
    with pytest.warns(vs.VibshockWarning, match="pauses fill 7"):
        vs.analyze_file(tmp_path / "a.npy", sample_rate=rate)


def found_in_file(folder, a, **options):
    np.save(folder / "a.npy", a)
    return vs.find_operations_in_file(folder / "a.npy", sample_rate=RATE, unit="m/s2", **options)


RUNS = [(10, 18), (25, 33)]


@pytest.mark.parametrize(
    ("bench", "hand", "tool"), [(0.02, 0.8, 30), (1e-3, 0.5, 15), (0.05, 1, 99)]
)
@pytest.mark.parametrize("seconds", [40, 70, 200])
def test_a_tool_in_the_hand_does_not_run(bench, hand, tool, seconds):
    a = quiet(seconds, RATE, bench)
    a[5 * RATE : 36 * RATE] += quiet(31, RATE, hand, 2)
    for start, stop in RUNS:
        a[start * RATE : stop * RATE] += grinder(8, RATE, tool)
    assert_times(vs.find_operations(a, RATE), RUNS)


def test_a_known_unit_tells_handling_that_is_near_the_tool_or_apart_from_it(tmp_path):
    a = quiet(70, RATE, 0.02)
    for start, stop in RUNS:
        a[start * RATE : stop * RATE] += grinder(8, RATE, 30)
    a[40 * RATE : 55 * RATE] += quiet(15, RATE, 0.8, 2)
    assert_times(found_in_file(tmp_path, a), RUNS)
    with pytest.warns(vs.VibshockWarning, match="fills 48 % of the tool time.*handling, --level"):
        assert_times(vs.find_operations(a, RATE), [*RUNS, (40, 55)])
    a = quiet(70, RATE, 0.02)
    a[5 * RATE : 36 * RATE] += quiet(31, RATE, 0.8, 2)
    for start, stop in RUNS:
        a[start * RATE : stop * RATE] += grinder(8, RATE, 6)
    assert_times(found_in_file(tmp_path, a), RUNS)


@pytest.mark.parametrize("quieter", [grinder(10, RATE, 1.5), quiet(10, RATE, 8)])
def test_a_quieter_tool_is_no_handling(tmp_path, quieter):
    a = quiet(40, RATE, 0.02)
    a[5 * RATE : 25 * RATE] += np.append(quieter, grinder(10, RATE, 150))
    assert_times(found_in_file(tmp_path, a), [(5, 25)])


@pytest.mark.parametrize("tool", [grinder(3, RATE), blows(3, RATE, 25, 500)], ids=["tone", "blows"])
@pytest.mark.parametrize("knocks", [[4.3], [8.8], [3.5, 4.4, 8.4, 9.1, 9.5], [1, 1.7, 12, 12.6]])
@pytest.mark.filterwarnings("ignore:.*energy lies outside")
def test_knocks_around_a_run_are_no_part_of_it(tool, knocks):
    a = with_tools(15, RATE, (5, tool), *((at, quiet(0.06, RATE, 40, 3)) for at in knocks))
    assert_times(vs.find_operations(a, RATE), [(5, 8)], 0.05)


def test_knocks_around_slow_blows_are_no_part_of_them():
    knocks = [(at, quiet(0.06, RATE, 40, 3)) for at in (4.2, 10.7)]
    a = with_tools(15, RATE, (5, blows(5, RATE, 4, 2000, first=0.125)), *knocks)
    assert_times(vs.find_operations(a, RATE), [(5, 10)], 0.1)


def test_a_gap_within_a_run_or_a_brief_press_of_the_trigger_stays():
    a = with_tools(12, RATE, (2, grinder(3, RATE)), (5.6, grinder(0.7, RATE)))
    assert_times(vs.find_operations(a, RATE), [(2, 6.3)])
    t = times(12, RATE)
    gate = (abs(t - 1.3) < 0.1) | (abs(t - 3.5) < 1.5)
    assert_times(vs.find_operations(a, RATE, gate=gate), [(1.2, 5)])


@pytest.mark.parametrize(
    "quick", [[30.8, 31.6], [30.3, 30.6, 50.4, 50.8], [30.7], [20.2, 20.4, 20.6]]
)
def test_a_few_quick_nails_do_not_hide_the_others(quick):
    nails = [(at, blows(0.1, RATE, 1, 3000)) for at in (*np.arange(10, 61, 2.5), *quick)]
    with pytest.warns(vs.VibshockWarning, match="single blows, about 2.5 s apart"):
        assert_times(vs.find_operations(with_tools(80, RATE, *nails), RATE), [(9, 61)], 0.3)


@pytest.mark.parametrize("lengths", [[0.4] * 6, [0.3, 0.4, 0.6, 0.3, 0.7, 0.4]])
def test_short_runs_are_operations_and_their_gaps_are_pauses(tmp_path, lengths):
    runs = [(1 + 2.5 * i, 1 + 2.5 * i + length) for i, length in enumerate(lengths)]
    a = with_tools(
        15, RATE, *((start, blows(stop - start, RATE, 50, 999, 0.005)) for start, stop in runs)
    )
    with pytest.warns(vs.VibshockWarning, match="runs in bursts of about 0.[34] s"):
        found = found_in_file(tmp_path, a)
    assert_times(found, runs)
    assert_times(vs.find_operations(a, RATE, min_duration=found.min_duration), runs)
    with pytest.warns(vs.VibshockWarning, match="pauses fill 8"):
        vs.analyze_file(tmp_path / "a.npy", sample_rate=RATE)


@pytest.mark.parametrize("rest", [0, 10])
def test_a_saw_that_idles_does_not_pause(tmp_path, rest):
    cycle = np.append(grinder(12, RATE, 14, 45), grinder(8, RATE, 80, 160))
    a = np.pad(np.tile(cycle, 3), (0, rest * RATE)) + quiet(60 + rest, RATE, 1.5, 4)
    with pytest.warns(vs.VibshockWarning, match="counts as tool time.*idling tool; --level"):
        assert_times(found_in_file(tmp_path, a), [(0, 60)])
    vs.analyze_file(tmp_path / "a.npy", sample_rate=RATE, unit="m/s2")
    with pytest.warns(vs.VibshockWarning, match="idling or a quieter tool"):
        vs.analyze_file(tmp_path / "a.npy", sample_rate=RATE)


@pytest.mark.parametrize("rate", [30, 1, 0.1, 1e-3])
@pytest.mark.filterwarnings("ignore::vibshock.VibshockWarning")
def test_a_slow_logger(rate):
    a = quiet(600, 1, 1) * np.repeat([0.1, 10, 0.1, 0.3, 0.3, 0.1], 100)
    assert_times(vs.find_operations(a, rate), [(100 / rate, 200 / rate)], 11 / rate)
