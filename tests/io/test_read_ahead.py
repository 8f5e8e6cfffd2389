import os
import signal
import threading
import warnings
from functools import partial

import pytest

from vibshock.io._read_ahead import Task, read_ahead, reading_threads, thread_count


@pytest.fixture(autouse=True)
def four_threads():
    with reading_threads(4):
        yield
    for helper in helpers():
        helper.join(30)
    assert not helpers()


def helpers():
    return [thread for thread in threading.enumerate() if thread.name == "vibshock-reader"]


def tasks(work, count, size=1):
    return (Task(partial(work, number), size) for number in range(count))


def test_results_come_in_order_from_tasks_that_run_at_once():
    together = threading.Barrier(4, timeout=30)

    def work(number):
        if number < 4:
            together.wait()
        return number

    assert list(read_ahead(tasks(work, 200))) == list(range(200))
    assert not helpers()


@pytest.mark.parametrize(("threads", "count", "most"), [(1, 20, 9), (4, 1, 9), (4, 20, 0)])
def test_no_thread_is_started_without_need(threads, count, most, monkeypatch):
    monkeypatch.delattr(threading.Thread, "start")
    with reading_threads(threads):
        assert list(read_ahead(tasks(abs, count), most=most)) == list(range(count))


def test_default_is_that_of_the_core(monkeypatch):
    monkeypatch.setenv("VIBSHOCK_NUM_THREADS", "3")
    with reading_threads(0):
        assert thread_count() == 3


def test_streams_side_by_side_share_their_helpers():
    streams = [read_ahead(tasks(lambda _: len(helpers()), 30)) for _ in range(10)]
    assert max(map(max, zip(*streams, strict=True))) <= 3


@pytest.mark.parametrize(
    ("size", "most", "ahead"), [(10 << 20, 64, 4), (1 << 30, 64, 0), (1, 1, 1)]
)
def test_it_stays_a_bounded_way_ahead(size, most, ahead):
    begun = []
    listed = (begun.append(task) or task for task in tasks(abs, 50, size))
    assert max(len(begun) - number - 1 for number in read_ahead(listed, most=most)) == ahead


def test_first_error_comes_after_the_results_before_it():
    found = []
    with pytest.raises(KeyError, match="7"):
        found.extend(read_ahead(tasks({n: n for n in range(7)}.__getitem__, 50)))
    assert found == list(range(7))


def test_ctrl_c_while_waiting_ends_the_work():
    begun, interrupted = [], threading.Event()

    def on_signal(*_):
        interrupted.set()
        raise KeyboardInterrupt

    def work(number):
        begun.append(number)
        if number == 2:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
            assert interrupted.wait(30)

    before = signal.signal(signal.SIGUSR1, on_signal)
    try:
        with pytest.raises(KeyboardInterrupt):
            list(read_ahead(tasks(work, 1000)))
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert len(begun) < 20


def test_refusal_of_threads_is_survived(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert list(read_ahead(tasks(abs, 20))) == list(range(20))


def test_forked_child_finishes_what_a_helper_had_begun():
    parent, begun, forked = os.getpid(), threading.Event(), threading.Event()

    def work(number):
        if number == 0:
            assert begun.wait(30)
        elif os.getpid() == parent and threading.current_thread() is not threading.main_thread():
            begun.set()
            forked.wait(30)
        return number

    stream = read_ahead(tasks(work, 20))
    assert next(stream) == 0
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if not child:
        signal.alarm(30)
        os._exit(list(stream) != list(range(1, 20)))
    forked.set()
    assert list(stream) == list(range(1, 20))
    assert os.waitpid(child, 0)[1] == 0
