import numpy as np
import pytest
import soundfile

import vibshock.io
from binary_files import load, noise
from vibshock import RecordingError

SIGNAL = (noise(1000, 2) * 3000).astype("i2")


def split(folder, subtypes):
    paths = [folder / f"{number}.wav" for number in range(4)]
    for path, part, subtype in zip(paths, np.split(SIGNAL, [300, 303, 640]), subtypes, strict=True):
        soundfile.write(path, part / 32768 if subtype == "FLOAT" else part, 100, subtype)
    return paths


@pytest.mark.parametrize("subtypes", [["PCM_24"] * 4, ["PCM_16", "PCM_24", "FLOAT", "PCM_32"]])
@pytest.mark.parametrize("size", [1, 64, 300, 5000])
@pytest.mark.parametrize(("first", "last"), [(0, 1000), (301, 302), (17, 640), (650, 999)])
def test_parts_read_as_the_whole(tmp_path, subtypes, size, first, last):
    paths = split(tmp_path, subtypes)
    with vibshock.io.open(paths) as recording:
        assert recording.path == " + ".join(map(str, paths))
        assert recording.channels[1].duration == 10
        blocks = list(recording.blocks([2, 1], size=size, start=first / 100, stop=last / 100))
    assert all(len(block) == size for block in blocks[:-1])
    np.testing.assert_array_equal(np.concatenate(blocks), SIGNAL[first:last, ::-1] / 32768)


def test_parts_of_one_form_keep_it(tmp_path):
    with vibshock.io.open(split(tmp_path, ["PCM_16"] * 4)) as recording:
        [(table, _)] = recording._select(1)
        assert table.columns[0].full_scale == 32767
        assert {chunk[0].dtype for chunk in table.chunks([0], 0, 1000, 256)} == {np.dtype("<i2")}


def test_channels_of_different_lengths(tmp_path):
    x, y = noise(2, 100)
    np.savez(tmp_path / "1.npz", x=x[:50], y=y[:50])
    np.savez(tmp_path / "2.npz", x=x[50:], y=y[50:70])
    paths = (tmp_path / "1.npz", tmp_path / "2.npz")
    np.testing.assert_array_equal(load(paths, "x")[:, 0], x)
    np.testing.assert_array_equal(load(paths, "y")[:, 0], y[:70])


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"x": SIGNAL, "fs": 5}, "1 channels, got 2"),
        ({"y": SIGNAL[:, 0], "fs": 5}, "channel 'x', got 'y'"),
        ({"x": SIGNAL[:, 0], "fs": 5, "unit": "g"}, "unit None, got 'g'"),
        ({"x": SIGNAL[:, 0], "fs": 6}, "5 Hz, got 6 Hz; --sample-rate"),
        ({"x": SIGNAL[:, 0]}, "5 Hz, got no sample rate"),
    ],
)
def test_parts_that_do_not_match(tmp_path, second, message):
    np.savez(tmp_path / "1.npz", x=SIGNAL[:, 0], fs=5)
    np.savez(tmp_path / "2.npz", **second)
    with pytest.raises(RecordingError, match=rf"2\.npz: cannot be joined .*{message}"):
        load([tmp_path / "1.npz", tmp_path / "2.npz"])
