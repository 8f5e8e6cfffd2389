"""A short shift: a grinder, a hammer and the grinder again, with gravity and a trigger switch."""

import csv
import io

import numpy as np
import pytest

import vibshock as vs
from exact import assert_same_metrics, close
from shapes import noise

RATE = 4000
TRUE = [(2, 5, "grinder"), (8, 10, "hammer"), (13, 15, "grinder")]
WORDS = ["analyze", "shift.npy", "--sample-rate", RATE, "--unit", "m/s2"]
TIME = np.arange(17 * RATE) / RATE
RUNS = np.any([(start <= TIME) & (stop > TIME) for start, stop, _ in TRUE], axis=0)
TOOL = 30 * np.sin(2 * np.pi * 110 * TIME) * RUNS
TOOL[8 * RATE : 10 * RATE] = vs.signals.pulse_train(2, RATE, frequency=600, period=0.04, rms=60)
SHIFT = np.outer(TOOL, [0.3, 0.5, 1]) + 0.1 * noise((TIME.size, 3)) + [0, 0, 9.81]


@pytest.fixture(autouse=True)
def _files(run, tmp_path):
    np.save("shift.npy", SHIFT)
    np.save("switched.npy", np.column_stack([SHIFT, 5.0 * RUNS * (TIME < 11)]))
    (tmp_path / "true.csv").write_text("".join(f"{a},{b},{c}\n" for a, b, c in TRUE))


def test_rows_and_exposure_of_given_operations(run):
    words = [*WORDS, "--operations-from", "true.csv", "--exposure-time", "2h"]
    found = run(*words, "--json")
    assert (found.status, found.err) == (0, "")
    rows = [row for row in found.rows if row["channel"] == "vector"]
    keys = ["operation", "label", "start_time", "stop_time", "active_time"]
    assert [[row[key] for key in keys] for row in rows] == [
        [1, "grinder", 2, 5, 3],
        [2, "hammer", 8, 10, 2],
        [3, "grinder", 13, 15, 2],
        ["all", "grinder", 2, 15, 5],
        ["all", "hammer", 8, 10, 2],
        ["all", None, 2, 15, 7],
    ]
    weighted = np.linalg.norm(vs.reference.apply_weighting(SHIFT, RATE, "wh", axis=0), axis=1)
    grinder = RUNS & ((TIME < 8) | (TIME >= 10))
    assert rows[3]["vsl_energy"] == close(vs.reference.analyze(weighted[grinder]).vsl_energy, 1e-9)
    a_hv, energy = np.sqrt(np.mean(weighted[RUNS] ** 2)), np.sum(weighted**2)
    expected = [a_hv, a_hv / 2, np.sqrt(energy / RATE / 28_800)]
    assert [rows[-1][key] for key in ("a_hv", "a8", "a8_recording")] == close(expected, 1e-9)
    assert rows[3]["exposure_share"] == close(np.sum(weighted[grinder] ** 2) / energy, 1e-9)
    assert sum(row["a8"] is not None for row in found.rows) == 1
    texts = [{k: "" if v is None else str(v) for k, v in row.items()} for row in found.rows]
    assert list(csv.DictReader(io.StringIO(run(*words, "--csv").out))) == texts
    table = run(*words).out
    assert "3 operations, 7 s of tool time in 17 s" in table
    assert f"{100 * rows[3]['exposure_share']:.1f} %" in table


def test_found_operations_state_their_settings_and_repetition_rate(run):
    words = [*WORDS, "--weighting", "10-", "--channel", 3, "--operations", "--shocks", 1]
    found = run(*words, "--min-pause", 2, "--json")
    assert [row["start_time"] for row in found.rows[:3]] == pytest.approx([2, 8, 13], abs=0.1)
    assert found.rows[1]["shock_repetition_rate"] == pytest.approx(25, rel=0.01)
    assert [found.rows[0][key] for key in ("min_pause", "min_duration")] == [2, 0.5]
    assert "operations 1 and 3 is too steady" in found.err
    assert "--level 40 (m/s2) --min-pause 1 --min-duration 0.5" in run(*words, "--level", 40).out


def test_a_gate_decides_and_gives_no_rows(run):
    words = ["analyze", "switched.npy", *WORDS[2:], "--operations", "--gate", 4, "--remove-mean"]
    found = run(*words, "--vector", "--json")
    assert {row["channel"] for row in found.rows} == {"ch1", "ch2", "ch3", "vector"}
    assert [row["active_time"] for row in found.rows[:3]] == [3, 2, 5]
    assert "outside" in found.err
    assert vs.find_operations_in_file("switched.npy", gate="ch4", sample_rate=RATE).count == 2


def test_pauses_get_one_warning(run):
    found = run(*WORDS, "--weighting", "10-", "--exposure-time", "2h")
    assert found.err.count("\n") == 1
    assert all(words in found.err for words in ("59 %", "--operations", "a_hv includes"))
    assert run(*WORDS, "--weighting", "10-", "--window", 1).err == ""
    assert run(*WORDS, "--weighting", "10-", "--start", 2, "--stop", 5).err == ""


def test_labelled_operations_are_runs(run):
    words = [*WORDS, "--operations-from", "true.csv", "--remove-mean", "--channel", 3, "--summary"]
    rows = [row for row in run(*words, "--json").rows if row["metric"] == "rms"]
    rms = [SHIFT[a * RATE : b * RATE, 2].std() for a, b, _ in TRUE]
    assert [(row["group"], row["count"], row["mean"]) for row in rows] == [
        ("grinder", 2, close(np.mean(rms[::2]))),
        ("hammer", 1, close(rms[1])),
        ("all", 3, close(np.mean(rms))),
    ]
    assert f"{np.std(rms, ddof=1):.3g}" in run(*words).out.split("summary of the operations")[1]


def test_the_functions_for_files_equal_those_for_arrays():
    options = {"sample_rate": RATE, "weighting": (10, None), "vector": True}
    found = vs.find_operations_in_file("shift.npy", sample_rate=RATE)
    assert found == vs.find_operations(SHIFT, RATE, axis=0)
    for during in ("auto", found, TRUE[1:]):
        expected = vs.analyze(SHIFT, axis=0, during=during, **options)
        assert_same_metrics(vs.analyze_file("shift.npy", during=during, **options)[-1], expected)
    each = vs.analyze_operations_in_file("shift.npy", **options)[-1]
    assert_same_metrics(each, vs.analyze_operations(SHIFT, axis=0, **options))
    *_, shocks = vs.find_shocks_in_file("shift.npy", during=TRUE[1:2], **options)
    assert (shocks.channel, shocks.count) == ("vector", 50)
    with pytest.raises(ValueError, match="not both"):
        vs.analyze_file("shift.npy", during="auto", window=1, **options)


@pytest.mark.parametrize(
    "words",
    [
        "--level 1",
        "--operations --level -1",
        "--operations --window 1",
        "--operations --operations-from true.csv",
        "--operations-from true.csv --gate 1",
        "--summary --window 1",
    ],
)
def test_a_wrong_call(run, words):
    assert run(*WORDS, *words.split())[:2] == (2, "")


def test_the_csv_of_found_operations_can_be_edited_and_given_back(run, tmp_path):
    words = [*WORDS, "--weighting", "wh", "--weighting", "10-", "--exposure-time", "2h"]
    text = run(*words, "--operations", "--summary", "--csv").out
    rows = list(csv.DictReader(io.StringIO(text)))

    def given_back(rows):
        with (tmp_path / "edited.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0], delimiter=";")
            writer.writeheader()
            writer.writerows(rows)
        return vs.read_operations("edited.csv")

    (tmp_path / "found.csv").write_text(text)
    before = run(*words, "--operations", "--json").rows
    after = run(*words, "--operations-from", "found.csv", "--json").rows
    assert [row["vsl_energy"] for row in after] == [row["vsl_energy"] for row in before]
    first, second, third = times = given_back(rows)
    assert [one[:2] for one in times] == [pytest.approx(one[:2], abs=0.05) for one in TRUE]
    rows[0]["label"] = "grinder"
    assert given_back(rows) == [(*first[:2], "grinder"), second, third]
    assert given_back([row for row in rows if row["operation"] != "1"]) == [second, third]
    rows[1]["stop_time"] = "9"
    with pytest.raises(ValueError, match=r"line 3: .* to 9 s is missing for .*every channel alike"):
        given_back(rows)
    assert given_back(rows[:3])[1] == (second[0], 9, "")


@pytest.mark.parametrize("column", ["label", "tool", "machine"])
def test_the_frame_of_found_operations_can_be_edited_and_given_back(tmp_path, column):
    pandas = pytest.importorskip("pandas")
    found = vs.find_operations(SHIFT, RATE, axis=0)
    frame = found.to_pandas()
    frame.to_csv("found.csv")
    unlabelled = [(*span, "") for span in zip(found.start, found.stop, strict=True)]
    assert vs.read_operations("found.csv") == unlabelled
    each = vs.analyze_operations(SHIFT, RATE, axis=0).to_pandas()
    assert vs.analyze_operations(SHIFT[:, 0], RATE, each).stop_time.tolist() == found.stop.tolist()
    frame[column], frame["stop"] = [label for *_, label in TRUE], [4, 10, 14]
    frame = frame.iloc[1:]
    frame.to_csv("edited.csv")
    frame.reset_index().to_csv("numbered.csv")
    files = map(vs.read_operations, ("edited.csv", "numbered.csv"))
    for during in (frame, frame.reset_index(), pandas.read_csv("numbered.csv"), *files):
        (each,) = vs.analyze_operations_in_file(
            "shift.npy", [1], sample_rate=RATE, during=during, remove_mean=True
        )
        assert (each.label.tolist(), each.stop_time.tolist()) == (["hammer", "grinder"], [10, 14])
    plain = vs.analyze_operations(SHIFT[:, 0], RATE, pandas.DataFrame(TRUE))
    assert plain.label.tolist() == [label for *_, label in TRUE]
