import struct
import sys

import numpy as np
import pytest
import soundfile

import vibshock.io
from binary_files import LIST, chunk, fmt, load, noise, riff
from vibshock import RecordingError, VibshockWarning

SAMPLES = (noise(301, 2) * 5000).astype("<i2")
SUBTYPES = ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"]
CONTAINERS = [("WAV", "FILE"), ("WAV", "BIG"), ("WAVEX", "FILE"), ("RF64", "FILE"), ("W64", "FILE")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.dat"


def full_scale(path):
    with vibshock.io.open(path) as recording:
        [(table, index)] = recording._select(1)
        return table.columns[index].full_scale * table.columns[index].gain


@pytest.mark.parametrize(
    ("container", "endian", "subtype"),
    [(*container, subtype) for container in CONTAINERS for subtype in SUBTYPES]
    + [("WAV", "FILE", subtype) for subtype in ("ULAW", "ALAW", "IMA_ADPCM")]
    + [("FLAC", "FILE", subtype) for subtype in ("PCM_S8", "PCM_16", "PCM_24")],
)
@pytest.mark.parametrize("channels", [1, 2])
def test_same_samples_as_soundfile(path, container, endian, subtype, channels):
    signal = np.clip(noise(1001, channels) / 2, -1, 1)
    soundfile.write(path, signal, 51200, subtype, endian, container)
    expected = soundfile.read(path, always_2d=True)[0]
    with vibshock.io.open(path) as recording:
        assert recording.channels[-1].sample_rate == 51200
        np.testing.assert_array_equal(recording.read(), expected)
        blocks = recording.blocks(channels, size=77, start=100 / 51200, stop=900 / 51200)
        np.testing.assert_array_equal(np.concatenate(list(blocks)), expected[100:900, -1:])
    if subtype.startswith("PCM"):
        assert full_scale(path) == expected.max()


def test_chunks_are_views_of_one_buffer(path):
    soundfile.write(path, noise(100, 3) / 9, 8000, "PCM_24", format="WAV")
    with vibshock.io.open(path) as recording:
        chunks = list(recording._select(1)[0][0].chunks([0, 2], 0, 100, 40))
    assert [len(x) for x, _ in chunks] == [40, 40, 20]
    assert chunks[0][1].strides == (9,)
    assert np.shares_memory(chunks[0][0], chunks[2][0])


@pytest.mark.parametrize(("header", "bits"), [(fmt(1, 32, valid=24), 24), (fmt(1, 12), 12)])
def test_fewer_valid_bits_than_the_container(path, header, bits):
    width = {24: 32, 12: 16}[bits]
    values = np.array([2 ** (bits - 1) - 1, -(2 ** (bits - 1)), 1])
    stored = (values << (width - bits)).astype(f"<i{width // 8}")
    path.write_bytes(riff(header, chunk(b"data", stored.tobytes())))
    np.testing.assert_array_equal(load(path)[:, 0], values / 2 ** (bits - 1))
    assert full_scale(path) == 1 - 2.0 ** (1 - bits)


def test_24_bits_in_4_bytes_without_an_extensible_header_is_ambiguous(path):
    path.write_bytes(riff(fmt(1, 24, frame=4), chunk(b"data", struct.pack("<i", 2**30))))
    with pytest.warns(VibshockWarning, match="--scale 256"):
        assert load(path).tolist() == [[0.5]]


DATA = chunk(b"data", SAMPLES.tobytes())


@pytest.mark.parametrize(
    "content",
    [
        riff(chunk(b"JUNK", b"odd"), fmt(2), DATA, LIST),
        riff(fmt(2), chunk(b"note", b"odd")[:-1], DATA),
        riff(DATA, fmt(2)),
        riff(fmt(2), chunk(b"data", SAMPLES.tobytes() + b"\1\2\3"), LIST),
        riff(fmt(2), DATA, chunk(b"Zz_9", b"maker's own")),
        riff(fmt(2), DATA, LIST)[:-5],
        riff(fmt(2), DATA) + b"TAG" + bytes(125),
    ],
    ids=["odd", "unpadded", "fmt last", "mid-frame", "unknown", "cut list", "ID3"],
)
def test_other_chunks_are_passed_over(path, content):
    path.write_bytes(content)
    np.testing.assert_array_equal(load(path), SAMPLES / 32768)


@pytest.mark.parametrize("size", [0, 0xFFFFFFFF, 0x7FFFFFFF, 5000])
@pytest.mark.parametrize("tail", [b"", b"\1\2", LIST, chunk(b"cue ", bytes(4)) + LIST, LIST[:-3]])
def test_unfinished_header_is_read_whole(path, size, tail):
    path.write_bytes(riff(fmt(2), chunk(b"data", SAMPLES.tobytes(), size), tail))
    with pytest.warns(VibshockWarning, match=f"states {size} bytes"):
        np.testing.assert_array_equal(load(path), SAMPLES / 32768)


@pytest.mark.parametrize(("container", "at"), [("RF64", b"ds64"), ("W64", b"data")])
def test_unfinished_64_bit_header_is_read_whole(path, container, at):
    soundfile.write(path, SAMPLES[:300], 8000, "PCM_16", format=container)
    content = bytearray(path.read_bytes())
    field = content.index(at) + 16
    content[field : field + 8] = bytes(8)
    path.write_bytes(content)
    with pytest.warns(VibshockWarning, match="states 0 bytes"):
        np.testing.assert_array_equal(load(path), SAMPLES[:300] / 32768)


def test_samples_that_spell_a_chunk_name_stay_samples(path):
    path.write_bytes(riff(fmt(), chunk(b"data", bytes(20) + b"LIST\4\0\0\0" + bytes(20), 0)))
    with pytest.warns(VibshockWarning):
        assert len(load(path)) == 24


def test_pad_byte_of_an_unfinished_8_bit_file_is_no_shock(path):
    path.write_bytes(riff(fmt(1, 8), chunk(b"data", b"\x80" * 11, 0), LIST))
    with pytest.warns(VibshockWarning):
        assert load(path).tolist() == [[0.0]] * 11


@pytest.mark.skipif(sys.platform == "win32", reason="needs sparse files")
@pytest.mark.parametrize("tail", [b"", LIST])
@pytest.mark.parametrize("stated", [1000, 0xFFFFFFFF])
def test_size_past_4_gib(path, tail, stated):
    size = 2**32 + 1000
    with path.open("wb") as file:
        file.write(riff(fmt(1, 8), chunk(b"data", b"", stated)))
        file.seek(size - 2, 1)
        file.write(b"\xc0\xa0" + tail)
    with pytest.warns(VibshockWarning, match=str(size)):
        recording = vibshock.io.open(path)
    with recording:
        assert recording.channels[0].samples == size
        assert recording.read(start=(size - 2) / 8000).tolist() == [[0.5], [0.25]]


def test_bytes_after_a_stated_end_are_reported(path):
    path.write_bytes(riff(fmt(2), chunk(b"data", SAMPLES.tobytes(), 400)))
    with pytest.warns(VibshockWarning, match=r"804 bytes after .* \(offset 44\)"):
        np.testing.assert_array_equal(load(path), SAMPLES[:100] / 32768)


def test_rate_of_zero_is_no_rate(path):
    path.write_bytes(riff(fmt(2, rate=0), DATA))
    assert vibshock.io.open(path).channels[0].sample_rate is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (riff(), "no fmt chunk"),
        (riff(fmt()), "no data chunk"),
        (riff(fmt(), chunk(b"data", b""), LIST), "no samples"),
        (riff(chunk(b"fmt ", bytes(8)), DATA), "16 bytes, got 8"),
        (riff(fmt(0), DATA), "0 channels"),
        (riff(fmt(5000), DATA), "at most 4096 channels, got 5000"),
        (riff(fmt(2, frame=3), DATA), "frames of 4 bytes .* states 3"),
        (riff(fmt(1, 0), DATA), "0-bit integer"),
        (riff(fmt(1, 16, encoding=3), DATA), "16-bit float"),
        (riff(fmt(encoding=0x1234), DATA), "damaged or cannot be read"),
        (riff(*[chunk(b"JUNK", b"")] * 5000), "at most 4096 chunks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(path, content, message):
    path.write_bytes(content)
    with pytest.raises(RecordingError, match=message):
        vibshock.io.open(path)


def test_flac_behind_an_id3_tag(path):
    soundfile.write(path, SAMPLES, 8000, format="FLAC")
    path.write_bytes(b"ID3\3\0\0\0\0\1\0" + bytes(128) + path.read_bytes())
    np.testing.assert_array_equal(load(path), SAMPLES / 32768)


def test_flac_cut_short_is_refused(path):
    soundfile.write(path, noise(20000) / 9, 8000, format="FLAC")
    path.write_bytes(path.read_bytes()[:-3000])
    with pytest.raises(RecordingError, match="ends before"):
        vibshock.io.open(path)
