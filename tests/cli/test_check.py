"""`vibshock check`, and the checks in the analyses of files."""

import io
import re
import sys

import numpy as np
import pytest
import soundfile

import measurements as made
import vibshock as vs
from vibshock._recordings.setup.channel_groups import ChannelGroup
from vibshock._recordings.steps import requests

RATE = 12_800
READ = ("--sample-rate", RATE, "--unit", "m/s2")
OPTIONS = {"sample_rate": RATE, "unit": "m/s2"}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def knocked(run, rng):
    """A knock in the third channel at 2.5 s."""
    np.save("a.npy", made.knocked(made.sander(RATE, rng), RATE, 2.5) - [0, 0, made.G])
    return "a.npy"


def test_it_lists_findings_and_what_passed(run, knocked):
    found = run("check", knocked, *READ)
    first, finding, *rest = found.out.splitlines()
    assert (found.status, found.err, first) == (0, "", "a.npy: 1 finding")
    assert finding.startswith("  lone_shock: one shock in 'ch3' at 2.50 s raises vsl_wms from ")
    assert rest == [
        "  passed: clipped, zero_shift, dropout, dead_axis, undersampled",
        "  passed: lone_shock in 'ch1' and 'ch2'",
    ]


def test_it_says_what_could_not_be_checked(run, knocked):
    assert run("check", knocked, "--channel", 1).out.splitlines()[1:] == [
        "  passed: clipped, dropout",
        "  not checked: zero_shift, lone_shock, undersampled, as it needs the sample rate "
        "(--sample-rate)",
        "  not checked: dead_axis, as it needs the axes of one sensor (--vector)",
    ]


def test_json_has_a_row_per_channel_and_check(run, knocked):
    rows = run("check", knocked, *READ, "--json").rows
    (found,) = (row for row in rows if row["status"] != "passed")
    assert (len(rows), found["code"], found["channel"]) == (18, "lone_shock", "ch3")
    assert found["times"] == [pytest.approx([2.45, 2.55], abs=0.03)]


def test_the_exit_status(run, knocked):
    strict = ("check", knocked, *READ, "--strict")
    assert run(*strict).status == 3
    assert run(*strict, "--stop", 2).status == 0
    assert run(*strict, "--ignore", "lone_shock").status == 0
    assert run("check", "absent.wav", *strict[1:]).status == 1


def test_the_suggested_flag_cures_it(run, knocked):
    flag = re.search(r"--exclude \S+", run("check", knocked, *READ).out)[0].split()
    assert run("check", knocked, *READ, "--strict", *flag).status == 0
    cured = run("analyze", knocked, *READ, *flag, "--weighting", "6.3-5000", "--json")
    assert (cured.err, cured.rows[2]["vsl_wms"] < 50) == ("", True)


def test_a_nan_is_refused_unless_omitted(run, rng):
    np.save("a.npy", np.r_[rng.standard_normal(500), np.nan])
    assert "index 500 of 'ch1'" in run("check", "a.npy").err
    assert run("check", "a.npy", "--nan-policy", "omit", "--strict").status == 0


def test_a_pipe(run, knocked, monkeypatch):
    samples = np.load(knocked).astype("<f4").tobytes()
    for command in ("check", "analyze"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(samples)))
        found = run(command, "-", "--dtype", "float32", "--channel-count", 3, *READ)
        assert "one shock in 'ch3' at 2.50 s" in found.out + found.err


def test_rows_carry_the_codes_of_their_own_time(run, knocked):
    def marked(*words):
        rows = run("analyze", knocked, *READ, "--vector", "--json", *words).rows
        return [(r["channel"], r.get("start_time")) for r in rows if "lone" in r["diagnostics"]]

    assert marked() == [("ch3", None), ("vector", None)]
    assert marked("--window", 1) == [("ch3", 2), ("vector", 2)]


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (vs.analyze_file, {}),
        (vs.analyze_file, {"window": 1, "weighting": "wh"}),
        (vs.analyze_operations_in_file, {"during": [(0.5, 1.5), (2, 5)], "weighting": "wh"}),
        (vs.band_spectrum_in_file, {}),
        (vs.shock_spectrum_in_file, {}),
    ],
)
def test_every_analysis_checks_without_reading_more(knocked, monkeypatch, function, options):
    read, chunks = [], ChannelGroup.chunks
    monkeypatch.setattr(
        ChannelGroup, "chunks", lambda s, *span: read.append(span) or chunks(s, *span)
    )
    with pytest.warns(vs.VibshockWarning, match=r"at 2\.50 s .*\[lone_shock\]$"):
        function(knocked, **OPTIONS, **options)
    with_checks = read.copy()
    read.clear()
    monkeypatch.setattr(requests, "checks", lambda *_, **__: iter(()))
    function(knocked, **OPTIONS, **options)
    assert read == with_checks


def test_zero_shift_concerns_wh_alone(run, rng):
    np.save("a.npy", made.chisel(RATE, rng, zero_shift=0.012)[:, 2])
    band = ("analyze", "a.npy", *READ, "--json", "--weighting", "6.3-5000")
    assert run(*band).err == ""
    assert [row["diagnostics"] for row in run(*band, "--weighting", "wh").rows] == [
        "",
        "zero_shift",
    ]
    assert [one.code for one in vs.check_file("a.npy", **OPTIONS)] == ["zero_shift"]


def test_a_loud_operation_hides_no_offset_or_knock(run, rng):
    quiet = made.knocked(made.sander(RATE, rng), RATE, 2, 1000)
    loud = made.chisel(RATE, rng)
    np.save("a.npy", np.concatenate([loud - loud.mean(axis=0), quiet])[:, 2])
    with open("times.csv", "w") as file:
        file.write("0,6\n6,12\n")
    assert run("analyze", "a.npy", *READ, "--ignore", "pauses").err == ""
    found = run("analyze", "a.npy", *READ, "--operations-from", "times.csv", "--json")
    assert [row["diagnostics"] for row in found.rows] == ["", *["lone_shock offset"] * 2]
    assert "in operation 2" in found.err


def test_three_accelerations_are_taken_for_axes(run, rng):
    x = made.changed(made.sander(RATE, rng), RATE, 0, 6, 0) / 100
    soundfile.write("a.wav", x, RATE, "PCM_16")
    assert [(f.code, f.channel, f.file) for f in vs.check_file("a.wav")] == [
        ("dead_axis", "ch3", "a.wav")
    ]
    assert vs.check_file("a.wav", vector=False) == []


def test_a_logger_with_other_sensors(run, rng):
    x = made.logged(made.wrist(100, rng, vibration=38), gain=1.013)
    warmth = np.linspace(21, 24, len(x)).clip(None, 23.5)
    header = "time,x (g),y (g),z (g),Temperature,p (hPa)"
    table = np.column_stack([np.arange(len(x)) / 100, x, warmth, 1000 + warmth])
    np.savetxt("a.csv", table, "%.2f", ",", header=header, comments="")
    rows = run("analyze", "a.csv", "--json").rows
    assert ["clipped" in row["diagnostics"] for row in rows[:3]] == [True] * 3
    assert [bool(re.search("clipped|offset", row["diagnostics"])) for row in rows[3:]] == [
        False
    ] * 2
    assert "in 'Temperature' and 'p', as it is no acceleration" in run("check", "a.csv").out


def test_a_gate_at_full_scale_is_not_clipped(run):
    soundfile.write("a.wav", np.repeat([0, 32767, 0, 32767], 4000).astype("i2"), RATE)
    assert vs.check_file("a.wav") == []


@pytest.mark.filterwarnings("ignore::vibshock.VibshockWarning")
@pytest.mark.parametrize(
    "name", ["pcb_drop_impact.lvm", "analyser_frf_test.mat", "ocenaudio_tone_pcm16.wav"]
)
def test_sound_public_recordings_pass(recordings, name):
    assert vs.check_file(recordings / name) == []
