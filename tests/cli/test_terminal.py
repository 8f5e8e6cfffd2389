"""The command as a process of its own."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

COMMAND = [sys.executable, "-m", "vibshock"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal and sparse files")
def test_a_terminal_shows_progress_and_ctrl_c_ends_quietly(tmp_path):
    with open(tmp_path / "long.bin", "wb") as file:
        file.truncate(1 << 40)
    screen, terminal = os.openpty()
    words = ["analyze", "long.bin", "--dtype", "int16"]
    with subprocess.Popen([*COMMAND, *words], cwd=tmp_path, stderr=terminal) as process:
        os.close(terminal)
        shown = os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    shown += os.read(screen, 10_000)
    os.close(screen)
    assert b"long.bin [" in shown
    assert b"Traceback" not in shown


def test_a_closed_pipe_and_an_ascii_terminal_show_no_traceback(tmp_path):
    np.savez(tmp_path / "a.npz", é=np.resize([1.0, -1.0], 50_000))
    words = ["analyze", "a.npz", "--sample-rate", "1", "--window", "2"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    with subprocess.Popen(
        [*COMMAND, *words], cwd=tmp_path, env=environment, stdout=-1, stderr=-1
    ) as process:
        assert rb"\xe9" in process.stdout.read(1000)
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_wrong_instruction_set_is_one_line():
    found = subprocess.run(
        [*COMMAND, "demo"], env=os.environ | {"VIBSHOCK_SIMD": "x"}, capture_output=True
    )
    assert (found.returncode, found.stderr.count(b"\n")) == (2, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a shell and /dev/full")
@pytest.mark.parametrize("redirection", [">&-", ">/dev/full"])
def test_an_output_that_takes_nothing_is_one_line(redirection):
    line = f'"$@" demo {redirection}'
    found = subprocess.run(["sh", "-c", line, "sh", *COMMAND], capture_output=True)
    assert (found.returncode, found.stderr.count(b"\n")) == (1, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_during_the_import_ends_quietly(tmp_path):
    (tmp_path / "numpy.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    found = subprocess.run([*COMMAND, "demo"], cwd=tmp_path, capture_output=True)
    assert (found.returncode, found.stderr) == (130, b"")
    program = subprocess.run([sys.executable, "-c", "import vibshock"], cwd=tmp_path, stderr=-1)
    assert b"KeyboardInterrupt" in program.stderr
