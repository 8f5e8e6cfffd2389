import numpy as np
import pytest

import vibshock as vs
from shapes import noise
from vibshock.io.formats.delimited.text import lines as _lines

DATA = np.round(noise((600, 2)), 6)


def lvm(*, segments=1, headings=True, x_columns="One", rate=2000, step="0.000500", units="g\tV"):
    """Tab-separated, as LabVIEW writes by default."""
    gap = "\t\t" if x_columns == "Multi" else "\t"
    lines = ["LabVIEW Measurement\t", "Writer_Version\t2", "Separator\tTab", "Decimal_Separator\t."]
    lines += [f"X_Columns\t{x_columns}", "***End_of_Header***\t"]
    for number, part in enumerate(np.array_split(np.arange(len(DATA)), segments)):
        if headings or not number:
            lines += ["\t", "Channels\t2\t", f"Samples\t{part.size}{gap}{part.size}\t"]
            lines += ["Y_Unit_Label\t" + units.replace("\t", gap), f"X_Dimension\tTime{gap}Time"]
            second = "\tX_Value" * (x_columns == "Multi")
            lines += [f"Delta_X\t{step}{gap}{step}", "***End_of_Header***\t\t"]
            lines += [f"X_Value\tax{second}\taz\tComment"]
        for i in part:
            time = "" if x_columns == "No" else f"{i / rate:.6f}"
            second = f"\t{time}" * (x_columns == "Multi")
            comment = "\tfirst blow" if i == 7 else ""
            lines.append(f"{time}\t{DATA[i, 0]:.6f}{second}\t{DATA[i, 1]:.6f}{comment}")
    return "\r\n".join(lines) + "\r\n"


@pytest.fixture(params=[1 << 22, 701])
def read(request, tmp_path, monkeypatch):
    monkeypatch.setattr(_lines, "BLOCK_BYTES", request.param)

    def read(text, encoding="cp1252", **options):
        (tmp_path / "a.txt").write_bytes(text.encode(encoding))
        with vs.open(tmp_path / "a.txt", **options) as recording:
            return recording.channels, recording.read()

    return read


@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
@pytest.mark.parametrize(("segments", "headings"), [(1, True), (3, True), (3, False)])
def test_layouts(read, segments, headings, x_columns):
    text = lvm(segments=segments, headings=headings, x_columns=x_columns)
    commas = text.replace("\t", ",").replace("Tab", "Comma")
    for form in (text, text.replace(".", ","), commas):
        channels, samples = read(form)
        expected = [("ax", "g", 2000), ("az", "V", 2000)]
        assert [(c.name, c.unit, c.sample_rate) for c in channels] == expected
        np.testing.assert_array_equal(samples, DATA)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_encodings(read, encoding):
    assert read(lvm(units="m/s²\tµm"), encoding)[0][0].unit == "m/s²"


def test_a_rounded_step_gives_way_to_the_time_column(read):
    assert read(lvm(rate=5120, step="0.000195"))[0][0].sample_rate == 5120
    assert read(lvm(rate=25_600, step="3.906250E-5"))[0][0].sample_rate == 25_600


def test_segments_that_differ_are_refused(read):
    before, _, after = lvm(segments=2).rpartition("0.000500\t0.000500")
    with pytest.raises(vs.RecordingError, match="differs from the first in its Delta_X"):
        read(f"{before}0.001\t0.001{after}")


def test_a_bad_cell_and_a_cut_line(read):
    text = lvm(segments=2)
    with pytest.raises(vs.RecordingError, match="line 423, column 2"):
        read(text.replace(f"{DATA[400, 0]:.6f}", "oops"))
    with pytest.warns(vs.VibshockWarning, match="cut short"):
        np.testing.assert_array_equal(read(text[:-5])[1], DATA[:-1])


def test_a_header_alone_is_refused(read):
    with pytest.raises(vs.RecordingError, match="X_Value"):
        read(lvm().partition("X_Value")[0])


def test_rows_in_the_header_are_not_taken_for_settings(read):
    with pytest.raises(vs.RecordingError, match=r"line 13: expected \S*End_of_Header"):
        read(
            lvm()
            .replace("***End_of_Header***\t\t\r\nX_Value", "Zeit", 1)
            .replace("Zeit\tax\taz\tComment\r\n", "")
        )
    np.testing.assert_array_equal(read(lvm().replace("Comment", "Kommentar"))[1], DATA)


def test_a_line_of_names_without_a_channel_is_refused(read):
    with pytest.raises(vs.RecordingError, match="expected channel names"):
        read("LabVIEW Measurement\t\nX_Value")


def test_a_segment_that_lacks_a_channel_is_refused(read):
    before, _, after = lvm(segments=2).rpartition("\taz\tComment")
    with pytest.raises(
        vs.RecordingError, match="expected 3 columns as in the first segment, got 2"
    ):
        read(before + after)


def test_a_step_that_contradicts_the_time_column(read):
    with pytest.warns(vs.VibshockWarning, match="'Delta_X' in the file gives 1 Hz"):
        assert read(lvm(step="1.000000"))[0][0].sample_rate == 2000


@pytest.mark.parametrize(
    ("step", "rate", "is_assumed"), [("0.000128", 7812.5, False), ("0.000020", 50_000, True)]
)
def test_a_step_without_a_time_column(read, step, rate, is_assumed):
    channel = read(lvm(step=step, x_columns="No"))[0][0]
    assert (channel.sample_rate, bool(channel.sample_rate_assumption)) == (rate, is_assumed)


def test_decimal_commas_that_the_header_does_not_state(read):
    text = lvm().replace("Decimal_Separator\t.\r\n", "").replace(".", ",")
    np.testing.assert_array_equal(read(text)[1], DATA)


def test_names_stay_as_they_are(read):
    channels, _ = read(lvm().replace("\tax\taz", "\tAcc (left)\tAcc (left)"))
    assert [(c.name, c.unit) for c in channels] == [("Acc (left)", "g"), ("Acc (left)_2", "V")]


@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
@pytest.mark.parametrize("heading", ["", "Zeit"])
def test_any_heading_of_time_will_do(read, heading, x_columns):
    channels, samples = read(lvm(segments=2, x_columns=x_columns).replace("X_Value", heading))
    assert [(c.name, c.sample_rate) for c in channels] == [("ax", 2000), ("az", 2000)]
    np.testing.assert_array_equal(samples, DATA)


def test_the_line_of_names_may_be_missing(read):
    channels, samples = read(lvm(segments=2).replace("X_Value\tax\taz\tComment\r\n", ""))
    assert [(c.unit, c.sample_rate) for c in channels] == [("g", 2000), ("V", 2000)]
    np.testing.assert_array_equal(samples, DATA)


@pytest.mark.parametrize("x_columns", ["No", "One"])
def test_times_in_milliseconds(read, x_columns):
    text = lvm(x_columns=x_columns, rate=2, step="0.500000")
    assert read(text, time_unit="ms")[0][0].sample_rate == 2000
    stated = text.replace("Delta_X", "X_Unit_Label\tms\tms\r\nDelta_X")
    assert [channel.sample_rate for channel in read(stated)[0]] == [2000, 2000]


def test_an_even_time_column_overrules_a_stale_step(read):
    with pytest.warns(vs.VibshockWarning, match="800 Hz, which is used.*Delta_X.*2000 Hz"):
        assert read(lvm(rate=800))[0][0].sample_rate == 800
