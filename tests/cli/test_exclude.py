"""--exclude, and gaps behind a filter, in files and on a pipe."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest
import soundfile

import vibshock as vs
from vibshock._recordings.setup.channel_groups import ChannelGroup
from vibshock.cli import main

RATE = 8000
FLAGS = ["--sample-rate", str(RATE), "--unit", "m/s2"]


@pytest.fixture(scope="module")
def shift():
    """A grinder runs from 2 to 8 s and from 12 to 16 s."""
    t = np.arange(20 * RATE) / RATE
    running = ((t >= 2) & (t < 8)) | ((t >= 12) & (t < 16))
    tool = np.outer(30 * np.sin(200 * np.pi * t) * running, [0.4, 0.5, 0.77])
    return tool + np.random.default_rng(0).normal([0, 0, 9.81], 0.05, tool.shape)


def spoilt(shift, value, *times):
    a = shift.copy()
    for start, stop in times:
        a[round(start * RATE) : round(stop * RATE)] = value
    return a


def rows_of(capsys, command, path, *words):
    assert main([command, str(path), *FLAGS, *words, "--json"]) == 0
    out, said = capsys.readouterr()
    return json.loads(out), said


def test_alone_it_gives_the_ordinary_rows(shift, tmp_path, capsys):
    soundfile.write(tmp_path / "a.wav", spoilt(shift, 100, (4, 4.05)) / 100, RATE, "PCM_24")
    words = ["--scale", "100", "--weighting", "wh", "--vector", "--start", "2.5", "--stop", "7.5"]
    rows, said = rows_of(capsys, "analyze", tmp_path / "a.wav", *words, "--exclude", "3.9-4.1")
    assert "operation" not in rows[0]
    assert [row["samples"] for row in rows] == [4.8 * RATE] * 4
    sound = vs.analyze(
        shift, sample_rate=RATE, weighting="wh", vector=True, during=[(3, 7)], axis=0
    )
    assert (rows[3]["rms"], rows[3]["peak"]) == pytest.approx((sound.rms, sound.peak), rel=0.01)
    assert not said


def test_operations_keep_their_holes_and_ignore_a_knock_in_a_pause(shift, tmp_path, capsys):
    np.save(tmp_path / "a.npy", spoilt(shift, 5000, (4, 4.05), (10, 10.05)))
    words = ["--operations", "--weighting", "wh", "--exclude", "3.5-5.5", "--exclude", "9.9-10.1"]
    rows, said = rows_of(capsys, "analyze", tmp_path / "a.npy", *words, "--channel", "1")
    times = [(row["start_time"], row["stop_time"], row["active_time"]) for row in rows]
    assert times == [(2, 8, 4), (12, 16, 4), (2, 16, 8)]
    assert not said


def test_excluded_pauses_are_not_warned_of(shift, tmp_path):
    np.save(tmp_path / "a.npy", shift)
    times = [(0, 1.9), (8.1, 11.9), (16.1, 20)]
    (found,) = vs.analyze_file(tmp_path / "a.npy", [1], sample_rate=RATE, exclude=iter(times))
    assert found.samples == 10.4 * RATE


def test_spectra_of_operations_with_holes(shift, tmp_path, capsys):
    np.save(tmp_path / "a.npy", spoilt(shift, np.nan, (4, 4.05)))
    np.save(tmp_path / "b.npy", shift)
    words = ["--operations", "--channel", "1"]
    found, _ = rows_of(capsys, "spectrum", tmp_path / "a.npy", *words, "--exclude", "4-4.1")
    sound, _ = rows_of(capsys, "spectrum", tmp_path / "b.npy", *words)
    for row, expected in zip(found, sound, strict=True):
        assert row["rms"] == pytest.approx(expected["rms"], rel=0.02, abs=0.1)


@pytest.mark.parametrize("more", [[], ["--operations"], ["--window", "5"]])
def test_a_gap_in_a_pause_does_not_block_a_shift(shift, tmp_path, capsys, more):
    np.save(tmp_path / "a.npy", spoilt(shift, np.nan, (10, 10.005)))
    np.save(tmp_path / "b.npy", shift)
    words = ["--weighting", "wh", "--vector", "--nan-policy", "omit", *more]
    found, said = rows_of(capsys, "analyze", tmp_path / "a.npy", *words)
    sound, _ = rows_of(capsys, "analyze", tmp_path / "b.npy", *words)
    assert [row["rms"] for row in found] == pytest.approx([row["rms"] for row in sound], rel=1e-3)
    assert said.count("[gap]") == 1
    assert "'ch1' lacks 5 ms at 10.000 s" in said


def test_a_bad_cell_may_be_excluded(shift, tmp_path):
    np.savetxt(tmp_path / "a.csv", spoilt(shift, np.nan, (3, 3.01))[2 * RATE : 4 * RATE, :1])
    options = {"sample_rate": RATE, "weighting": "wh"}
    with pytest.warns(vs.VibshockWarning):
        (found,) = vs.analyze_file(tmp_path / "a.csv", exclude=[(0.9, 1.1)], **options)
    assert found.samples == 1.8 * RATE
    with pytest.raises(ValueError, match="omit"), pytest.warns(vs.VibshockWarning):
        vs.analyze_file(tmp_path / "a.csv", exclude=[(0.5, 0.6)], **options)


def test_pauses_are_read_once_and_change_no_bit(tmp_path, monkeypatch):
    level = np.repeat([0.1, 30, 0.1, 20, 0.1], np.array([70, 5, 90, 5, 30]) * RATE)
    np.save(tmp_path / "a.npy", np.random.default_rng(0).normal(9.81, level).astype("f4"))
    options = {"sample_rate": RATE, "weighting": ["wh", (6.3, 3000)]}
    expected = vs.analyze_operations_in_file(
        tmp_path / "a.npy", during=[(70, 75), (165, 170)], **options
    )
    read, chunks = [], ChannelGroup.chunks
    monkeypatch.setattr(
        ChannelGroup, "chunks", lambda *call: read.append(range(*call[1:])) or chunks(*call)
    )
    found = vs.analyze_operations_in_file(tmp_path / "a.npy", **options)
    for name in ("n_low", "vsl_energy", "peak"):
        assert np.array_equal(*([getattr(one, name) for one in own] for own in (found, expected)))
    assert sum(120 * RATE in frames for frames in read) == 1


@pytest.mark.parametrize("more", [[], ["--operations"]])
def test_the_report_is_blind_to_what_is_excluded(shift, tmp_path, more):
    pages = []
    for a in (shift, spoilt(shift, np.nan, (4, 4.05))):
        np.save(tmp_path / "a.npy", a[: 9 * RATE, :1])
        words = [*FLAGS, *more, "--exclude", "3.9-4.1", "-o", str(tmp_path / "a.html")]
        assert main(["report", str(tmp_path / "a.npy"), *words]) == 0
        pages.append(re.findall("<td.*?</td>", (tmp_path / "a.html").read_text("utf-8")))
    assert pages[0] == pages[1]
    assert pages[0]


def test_a_pipe_gives_what_a_file_gives(shift, tmp_path, capsys):
    a = spoilt(spoilt(shift, 5000, (4, 4.05)), np.nan, (0, 0.01), (6, 6.005), (9, 14), (19.9, 20))
    np.save(tmp_path / "a.npy", a)
    words = ["--weighting", "wh", "--nan-policy", "omit", "--exclude", "3.9-4.1", "--json"]
    command = [sys.executable, "-m", "vibshock", "analyze", "-", *FLAGS, *words]
    command += ["--dtype", "float64", "--channel-count", "3"]
    done = subprocess.run(command, input=a.tobytes(), capture_output=True, check=True)
    expected, _ = rows_of(capsys, "analyze", tmp_path / "a.npy", *words)
    for row, own in zip(json.loads(done.stdout), expected, strict=True):
        assert (row["samples"], row["rms"]) == pytest.approx((own["samples"], own["rms"]), rel=1e-9)
    assert b"in 4 gaps" in done.stderr


@pytest.mark.parametrize("text", ["4", "4-3", "a-b", "1-2-3", "nan-3"])
def test_a_bad_time_is_a_wrong_call(text, capsys):
    assert main(["analyze", "a.wav", "--exclude", text]) == 2
    assert "such as 3.9-4.1" in capsys.readouterr().err
