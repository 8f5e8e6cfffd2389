"""Living in someone else's process: signals, forks, threads, the floating-point mode, and size."""

import _thread
import math
import multiprocessing
import sys
import threading

import numpy as np
import pytest

import vibshock as vs
from exact import close
from shapes import noise

ENDLESS = np.broadcast_to(np.float32(1), 2**46)  # hours of work, unless it is interrupted


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "call",
    [vs.analyze, vs.moments, lambda a, threads: vs.analyze_windows(a, 2**30, threads=threads)],
)
def test_ctrl_c_ends_a_call_which_does_not_hold_the_gil(call, threads):
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        call(ENDLESS, threads=threads)


def test_an_interrupted_update_leaves_the_accumulator_as_it_was():
    accumulator = vs.Accumulator()
    accumulator.update(noise(100))
    before = accumulator.result()
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        accumulator.update(ENDLESS)
    assert accumulator.result() == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_work_in_a_forked_child():
    a = noise(1_000_000)
    expected = vs.analyze(a, threads=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(vs.analyze, (a,), {"threads": 2}).get(60) == expected


def test_the_floating_point_mode_is_left_as_found():
    tiny = np.array([1e-300])
    vs.analyze(noise(600_000), weighting="wh", sample_rate=8000)
    vs.Accumulator().update(noise(10))
    with pytest.raises(ValueError, match="NaN"):
        vs.analyze([np.nan])
    assert (tiny * 1e-20)[0] > 0


def test_the_thread_count_comes_from_the_environment(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "5")
    monkeypatch.delenv("VIBSHOCK_NUM_THREADS", raising=False)
    assert vs.build_info()["threads"] == 5
    monkeypatch.setenv("VIBSHOCK_NUM_THREADS", "3")
    assert vs.build_info()["threads"] == 3


def test_more_than_2_to_the_32_samples():
    size = 2**32 + 12_345
    result = vs.analyze(np.broadcast_to(np.float32(0.1), size), threshold=0.9999999)
    assert (result.samples, result.n_low) == (size, math.floor(size * 0.9999999))
    assert result.n_low > 2**32
    assert result.rms == close(float(np.float32(0.1)))
