"""Operations together with gates, sensors, joined files, folders, spectra and the report."""

import numpy as np
import pytest

import shifts
import vibshock as vs

RATE = 4000
AXES = shifts.on_a_wrist(shifts.with_tools(10, RATE, (2, shifts.grinder(3, RATE))), RATE)
LATER = np.roll(AXES, 4 * RATE, axis=0)
SWITCH = 5.0 * (abs(shifts.times(10, RATE) - 3.5) < 1.5)
READ = ["--sample-rate", RATE, "--unit", "m/s2"]


@pytest.mark.parametrize("words", [["--weighting", "wh"], ["--exposure-time", "1h"]])
def test_a_gate_leaves_slow_channels_out_as_without_it(run, words):
    h5py = pytest.importorskip("h5py")
    channels = {name: (axis, RATE, "m/s2") for name, axis in zip("xyz", AXES.T, strict=True)}
    channels |= {"grip": (SWITCH[::40], 100, "N"), "heat": (np.arange(20.0), 2, "degC")}
    with h5py.File("recorder.h5", "w") as file:
        for name, (samples, rate, unit) in channels.items():
            file.create_dataset(name, data=samples).attrs.update(sample_rate=rate, unit=unit)
    found = run("analyze", "recorder.h5", "--operations", "--gate", "grip", *words, "--json")
    assert found.status == 0
    assert "'heat'" in found.err
    assert "'grip'" not in found.err
    assert {row["channel"] for row in found.rows} - {"vector"} == set("xyz")
    assert found.rows[-1]["active_time"] == pytest.approx(3, abs=0.05)


def test_an_axis_that_serves_as_the_gate_does_not_leave_the_vector_unremarked(run):
    np.save("a.npy", AXES)
    words = ["analyze", "a.npy", *READ, "--operations", "--gate", 3, "--vector", "--remove-mean"]
    assert "is left out of the vector" in run(*words).err
    assert run(*words, "--channel", 1, "--channel", 2, "--channel", 3).err == ""


@pytest.mark.parametrize("command", [["analyze"], ["analyze", "--weighting", "wh"], ["spectrum"]])
def test_energy_outside_is_checked_for_each_sensor(run, command):
    words = [*command, "a.npy", *READ, "--operations", "--sensor", "L=1,2,3", "--sensor", "R=4,5,6"]
    np.save("a.npy", np.hstack([AXES, LATER]))
    (message,) = (line for line in run(*words).err.splitlines() if "outside" in line)
    assert "in 'R vector'" in message
    assert "those of 'L vector'" in message
    np.save("a.npy", np.hstack([AXES, AXES / 2]))
    assert "outside" not in run(*words).err


@pytest.mark.parametrize("words", [["--operations", "--gate", 4], ["--operations-from", "t.csv"]])
def test_a_spectrum_says_what_a_gate_or_a_list_leaves_out(run, tmp_path, words):
    np.save("a.npy", np.column_stack([AXES + LATER, SWITCH]))
    (tmp_path / "t.csv").write_text("2,5\n")
    message = run("spectrum", "a.npy", *READ, "--channel", 3, *words).err
    share = float(message.partition(" % of the energy lies outside")[0].split()[-1])
    assert share == pytest.approx(50, abs=2)


def test_spectra_take_a_folder(tmp_path):
    for size in (1, 2):
        np.save(tmp_path / f"{size}.npy", size * AXES[2 * RATE : 5 * RATE, 2])
    first, second = vs.band_spectrum_in_file(tmp_path, sample_rate=RATE)
    np.testing.assert_allclose(second.rms, 2 * first.rms, rtol=1e-12)


def test_a_warning_names_only_the_ends_of_many_joined_files(run):
    names = [f"{number}.npy" for number in range(5)]
    for name, part in zip(names, np.split(AXES, 5), strict=True):
        np.save(name, part)
    found = run("analyze", *names, "--join", *READ, "--remove-mean", "--json")
    assert found.err.startswith("vibshock: warning: 0.npy + 3 more + 4.npy: pauses fill")
    assert found.rows[0]["file"] == " + ".join(names)


def test_blows_that_wh_smooths_are_called_too_steady_with_a_cure(run):
    ticks = np.diff(shifts.blows(3, RATE, 25, 500), 2)
    np.save("a.npy", ticks + 30 * np.sin(2 * np.pi * 30 * shifts.times(3, RATE)[2:]))
    words = ["analyze", "a.npy", *READ, "--shocks", 1]
    assert "wh smooths" in run(*words, "--weighting", "wh").err
    assert "too steady" not in run(*words).err


@pytest.mark.parametrize(
    ("a", "remark"),
    [
        (shifts.quiet(13, RATE) + shifts.blows(13, RATE, 1 / 3, 3000, 1), "only single blows"),
        (np.append(shifts.grinder(3, RATE), shifts.blows(3, RATE, 40, 3000)), "a quieter tool"),
    ],
)
def test_remarks_on_operations_reach_the_report(run, tmp_path, a, remark):
    pytest.importorskip("matplotlib")
    np.save("a.npy", a)
    run("report", "a.npy", *READ, "--operations", "--no-spectra", "-o", "a.html")
    assert remark in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_rows_end_with_their_codes_and_ignore_silences_a_kind(run):
    np.save("a.npy", np.random.default_rng(0).standard_normal((4000, 3)) + np.array([0, 0, 3]))
    words = ["analyze", "a.npy", "--sample-rate", 4000, "--vector", "--json"]
    found = run(*words, "--weighting", "none", "--weighting", "wh")
    assert {list(row)[-1] for row in found.rows} == {"diagnostics"}
    assert [row["diagnostics"] for row in found.rows] == ["", "", "offset", "offset", *[""] * 4]
    assert found.err.endswith("[offset]\n")
    assert run(*words, "--ignore", "offset").err == ""
    assert run(*words, "--ignore", "ofset").status == 2


@pytest.mark.parametrize("command", ["info", "analyze", "spectrum", "report -o a.html"])
def test_every_command_passes_over_a_workbook_without_numbers_in_a_folder(run, tmp_path, command):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Operators and their tools"])
    (tmp_path / "runs").mkdir()
    book.save("runs/notes.xlsx")
    np.save("runs/a.npy", np.random.default_rng(0).standard_normal(8000))
    found = run(*command.split(), "runs", "--sample-rate", 1000)
    assert found.status == 0
    assert "the file is passed over" in found.err
