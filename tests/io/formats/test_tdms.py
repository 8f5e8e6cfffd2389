import struct

import numpy as np
import pytest
from nptdms import ChannelObject, GroupObject, TdmsWriter

import vibshock.io
from binary_files import described, load, noise
from vibshock import RecordingError, VibshockWarning

X, Y = noise(2, 300)
WAVEFORM = {"wf_increment": 1 / 25600, "unit_string": "g"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.tdms"


def write(path, *segments, **options):
    with TdmsWriter(str(path), **options) as writer:
        for objects in segments:
            writer.write_segment(objects)


def write_in_three_segments(path, **options):
    segments = [
        [ChannelObject("g", "x", x, WAVEFORM), ChannelObject("g", "y", y, WAVEFORM)]
        for x, y in zip(np.split(X, 3), np.split(Y, 3), strict=True)
    ]
    write(path, *segments, **options)


def test_segments_follow_each_other(path):
    write_in_three_segments(path)
    assert described(path) == {"x": 25600, "y": 25600}
    with vibshock.io.open(path) as recording:
        assert recording.channels[0].unit == "g"
        blocks = list(recording.blocks(size=70, start=110 / 25600))
    np.testing.assert_array_equal(np.concatenate(blocks), np.column_stack([X, Y])[110:])


def scaled(kind):
    scale = {"Scale_Type": kind, "Linear_Slope": 0.5, "Linear_Y_Intercept": 1.0}
    properties = {f"NI_Scale[0]_{name}": value for name, value in scale.items()}
    return ChannelObject(
        "g", "x", np.array([4, -2], "i2"), {"NI_Number_Of_Scales": 1, **properties}
    )


def test_scaling_is_applied_or_reported(path, capfd):
    write(path, [scaled("Linear")])
    assert load(path).tolist() == [[3], [0]]
    write(path, [scaled("Novel")])
    with pytest.warns(VibshockWarning, match="Unsupported scale type"):
        load(path)
    assert capfd.readouterr().err == ""


def test_groups(path):
    stamps = np.datetime64("2024-01-01") + np.arange(300) * np.timedelta64(2, "ms")
    objects = [
        GroupObject("a", {"Sample Rate": 100}),
        ChannelObject("a", "x", X),
        ChannelObject("a", "notes", ["one", "two"]),
        ChannelObject("a", "level", Y, {"wf_increment": 0.5, "wf_xunit_string": "Hz"}),
        ChannelObject("b", "stamp", stamps),
        ChannelObject("b", "x", Y),
        ChannelObject("b", "y", Y[:50], {"wf_increment": 4.0, "wf_xunit_string": "ms"}),
    ]
    write(path, objects)
    assert described(path) == {"a/x": 100, "b/x": 500, "y": 250}


@pytest.mark.parametrize("cut", [3, 8, 803, 1599, 1610, -10, -40])
def test_file_cut_short_is_never_padded(path, cut, capfd):
    write_in_three_segments(path, index_file=True)
    content = path.read_bytes()
    kept = len(content) - cut if cut > 0 else content.rindex(b"TDSm") - cut
    path.write_bytes(content[:kept])
    whole = max(1600 - (len(content) - kept), 0) // 8
    with pytest.warns(VibshockWarning, match="cut short"):
        recording = vibshock.io.open(path)
    with recording:
        np.testing.assert_array_equal(recording.read("x")[:, 0], X[: 200 + min(whole, 100)])
        np.testing.assert_array_equal(recording.read("y")[:, 0], Y[: 200 + max(whole - 100, 0)])
    assert capfd.readouterr().err == ""


def interleaved_segment(count, data, length):
    objects = b"".join(
        struct.pack("<I", len(name)) + name + struct.pack("<IIIQI", 20, 10, 1, count, 0)
        for name in (b"/'g'/'x'", b"/'g'/'y'")
    )
    metadata = struct.pack("<I", 2) + objects
    return b"TDSm" + struct.pack("<IIQQ", 0x2E, 4713, length, len(metadata)) + metadata + data


def test_interleaved_segment_of_a_writer_that_crashed(path):
    samples = np.column_stack([X, Y])
    path.write_bytes(interleaved_segment(100, samples.tobytes()[:-12], 2**64 - 1))
    with pytest.warns(VibshockWarning, match="cut short"):
        np.testing.assert_array_equal(load(path), samples[:-1])


def test_absurd_count_is_refused(path):
    path.write_bytes(interleaved_segment(2**59, X.tobytes(), 2**64 - 1))
    with pytest.raises(RecordingError, match=f"claims {2**59} values"):
        vibshock.io.open(path)


@pytest.mark.parametrize(
    "properties", [{"NI_Number_Of_Scales": 2**30}, {f"NI_Scale[{2**30}]_Scale_Type": "Linear"}]
)
def test_absurd_number_of_scales_is_refused(path, properties):
    write(path, [ChannelObject("g", "x", X, properties)])
    with pytest.raises(RecordingError, match=f"256 scales for a channel, got {2**30}"):
        vibshock.io.open(path)


def test_index_file_names_the_right_one(path):
    write_in_three_segments(path, index_file=True)
    with pytest.raises(RecordingError, match=r"open the \.tdms file"):
        load(path.with_suffix(".tdms_index"))
