"""Many windows, many shocks and many files."""

import csv
import io
import json
import os
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import vibshock as vs
from shapes import noise
from vibshock._recordings.batch.processes import map_on_cores
from vibshock.cli._output.writers import CsvWriter, JsonWriter

WINDOWS = ["analyze", "a.npy", "--sample-rate", 1000, "--window", 0.004, "--start", 0.1]


@pytest.fixture
def few_rows_fit(run, monkeypatch):
    np.save("a.npy", noise((900, 4)) + np.array([0, 0, 2, 0]))
    return partial(monkeypatch.setattr, "vibshock._recordings.steps.windows._MOST_HELD_ROWS", 10)


def test_numbers_are_spelled_as_python_spells_them(capsys):
    bits = np.random.default_rng(0).integers(-(2**63), 2**63, 3000)
    edges = [0, -0.0, 1e16, 1e15, 1e-4, 9.9e-5, 5e-324, np.inf, np.nan]
    reals = np.r_[bits.view("f8"), noise(3000) * 10.0 ** (bits % 24 - 6), edges]
    row = {"name": 'a,"b\0', "real": reals, "whole": np.resize(bits, reals.size), "none": None}
    rows = [
        row | {"real": x if np.isfinite(x) else None, "whole": n}
        for x, n in zip(reals.tolist(), row["whole"].tolist(), strict=True)
    ]
    (writer := JsonWriter()).write([row])
    writer.close()
    assert capsys.readouterr().out == "[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n"
    CsvWriter(list(row)).write([row])
    assert list(csv.reader(io.StringIO(capsys.readouterr().out)))[1:] == [
        ['a,"b\\x00', "" if one["real"] is None else repr(one["real"]), str(one["whole"]), ""]
        for one in rows
    ]


@pytest.mark.parametrize("output", [[], ["--csv"]], ids=str)
def test_streamed_windows_keep_their_order(run, few_rows_fit, monkeypatch, output):
    words = [*WINDOWS, *output, "--weighting", "-300", "--weighting", "none"]
    words += ["--sensor", "b=4,2", "--sensor", "a=1,3"]
    monkeypatch.setattr("vibshock._engine.windows._ROWS_AT_ONCE", 200)
    monkeypatch.setattr("vibshock._recordings.steps.spool._ROWS_PER_READ", 70)
    held = run(*words)
    few_rows_fit()
    assert run(*words) == held
    assert held.out.count("a vector") == 400
    assert "the mean of 'ch3'" in held.err


def test_what_cannot_fit_is_refused_with_its_limit(run, few_rows_fit, monkeypatch):
    few_rows_fit()
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=1040))
    found = run(*WINDOWS)
    assert (found.status, found.out) == (1, "")
    assert all(words in found.err for words in ("600 windows", "limit is 10 ", "TMPDIR"))
    assert run(*WINDOWS, "--channel", 1).status == 0
    monkeypatch.setattr("vibshock._engine.windows.memory_limit", lambda: 33_000_000)
    np.save("long.npy", np.zeros(200_000, "i1"))
    with pytest.raises(ValueError, match=r"200,000 windows .* limit is 100,000"):
        vs.analyze_file("long.npy", sample_rate=1, window=1)
    assert "longer than any recording" in run(*WINDOWS, "--window", 1e308).err


def test_keys_follow_the_shocks_found_once_all_are_asked_for(run):
    a = np.zeros(2000)
    a[[100, 900]] = 5, -9
    np.save("a.npy", a)
    words = ["analyze", "a.npy", "--sample-rate", 1000, "--shock-level", 1, "--shocks"]
    assert run(*words, 5, "--json").rows[0]["shock_5_peak"] is None
    (row,) = run(*words, 3_000_000, "--json").rows
    assert (list(row)[-2], row["shock_2_peak"]) == ("shock_2_width", 5)
    assert run(*words, 3_000_000, "--csv").out.splitlines()[0].split(",") == list(row)


def test_a_folder_on_all_cores_gives_the_rows_of_one(run, tmp_path):
    (tmp_path / "runs").mkdir()
    for number in range(40):
        np.save(f"runs/{number}.npy", noise(300 if number == 30 else 60, number) + (number == 20))
    (tmp_path / "runs/25.npy").write_bytes(b"\x93NUMPY")
    (tmp_path / "runs/README").write_text("Five runs by each of 3 operators.\n")
    words = ["analyze", "runs", "--csv", "--sample-rate", "10", "--window", "1"]
    alone = run(*words, "--threads", 1)
    files = [row["file"] for row in csv.DictReader(io.StringIO(alone.out))]
    assert list(dict.fromkeys(files)) == [f"runs/{n}.npy" for n in range(40) if n != 25]
    program = (
        "import sys; from vibshock.cli import main;"
        "from vibshock._recordings.batch import campaign;"
        "from vibshock._recordings.steps import windows;"
        "campaign._WORTH_PROCESSES, windows._MOST_HELD_ROWS = 0, 10; status = main();"
        "assert 'vibshock._recordings.batch.processes' in sys.modules; sys.exit(status)"
    )
    environment = os.environ | {"VIBSHOCK_NUM_THREADS": "3"}
    shared = subprocess.run(
        [sys.executable, "-c", program, *words], env=environment, capture_output=True, text=True
    )
    assert (shared.returncode, shared.stdout, shared.stderr) == alone


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_processes_work_in_order_and_leave_the_rest_when_they_die(monkeypatch):
    monkeypatch.setattr("vibshock._recordings.batch.processes._start_method", lambda: "fork")
    assert list(map_on_cores(abs, range(0, -500, -1), 2)) == list(range(500))
    assert list(map_on_cores(os._exit, [1, 1, 1], 2)) == []


def test_a_worker_of_a_pool_leaves_all_the_work_to_itself(monkeypatch):
    monkeypatch.setattr("threading.active_count", lambda: 1)
    monkeypatch.setattr("multiprocessing.process._current_process._config", {"daemon": True})
    assert list(map_on_cores(abs, [-1, -2, -3], 2)) == []
