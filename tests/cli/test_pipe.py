import io
import types

import numpy as np
import pytest

import vibshock as vs
from exact import close
from shapes import noise

XYZ = (noise((20_000, 3)) ** 3).astype("<f4")
RAW = ["--dtype", "float32", "--channel-count", 3, "--sample-rate", 8000, "--json"]


class Trickle(io.BytesIO):
    """Gives pieces that end in mid-sample, and may end in Ctrl-C."""

    ending = None

    def read1(self, size):
        piece = super().read1(7001)
        if not piece and self.ending:
            raise self.ending
        return piece


@pytest.fixture
def pipe(run, monkeypatch):
    def feed(data, *words, ending=None):
        stream = Trickle(data)
        stream.ending = ending
        monkeypatch.setattr("sys.stdin", types.SimpleNamespace(buffer=stream))
        return run("analyze", "-", *words)

    return feed


OPTIONS = [
    [],
    ["--weighting", "wh", "--weighting", "none", "--vector", "--scale", "2,3,4"],
    ["--weighting", "wh", "--channel", 3, "--start", 0.7, "--stop", 2, "--offset", 24],
    ["--weighting", "wh", "--start", 2.4],
]


@pytest.mark.parametrize("words", OPTIONS, ids=str)
def test_the_bounds_hold_the_result_of_the_file(run, pipe, words):
    XYZ.tofile("a.bin")
    rows = pipe(XYZ.tobytes(), *RAW, *words).rows
    for row, exact in zip(rows, run("analyze", "a.bin", *RAW, *words).rows, strict=True):
        assert (row["channel"], row["weighting"]) == (exact["channel"], exact["weighting"])
        for key in ("samples", "rms", "vsl_wms", "peak"):
            assert row[key] == close(exact[key], 1e-10)
        for key in ("vsi_energy", "vsl_energy"):
            assert row[f"{key}_bounds_low"] <= exact[key] <= row[f"{key}_bounds_high"]


@pytest.mark.parametrize("words", [*OPTIONS, ["--remove-mean"]], ids=str)
def test_windows_are_those_of_the_file(run, pipe, words):
    XYZ.tofile("a.bin")
    words = [*RAW, *words, "--window", 0.08, "--hop", 0.05]

    def by_place(rows):
        return {(r["weighting"], r["channel"], r["start_time"]): r["vsl_energy"] for r in rows}

    expected = by_place(run("analyze", "a.bin", *words).rows)
    assert by_place(pipe(XYZ.tobytes(), *words).rows) == close(expected, 1e-10)


def test_ctrl_c_still_gives_the_result_so_far(pipe):
    found = pipe(XYZ.tobytes(), *RAW, ending=KeyboardInterrupt)
    assert found.status == 130
    assert [row["rms"] for row in found.rows] == close(vs.analyze(XYZ, axis=0).rms.tolist())


@pytest.mark.parametrize("words", [[], ["--window", 0.5]], ids=str)
def test_faults_are_reported(pipe, words):
    assert "no samples came" in pipe(b"", *RAW, *words).err
    assert "last 5 bytes" in pipe(XYZ.tobytes() + bytes(5), *RAW, *words).err
    assert "--remove-mean" in pipe((XYZ + 5).tobytes(), *RAW, *words).err
    clipped = (3000 * XYZ[:, 0]).clip(-32768, 32767).astype("<i2")
    clipped[900:904] = 32767
    assert "clipped" in pipe(clipped.tobytes(), "--dtype", "int16", *RAW[4:], *words).err
    bad = XYZ.copy()
    bad[15_000, 1] = np.nan
    found = pipe(bad.tobytes(), *RAW, *words, "--start", 1)
    assert found.status == 1
    assert "index 15000 of 'ch2'" in found.err


def test_ctrl_c_between_windows_still_warns(pipe):
    clipped = (3000 * XYZ[:, 0] + 9000).clip(-32768, 32767).astype("<i2")
    clipped[900:904] = 32767
    words = ["--dtype", "int16", *RAW[4:], "--window", 0.5]
    found = pipe(clipped.tobytes(), *words, ending=KeyboardInterrupt)
    assert (found.status, len(found.rows)) == (130, 5)
    assert [found.err.count(words) for words in ("is clipped", "the mean of")] == [1, 1]


@pytest.mark.parametrize("window", [[], ["--window", 2.5]], ids=str)
def test_a_magnitude_is_no_axis(pipe, window):
    four = np.column_stack([XYZ, np.linalg.norm(XYZ, axis=1)])
    found = pipe(four.tobytes(), *RAW, "--channel-count", 4, "--vector", *window)
    assert [row["channel"] for row in found.rows] == ["ch1", "ch2", "ch3", "ch4", "vector"]
    assert found.rows[4]["rms"] == close(vs.reference.analyze(XYZ, axis=0, vector=True).rms)
    assert found.err.count("'ch4' holds the magnitude") == 1
