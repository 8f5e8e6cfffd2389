"""Every guess about a text can be overruled, and every message fits its cause."""

import bz2
import errno
import json
import lzma
import tempfile
from fractions import Fraction

import numpy as np
import pytest

import vibshock as vs
from instrument_exports import TXYZ, XYZ, A, N, rows, wrapped
from vibshock import _core
from vibshock._base.read_options import ReadOptions
from vibshock.io._guard import NotARecording
from vibshock.io.formats.delimited import check_is_table
from vibshock.io.formats.delimited.rows import spool
from vibshock.io.formats.delimited.text import lines

CLEAN = "t [s],x,y,z\n" + rows(TXYZ)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "a.txt").write_bytes(text.encode() if isinstance(text, str) else text)
        with vs.open(tmp_path / "a.txt", **options) as recording:
            return recording, recording.read()

    return read


def labels(recording):
    return [(c.name, c.unit) for c in recording.channels]


@pytest.mark.parametrize("separator", [":", "~", "§"])
def test_separator(read, separator):
    recording, samples = read(CLEAN.replace(",", separator), separator=separator)
    assert recording.channels[0].sample_rate == 1000
    np.testing.assert_array_equal(samples, A)


def test_encoding(read):
    text = ("Λαβή [g]\n" + rows("{x}")).encode("cp1253")
    with pytest.warns(vs.VibshockWarning, match="--encoding"):
        read(text)
    assert labels(read(text, encoding="cp1253")[0]) == [("Λαβή", "g")]


def test_rows_of_names_and_units(read):
    text = "a,b,c\nfoo,bar,baz\nd,e,f\n" + rows(XYZ)
    assert labels(read(text)[0])[0] == ("d", None)
    assert labels(read(text, header_row=1, unit_row=2)[0])[0] == ("a", "foo")
    assert labels(read(text, header_row=0)[0])[0] == ("ch1", None)
    assert labels(read("Title\nV,g,g\n" + rows(XYZ), unit_row=0)[0])[0] == ("V", None)
    recording, samples = read("101,102,103\n" + rows(XYZ), header_row=1)
    assert (labels(recording)[0], len(samples)) == (("101", None), N)


def test_first_row(read):
    recording, samples = read(CLEAN, first_row=3)
    assert labels(recording)[0] == ("x", None)
    np.testing.assert_array_equal(samples, A[1:])
    np.testing.assert_array_equal(read("words\n" * 2500 + CLEAN, header_row=2501)[1], A)
    with pytest.raises(vs.RecordingError, match="from line 500 on, found none"):
        read(CLEAN, first_row=500)


def test_the_advice_for_a_second_table_reads_it(read):
    text = CLEAN + "\nt [s],u,v,w\n" + rows(TXYZ, values=-A)
    with pytest.raises(vs.RecordingError, match=f"--first-row {N + 4} reads that one"):
        read(text)
    recording, samples = read(text, first_row=N + 4)
    assert labels(recording)[0] == ("u", None)
    np.testing.assert_array_equal(samples, -A)


def test_time_unit(read):
    text = "time,x,y,z\n" + rows(TXYZ)
    assert "assumed s" in read(text)[0].channels[0].sample_rate_assumption
    for form in (text, CLEAN):
        channel = read(form, time_unit="ms")[0].channels[0]
        assert (channel.sample_rate, channel.sample_rate_assumption) == (1e6, None)
    assert read(text, sample_rate=5)[0].channels[0].sample_rate_assumption is None


def test_a_rising_column_can_be_a_signal(read):
    assert read(rows(TXYZ), time_column=0)[1].shape == (N, 4)


def test_wrapped(read):
    np.testing.assert_array_equal(read(rows(XYZ), wrapped=True)[1][:, 0], A.ravel())
    text = f"NPTS={N}\n" + wrapped("{:9.4f}", 5)
    np.testing.assert_array_equal(read(text, wrapped=False)[1], A[:, 0].reshape(-1, 5))
    one_line = ",".join(map(str, np.tile(A[:, 0], 40)))
    with pytest.raises(vs.RecordingError, match="--wrapped"):
        read(one_line, wrapped=False)
    np.testing.assert_array_equal(read(one_line, wrapped=True)[1][:, 0], np.tile(A[:, 0], 40))


@pytest.mark.parametrize("count", [2499, 2500, 12_001])
def test_a_long_wrapped_signal(read, monkeypatch, count):
    monkeypatch.setattr(lines, "BLOCK_BYTES", 30_000)
    values = np.round(np.random.default_rng(0).normal(size=count), 4)
    text = f"NPTS={count}, DT=0.01\n" + wrapped("{:11.4E}", 5, values) + "\n\n"
    np.testing.assert_array_equal(read(text)[1][:, 0], values)


@pytest.mark.parametrize(
    "options",
    [
        {"separator": "ab"},
        {"separator": "5"},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"first_row": 0},
        {"header_row": -1},
        {"header_row": 3, "first_row": 3},
        {"time_unit": "kg"},
    ],
)
def test_bad_options(read, options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))} must"):
        read(CLEAN, **options)


def test_omit_is_not_advised_where_the_layout_is_at_fault(read):
    ragged = "".join(f"{x} {y}{f' {z}' * (i % 3 == 2)}\n" for i, (x, y, z) in enumerate(A))
    with pytest.raises(vs.RecordingError, match="check --separator") as error:
        read(ragged)
    assert "--nan-policy" not in str(error.value)


def test_what_is_left_out_is_listed(read):
    body = rows("{i},{t},{x},ok").splitlines(keepends=True)
    text = "Run 7\nn,t [s],x,state\n" + "".join([*body[:9], "# 1.5\n", *body[9:]]) + "End\n"
    assert sorted(read(text)[0].left_out) == [
        "'n' is a counter",
        "'state' is text",
        "1 comment(s) among the samples, from line 12",
        "lines 1 to 2 are the header",
        f"the last 1 line(s), from line {N + 4}",
    ]


def test_a_footer_that_looks_like_samples_is_reported(read):
    with pytest.warns(vs.VibshockWarning, match="the last 2 line"):
        read(rows("{x} {y}") + "0.5*****\n0.25*****\n")


@pytest.mark.parametrize("size", [257, 1000, 1 << 20])
def test_line_breaks_in_cells_keep_the_line_numbers(read, monkeypatch, size):
    monkeypatch.setattr(lines, "BLOCK_BYTES", size)
    text = "t [s],x,note\n" + rows('{t},{x},"one\r\ntwo, ""3""\nfour"')
    np.testing.assert_array_equal(read(text)[1], A[:, :1])
    with pytest.raises(vs.RecordingError, match=f"line {3 * 100 + 2}, column 2"):
        read(text.replace(f"0.1,{A[100, 0]}", "0.1,bad"))


def test_stray_quotes_swallow_no_rows(read):
    np.testing.assert_array_equal(read("t [s],x,y,z,note\n" + rows(TXYZ + ',"'))[1], A)


def test_a_late_event_is_no_channel(read):
    text = "x,y,z,event\n" + rows(XYZ + ",") * 20 + "0,0,0,{}\n"
    assert len(read(text.format("stop"))[0].channels) == 3
    with pytest.warns(vs.VibshockWarning, match="'event': empty or NaN in most rows"):
        assert len(read(text.format(1))[0].channels) == 3


@pytest.mark.parametrize("compress", [bz2.compress, lzma.compress])
def test_compressed(read, compress):
    np.testing.assert_array_equal(read(compress(CLEAN.encode()))[1], A)


NO_RECORDINGS = {
    "prose": "Notes\n\nWe drilled 12 holes in 2024.\nEach took 30 s at most.\n",
    "numbered list": "Steps\n" + "".join(f"{n}. Turn the screw\n" for n in range(1, 9)),
    "a lone number": "# Title\n\nSome words.\n\n42\n\nMore words.\n",
    "Markdown": "# Runs\n\n| run | rms |\n| --- | --- |\n| 1 | 2.5 |\n| 2 | 3.5 |\n| 3 | 4.5 |\n",
    "settings": "rate = 1000\ngain = 2\nrange = 16\nname = drill\n",
    "JSON": json.dumps({"rate": 100, "x": A[:, 0].tolist()}, indent=1),
    "long JSON": json.dumps(np.tile(A, (9, 1)).tolist(), indent=1),
    "JSON in a line": json.dumps(A[:, 0].tolist()),
    "JSON lines": "".join(json.dumps({"x": x, "y": [y, z, x]}) + "\n" for x, y, z in A.tolist()),
    "XML": '<?xml version="1.0"?>\n<a>\n' + rows("{x}") + "</a>\n",
}


@pytest.mark.parametrize("name", NO_RECORDINGS)
def test_no_recording(read, tmp_path, name):
    with pytest.raises(NotARecording) as error:
        read(NO_RECORDINGS[name])
    assert "damaged" not in str(error.value)
    with pytest.raises(NotARecording):
        check_is_table(tmp_path / "a.txt", ReadOptions())


@pytest.mark.parametrize("text", ["1.5\n", "x\n1.5\n", "x,y\n1.5,2\n", "# a\n# b\nx\n1.5\n2\n"])
def test_a_tiny_table_is_a_recording(read, text):
    assert read(text)[1][0, 0] == 1.5


def test_a_spectrum_is_no_signal(read):
    with pytest.raises(vs.RecordingError, match="time signal"):
        read("Frequency (Hz),Magnitude (g)\n" + rows("{ms},{x}", values=abs(A)))


def test_a_temporary_file_that_cannot_be_made(read, tmp_path, monkeypatch):
    monkeypatch.setattr(spool, "_IN_MEMORY_BYTES", 100)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(OSError, match=r"temporary file in .*missing.*TMPDIR") as error:
        read(CLEAN)
    assert "damaged" not in str(error.value)


def test_a_temporary_folder_that_is_full(read, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "write", refuse)
    with pytest.raises(vs.RecordingError, match=r"No space left.*TMPDIR"):
        read(CLEAN)


def test_blocks_on_all_threads_keep_their_order_and_their_day(read, monkeypatch):
    monkeypatch.setattr(lines, "BLOCK_BYTES", 2000)
    values = np.tile(A, (10, 1))
    text = "t,x,y,z\n" + rows("{stamp}+02:00," + XYZ, 400, values, "%FT%T.%f")
    recording, samples = read(text.replace("\n", "\r\n"))
    assert recording.channels[0].sample_rate == 400
    np.testing.assert_array_equal(samples, values)


needs_the_parser = pytest.mark.skipif(not _core.CAN_PARSE_TEXT, reason="NumPy parses here")


@needs_the_parser
def test_numbers_near_a_tie_are_rounded_correctly():
    random = np.random.default_rng(0)
    cells = ["9007199254740993", "0.000000000000000000000012345", ".5", "5.", "1e22", "1e23"]
    for low in (random.uniform(1, 10, 3000) * 10.0 ** random.integers(-12, 12, 3000)).tolist():
        tie = (Fraction(low) + Fraction(np.nextafter(low, np.inf))) / 2
        power = 18 - int(np.floor(np.log10(low)))
        cells += [f"{round(tie * 10**power) + off}e-{power}" for off in (-1, 0, 1)]
        cells += [repr(low), f"{low:.9f}", f"{low:.20e}"]
    text = "".join(f"{cell}\n" for cell in cells)
    for mark in ".,":
        columns, count = _core.parse_rows(text.replace(".", mark).encode(), "n", ";", mark, 0)
        assert (columns[0].tolist(), count) == ([*map(float, cells)], len(cells))


@needs_the_parser
def test_iso_stamps_agree_with_numpy():
    start = np.datetime64("2023-12-31", "us")
    stamps = start + np.random.default_rng(0).integers(0, 10**14, 2000).astype("m8[us]")
    day = int(start.astype("M8[D]").astype(int))
    columns, _ = _core.parse_rows("".join(f"{s}Z\n" for s in stamps).encode(), "i", ",", ".", day)
    np.testing.assert_array_equal(np.rint(1e6 * columns[0]), (stamps - start).astype(int))
    with pytest.raises(ValueError, match="does not fit"):
        _core.parse_rows(b"2023-02-29T00:00:00\n", "i", ",", ".", day)


def test_a_wrapped_value_that_is_cut_short(read):
    with pytest.warns(vs.VibshockWarning) as said:
        samples = read(f"NPTS={N}\n" + wrapped("{:14.6E}", 5)[:-5])[1]
    assert "cut short" in str(said[0].message)
    np.testing.assert_array_equal(samples[:, 0], A[:-1, 0])


def test_a_column_of_numbers_and_other_things_does_not_vanish(read):
    mixed = "".join(f"{x},{y if i % 5 < 2 else 'over'}\n" for i, (x, y, _) in enumerate(A))
    with pytest.warns(vs.VibshockWarning, match=r"column 2 is passed over as text.*'over'"):
        read(mixed)
