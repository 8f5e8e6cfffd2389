"""enDAQ IDE, ASAM MDF and Dewesoft, against their own libraries."""

import gc
import json
import warnings

import numpy as np
import pytest

import vibshock as vs
from binary_files import described, load, noise
from recorder_files import mdf3, mdf4

X, Y = noise(2, 3000)
T = np.arange(3000) / 2000


def opened(path):
    """The recording, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", vs.VibshockWarning)
        recording = vs.open(path)
    return recording, [str(one.message) for one in caught if one.category is vs.VibshockWarning]


@pytest.mark.parametrize(
    ("name", "library"),
    [
        ("endaq_logger.ide", "idelib"),
        ("dewesoft_drive.d7d", "dwdatareader"),
        ("sensor_board.mf4", "asammdf"),
    ],
)
def test_public_recording(more_recordings, name, library):
    pytest.importorskip(library)
    expected = json.loads((more_recordings / "expected.json").read_text())[name]
    recording, said = opened(more_recordings / name)
    doubts_rate = any("Hz" in message or "jitter" in message for message in said)
    assert doubts_rate == expected.get("rate_is_ambiguous", False), said
    channels = {channel.name: channel for channel in recording.channels}
    for right in expected["channels"]:
        channel, values = channels[right["channel"]], recording.read(right["channel"])
        assert (channel.unit, len(values)) == (right["unit"], right["samples"])
        assert channel.sample_rate == pytest.approx(expected["sample_rate"], rel=1e-3)
        assert np.abs(values).max() == right["peak"]
        assert np.sqrt(np.mean(values**2)) == pytest.approx(right["rms"], rel=1e-12)


def test_dewesoft_channels_with_time_stamps_of_their_own(more_recordings):
    library, path = pytest.importorskip("dwdatareader"), more_recordings / "dewesoft_drive.d7d"
    recording, _ = opened(path)
    rates = {channel.name: channel.sample_rate for channel in recording.channels}
    with library.DWFile(str(path)) as file:
        times, values = file["Velocity"].scaled()
        assert set(file) == {*rates, *(phrase.split("'")[1] for phrase in recording.left_out)}
    rate = rates["Velocity"]
    assert rate == pytest.approx((len(times) - 1) / np.ptp(times), rel=1e-3)
    np.testing.assert_array_equal(recording.read("Velocity", start=999 / rate)[:, 0], values[999:])


def test_dewesoft_cut_short(more_recordings, tmp_path):
    pytest.importorskip("dwdatareader")
    (tmp_path / "a.d7d").write_bytes(
        (more_recordings / "dewesoft_drive.d7d").read_bytes()[:700_000]
    )
    with pytest.raises(vs.RecordingError, match=r"a\.d7d"):
        load(tmp_path / "a.d7d", "GPSvel")


def test_ide_cut_short(more_recordings, tmp_path):
    pytest.importorskip("idelib")
    whole = more_recordings / "endaq_logger.ide"
    (tmp_path / "cut").write_bytes(whole.read_bytes()[:100_000])
    with pytest.warns(vs.VibshockWarning, match="cut short"):
        part = load(tmp_path / "cut", "Y")
    assert len(part) > 10_000
    np.testing.assert_array_equal(part, load(whole, "Y")[: len(part)])


@pytest.fixture
def mdf(tmp_path):
    asammdf = pytest.importorskip("asammdf")

    def save(*groups, version="4.10", compression=0):
        with asammdf.MDF(version=version) as file:
            file.configure(write_fragment_size=4096)  # several blocks
            for group in groups:
                file.append([asammdf.Signal(**signal) for signal in group])
            return file.save(tmp_path / "a.mf4", overwrite=True, compression=compression)

    return save


def signal(name, samples, timestamps=T, **more):
    return {"name": name, "samples": samples, "timestamps": timestamps, **more}


@pytest.mark.parametrize(("version", "compression"), [("3.30", 0), ("4.10", 0), ("4.10", 2)])
def test_mdf_groups_and_conversions(mdf, version, compression):
    counts = (1000 * Y).astype("i2")
    path = mdf(
        [signal("x", X, unit="g"), signal("y", counts, unit="g", conversion={"a": 0.5, "b": 1})],
        [signal("x", Y[:500], 4 * T[:500], unit="V")],
        version=version,
        compression=compression,
    )
    with vs.open(path) as recording:
        assert [(c.name, c.unit, c.sample_rate) for c in recording.channels] == [
            ("group 1/x", "g", 2000), ("y", "g", 2000), ("group 2/x", "V", 500)
        ]  # fmt: skip
        both = np.column_stack([X, counts * 0.5 + 1])
        np.testing.assert_array_equal(recording.read([1, 2]), both)
        np.testing.assert_array_equal(recording.read([1, 2], start=0.7, stop=1.2), both[1400:2400])


def test_mdf_longer_than_one_read_with_time_that_is_not_stored(mdf):
    flags, count = pytest.importorskip("asammdf").Signal.Flags, 70_000
    step = {"a": 1 / 2000, "b": 0}
    values = np.resize(X, count).astype("f4")
    more = {"flags": flags.virtual_master, "virtual_master_conversion": step}
    with vs.open(mdf([signal("x", values, np.arange(count) / 2000, **more)])) as recording:
        assert recording.channels[0].sample_rate == 2000
        np.testing.assert_array_equal(np.concatenate(list(recording.blocks()))[:, 0], values)


def test_mdf_invalid_samples_and_text(mdf):
    states = {"val_0": 0, "text_0": b"off", "val_1": 1, "text_1": b"on"}
    state = signal("state", (X > 0).astype("u2"), conversion=states)
    path = mdf([signal("x", X, invalidation_bits=X > 2), state])
    np.testing.assert_array_equal(load(path), np.where(X > 2, np.nan, X)[:, None])
    assert list(vs.open(path).left_out) == ["'group 1/state' is text, logical or complex"]


def test_mdf_that_the_recorder_did_not_finish(mdf):
    path = mdf([signal("x", X)])
    content = bytearray(path.read_bytes())
    content[:8], content[60] = b"UnFinMF ", 1  # the counts of records were not updated
    group = content.index(b"##CG")
    count = group + 24 + 8 * content[group + 16] + 8
    content[count : count + 8] = bytes(8)
    path.write_bytes(content)
    with pytest.warns(vs.VibshockWarning, match="did not finish"):
        np.testing.assert_array_equal(load(path)[:, 0], X)
    assert path.read_bytes() == content


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_mdf_cut_short_is_not_read_in_silence(mdf):
    path = mdf([signal("x", X)])
    path.write_bytes(path.read_bytes()[:20_000])
    with pytest.raises(vs.RecordingError):
        load(path)
    gc.collect()  # the library's reader must go quietly


@pytest.mark.parametrize("make", [mdf3, mdf4])
def test_mdf_that_states_more_records_than_it_has(tmp_path, make):
    pytest.importorskip("asammdf")
    (tmp_path / "a").write_bytes(make(np.column_stack([T, X]), count=4000))
    with pytest.warns(vs.VibshockWarning, match="holds 3000 of the 4000 records"):
        np.testing.assert_array_equal(load(tmp_path / "a")[:, 0], X)


def test_mdf3_takes_no_later_block_for_records(mdf):
    path = mdf([signal("x", X)], version="3.30")
    content = bytearray(path.read_bytes())
    count = content.rindex(b"CG\x1e\x00") + 22
    content[count : count + 4] = (3010).to_bytes(4, "little")
    path.write_bytes(content)
    with pytest.warns(vs.VibshockWarning, match="holds 3000 of the 3010 records"):
        np.testing.assert_array_equal(load(path)[:, 0], X)


def test_mdf_with_a_damaged_block_in_its_middle(tmp_path):
    pytest.importorskip("asammdf")
    content = bytearray(mdf4(np.column_stack([T, X]), deflate=True))
    middle = content.index(b"##DZ", len(content) // 2) + 60
    content[middle : middle + 50] = bytes(50)
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(vs.RecordingError, match="damaged"):
        load(tmp_path / "a")


def test_mdf_flags_of_invalid_values(tmp_path):
    pytest.importorskip("asammdf")
    content = mdf4(np.column_stack([T, X, Y, X]), flags=(0, 0, 2, 1), invalid=Y > 1)
    (tmp_path / "a").write_bytes(content)
    with pytest.warns(vs.VibshockWarning, match="z' is marked as invalid"):
        np.testing.assert_array_equal(load(tmp_path / "a").T, [X, np.where(Y > 1, np.nan, Y)])


def test_mdf_signal_that_starts_as_text_and_has_its_own_unit(mdf):
    rule = {"val_0": -1, "text_0": b"SNA", "default_addr": {"a": 0.5, "b": 0}, "unit": "g"}
    counts = np.where(T < 1, -1, 100 * np.abs(X)).astype("i2")
    never = signal("y", np.full(3000, -1, "i2"), conversion=dict(rule))
    path = mdf([signal("x", counts, unit="m/s^2", conversion=dict(rule)), never])
    assert described(path) == {"x": 2000}
    assert vs.open(path).channels[0].unit == "m/s^2"
    np.testing.assert_array_equal(load(path)[:, 0], np.where(T < 1, np.nan, counts / 2))


def test_many_uneven_clocks_give_one_warning(mdf):
    random = np.random.default_rng(0)
    times = [np.cumsum(random.uniform(0.5, 1.5, 300 - n)) for n in range(6)]
    groups = [[signal(f"s{n}", np.resize([1.0, -1], t.size), t)] for n, t in enumerate(times)]
    with pytest.warns(vs.VibshockWarning) as caught:
        vs.analyze_file(mdf([signal("x", X)], *groups))
    [said] = [str(one.message) for one in caught if "jitter" in str(one.message)]
    assert "likewise for 'group 3/time'" in said
