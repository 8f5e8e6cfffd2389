import struct

import numpy as np
import pytest
from nptdms import ChannelObject, GroupObject, RootObject, TdmsWriter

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


def linear(slope):
    scale = {"Scale_Type": "Linear", "Linear_Slope": slope, "Linear_Y_Intercept": 0.0}
    return {f"NI_Scale[0]_{name}": value for name, value in scale.items()}


def test_each_segment_has_its_own_scaling(path):
    stored = np.round(100 * X).astype("i2")
    stated = [
        linear(0.5) | {"NI_Scaling_Status": "unscaled"},
        None,
        linear(2.0),
        linear(2.0),
        {"NI_Scaling_Status": "scaled"},
    ]
    write(path, *([ChannelObject("g", "x", stored, properties)] for properties in stated))
    with pytest.warns(VibshockWarning, match="'g/x' changes its scaling"):
        recording = vibshock.io.open(path, sample_rate=1)
    expected = np.outer([0.5, 0.5, 2, 2, 1], stored).ravel()
    with recording:
        np.testing.assert_array_equal(recording.read()[:, 0], expected)
        np.testing.assert_array_equal(
            recording.read(start=650, stop=1201)[:, 0], expected[650:1201]
        )


def test_new_rate_or_unit_begins_a_part(path):
    stated = [WAVEFORM, {"wf_increment": 1e-3}, None, {"unit_string": "m/s^2"}]
    write(path, *([ChannelObject("g", "x", n * X, stated[n - 1])] for n in (1, 2, 3, 4)))
    with pytest.warns(VibshockWarning, match="3 parts: 300 samples at 25600 Hz in g, then 600"):
        recording = vibshock.io.open(path)
    with recording:
        assert [(c.name, c.sample_rate, c.unit) for c in recording.channels] == [
            ("g/part 1/x", 25600, "g"),
            ("g/part 2/x", 1000, "g"),
            ("g/part 3/x", 1000, "m/s^2"),
        ]
        np.testing.assert_array_equal(recording.read(2)[:, 0], np.r_[2 * X, 3 * X])
        np.testing.assert_array_equal(recording.read([3])[:, 0], 4 * X)
    with pytest.warns(VibshockWarning, match="2 parts"):
        assert len(described(path, sample_rate=5)) == 2


def test_rate_of_the_file_changes_between_runs(path):
    write(
        path,
        [RootObject({"Sample Rate": 100}), ChannelObject("a", "x", X)],
        [RootObject({"Sample Rate": 400}), ChannelObject("b", "y", Y)],
    )
    assert described(path) == {"x": 100, "y": 400}


def test_properties_that_come_late_or_do_not_matter(path):
    stated = [{"unit_string": "", "block": 1}, {"block": 2}, WAVEFORM]
    write(path, *([ChannelObject("g", "x", X, properties)] for properties in stated))
    [channel] = vibshock.io.open(path).channels
    assert (channel.samples, channel.sample_rate, channel.unit) == (900, 25600, "g")


@pytest.mark.parametrize(
    ("samples", "step", "message"),
    [(X, 1 / 1001, "changes its stated rate"), (X[:0], 1 / 5000, "after its last sample")],
)
def test_measured_or_corrected_rate_leaves_the_channel_whole(path, samples, step, message):
    first = ChannelObject("g", "x", X, {"wf_increment": 1e-3})
    write(path, [first], [ChannelObject("g", "x", samples, {"wf_increment": step})])
    with pytest.warns(VibshockWarning, match=message):
        assert described(path) == {"x": round(1 / step)}


def test_single_values_are_settings(path):
    settings = [ChannelObject("g", "unit", ["N"]), ChannelObject("g", "fs", np.array([50.0]))]
    write(path, [*settings, ChannelObject("g", "on", X > 0), ChannelObject("g", "x", X)])
    assert [(c.name, c.unit, c.sample_rate) for c in vibshock.io.open(path).channels] == [
        ("x", "N", 50)
    ]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("cut", [83, 1003])
def test_a_time_channel_outlasts_a_crash(path, order, cut):
    with TdmsWriter(path) as writer:
        for part in np.split(np.arange(300), 3):
            time = ChannelObject("g", "Time", part / 500, {"unit_string": "s"})
            writer.write_segment([time, ChannelObject("g", "x", X[part])][::order])
    path.write_bytes(path.read_bytes()[:-cut])
    with pytest.warns(VibshockWarning, match="cut short"), vibshock.io.open(path) as recording:
        assert [(c.name, c.sample_rate) for c in recording.channels] == [("x", 500)]
