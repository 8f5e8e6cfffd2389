"""Segments that npTDMS's writer never makes, read as npTDMS reads them."""

import logging
import struct
import warnings

import numpy as np
import pytest
from nptdms import TdmsFile

import vibshock.io
from binary_files import load
from vibshock import RecordingError, VibshockWarning

TYPES = {"i1": 1, "i2": 2, "i4": 3, "i8": 4, "u2": 6, "f4": 9, "f8": 10}
DESCRIBED, NEW_LIST, SAMPLES, INTERLEAVED, BIG_ENDIAN, DAQMX = 2, 4, 8, 32, 64, 128
UNFINISHED = 2**64 - 1


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.tdms"


def text(value, order="<"):
    return struct.pack(f"{order}I", len(value)) + value.encode()


def segment(flags, objects, data, length=None):
    order = ">" if flags & BIG_ENDIAN else "<"
    about = struct.pack(f"{order}I", len(objects)) + b"".join(objects) if objects else b""
    flags |= SAMPLES | (DESCRIBED | NEW_LIST if objects else 0)
    sizes = struct.pack(f"{order}IQQ", 4713, length or len(about) + len(data), len(about))
    return b"TDSm" + struct.pack("<I", flags) + sizes + about + data


def stream(random, types, count, writes, flags=0, *, described=True, length=None):
    """A segment with `writes` times `count` values of each channel."""
    order = ">" if flags & BIG_ENDIAN else "<"
    shape = () if flags & INTERLEAVED else (count,)
    records = np.empty(
        writes * count if flags & INTERLEAVED else writes,
        [(name, order + kind, shape) for name, kind in types.items()],
    )
    for name in types:
        records[name] = random.uniform(1, 120, records[name].shape)
    objects = [
        text(f"/'g'/'{name}'", order) + struct.pack(f"{order}IIIQI", 20, TYPES[kind], 1, count, 0)
        for name, kind in types.items()
    ]
    return segment(flags, objects * described, records.tobytes(), length)


def assert_read_as_by_the_library(path, random):
    logging.disable(logging.WARNING)
    try:
        expected = {c.name: c[:] for g in TdmsFile.read(path).groups() for c in g.channels()}
    finally:
        logging.disable(logging.NOTSET)
    with vibshock.io.open(path, sample_rate=1) as recording:
        assert [(c.name, c.samples) for c in recording.channels] == [
            (name, len(values)) for name, values in expected.items()
        ]
        for samples in set(map(len, expected.values())):
            names = [name for name, values in expected.items() if len(values) == samples]
            whole = np.column_stack([expected[name] for name in names])
            for start, stop in [(0, samples), sorted(random.choice(samples, 2, replace=False))]:
                found = recording.read(names, start=start, stop=stop)
                assert np.array_equal(found, whole[start:stop])


@pytest.mark.parametrize("seed", range(40))
def test_random_layouts(path, seed):
    random = np.random.default_rng(seed)
    types = {name: str(random.choice(list(TYPES))) for name in "xyz"}
    segments = []
    for _ in range(random.integers(1, 4)):
        kinds = []
        for _ in range(random.integers(1, 3)):
            names = map(str, random.permutation(list(types))[: random.integers(1, 4)])
            flags = int(random.choice([0, 0, INTERLEAVED]) | random.choice([0, 0, BIG_ENDIAN]))
            count, writes = random.choice([100, 700, 9000]), random.choice([1, 1, 2, 9])
            kinds.append(({name: types[name] for name in names}, count, writes, flags))
        always = len(kinds) > 1 or random.random() < 0.5
        for turn in range(random.integers(1, 6)):
            segments += [stream(random, *kind, described=always or not turn) for kind in kinds]
    content = b"".join(segments)
    path.write_bytes(content[: len(content) - seed % 2 * random.integers(1, 40)])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*cut short")
        assert_read_as_by_the_library(path, random)


@pytest.mark.parametrize("zeros", [0, 5000])
@pytest.mark.parametrize(
    ("cut", "samples"),
    [(0, [3000, 3000, 3000]), (402, [3000, 3000, 2899]), (8400, [2900, 2000, 2000])],
)
def test_stream_cut_in_its_last_write(path, cut, samples, zeros):
    random = np.random.default_rng(0)
    content = stream(random, dict.fromkeys("xyz", "f4"), 1000, 3, length=UNFINISHED)
    path.write_bytes(content[: len(content) - cut] + bytes(zeros))
    expected = np.frombuffer(content[-36_000:], "f4").reshape(3, 3, 1000)
    with pytest.warns(VibshockWarning, match="cut short|zero bytes"):
        recording = vibshock.io.open(path)
    with recording:
        for axis, count in enumerate(samples):
            assert np.array_equal(recording.read(axis + 1)[:, 0], expected[:, axis].ravel()[:count])
    with pytest.warns(VibshockWarning, match="cut short|zero bytes|mean|offset"):
        *axes, vector = vibshock.analyze_file(path, vector=True)
    together = expected.transpose(1, 0, 2).reshape(3, -1)[:, : min(samples)].astype(float)
    assert [axis.samples for axis in axes] == [min(samples)] * 3
    assert vector.rms == pytest.approx(np.sqrt((together**2).sum(axis=0).mean()), rel=1e-12)


@pytest.mark.parametrize("begun", [0, 2, 4, 20, 40])
@pytest.mark.parametrize("zeros", [5, 100_000])
def test_zeros_after_the_last_segment(path, begun, zeros):
    whole = stream(np.random.default_rng(0), {"x": "f8"}, 500, 1)
    silent_end = whole[:-1600] + bytes(1600)
    path.write_bytes(whole + silent_end + whole[:begun] + bytes(zeros))
    values = np.frombuffer(whole[-4000:])
    with pytest.warns(VibshockWarning, match="cut short|zero bytes"):
        assert np.array_equal(load(path)[:, 0], np.r_[values, values[:300], np.zeros(200)])


def test_zeros_between_segments_are_damage(path):
    whole = stream(np.random.default_rng(0), {"x": "f8"}, 500, 1)
    path.write_bytes(whole + bytes(100) + whole)
    with pytest.raises(RecordingError, match=f"expected a segment at byte {len(whole)}"):
        load(path)


def daqmx_channel(name, buffer, place, *, line=False):
    scaler = struct.pack("<IIIBI" if line else "<5I", 0 if line else 3, buffer, place, 0, 0)
    index = struct.pack("<IIIQI", 0x126A if line else 0x1269, 2**32 - 1, 1, 50, 1) + scaler
    numbers = {"NI_Scale[1]_Linear_Slope": 0.25, "NI_Scale[1]_Linear_Y_Intercept": 3}
    properties = [text(key) + struct.pack("<Id", 10, value) for key, value in numbers.items()]
    properties.append(text("NI_Scale[1]_Linear_Input_Source") + struct.pack("<II", 7, 0))
    properties.append(text("NI_Scale[1]_Scale_Type") + struct.pack("<I", 32) + text("Linear"))
    return text(f"/'g'/'{name}'") + index + struct.pack("<4I", 2, 4, 3, 4) + b"".join(properties)


def test_daqmx_buffers_of_two_devices(path):
    random = np.random.default_rng(0)
    objects = [daqmx_channel("x", 0, 0), daqmx_channel("y", 0, 2), daqmx_channel("z", 1, 0)]
    objects.append(daqmx_channel("gate", 1, 19, line=True))
    first = segment(DAQMX, objects, random.bytes(3 * 350))
    path.write_bytes(first + b"".join(segment(DAQMX, [], random.bytes(350)) for _ in range(4)))
    assert_read_as_by_the_library(path, random)


def test_daqmx_recording(recordings):
    assert_read_as_by_the_library(recordings / "daqmx_raw_7ch.tdms", np.random.default_rng(0))


def test_big_endian_time_stamps(path):
    objects = [
        text(f"/'g'/'{name}'", ">") + struct.pack(">IIIQI", 20, kind, 1, 640, 0)
        for name, kind in (("stamp", 0x44), ("x", 10))
    ]
    stamps = [struct.pack(">qQ", 3_800_000_000 + n // 64, n % 64 << 58) for n in range(640)]
    values = np.sin(np.arange(640)).astype(">f8")
    path.write_bytes(segment(BIG_ENDIAN, objects, b"".join(stamps) + values.tobytes()))
    with vibshock.io.open(path) as recording:
        assert [(c.name, c.sample_rate) for c in recording.channels] == [("x", 64)]
