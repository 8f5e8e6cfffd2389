"""Windows from a live stream, against the reference's windows of the whole signal."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest

import vibshock as vs
from exact import close
from shapes import noise
from vibshock import reference

A = noise((5000, 3)) ** 3 + np.cos(0.05 * np.arange(5000))[:, None] + [0, 0, 9.81]
WH = {"sample_rate": 8000, "weighting": "wh"}


def joined(parts, field, axis=0):
    return np.concatenate([getattr(part, field) for part in parts], axis=axis)


@pytest.mark.parametrize("options", [{}, WH, WH | {"vector": True}, {"remove_mean": True}], ids=str)
@pytest.mark.parametrize(("window", "hop"), [(500, None), (700, 300), (200, 900)])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_any_blocks_with_pickling_between_them(options, window, hop, dtype):
    a, stream = A.astype(dtype), vs.WindowAccumulator(window, hop, channels=3, **options)
    parts = []
    for block in np.split(a, [0, 1, 450, 500, 1999, 2100, 4700]):
        parts.append(stream.update(block))
        stream = pickle.loads(pickle.dumps(stream))
    expected = reference.analyze_windows(a, window, hop, axis=0, **options)
    for field in ("start_sample", "n_low", "samples"):
        np.testing.assert_array_equal(joined(parts, field), getattr(expected, field))
    for field in ("vsl_energy", "rms", "vsi_wms"):
        assert joined(parts, field) == close(getattr(expected, field), 1e-9)


def test_windows_wait_for_the_lead_in_or_a_flush():
    stream = vs.WindowAccumulator(400, **WH)
    assert stream.update(A[:1000, 0]).rms.shape == (0,)
    found, expected = stream.flush(), vs.analyze_windows(A[:1000, 0], 400, **WH)
    assert found.rms == close(expected.rms)
    assert found.start_time.tolist() == [0, 0.05]
    stream.reset()
    assert stream.update(A[:2000, 0]).start_sample.tolist() == [0, 400, 800, 1200, 1600]


def test_stored_streams_go_on():
    """Never regenerate the file: format 1 wrote it, after that many samples of this signal."""
    a = np.arange(3000) ** 2 % 1009 / 8
    path = Path(__file__).with_name("window_accumulators_1.pickle.gz")
    stored = pickle.loads(gzip.decompress(path.read_bytes()))
    assert stored.keys() == {100, 2150}
    for count, stream in stored.items():
        found, expected = stream.update(a[count:]), vs.analyze_windows(a, 400, 300, **WH)
        first = 0 if count == 100 else 6
        assert found.start_time == close(expected.start_time[first:])
        assert found.rms == close(expected.rms[first:], 1e-9)


def test_time_may_come_last():
    found = vs.WindowAccumulator(2000, channels=3).update(A.T, axis=-1)
    assert found == vs.analyze_windows(A.T, 2000, axis=-1)


@pytest.mark.parametrize("options", [{}, WH], ids=str)
def test_a_refused_block_leaves_the_state(options):
    stream, bad = vs.WindowAccumulator(1500, **options), A[:, 1].copy()
    first = stream.update(A[:2100, 0])
    bad[4990] = -np.inf
    with pytest.raises(ValueError, match="index 4990"):
        stream.update(bad)
    expected = vs.analyze_windows(A[:, 0], 1500, **options)
    assert joined([first, stream.update(A[2100:, 0])], "rms") == close(expected.rms, 1e-12)


@pytest.mark.parametrize(
    ("window", "options", "message"),
    [
        (0, {}, "window must be at least 1"),
        (10**30, {}, "at most 1073741824 samples"),
        (10, {"vector": True}, "give channels"),
        (10, {"sample_rate": 8000, "weighting": (None, 100), "remove_mean": True}, "two passes"),
    ],
)
def test_bad_settings(window, options, message):
    with pytest.raises(ValueError, match=message):
        vs.WindowAccumulator(window, **options)
