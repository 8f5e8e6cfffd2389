import numpy as np
import pytest

import vibshock.io
from binary_files import load
from vibshock import RecordingError, VibshockWarning

VALUES = np.arange(-60, 60).reshape(40, 3)


@pytest.mark.parametrize(
    ("name", "stored"),
    [("float32", "<f4"), (">f8", ">f8"), ("int16", "<i2"), (">int32", ">i4"), ("i1", "i1")],
)
def test_values_are_as_stored(tmp_path, name, stored):
    path = tmp_path / "meter.wav"
    path.write_bytes(b"header!" + VALUES.astype(stored).tobytes())
    options = {"dtype": name, "channel_count": 3, "offset": 7, "sample_rate": 7161.45833}
    with vibshock.io.open(path, **options) as recording:
        np.testing.assert_array_equal(recording.read(), VALUES)
        assert [channel.name for channel in recording.channels] == ["ch1", "ch2", "ch3"]
        assert recording.channels[0].sample_rate == 7161.45833
        full_scale = recording._select(1)[0][0].columns[0].full_scale
    assert full_scale == (None if "f" in stored else np.iinfo(stored).max)


@pytest.mark.parametrize(("name", "order"), [("int24", "little"), (">int24", "big")])
def test_24_bits(tmp_path, name, order):
    values = [0, 1, -1, 2**23 - 1, -(2**23), 0x123456]
    (tmp_path / "a").write_bytes(b"".join(v.to_bytes(3, order, signed=True) for v in values))
    assert load(tmp_path / "a", dtype=name)[:, 0].tolist() == values


def test_part_of_a_frame_hints_at_a_wrong_layout(tmp_path):
    (tmp_path / "a").write_bytes(bytes(28))
    with pytest.warns(VibshockWarning, match="last 4 bytes .* --channel-count"):
        assert load(tmp_path / "a", dtype="f4", channel_count=3).shape == (2, 3)
    with pytest.raises(RecordingError, match=r"at least 104 bytes .* got 28"):
        load(tmp_path / "a", dtype="f4", offset=100)


@pytest.mark.parametrize(
    "options",
    [{"dtype": name} for name in ("complex64", "O", "f4,f4", "U3", "bool", "nonsense", "", "(2,")]
    + [{"dtype": "f4", "channel_count": count} for count in (0, 5000)]
    + [{"dtype": "f4", "offset": -1}, {"channel_count": 2}, {"offset": 4}],
)
def test_wrong_layout_is_a_wrong_call(tmp_path, options):
    with pytest.raises(ValueError, match=r"dtype|channel_count|offset") as error:
        vibshock.io.open(tmp_path / "missing", **options)
    assert not isinstance(error.value, RecordingError)
