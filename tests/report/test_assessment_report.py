"""The report of recordings that can be assessed, and of those that lack something for it."""

import numpy as np
import pytest

import vibshock as vs
from vibshock._report.figures import with_room

RATE = 4000
SPANS = [(2, 5, "A"), (9, 12, "B"), (15, 17, "A")]
READ = f"--sample-rate {RATE} --unit m/s2 --no-spectra"
AXES = np.array([1, 2, 2])


def shift():
    a = vs.signals.white_noise(20, RATE, rms=0.02, seed=1)
    blows = np.arange(3 * RATE) % (RATE // 20) / RATE
    for start, stop, tool in SPANS:
        own = a[start * RATE : stop * RATE]
        own += vs.signals.harmonic(stop - start, RATE, rms=10)
        own += 900 * np.exp(-300 * blows) * np.sin(2 * np.pi * 300 * blows) if tool == "B" else 0
    return np.outer(a, AXES)


def a_hv(tool):
    weighted = vs.reference.apply_weighting(shift()[:, 0], RATE, "wh")
    runs = [weighted[a * RATE : b * RATE] for a, b, name in SPANS if tool in (name, None)]
    return 3 * np.sqrt(np.mean(np.concatenate(runs) ** 2))


@pytest.fixture(autouse=True)
def _shift(tmp_path):
    np.save(tmp_path / "shift.npy", shift())


def test_the_page_starts_with_the_verdict_and_has_a_section_per_tool(command):
    page = command(f"shift.npy {READ} --time A=2h --time B=30min --limit-value 50")
    a8 = np.sqrt((a_hv("A") ** 2 * 2 + a_hv("B") ** 2 / 2) / 8)
    opening = page.text.partition("shift.npy A(8) is ")[2]
    assert float(opening.split()[0]) == pytest.approx(a8, rel=0.02)
    assert "above the action value of 2.5 m/s²" in opening[:60]
    assert "limit value of 50 m/s²" in opening[:150]
    assert [row["Tool"] for row in page.table("Points")] == ["A", "B", "day"]
    *runs, together = page.table("a_hw ch1")
    assert [(run["Run"], round(float(run["Start (s)"]))) for run in runs] == [("1", 2), ("3", 15)]
    levels = [float(together[name]) for name in ("a_hw ch1", "a_hw ch2", "a_hw ch3", "a_hv")]
    np.testing.assert_allclose(levels, a_hv("A") * np.r_[AXES / 3, 1], rtol=0.02)
    assert len(page.images) >= 4
    assert "Crest factor" not in page.text


def test_the_pictures_are_coloured_by_tool_and_show_the_samples(command, drawn):
    command(f"shift.npy {READ} --start 1")
    ((trace, _, colors),) = drawn["timeline"]
    assert colors[0] == colors[2] != colors[1]
    assert trace.high.max(axis=1).tolist() == shift()[RATE:].max(axis=0).tolist()
    assert trace.time[[0, -1]] == pytest.approx([1, 20], abs=0.02)
    assert [point.group for point in drawn["scatter"][0][0]] == ["A", "A", "B"]
    blows, color = drawn["close_up"][-1]
    assert (color, 9 < blows.trace.time[0] < 12) == (colors[1], True)
    frames = np.round(blows.trace.time * RATE).astype(int)
    np.testing.assert_array_equal(blows.trace.high[0], shift()[frames, 1])


def test_exposure_time_makes_a_day_of_the_recorded_mix(command, drawn):
    page = command(f"shift.npy {READ} --exposure-time 2h --weighting wh --weighting 6.3-1000")
    assert float(page.text.partition("A(8) is ")[2].split()[0]) == pytest.approx(
        a_hv(None) / 2, rel=0.02
    )
    assert not drawn["signal"]


def test_details_add_each_axis(command, drawn):
    page = command(f"shift.npy {READ} --details --vector")
    assert [one.metrics.channel for (one,) in drawn["signal"]] == ["vector", "ch1", "ch2", "ch3"]
    assert len(drawn["timeline"]) == 1
    assert page.text.index("no verdict without daily times") < page.text.index("Crest factor")


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--shocks 2", "shocks reach"),
        ("--window 0.5", "Crest factor"),
        ("--confidence 0.9", "Length for ±5 %"),
        ("--quantity velocity", "velocity"),
        ("--weighting flat_h --weighting none", "flat_h"),
        ("--summary", "summary of the operations"),
    ],
)
def test_each_option_of_analyze_shows(command, drawn, option, words):
    page = command(f"shift.npy {READ} --time A=1h {option}")
    assert words in page.text.partition("How this report was made")[0]
    assert "A(8) is " in page.text
    assert len(drawn["signal"]) <= 2


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (f"--sample-rate {RATE}", "no stated unit"),
        ("--unit g", "needs the sample rate"),
        (f"{READ} --channel 1", "needs three axes, but there is one"),
    ],
)
def test_without_what_it_needs_there_is_no_verdict(command, drawn, capsys, words, reason):
    page = command(f"shift.npy {words} --no-spectra --time 2h")
    assert reason in page.text.partition("There is no verdict")[2][:200]
    assert reason in capsys.readouterr().err
    assert float(page.table("Crest factor")[0]["Peak"]) == pytest.approx(
        np.abs(shift()[:, 0]).max(), rel=1e-4
    )


def test_a_day_that_lacks_a_recording_has_no_verdict(command, drawn):
    page = command(f"shift.npy absent.npy {READ} --time recorded", status=1)
    assert "There is no verdict" in page.text
    assert "Not analysed: absent.npy" in page.text


def test_an_unknown_tool_is_an_error(command, drawn, capsys):
    assert command(f"shift.npy {READ} --time drill=1h", status=2) is None
    assert "no tool is named 'drill'" in capsys.readouterr().err


def test_a_label_stays_text(command, drawn, tmp_path):
    (tmp_path / "times.csv").write_text("start,stop,label\n2,5,<script>{}--x\n9,12,saw\n")
    page = command(f"shift.npy {READ} --operations-from times.csv --time saw=1h")
    assert "script" not in page.tags
    assert "The day leaves out <script>{}--x" in page.text


def test_a_cluster_gives_the_same_tables(command, drawn):
    distributed = pytest.importorskip("distributed")
    words = f"shift.npy {READ} --time recorded --shocks 1"
    options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as cluster:
        spread = command(f"{words} --scheduler {cluster.scheduler_address}")
    assert spread.rows == command(words).rows


def test_a_folder_is_one_tool(command, drawn, tmp_path):
    (tmp_path / "drill").mkdir()
    for name in "ab":
        np.save(f"drill/{name}.npy", shift()[: 7 * RATE])
    page = command(f"drill {READ} --time 1h")
    assert [row["File"] for row in page.table("a_hw ch1")] == ["a.npy", "b.npy", "all"]
    assert page.table("Points")[0]["Tool"] == "drill"


def test_a_finding_has_its_close_up(command, drawn, capsys):
    a = shift()
    a[:, 1] = (a[:, 1] * np.random.default_rng(0).uniform(1, 2, len(a))).clip(-700, 700)
    a[round(3.5 * RATE) : round(3.7 * RATE), 2] = 0
    np.save("faulty.npy", a)
    page = command(f"faulty.npy {READ} --time recorded --ignore undersampled")
    assert "Do not rely on this verdict" in page.text
    clipped, *_, dropout = (args[0] for args in drawn["close_up"] if len(args) == 1)
    assert (clipped.trace.channels, np.abs(clipped.trace.high).max()) == (["ch2"], 700)
    assert dropout.trace.channels == ["ch3"]
    np.testing.assert_allclose(dropout.marked, [(3.5, 3.7)], atol=0.03)
    assert "[dropout]" in capsys.readouterr().err
    assert "[dropout]" not in command(f"faulty.npy {READ} --ignore dropout").text


def test_energy_outside_the_runs_is_shown_where_it_lies(command, drawn, tmp_path):
    (tmp_path / "times.csv").write_text("2,5\n15,17\n")
    page = command(f"shift.npy {READ} --operations-from times.csv")
    assert "[energy_outside]" in page.text
    assert [(5, 15)] in [args[0].marked for args in drawn["close_up"]]


def test_a_ride_is_judged_by_the_rules_for_the_whole_body(command, drawn, capsys):
    sway = np.sin(2 * np.pi * 6.3 * np.arange(60 * 500) / 500)
    np.save("seat.npy", np.outer(sway, [0.1, 0.1, 1]) + np.array([0, 0, 9.81]))
    words = "seat.npy --sample-rate 500 --no-spectra --whole-body --time 8h"
    assert command(words, status=2) is None
    assert "no stated unit" in capsys.readouterr().err
    page = command(f"{words} --unit m/s2")
    # Wk is 1.054 at 6.3 Hz.
    assert float(page.table("VDV")[2]["A(8)"]) == pytest.approx(1.054 / np.sqrt(2), rel=0.01)
    assert "a_hv" not in page.text
    assert len(drawn["timeline"]) == 1


def test_the_timeline_numbers_what_it_has_room_for():
    assert with_room([0, 0.5, 2, 3], 1) == [1, 3, 4]
    assert with_room(range(500), 30) == [1, *range(50, 501, 50)]
