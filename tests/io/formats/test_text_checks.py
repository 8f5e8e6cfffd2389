"""A reading is checked against the text, and what a message recommends leads somewhere."""

import re
from datetime import datetime, timedelta

import numpy as np
import pytest

import vibshock as vs
from shapes import noise
from vibshock import _core
from vibshock._base.errors import collected
from vibshock.cli import main
from vibshock.io.formats.delimited.text import lines as _lines

RATE = 100
DATA = np.round(noise((400, 2)), 3)
TIME = np.arange(len(DATA)) / RATE


def stamps(form, start=datetime(2031, 4, 9, 23, 59, 58), rate=RATE):
    """With "%3" for milliseconds."""
    moments = (start + timedelta(seconds=n / rate) for n in range(len(DATA)))
    return [t.strftime(form.replace("%3", f"{t.microsecond // 1000:03}")) for t in moments]


def table(first, between=",", header=""):
    rows = zip(first, DATA, strict=True)
    return header + "".join(f"{t}{between}{x:.3f}{between}{y:.3f}\n" for t, (x, y) in rows)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "a.txt").write_text(text, "utf-8")
        with collected() as found, vs.open(tmp_path / "a.txt", **options) as recording:
            return recording, recording.read(), " | ".join(one.message for one in found)

    return read


def assert_right(found, said=""):
    recording, samples, messages = found
    np.testing.assert_array_equal(samples, DATA)
    assert [channel.sample_rate for channel in recording.channels] == [RATE, RATE]
    assert re.search(said, messages) if said else not messages


@pytest.mark.parametrize("between", [",", " ", "\t", "; "])
@pytest.mark.parametrize(
    "form",
    [
        "[%Y-%m-%d %H:%M:%S.%3]",
        "(%H:%M:%S.%f)",
        "'%H:%M:%S.%3'",
        "<%d.%m.%Y %H:%M:%S.%3>",
        "«%H:%M:%S.%3»",
        "%H:%M:%S.%3 ->",
        "%H:%M:%S.%3:",
        "t=%H:%M:%S.%3",
        "%Y%m%dT%H%M%S.%f",
        "%Y-%m-%dt%H:%M:%S.%fz",
        "%Y-%m-%dT%H:%M:%S.%f+02:00[Europe/Paris]",
        "%Y_%m_%d_%H_%M_%S_%3",
        "%Hh%Mm%S.%3s",
        "%H-%M-%S-%3",
        "[%d/%b/%Y:%H:%M:%S.%3 +0200]",
        "%d-%m-%Y_%H.%M.%S.%3",
    ],
)
def test_stamps_are_read_whatever_surrounds_them(read, form, between):
    assert_right(read(table(stamps(form), between)))


@pytest.mark.parametrize("parser", ["from_chars", "numpy", "small blocks"])
@pytest.mark.parametrize("between", [",", " "])
@pytest.mark.parametrize(
    "form",
    [
        "%H%M%S%3",
        "%H%M%S.%f",
        "%Y%m%d%H%M%S%3",
        "%d/%m/%y %I.%M.%S.%3 %p",
        "%a %b %d %H-%M-%S-%3 %Y",
        "%S.%3@%H:%M",
        "%H時%M分%S.%3秒",
        "%S.%3",
    ],
)
def test_a_time_format_reads_any_clock(read, monkeypatch, form, between, parser):
    monkeypatch.setattr(_core, "CAN_PARSE_TEXT", _core.CAN_PARSE_TEXT and parser != "numpy")
    monkeypatch.setattr(_lines, "BLOCK_BYTES", 1501 if parser == "small blocks" else 1 << 20)
    found = read(table(stamps(form), between), time_format=form.replace("%3", "%f"))
    assert_right(found)
    assert found[0].detected["time_format"] == form.replace("%3", "%f")


@pytest.mark.parametrize("hour", [8, 9])
def test_clock_digits_may_have_lost_their_first_zero(read, hour):
    digits = map(int, stamps("%H%M%S%3", datetime(2031, 4, 9, hour, 59, 58)))
    assert_right(read(table(digits, header="clock,x,y\n"), time_format="%H%M%S%f"))


@pytest.mark.parametrize(
    ("name", "form"), [("time", "[{}]"), ("t [ms]", "'{:.0f}'"), ("t", "{:.0f}ms")]
)
def test_a_named_time_column_may_hold_numbers_amid_marks(read, name, form):
    times = (TIME - 1).round(2) * (1000 if "ms" in name + form else 1)
    assert_right(read(table(map(form.format, times), header=f"{name},x,y\n")))


def test_a_date_is_not_taken_for_the_clock_of_a_format(read):
    text = table(stamps("20310409,%H%M%S%3"), header="date,time,x,y\n")
    assert_right(read(text, time_format="%H%M%S%f"))


def test_the_time_column_chooses_among_those_that_fit_the_format(read):
    both = map(",".join, zip(stamps("%H%M%S%3", rate=5), stamps("%H%M%S%3"), strict=True))
    text = table(both, header="host time,device time,x,y\n")
    assert_right(read(text, time_format="%H%M%S%f", time_column="device time"))


@pytest.mark.parametrize(
    ("form", "message"),
    [("%H:%M", "must have the seconds"), ("%Q%S", "code '%Q'"), ("%H|%M|%S", "no column holds")],
)
def test_a_wrong_time_format_is_refused(read, form, message):
    with pytest.raises(ValueError, match=message):
        read(table(TIME), time_format=form)


def test_a_time_format_may_span_fields_or_stand_among_words(read):
    assert_right(read(table(stamps("%j,%H,%M,%S.%3")), time_format="%j,%H,%M,%S.%f"))
    rows = zip(stamps("%d/%m %H'%M'%S'%3"), DATA, strict=True)
    text = "".join(f"{t} X={x:.3f}, Y={y:.3f}\n" for t, (x, y) in rows)
    assert_right(read(text, time_format="%d/%m %H'%M'%S'%f"))


def test_the_flag(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(table(stamps("%H%M%S%3")))
    assert main(["info", str(tmp_path / "a.csv"), "--time-format", "%H%M%S%f"]) == 0
    assert "--time-format %H%M%S%f" in capsys.readouterr().out


@pytest.mark.parametrize(
    "start", [datetime(2031, 4, 9, 8, 15, 57), datetime(2031, 4, 9, 8, 59, 57)]
)
@pytest.mark.parametrize("form", ["%H%M%S%3", "%H%M%S.%3", "%Y%m%d%H%M%S.%3", "%H%M%S%f"])
def test_clock_digits_get_a_warning_with_their_format(read, form, start):
    text = table(stamps(form, start), header="DATETIME,x,y\n")
    said = read(text)[2]
    assert "|" not in said
    assert_right(read(text, time_format=re.search(r"--time-format (\S+)", said)[1]))


@pytest.mark.parametrize("header", ["", "Sample rate: 800 Hz\nwhen,x,y\n"])
def test_stamps_of_an_unknown_form_get_a_warning(read, header):
    text = table(stamps("%d/%m/%Y@%H%M%S%3", datetime(2031, 4, 9)), header=header)
    assert "column 1 looks like time stamps" in read(text)[2]
    assert_right(read(text, time_format="%d/%m/%Y@%H%M%S%f"), "800 Hz" * bool(header))


@pytest.mark.parametrize(
    "times", [TIME, stamps("%H:%M:%S.%3 -> "), range(17 * 10**11, 17 * 10**11 + 4000, 10)]
)
@pytest.mark.parametrize("stated", ["Sample rate: 800 Hz", "dt = 0.1", "Data Rate: 200 Hz"])
def test_an_even_time_column_overrules_a_stated_rate(read, stated, times):
    text = table(times, header=f"{stated}\ntime,x,y\n")
    assert_right(read(text), "100 Hz, which is used.*--sample-rate")


@pytest.mark.parametrize("times", [TIME + (TIME > 2), 64 * np.arange(len(TIME))])
def test_a_stated_rate_outweighs_gaps_and_ticks_of_no_known_length(read, times):
    text = table(times, header="Sample rate: 100 Hz\ntime,x,y\n")
    assert_right(read(text), "100 Hz, which is used")


def test_whole_milliseconds_that_repeat(read):
    text = "".join(f"{n * 4 // 5},{500 + n % 7}\n" for n in range(300))
    said = read(text)[2]
    assert "--time-unit ms" in said
    assert "--decimal" not in said
    assert read(text, time_unit="ms")[0].channels[0].sample_rate == pytest.approx(1250, rel=0.005)


@pytest.mark.parametrize("odd", ["0.41\tY = -46;X = 0.25\tY = 1.12", "125;X", "ready; set | go"])
def test_a_stale_first_line_hides_no_values(read, odd):
    held = np.repeat(DATA[:100], 4, axis=0)
    rows = (f"{50 + 10 * n};X = {x:.3f}\tY = {y:.3f}\n" for n, (x, y) in enumerate(held))
    recording, samples, _ = read(f"{odd}\n" + "".join(rows))
    np.testing.assert_array_equal(samples, held)
    assert [(c.name, c.sample_rate) for c in recording.channels] == [("X", RATE), ("Y", RATE)]


@pytest.mark.parametrize("odd", ["1;2;3", "7|8", "1,5,7", "3\t4", "12 13 14 15"])
@pytest.mark.parametrize("between", [",", ";", " "])
def test_one_odd_line_does_not_decide_the_separator(read, between, odd):
    recording, samples, _ = read(table(TIME, between) + odd + "\n", nan_policy="omit")
    assert recording.detected["separator"] == between.replace(" ", "space")
    np.testing.assert_array_equal(samples[: len(DATA)], DATA)


def test_a_clock_is_no_signal(read):
    text = "ms,value\n" + "".join(f"{10 * n + 3},0x{n * 7919 % 4096:03X}\n" for n in range(400))
    with pytest.raises(vs.RecordingError, match=r"no signal.*column 2 holds text"):
        read(text.replace("ms,", "a,"))
    ramp = "".join(f"{3 * n}\n" for n in range(400))
    assert "only rise" in read(ramp)[2]
    assert not read(ramp, time_column=0)[2]


@pytest.mark.parametrize("options", [{}, {"nan_policy": "omit"}, {"decimal": ","}])
@pytest.mark.parametrize("header", ["", "t,x,y\n"])
@pytest.mark.parametrize("form", ["{:.3f}", "{:g}"])
def test_decimal_commas_among_commas_are_named(read, form, header, options):
    rows = np.column_stack([TIME, DATA.round(1)])
    text = header + "".join(",".join(map(form.format, row)) + "\n" for row in rows)
    with pytest.raises(vs.RecordingError, match="decimal commas, but commas also separate"):
        read(text.replace(".", ","), **options)


@pytest.mark.parametrize("form", ["{:.0f}", "{:04.0f}"])
def test_whole_numbers_are_not_taken_for_decimal_commas(read, form):
    values = np.round(noise((400, 3)))
    text = "".join(",".join(map(form.format, row)) + "\n" for row in values)
    np.testing.assert_array_equal(read(text)[1], values)


@pytest.mark.parametrize("nan_policy", ["raise", "omit"])
def test_the_largest_samples_are_not_omitted_for_their_thousands(read, nan_policy):
    rows = (f"{t},{450 * x:,.1f}\n" for t, x in zip(TIME, DATA[:, 0], strict=True))
    with pytest.raises(vs.RecordingError, match="commas between their thousands"):
        read("t,x\n" + "".join(rows), nan_policy=nan_policy)


def test_negative_numbers_are_not_omitted_for_their_form(read):
    cells = (f"{x}" if x > -0.5 else f"({-x})" for x in DATA[:, 0])
    text = "".join(f"{t},{cell},{y}\n" for t, cell, y in zip(TIME, cells, DATA[:, 1], strict=True))
    with pytest.raises(vs.RecordingError, match="would distort the signal"):
        read("t,x,y\n" + text, nan_policy="omit")


def test_omitting_does_not_hide_a_wrong_layout(read):
    rows = table(TIME).splitlines()
    text = "".join(f"{row}{',0.5' * (n % 3 == 1)}\n" for n, row in enumerate(rows))
    with pytest.raises(vs.RecordingError, match="too many lines differ"):
        read(text, nan_policy="omit")


def test_a_slow_column_may_be_omitted_however_many_rows_lack_it(read):
    rows = table(TIME).splitlines()
    text = "".join(f"{row}{f',{n % 7}.5' * (n % 3 > 0)}\n" for n, row in enumerate(rows, 1))
    samples = read("t,x,y,slow\n" + text, nan_policy="omit")[1]
    np.testing.assert_array_equal(samples[:, :2], DATA)


def test_omitting_does_not_join_another_table(read):
    text = table(TIME, header="t,x,y\n") + table(10 * TIME, header="Spectrum\nf,re,im\n")
    with pytest.raises(vs.RecordingError, match="--first-row 404 reads that one"):
        read(text)
    assert_right(read(text, nan_policy="omit"), "another table, from line 402")


def test_omitted_status_lines_take_no_time(read):
    rows = table(TIME).splitlines(keepends=True)
    text = "".join(row + "battery ok\n" * (n % 10 == 5) for n, row in enumerate(rows))
    assert_right(read(text, nan_policy="omit"), "^[^|]*left out[^|]*$")


def test_a_blank_tells_separators_from_decimal_commas(read):
    assert_right(read(table(map("{:.2f}".format, TIME), ", ").replace(".", ",")))


def test_a_unit_after_three_values_holds_for_all(read):
    rows = zip(stamps("%H:%M:%S.%3 -> "), DATA, strict=True)
    recording = read("".join(f"{t}, {x}, {y}, {x}, m/s^2\n" for t, (x, y) in rows))[0]
    assert [channel.unit for channel in recording.channels] == ["m/s^2"] * 3


def test_events_below_lines_with_their_dates(read):
    rows = [f"{x},{y},{x}\n" for x, y in DATA]
    heading = "09/04/2031,08:15:{},\nS=MEMS7 C=40 F=250.00\n"
    text = "".join([heading.format(10), *rows[:200], heading.format(57), *rows[200:]])
    recording, samples, said = read(text)
    np.testing.assert_array_equal(samples[:, :2], DATA)
    assert [channel.name for channel in recording.channels] == ["ch1", "ch2", "ch3"]
    assert "the header recurs" in said
    assert "250 Hz that the header mentions" in recording.channels[0].sample_rate_assumption


@pytest.mark.parametrize("units", ["no_units,no_units", "raw,local_flux", "unitless,-"])
def test_a_row_of_units_is_known_by_that_of_time(read, units):
    found = read(table(10 * np.arange(400), header=f"Node_Timestamp_CAL,A,B\nms,{units}\n"))
    assert_right(found)
    assert [channel.name for channel in found[0].channels] == ["A", "B"]
