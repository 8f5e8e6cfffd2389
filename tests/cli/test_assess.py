"""`vibshock assess` and `vs.assess`, against the NumPy reference on runs whose times are known."""

import csv
import io
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import shifts
import vibshock as vs
from exact import close

RATE = 4000
READ = ["--sample-rate", RATE, "--unit", "m/s2"]
OPTIONS = {"sample_rate": RATE, "unit": "m/s2"}
TRUE = [(2, 4, "grinder"), (6, 8, "hammer"), (10, 13, "grinder"), (15, 17, "hammer")]


def tool(kind, seconds, size=1.0):
    if kind == "grinder":
        return shifts.grinder(seconds, RATE, 30 * size)
    return shifts.blows(seconds, RATE, 25, 900 * size) + shifts.grinder(seconds, RATE, 10)


def recording(seconds, runs):
    tools = [(a, tool(kind, b - a, 1 + a / 100)) for a, b, kind in runs]
    return shifts.on_a_wrist(shifts.with_tools(seconds, RATE, *tools), RATE)


SHIFT = recording(19, TRUE)


def vector(a, weighting, times):
    length = np.linalg.norm(vs.reference.apply_weighting(a, RATE, weighting, axis=0), axis=1)
    return np.concatenate([length[round(t[0] * RATE) : round(t[1] * RATE)] for t in times])


def assert_exact(found, *parts):
    """Each part is a recording and the times of the tool in it."""
    weighted, wide = (
        np.concatenate([vector(a, w, t) for a, t in parts]) for w in ("wh", (6.3, None))
    )
    assert (found.a_hv, found.time) == close(
        [np.sqrt(np.mean(weighted**2)), wide.size / RATE], 1e-7
    )
    expected = vs.reference.analyze(wide)
    for name in ("vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms"):
        assert getattr(found, name) == close(getattr(expected, name), 1e-7)


def times_of(found, file=None):
    return [(one.start, one.stop) for one in found.operations if file in (None, one.file)]


def assert_one_screen(found):
    lines = (found.out + found.err).splitlines()
    assert (found.status, len(lines) <= 24, max(map(len, lines)) <= 100) == (0, True, True)
    return " ".join(found.out.split())


@pytest.fixture(autouse=True)
def _files(run):
    np.save("shift.npy", SHIFT)
    Path("true.csv").write_text("".join(f"{a},{b},{c}\n" for a, b, c in TRUE))


def test_tools_are_guessed_and_their_runs_measured_together():
    found = vs.assess("shift.npy", {"A": 7200, "b": 600}, **OPTIONS)
    grinder, hammer = found.tools
    assert [(one.name, one.runs, one.is_guess) for one in found.tools] == [
        ("A", 2, True),
        ("B", 2, True),
    ]
    for one, true in ((grinder, TRUE[::2]), (hammer, TRUE[1::2])):
        np.testing.assert_allclose(times_of(one), [own[:2] for own in true], atol=0.05)
        assert_exact(one, (SHIFT, times_of(one)))
    assert np.isnan(grinder.blows_per_second)
    assert hammer.blows_per_second == pytest.approx(25, rel=0.01)
    points = 2 * grinder.a_hv**2 * 2, 2 * hammer.a_hv**2 / 6
    assert [grinder.points, hammer.points, found.points] == close([*points, sum(points)])
    assert (found.a8, grinder.share) == close([np.sqrt(sum(points)) / 4, points[0] / sum(points)])
    assert hammer.time_to_limit == close(3600 * 400 / (2 * hammer.a_hv**2))
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_the_text_and_the_rows(run):
    words = ["assess", "shift.npy", *READ, "--time", "A=2h", "--time", "B=10min"]
    *tools, day = rows = run(*words, "--json").rows
    assert [row["tool"] for row in rows] == ["A", "B", "day"]
    assert [row["verdict"] for row in rows] == [None, None, "above_action"]
    assert (day["daily_time"], day["points"]) == (7800, close(sum(t["points"] for t in tools)))
    assert day["a_hv"] * np.sqrt(7800 / 28_800) == close(day["a8"])
    assert [row["a8"] for row in csv.DictReader(io.StringIO(run(*words, "--csv").out))] == [
        str(row["a8"]) for row in rows
    ]
    text = assert_one_screen(run(*words))
    for part in ("2 tools in 4 runs", "a guess", "A at 0:02 and B at 0:06", "6.3 to 2000 Hz"):
        assert part in text
    assert f"A(8) is {day['a8']:.2f} m/s^2: above the action value of 2.5" in text
    assert f"day 2 h 10 min {day['points']:.0f} 100 %" in text


def test_without_times_there_is_no_verdict(run):
    found = vs.assess("shift.npy", other={"saw": (9, 7200)}, **OPTIONS)
    assert (found.a8, found.points, found.verdict, found.tools[0].points) == (None,) * 4
    assert run("assess", "shift.npy", *READ, "--json").rows[-1]["verdict"] is None
    assert "no verdict" in assert_one_screen(run("assess", "shift.npy", *READ))


def test_labels_name_the_tools_and_the_rest_is_guessed():
    found = vs.assess("shift.npy", "recorded", during=TRUE, **OPTIONS)
    assert [(one.name, one.daily_time) for one in found.tools] == [("grinder", 5), ("hammer", 4)]
    assert_exact(found.tools[1], (SHIFT, TRUE[1::2]))
    assert "guess" not in str(found)
    partly = [(2, 4, "A"), (6, 8), (10, 13, "A"), (15, 17)]
    assert [one.name for one in vs.assess("shift.npy", during=partly, **OPTIONS).tools] == [
        "A",
        "B",
    ]
    (whole,) = vs.assess("shift.npy", during=None, **OPTIONS).tools
    assert_exact(whole, (SHIFT, [(0, 19)]))
    (mixed,) = vs.assess("shift.npy", 60, one_tool=True, **OPTIONS).tools
    assert (mixed.name, mixed.runs, mixed.daily_time) == ("shift", 4, 60)


def test_files_and_folders_are_tools(run):
    Path("breaker").mkdir()
    takes = {f"breaker/{n}.npy": recording(4 + n, [(n, 2 * n + 1, "hammer")]) for n in (1, 2)}
    takes["saw.npy"] = recording(5, [(1, 3, "grinder")])
    for name, a in takes.items():
        np.save(name, a / 9.80665)
    np.save("shift.npy", SHIFT / 9.80665)
    found = vs.assess(
        ["saw.npy", "breaker", "shift.npy"], {"shift-b": 60}, sample_rate=RATE, unit="g"
    )
    assert [one.name for one in found.tools] == ["saw", "breaker", "shift A", "shift B"]
    breaker = found.tools[1]
    files = dict.fromkeys(one.file for one in breaker.operations)
    assert_exact(breaker, *((takes[Path(f).as_posix()], times_of(breaker, f)) for f in files))
    assert (breaker.runs, found.a8) == (2, close(found.tools[3].a8))
    assert "leaves out saw, breaker and shift A" in str(found)
    Path("breaker/3.wav").write_bytes(b"RIFF\4\0\0\0WAVE")
    assert run("assess", "saw.npy", "breaker", *READ, "--time", "saw=1h")[:2] == (1, "")


def test_labels_join_the_runs_of_several_files():
    np.save("again.npy", 1.2 * SHIFT)
    grinder, _ = vs.assess(["shift.npy", "again.npy"], during=iter(TRUE), **OPTIONS).tools
    assert_exact(grinder, (SHIFT, TRUE[::2]), (1.2 * SHIFT, TRUE[::2]))


@pytest.mark.parametrize(
    ("others", "limits", "points", "verdict", "is_settled"),
    [
        ("4.6,2h 6,1h 3.6,2h", [], 208.48, "above_action", True),  # as in ISO 5349-2
        ("2.5,8h", [], 100, "above_action", False),
        ("2.1,8h", [], 70.56, "below_action", False),
        ("1.9,8h", [], 57.76, "below_action", True),
        ("5,8h", [], 400, "above_action", False),
        ("12,2h", [], 576, "above_limit", False),
        ("3,8h", ["--action-value", 1, "--limit-value", 2], 144, "above_limit", True),
    ],
)
def test_the_verdict(run, others, limits, points, verdict, is_settled):
    np.save("a.npy", SHIFT[2 * RATE : 3 * RATE])
    words = ["assess", "a.npy", *READ, "--time", "0", *limits]
    words += [word for n, use in enumerate(others.split()) for word in ("--other", f"{n}={use}")]
    day = run(*words, "--json").rows[-1]
    assert (day["points"], day["a8"], day["verdict"]) == (
        close(points),
        close(points**0.5 / 4),
        verdict,
    )
    assert ("cannot settle" not in assert_one_screen(run(*words))) == is_settled


def test_the_higher_hand_counts_and_both_are_shown(run):
    gain = np.where(shifts.times(19, RATE) % 9 < 5, 0.5, 2)[:, None]
    np.save("two.npy", np.hstack([SHIFT, SHIFT * gain]))
    words = ["assess", "two.npy", *READ, "--sensor", "left=1,2,3", "--sensor", "right=4,5,6"]
    words += ["--operations-from", "true.csv", "--time", "grinder=1h", "--time", "hammer=1h"]
    grinder, hammer, day = run(*words, "--json").rows
    assert (grinder["sensor"], hammer["sensor"]) == ("left", "right")
    assert grinder["a_hv"] == grinder["a_hv_left"] == close(2 * grinder["a_hv_right"], 1e-6)
    assert hammer["a_hv"] == hammer["a_hv_right"] == close(2 * hammer["a_hv_left"], 1e-6)
    assert day["a8"] == close(np.hypot(grinder["a_hv"], hammer["a_hv"]) / 8**0.5)
    assert day["a8_left"] == close(np.hypot(grinder["a_hv"], hammer["a_hv_left"]) / 8**0.5)
    assert f"right {grinder['a_hv_right']:.1f}" in assert_one_screen(run(*words))


def test_a_finding_that_spoils_a_hv_stands_beside_the_verdict(run):
    soundfile = pytest.importorskip("soundfile")
    soundfile.write("loud.wav", (SHIFT / 40).clip(-1, 1), RATE, "PCM_16")
    words = ["assess", "loud.wav", "--scale", 40, "--unit", "m/s2", "--time", "recorded"]
    text = assert_one_screen(run(*words))
    assert all(part in text for part in ("Do not rely on this verdict", "Spoils a_hv", "[clipped]"))
    assert "clipped" in run(*words, "--json").rows[1]["diagnostics"]
    assert "[clipped]" not in run(*words, "--ignore", "clipped").out
    with pytest.warns(vs.VibshockWarning):
        assert "clipped" in [
            one.code for one in vs.assess("loud.wav", scale=40, unit="m/s2").diagnostics
        ]


def test_many_tools_with_long_names_and_findings_stay_one_screen(run):
    names = [f"{'a very long name ' * 3}{n}" for n in range(40)]
    Path("many.csv").write_text(
        "".join(f"{2 + n / 20},{2.05 + n / 20},{name}\n" for n, name in enumerate(names))
    )
    words = ["assess", "shift.npy", "--sample-rate", 2000, "--unit", "m/s2", "--channel", 1]
    words += ["--operations-from", "many.csv", "--time", "recorded"]
    text = assert_one_screen(run(*words))
    assert all(
        part in text for part in ("more see --full", "May spoil a_hv", "narrow_band", "axes")
    )
    full = run(*words, "--full").out
    assert all(name in full for name in names)


def test_jupyter_and_pandas():
    found = vs.assess("shift.npy", {"<b>": 3600}, during=[(2, 17, "<b>")], **OPTIONS)
    page = found._repr_html_()
    assert all(part in page for part in ("<table>", "&lt;b&gt;", "A(8) is", "m/s²"))
    pytest.importorskip("pandas")
    assert found.to_pandas()["a8"].to_dict() == {"<b>": close(found.a8), "day": found.a8}


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--time D=1h", "no tool is named 'D'.*'A' .* and 'B'"),
        ("--time 2h", "name each"),
        ("--time A=2", "such as 2.5h"),
        ("--time A=20h --other saw=3,5h", "25 h, but a day has 24 h"),
        ("--time A=1h --time A=2h", "twice"),
        ("--time A=1h --time a=2h", "two daily times"),
        ("--other A=3,1h", "was measured"),
        ("--other saw=3", "saw=6.5,30min"),
        ("--action-value 6", "must not exceed"),
        ("shift.npy", "given twice"),
    ],
)
def test_a_wrong_call(run, words, said):
    found = run("assess", "shift.npy", *words.split(), *READ)
    assert found[:2] == (2, "")
    assert re.search(said, found.err)


@pytest.mark.parametrize("command", [["assess"], ["analyze", "--exposure-time", "1h"]])
def test_a_missing_unit_or_rate_is_refused_before_the_work(run, command):
    np.save("a.npy", np.append(shifts.grinder(1, RATE), np.nan))
    for given, missing in ((READ[:2], "--unit"), (READ[2:], "--sample-rate")):
        found = run(*command, "a.npy", *given)
        assert (found.status, found.out, missing in found.err) == (1, "", True)


def test_a_second_exposure_time_points_to_assess(run):
    words = ["analyze", "shift.npy", *READ, "--operations", "--json"]
    twice = run(*words, "--exposure-time", "4h", "--exposure-time", "20min")
    assert "only the last --exposure-time" in twice.err
    assert "vibshock assess" in twice.err
    assert twice.rows[-1]["a8"] == close(twice.rows[-1]["a_hv"] / 24**0.5)


def test_a_later_file_without_a_unit_is_refused_before_the_first_is_measured(run):
    rows = "".join(f"{n / RATE},1\n" for n in range(99))
    Path("first.csv").write_text(f"time (s),x (g)\n{rows}{99 / RATE},nan\n")
    Path("second.csv").write_text(f"time (s),x\n{rows}")
    found = run("assess", "first.csv", "second.csv")
    assert (found.status, "second.csv: exposure needs" in found.err) == (1, True)


def test_excluded_time_is_no_tool_time_and_a_brief_measurement_is_called_so():
    knocked = SHIFT.copy()
    knocked[3 * RATE] = 1e5
    options = {"during": TRUE, "exclude": [(2.9, 3.1)], **OPTIONS}
    np.save("knocked.npy", knocked)
    found, clean = (
        vs.assess(name, {"grinder": 3600}, **options) for name in ("knocked.npy", "shift.npy")
    )
    assert (found.tools[0].time, found.a8) == (close(4.8), close(clean.a8))
    assert found.a8 == pytest.approx(
        vs.assess("shift.npy", {"grinder": 3600}, during=TRUE, **OPTIONS).a8, rel=0.01
    )
    assert "Under 8 s of grinder were measured" in str(found)
    assert "only if the whole day" in str(vs.assess("shift.npy", "recorded", **options))
