"""The viewer's parts that need no browser."""

import threading

import numpy as np
import pytest

import vibshock as vs
from exact import close
from vibshock._base.errors import collected
from vibshock._recordings.setup.options import FileOptions
from vibshock._viewer.operations import Operation, OperationList
from vibshock._viewer.requests import Curves, Subject
from vibshock._viewer.worker import Task, Worker

RATE = 8000
SAMPLES = np.random.default_rng(0).standard_t(2, (400_003, 2)).astype(np.float32)


@pytest.fixture
def subject(tmp_path):
    np.save(tmp_path / "a.npy", SAMPLES)
    options = FileOptions.of(sample_rate=RATE, scale=[1, -2])
    with vs.open(tmp_path / "a.npy", sample_rate=RATE) as recording, collected():
        yield Subject(recording, options)


@pytest.mark.parametrize("weighting", [None, "wh"])
@pytest.mark.parametrize("span", [(0, 51), (3.21, 47.9), (20.001, 29), (7.3, 7.9), (49.99, 60)])
def test_each_point_is_the_least_or_greatest_of_its_samples(subject, weighting, span):
    signals = SAMPLES.astype(float) * [1, -2]
    if weighting:
        signals = vs.reference.apply_weighting(signals, RATE, weighting, axis=0)
    picture = subject.picture(weighting, subject.make_index(weighting, None), span, None)
    for (first, bucket, _, least, greatest), signal in zip(picture, signals.T, strict=True):
        assert least.size < 2500
        last = first + bucket * least.size
        assert first <= span[0] * RATE
        assert last >= min(span[1] * RATE, signal.size)
        parts = [signal[at : at + bucket] for at in range(first, last, bucket)]
        # The last bucket ends with the view.
        assert least[:-1] == close([part.min() for part in parts[:-1]], 0, 1e-7)
        assert greatest[:-1] == close([part.max() for part in parts[:-1]], 0, 1e-7)
        seen = signal[round(span[0] * RATE) : round(span[1] * RATE)]
        assert least.min() - 1e-7 <= seen.min() <= seen.max() <= greatest.max() + 1e-7


def test_close_up_the_samples_come_from_the_file_without_an_index(subject):
    assert subject.picture(None, None, (0, 50), None) is None
    time, value = subject.picture(None, None, (10, 10.01), None)[0].line()
    assert np.array_equal(value, SAMPLES[np.rint(time * RATE).astype(int), 0])
    assert value.size == 81


def test_a_selection_has_the_metrics_and_the_energy_curve_of_its_samples(subject):
    outcome = subject.selection(None, 2, 5.5, None)
    part = SAMPLES[2 * RATE : 11 * RATE // 2, 0].astype(float)
    assert outcome.results[0].vsl_energy == vs.reference.analyze(part).vsl_energy
    x, y = outcome.get(Curves)[0]
    exact = np.r_[0, np.cumsum(np.sort(part**2))]
    assert y == close(exact[np.rint(x * part.size).astype(int)] / exact[-1], 0, 5e-4)


def test_a_newer_task_cancels_an_older_one_and_an_urgent_one_goes_between_chunks():
    worker, said, ended = Worker(), [], threading.Event()

    def task(urgency, work):
        return Task(urgency, work, said.append, said.append)

    def older(progress):
        worker.submit("zoom", task(1, lambda _: "urgent"))
        progress(0.1)
        said.append("went on")
        worker.submit("long", Task(0, lambda _: said.append("newer"), lambda _: ended.set(), print))
        progress(0.2)
        return "older"

    worker.submit("long", task(0, older))
    assert ended.wait(60)
    worker.close()
    assert said == ["urgent", "went on", "newer"]


def test_the_edited_list_is_read_back(tmp_path):
    edited = OperationList([Operation(1.0, 2.0, "A"), Operation(5.0, 6.0, "A")])
    edited.place(Operation(3.0, 4.25, 'saw, "big"'))
    edited.place(Operation(5.5, 7.0, "A"), replaced=2)
    edited.rename("A", "slipmaskin på bänk")
    with pytest.raises(ValueError, match="overlaps the operation from 1 to 2 s"):
        edited.place(Operation(1.5, 2.5, "B"))
    (tmp_path / "a.csv").write_bytes(edited.as_csv().encode())
    assert vs.read_operations(tmp_path / "a.csv") == [
        (1, 2, "slipmaskin på bänk"),
        (3, 4.25, 'saw, "big"'),
        (5.5, 7, "slipmaskin på bänk"),
    ]
