import gc
import os
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import vibshock.io
from binary_files import load, noise
from vibshock import RecordingError
from vibshock.io import Channel
from vibshock.io._compose import rechunk
from vibshock.io._detect import module_for
from vibshock.io._recording import sample_range
from vibshock.io.formats import npy

SIGNAL = (noise(1000, 3) * 3000).astype("i2")


@pytest.fixture
def path(tmp_path):
    np.save(tmp_path / "a.npy", SIGNAL)
    return tmp_path / "a.npy"


def test_blocks_are_new_arrays_that_outlive_the_name_of_the_recording(path):
    blocks = vibshock.io.open(path).blocks(size=400)
    gc.collect()
    blocks = list(blocks)
    assert [(b.shape, b.dtype) for b in blocks] == [((n, 3), "f8") for n in (400, 400, 200)]
    np.testing.assert_array_equal(np.concatenate(blocks), SIGNAL)


def test_passes_are_independent_and_survive_a_change_of_folder(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    with vibshock.io.open(path.name) as recording:
        monkeypatch.chdir(path.parent.parent)
        assert (recording.path, recording.format) == ("a.npy", "NPY")
        pairs = zip(recording.blocks(1, size=300), recording.blocks(2, size=300), strict=True)
        np.testing.assert_array_equal(np.block([list(pair) for pair in pairs]), SIGNAL[:, :2])


@pytest.mark.parametrize(
    ("channels", "columns"),
    [("ch2", [1]), (3, [2]), ("3", [2]), (np.int64(1), [0]), (["ch3", 1, 1], [2, 0, 0])],
)
def test_choice_of_channels(path, channels, columns):
    np.testing.assert_array_equal(load(path, channels), SIGNAL[:, columns])


def test_a_name_goes_before_a_number(tmp_path):
    np.savez(tmp_path / "a.npz", **{"2": SIGNAL[:, 0], "x": SIGNAL[:, 1]})
    np.testing.assert_array_equal(load(tmp_path / "a.npz", ["2", 2]), SIGNAL[:, :2])


@pytest.mark.parametrize("channel", ["x", 0, 4, -1, "4", ""])
def test_wrong_channel_lists_what_there_is(path, channel):
    with pytest.raises(ValueError, match="there are: 1 'ch1', 2 'ch2', 3 'ch3'"):
        load(path, channel)


def test_wrong_calls(path):
    with pytest.raises(TypeError, match=r"got 1\.5"):
        load(path, 1.5)
    with pytest.raises(ValueError, match="at least one channel"):
        load(path, [])
    with pytest.raises(ValueError, match="size"):
        vibshock.io.open(path).blocks(size=0)
    with pytest.raises(ValueError, match="at least one file"):
        load([])
    with pytest.raises(ValueError, match="nan_policy"):
        load(path, nan_policy="skip")
    for rate in (0, -1, np.nan, np.inf):
        with pytest.raises(ValueError, match="sample_rate"):
            load(path, sample_rate=rate)


def test_channels_of_different_lengths_are_read_apart(tmp_path):
    np.savez(tmp_path / "a.npz", x=SIGNAL[:, 0], y=SIGNAL[:99, 1])
    with pytest.raises(ValueError, match=r"'x' has 1000 samples .* 'y' has 99"):
        vibshock.io.open(tmp_path / "a.npz").blocks()


def test_sample_range():
    channel = Channel(name="x", samples=1000, sample_rate=100.0)
    assert sample_range(channel, 0.29, 0.576) == (29, 58)
    assert sample_range(channel, None, 1e308) == (0, 1000)
    assert sample_range(Channel(name="x", samples=5), None, None) == (0, 5)
    for start, stop in ((10, None), (2, 1), (1, 1.001), (np.inf, None)):
        with pytest.raises(ValueError, match="lasts 10 s"):
            sample_range(channel, start, stop)
    for start, stop in ((-1, None), (None, np.nan)):
        with pytest.raises(ValueError, match="0 seconds or more"):
            sample_range(channel, start, stop)
    with pytest.raises(ValueError, match="--sample-rate"):
        sample_range(Channel(name="x", samples=5), 1, None)


def overwrite(path):
    written = path.stat().st_mtime_ns
    np.save(path, -SIGNAL)
    os.utime(path, ns=(written, written + 10**10))  # the clock may not have ticked yet


def swap(path):
    np.save(path.with_name("b.npy"), -SIGNAL)
    os.utime(path.with_name("b.npy"), ns=(0, path.stat().st_mtime_ns))
    path.with_name("b.npy").replace(path)


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be replaced")
@pytest.mark.parametrize("blocks_read", [0, 1, 2])
@pytest.mark.parametrize("change", [overwrite, swap, os.remove, lambda p: os.truncate(p, 200)])
def test_file_that_changes(path, change, blocks_read):
    blocks = vibshock.io.open(path).blocks(size=500)
    for _ in range(blocks_read):
        next(blocks)
    change(path)
    with pytest.raises(RecordingError, match="changed while it was read"):
        next(blocks)


def test_resources_are_released(path, monkeypatch):
    released, read = [], npy.read

    def tracking(path, options, resources: ExitStack):
        resources.callback(released.append, path)
        return read(path, options, resources)

    monkeypatch.setattr(npy, "read", tracking)
    with vibshock.io.open(path) as recording:
        assert not released
    recording.close()
    assert len(released) == 1
    with pytest.raises(ValueError, match="closed"):
        recording.read()
    vibshock.io.open(path)
    gc.collect()
    assert len(released) == 2
    with pytest.raises(FileNotFoundError):
        vibshock.io.open([path, path.with_name("missing")])
    assert len(released) == 3


def test_what_is_no_file(tmp_path):
    with pytest.raises(IsADirectoryError, match="folder"):
        load(tmp_path)
    (tmp_path / "empty.wav").touch()
    with pytest.raises(RecordingError, match=r"empty\.wav: the file is empty"):
        load(tmp_path / "empty.wav")
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        with pytest.raises(RecordingError, match="regular file"):
            load(tmp_path / "pipe")


@pytest.mark.parametrize(
    "text", [b"PAR1,PAR2\n1,2\n", b"PAR1\t2\n", b"PAR1\n1\n", b"    -1\n    58\n" + b"    12\n" * 9]
)
def test_text_that_starts_like_another_format(tmp_path, text):
    (tmp_path / "a.wav").write_bytes(text)
    assert module_for(tmp_path / "a.wav") == "delimited"


def test_missing_library_names_the_extra(tmp_path, monkeypatch):
    (tmp_path / "a").write_bytes(b"\x89HDF\r\n\x1a\n")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ImportError, match=r"vibshock\[io\]"):
        load(tmp_path / "a")


def test_wav_loads_no_other_reader(tmp_path):
    soundfile.write(tmp_path / "a.wav", SIGNAL, 8000)
    code = "import sys, vibshock.io; vibshock.io.open(sys.argv[1]).read(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, tmp_path / "a.wav"], text=True)
    assert "vibshock.io.formats.wav" in loaded.split()
    assert not {"soundfile", "scipy", "h5py", "vibshock.io.meaning.metadata.catalog"} & set(
        loaded.split()
    )


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 12)), st.integers(1, 9), st.integers(0, 20), st.integers(1, 40))
def test_rechunk(lengths, frames, skip, total):
    values = np.arange(sum(lengths) + skip + total)
    pieces = ([piece] for piece in np.split(values, np.cumsum(lengths, dtype=int)))
    chunks = [chunk[0].tolist() for chunk in rechunk(pieces, total, frames, skip=skip)]
    wanted = list(range(skip, skip + total))
    assert chunks == [wanted[at : at + frames] for at in range(0, total, frames)]
