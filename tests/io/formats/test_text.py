"""Text in many forms gives the samples, names, units and rate of the clean file."""

import gzip
import tempfile
from datetime import datetime, timedelta

import numpy as np
import pytest

import vibshock as vs
from shapes import noise
from vibshock import _core
from vibshock.io.formats.delimited.text import lines as _lines

RATE = 500
DATA = np.round(noise((300, 2)), 5)
TIME = np.arange(len(DATA)) / RATE
HEADER = "time [s],Acc X (m/s²),az [g]\n"


def rows(first=TIME, form="{:.5f}"):
    return "".join(
        f"{t},{form.format(x)},{form.format(z)}\n" for t, (x, z) in zip(first, DATA, strict=True)
    )


def stamps(form, start=datetime(2024, 2, 29, 23, 59, 59, 800_000)):
    return [(start + timedelta(seconds=t)).strftime(form) for t in TIME]


def quoted(text):
    return "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines())


CLEAN = HEADER + rows()
FORMS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", "    ").replace("\n", " \n  "),
    "blanks around commas": CLEAN.replace(",", " , "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted": quoted(CLEAN),
    "quoted decimal commas": quoted(CLEAN).replace(".", ","),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator in the data": HEADER + rows().replace("\n", ",\n"),
    "long exponents": HEADER + rows(form="{:+.6E}").replace("E+", "E+0").replace("E-", "E-0"),
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN[:-1],
    "blank lines": "\n\n" + CLEAN.replace("1\n", "1\n\n").replace("2\n", "2\n,,\n") + "\n \n",
    "gzip": gzip.compress(CLEAN.encode()),
    "title and settings": "Test 5\nGain: 10\nRange,16\n\n" + CLEAN + "End of file\n",
    **{f"comments {c}": f"{c} a, b\n" + CLEAN.replace("3\n", f"3\n{c} 1,2,3\n") for c in "#%;"},
    "header in a comment": "# " + CLEAN,
    "row of units": "time,Acc X,az\ns,m/s²,g\n" + rows(),
    "milliseconds": HEADER.replace("[s]", "[ms]") + rows(7000 + 2 * np.arange(300)),
    "microseconds": HEADER.replace("[s]", "(µs)") + rows(10**15 + 2000 * np.arange(300)),
    "ISO stamps": "stamp" + HEADER[8:] + rows(stamps("%Y-%m-%dT%H:%M:%S.%fZ")),
    "clock past midnight": HEADER + rows(stamps("%H:%M:%S.%f")),
    "stamps of varying length": HEADER
    + rows([s.rstrip("0").rstrip(".") for s in stamps("%F %T.%f")]),
    "local date": HEADER + rows(stamps("%m/%d/%Y %I:%M:%S.%f %p")),
    "month by name": HEADER + rows(stamps("%d %b %Y %H:%M:%S.%f")),
    "true minus signs": CLEAN.replace("-", "\u2212"),
    "full-width brackets": CLEAN.replace("(", "\uff08").replace(")", "\uff09"),
    "date and clock": "date," + HEADER + rows(stamps("%d.%m.%Y,%H:%M:%S.%f")),
    "index": "Sample," + HEADER + rows([f"{i + 1},{t}" for i, t in enumerate(TIME)]),
    "unnamed index": "," + HEADER + rows([f"{i},{t}" for i, t in enumerate(TIME)]),
    "stated rate": "# Sample rate: 0.5 kHz\nn" + HEADER[8:] + rows(range(300)),
    "stated interval": "Sample Interval,2e-3\nn" + HEADER[8:] + rows(range(300)),
    "a column of text": HEADER.replace("\n", ",state\n") + rows().replace("\n", ",OK\n"),
    "padding": CLEAN + "\0" * 500,
}


@pytest.fixture(params=["from_chars", "numpy", "small blocks"])
def read(request, tmp_path, monkeypatch):
    if request.param == "numpy":
        monkeypatch.setattr(_core, "CAN_PARSE_TEXT", False)
    if request.param == "small blocks":
        monkeypatch.setattr(_lines, "BLOCK_BYTES", 1501)

    def read(text, **options):
        (tmp_path / "a.dat").write_bytes(text.encode() if isinstance(text, str) else text)
        with vs.open(tmp_path / "a.dat", **options) as recording:
            return recording.channels, [recording.read(c.name)[:, 0] for c in recording.channels]

    return read


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    channels, samples = read(FORMS[form])
    expected = [("Acc X", "m/s²", RATE), ("az", "g", RATE)]
    assert [(c.name, c.unit, c.sample_rate) for c in channels] == expected
    np.testing.assert_array_equal(samples, DATA.T)


@pytest.mark.parametrize("separator", [";", "\t", '","'])
@pytest.mark.parametrize("marks", [",.", ".,", " ,", " .", "\xa0,", "\u202f,", "'."])
@pytest.mark.parametrize("size", [1e3, 1e7])
def test_thousands_separators(read, size, marks, separator):
    values = np.round(size * DATA[:, 0], 3)
    cells = [f"{value:,.3f}".translate(str.maketrans(",.", marks)) for value in values]
    lines = map(separator.join, [("time", "az"), *zip(stamps("%F %T.%f"), cells, strict=True)])
    quote = '"' * ('"' in separator)
    (channel,), samples = read("".join(f"{quote}{line}{quote}\n" for line in lines))
    assert (channel.name, channel.sample_rate) == ("az", RATE)
    np.testing.assert_array_equal(samples, [values])


@pytest.mark.parametrize("marks", [",.", ".,"])
def test_thousands_separators_in_a_single_column(read, marks):
    values = np.round(1e3 * DATA[:, 0], 3)
    text = "".join(f"{value:,.3f}\n" for value in values).translate(str.maketrans(",.", marks))
    np.testing.assert_array_equal(read("az\n" + text)[1], [values])


def test_commas_that_part_cells_are_no_thousands_separators(read):
    values = np.round(500 + 50 * DATA[:, 0], 2)
    assert np.array_equal(read("".join(f"{i},{x}\n" for i, x in enumerate(values, 1)))[1], [values])
    counts = values.astype(int)
    text = "".join(f"{1 + t:.3f},{count}\n" for t, count in zip(TIME, counts, strict=True))
    assert np.array_equal(read(text)[1], [counts])


@pytest.mark.parametrize("decimal", ".,")
@pytest.mark.parametrize("title", ["", "# a; b\n"])
def test_blanks_that_part_cells_are_no_thousands_separators(read, title, decimal):
    values = np.round(500 + 50 * DATA[:, 0], 2)
    text = "".join(f"{i} {x}\n" for i, x in enumerate(values, 1)).replace(".", decimal)
    assert np.array_equal(read(title + text)[1], [values])


def test_cells_that_another_separator_would_part_get_a_warning(read):
    with pytest.warns(vs.VibshockWarning, match="column 1 is passed over as text.*'a1;12.34'"):
        read("a1;12.34,56\na2;43.21,65\n" * 50)


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        (rows(), RATE),
        (rows(range(300)), None),
        (rows([f"{i},{t}" for i, t in enumerate(TIME)]), RATE),
        (rows([""] * 300).replace("\n,", "\n")[1:], None),
    ],
    ids=["time", "index", "both", "neither"],
)
def test_without_a_header_time_and_index_are_known_by_rising(read, text, rate):
    channels, samples = read(text)
    assert [(c.name, c.sample_rate) for c in channels] == [("ch1", rate), ("ch2", rate)]
    np.testing.assert_array_equal(samples, DATA.T)


def test_numbers_are_rounded_correctly(read):
    values = noise(400) * 10.0 ** np.arange(-200, 200)
    np.testing.assert_array_equal(read("".join(f"{v!r}\n" for v in values.tolist()))[1], [values])


@pytest.mark.parametrize("decimals", [0, 1, 7, 12, 13, 14, 15, 22])
def test_plain_decimals_are_rounded_correctly(read, decimals):
    cells = [f"{value:.{decimals}f}" for value in 30 * noise(2000)]
    np.testing.assert_array_equal(read("\n".join(cells) + "\n")[1], [[*map(float, cells)]])


def test_the_rate_comes_from_the_whole_span(read):
    times = np.round(np.arange(9600) / 960, 3)
    text = "t,a\n" + "".join(f"{t},{a}\n" for t, a in zip(times, noise(9600), strict=True))
    assert read(text)[0][0].sample_rate == 960


def test_a_gap_and_the_overrides(read):
    text = "a,b,c\n" + rows(TIME + 0.1 * (TIME > 0.3))
    with pytest.warns(vs.VibshockWarning, match=r"1 gap \(0.102 s"):
        channels, _ = read(text, time_column="a", sample_rate=123)
    assert [(c.name, c.sample_rate) for c in channels] == [("b", 123), ("c", 123)]


def with_line(number, line):
    lines = CLEAN.splitlines()
    return "\n".join([*lines[: number - 1], line, *lines[number:]]) + "\n"


@pytest.mark.parametrize("number", [2, 3, 150, 300])
@pytest.mark.parametrize(
    ("rest", "message", "lost"),
    [
        (",1,ERR", "column 3: expected a finite number, got 'ERR'", [0, 1]),
        (",,1", "column 2: the cell is empty", [1, 0]),
        (",1", "column 3: the cell is empty", [0, 1]),
        (",NaN,1", "column 2: expected a finite number", [1, 0]),
        (",1,1e999", "column 3: expected a finite number", [0, 1]),
        (",1,2,3", "expected 3 cells, got 4", [1, 1]),
    ],
)
def test_a_bad_cell_is_reported_or_omitted(read, number, rest, message, lost):
    text = with_line(number, f"{TIME[number - 2]}{rest}")
    with pytest.raises(vs.RecordingError, match=f"line {number}, {message}.*--nan-policy omit"):
        read(text)
    with pytest.warns(vs.VibshockWarning, match=f"left out; the first is at line {number}"):
        _, samples = read(text, nan_policy="omit")
    assert np.isnan(samples).sum(axis=1).tolist() == lost
    np.testing.assert_array_equal(
        np.delete(samples, number - 2, 1), np.delete(DATA.T, number - 2, 1)
    )


@pytest.mark.parametrize("missing", [2, 4, 8, 12, 18])
def test_a_last_line_cut_short_is_left_out(read, missing):
    with pytest.warns(vs.VibshockWarning, match="last line, 301, is cut short"):
        np.testing.assert_array_equal(read(CLEAN[:-missing])[1], DATA[:-1].T)


def test_a_footer_with_numbers_and_a_shorter_column_get_a_warning(read):
    with pytest.warns(vs.VibshockWarning, match="from line 302, are left out"):
        np.testing.assert_array_equal(read(CLEAN + "Mean,0.1,0.2\n")[1], DATA.T)
    text = "a,b\n" + "".join(f"{x},{z if i < 90 else ''}\n" for i, (x, z) in enumerate(DATA))
    with pytest.warns(vs.VibshockWarning, match="after 90 to 300 values"):
        np.testing.assert_array_equal(read(text)[1][1], DATA[:90, 1])


def test_a_header_that_does_not_fit_is_not_trusted(read):
    with pytest.warns(vs.VibshockWarning, match="4 names but the data 3 columns"):
        channels, _ = read("t,x,y,z\n" + rows())
    assert [channel.name for channel in channels] == ["ch1", "ch2"]


def test_one_comma_is_a_decimal_mark_or_a_separator(read):
    text = "12,5\n3,25\n7,5\n"
    with pytest.warns(vs.VibshockWarning, match="--decimal"):
        assert len(read(text)[0]) == 2
    assert len(read("a,b\n" + text)[0]) == len(read(text, decimal=".")[0]) == 2
    for found in (read(text, decimal=","), read("acc\n" + text), read(text + "-0,05\n")):
        assert found[1][0][:3].tolist() == [12.5, 3.25, 7.5]


def test_a_point_among_decimal_commas_is_refused(read):
    text = with_line(150, "0.296,1#234,2").replace(",", ";").replace(".", ",").replace("#", ".")
    with pytest.raises(vs.RecordingError, match="line 150, column 2"):
        read(text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (noise(500).tobytes(), "unknown format; for raw samples give --dtype"),
        (b"only words\n" * 5, "rows of numbers"),
        (b"x,y,z\n1,a,b\na,1,b\na,b,1\n" * 5, "rows of numbers"),
        (b"1" * 3_000_000, "lines of at most"),
        ((b"1.5," * 5000 + b"1\n") * 20, "at most 4096 channels"),
        (gzip.compress(CLEAN.encode())[:-30], "damaged"),
    ],
    ids=["binary", "words", "no column of numbers", "long line", "wide", "cut gzip"],
)
def test_what_is_no_table_gets_one_line(tmp_path, content, message):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(vs.RecordingError, match=message):
        vs.open(tmp_path / "a.csv")


def test_a_long_file_is_spooled_to_a_file_that_has_no_name(tmp_path, monkeypatch):
    (spool := tmp_path / "spool").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(spool))
    a = np.round(noise((1000, 3)), 3)
    (tmp_path / "a.csv").write_text("".join(f"{x},{y},{z}\n" for x, y, z in a) * 700)
    with vs.open(tmp_path / "a.csv") as recording:
        assert not list(spool.iterdir())
        np.testing.assert_array_equal(np.vstack(list(recording.blocks())), np.tile(a, (700, 1)))


@pytest.mark.parametrize("cell", ["n/a", "#DIV/0!"])
@pytest.mark.parametrize("number", [2, 99])
def test_a_bad_first_cell_is_neither_a_header_nor_a_comment(read, cell, number):
    with pytest.raises(vs.RecordingError, match=f"line {number}, column 1"):
        read(with_line(number, f"{cell},0.5,0.25"))


@pytest.mark.parametrize(
    ("text", "message", "names"),
    [
        ("n/a,0.5,0.5\n" + rows(), "line 1 is taken as a header", ["ch1", "ch2"]),
        (HEADER + rows().replace("\n", " g\n"), "column 3 is passed over as text", ["Acc X"]),
        ("t,x,y,z\n" + rows().replace("\n", ",\n"), "'z' has no values", ["x", "y"]),
    ],
    ids=["header", "units in cells", "empty column"],
)
def test_what_is_passed_over_gets_a_warning(read, text, message, names):
    with pytest.warns(vs.VibshockWarning, match=message):
        assert [channel.name for channel in read(text)[0]] == names


def test_a_title_is_not_a_name(read):
    assert [channel.name for channel in read("Report,,\n" + rows())[0]] == ["ch1", "ch2"]


def test_a_lone_number_above_a_title_is_no_fault(read):
    channels, samples = read(',"7"\nTest 5\n' + rows([""] * 300).replace("\n,", "\n")[1:])
    assert len(channels) == 2
    np.testing.assert_array_equal(samples, DATA.T)
