"""`vibshock assess --whole-body`, against closed forms and the NumPy reference."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import vibshock as vs
from exact import close
from vibshock import reference

RATE = 250
WORDS = ["--whole-body", "--sample-rate", RATE, "--unit", "m/s2"]
OPTIONS = {"whole_body": True, "sample_rate": RATE, "unit": "m/s2"}
GRAVITY = np.array([0, 0, 9.81])

pytestmark = pytest.mark.usefixtures("run")


def sines(a_w, seconds=20):
    """At 1 Hz, where Wd is 1.011 and Wk 0.4825."""
    wave = 2**0.5 * np.sin(2 * np.pi * np.arange(seconds * RATE) / RATE + 0.1)
    return np.outer(wave, np.divide(a_w, [1.011, 1.011, 0.4825])) + GRAVITY


def ride(seconds=60, seed=0, shocks=(), height=20):
    """Random vibration of 1 to 10 Hz, with upward half-sines of 60 ms."""
    t = np.arange(seconds * RATE) / RATE
    band = signal.butter(2, (1, 10), "band", fs=RATE, output="sos")
    a = signal.sosfilt(band, np.random.default_rng(seed).standard_normal((t.size, 3)), axis=0)
    for at in shocks:
        a[:, 2] += height * np.sin(np.pi * np.clip((t - at) / 0.06, 0, 1))
    return 1.5 * a + GRAVITY


def save(name, a, header="x,y,z"):
    np.savetxt(name, a, "%.9f", ",", header=header, comments="")
    return name


def test_each_axis_is_summed_before_the_largest_is_taken(run):
    save("loader.csv", sines([0.5, 0.3, 0.9])), save("van.csv", sines([0.2, 0.3, 0.3]))
    words = ["assess", "loader.csv", "van.csv", *WORDS, "--time", "loader=1h", "--time", "van=6h"]
    loader, _, day = run(*words, "--json").rows
    assert [day[f"a8_{axis}"] for axis in "xyz"] == close([0.346, 0.393, 0.411], 0.003)
    vdv = (1.5 * (0.9**4 * 3600 + 0.3**4 * 6 * 3600)) ** 0.25
    assert (day["a8"], day["vdv"], loader["share"]) == close((0.411, vdv, 0.6), 0.003)
    assert (day["verdict"], day["vdv_verdict"], day["axis"]) == (
        "below_action",
        "below_action",
        "z",
    )
    assert (day["rms_is_enough"], day["spine_dose"], day["diagnostics"]) == (True, None, "")
    assert [loader[key] for key in ("a_w_x", "vsi_energy_z", "time")] == close([0.5, 1, 20], 0.02)

    day = run(
        *words, "--json", "--action-value", 0.4, "--vdv-action-value", 5, "--vdv-limit-value", 7
    ).rows[-1]
    assert (day["verdict"], day["vdv_verdict"]) == ("above_action", "above_limit")
    found = run(*words)
    assert "A(8) on z is 0.411 m/s^2: below the action value of 0.5" in found.out
    assert "RMS alone" not in found.out
    assert (len(found.out.splitlines()) <= 24, max(map(len, found.out.splitlines())) <= 100) == (
        True,
        True,
    )


def test_shocks_bring_the_vdv_and_the_spine_dose():
    a = ride(shocks=range(5, 60, 6))
    day = vs.assess(save("boat.csv", a), 1200, **OPTIONS)
    (task,) = day.tasks
    for axis, column, weighting in zip(task.axes.values(), a.T, ("wd", "wd", "wk"), strict=True):
        dose = reference.vibration_dose(column, RATE, weighting)
        shocks = reference.analyze(column, sample_rate=RATE, weighting=weighting)
        expected = (
            dose.rms,
            dose.vdv,
            dose.mtvv,
            dose.crest_factor,
            shocks.vsi_energy,
            shocks.vsl_energy,
        )
        assert axis[1:7] == close(expected, 1e-6)
    spine = reference.spine_dose(a[:, 2], RATE).dose
    assert (day.vdv, day.spine_dose) == close((task.vdv * 20**0.25, spine * 20 ** (1 / 6)), 1e-6)
    assert (day.verdict, day.vdv_verdict, day.diagnostics) == ("below_action", "above_limit", [])
    assert "The RMS alone is not enough for boat" in repr(day)
    assert "spine dose" in day._repr_html_()
    assert pickle.loads(pickle.dumps(day)).to_pandas().vdv["day"] == day.vdv


def test_the_mounting_and_the_unit_change_nothing(run):
    a = ride(30, shocks=range(2, 30, 5))
    keys = "a_w_x", "a_w_y", "a_w_z", "vdv_z", "vsl_energy_z", "spine_dose"
    expected = vs.assess(save("a.csv", a), **OPTIONS).to_rows()[0]
    for samples, header, words in [
        (a[:, [2, 0, 1]] * [-1, 1, 1], "one,two,three", []),
        (a[:, [1, 0, 2]] / 9.80665, "acc_y,acc_x,acc_z", ["--unit", "g"]),
        (a - GRAVITY, "Seat X,Seat Y,Seat Z", ["--vertical", "z"]),
        (GRAVITY - a, "x,y,z", ["--vertical", "-z"]),
        (-a, "x,y,z", ["--vertical", "z"]),
        ((GRAVITY - a)[:, [0, 2, 1]], "p,q,r", ["--vertical", "-2"]),
    ]:
        row = run("assess", save("b.csv", samples, header), *WORDS, *words, "--json").rows[0]
        assert [row[key] for key in keys] == close([expected[key] for key in keys], 1e-6), header
        assert row["diagnostics"] == ""


@pytest.mark.parametrize("mean", [(0, 0, 0), (0, 6.9, 6.9), (0, 0, 1), (0, 0, 25)], ids=str)
def test_the_vertical_axis_is_never_guessed(mean):
    with pytest.raises(ValueError, match=r"gravity does not show.*--vertical"):
        vs.assess(save("a.csv", ride(10) - GRAVITY + mean), **OPTIONS)


def test_doubts_about_the_axes():
    for a, header, options, message in [
        (ride(10), "x,y,z", {"vertical": "x"}, "gravity shows that 'z' points upwards"),
        (ride(10), "x,y,z", {"vertical": -3}, "gravity shows that 'z' points upwards"),
        (ride(10) + np.array([4, 0, -0.85]), "x,y,z", {}, "24 degrees off 'z'"),
        (ride(10)[:, 2], "z", {}, "only 'z' was measured"),
    ]:
        with pytest.warns(vs.VibshockWarning, match=message):
            vs.assess(save("a.csv", a, header), **OPTIONS, **options)


def test_wrong_calls(run):
    save("a.csv", ride(10)), save("z.csv", ride(10)[:, 2], "z")
    save("six.csv", np.hstack([ride(10), ride(10, 1)]), "a,b,c,d,e,f")
    for words, message in [
        (["a.csv", *WORDS, "--vertical", "up"], "must name one of the seat's channels"),
        (["a.csv", *WORDS[1:], "--vertical", "z"], "needs --whole-body"),
        (["a.csv", *WORDS[:3]], "needs an acceleration"),
        (["a.csv", *WORDS, "--other", "van=0.5,2h"], "is for hand-held tools"),
        (["a.csv", *WORDS, "--vdv-limit-value", 5], "must not exceed"),
        (["six.csv", *WORDS], "choose the seat's with --channel"),
        (["a.csv", "z.csv", *WORDS], "summed axis by axis"),
    ]:
        found = run("assess", *words)
        assert (found.status > 0, message in found.err) == (True, True), found.err


def test_a_ride_counts_whole_unless_operations_are_asked_for(run):
    a = ride(60)
    a[20 * RATE : 40 * RATE] = GRAVITY + (a[20 * RATE : 40 * RATE] - GRAVITY) / 100
    save("a.csv", a)
    row = run("assess", "a.csv", *WORDS, "--json").rows[0]
    assert (row["time"], row["diagnostics"]) == (60, "")
    assert run("assess", "a.csv", *WORDS, "--level", 0.05, "--json").rows[0]["time"] == close(
        40, 0.02
    )
    assert vs.assess("a.csv", level=0.05, **OPTIONS).tasks[0].time == close(40, 0.02)


def test_labels_and_folders_are_tasks():
    a, b = ride(30), ride(20, 1)
    Path("yard").mkdir()
    save("yard/a.csv", a), save("yard/b.csv", b)
    wa, wb = (reference.apply_weighting(one[:, 2], RATE, "wk") for one in (a, b))
    times = [(0, 5, "road"), (5, 12), (12, 20, "road"), (22, 30)]
    tasks = (
        vs.assess("yard", **OPTIONS).tasks + vs.assess("yard/a.csv", during=times, **OPTIONS).tasks
    )
    expected = {
        "yard": np.r_[wa, wb],
        "road": np.r_[wa[: 5 * RATE], wa[12 * RATE : 20 * RATE]],
        "unlabelled": np.r_[wa[5 * RATE : 12 * RATE], wa[22 * RATE :]],
    }
    assert [task.name for task in tasks] == list(expected)
    for task, weighted in zip(tasks, expected.values(), strict=True):
        true, z = reference.analyze(weighted), task.axes["z"]
        vdv = (np.sum(weighted**4) / RATE) ** 0.25
        assert (z.a_w, z.vdv, z.vsi_energy) == close((true.rms, vdv, true.vsi_energy), 1e-6)


@pytest.mark.parametrize(
    "shocks",
    [[0.5], [30], [2, 58.5], np.arange(20, 26, 0.7)],
    ids=["sits", "once", "gets up", "empty"],
)
def test_a_driver_who_sits_down_is_caught(shocks, run):
    hum = 15 * np.sin(2 * np.pi * 95.3 * np.arange(60 * RATE) / RATE)[:, None] * [0.1, 0.1, 0.2]
    save("a.csv", ride(shocks=shocks, height=12) + hum)
    with pytest.warns(vs.VibshockWarning, match=r"\[lone_shock\]"):
        day = vs.assess("a.csv", **OPTIONS)
    (finding,) = day.diagnostics
    assert all(any(start <= at <= stop for start, stop in finding.times) for at in shocks)
    stated = map(float, re.search(r"VDV from (\S+) to (\S+)", finding.message).groups())
    flags = re.findall(r"(?:--exclude \S+ )+", finding.message)[0].split()
    row = run("assess", "a.csv", *WORDS, *flags, "--json").rows[0]
    assert (finding.channel, row["diagnostics"]) == ("z", "")
    assert list(stated) == close([row["vdv_z"], day.tasks[0].axes["z"].vdv], 0.02)


@pytest.mark.parametrize("seed", range(6))
def test_ordinary_rides_get_no_finding(seed):
    potholes = np.random.default_rng(seed).uniform(0, 120, 12) if seed % 2 else ()
    np.save("a.npy", ride(120 if seed % 2 else 20, seed, potholes))
    assert vs.assess("a.npy", **OPTIONS).diagnostics == []


def test_a_slow_short_clipped_recording_gets_each_warning_once(run):
    save("a.csv", ride(10)[:300].clip(-5, 10))
    found = run("assess", "a.csv", "--whole-body", "--sample-rate", 100, "--unit", "m/s2")
    assert sorted(re.findall(r"\[(\w+)\]", found.out)) == ["clipped", "narrow_band", "too_short"]
