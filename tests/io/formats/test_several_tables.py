"""Texts whose lines are not simply the rows of one table."""

import numpy as np
import pytest

import vibshock as vs
from instrument_exports import XYZ, A, N, rows
from said import collected_warnings
from vibshock.cli import main
from vibshock.io.formats.delimited.text import lines
from vibshock.io.formats.delimited.variants import long_lines


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "a.txt").write_bytes(text.encode())
        with collected_warnings() as said, vs.open(tmp_path / "a.txt", **options) as recording:
            signals = {c.name: recording.read(c.name)[:, 0].tolist() for c in recording.channels}
        return recording, signals, said

    return read


def columns(*names):
    return dict(zip(names, A.T.tolist(), strict=False))


SENSORS = {
    "named": ("t [s],sensor,a\n", "{t},left,{x}\n{t}1,right,{y}", ["left a", "right a"]),
    "numbered": ("t [s],node,a\n", "{t},1,{x}\n{t},2,{y}\n{t},3,{z}", ["1 a", "2 a", "3 a"]),
    "sharing times": ("t [s],place,a\n", "{t},grip,{x}\n{t},body,{y}", ["grip a", "body a"]),
    "quoted": ('"t [s]";"at";"a"\n', '{t};"a.b";{x}\n{t};"a+b";{y}', ["a.b a", "a+b a"]),
    "in quoted lines": ('"t [s],sensor,a"\n', '"{t},p,{x}"\n"{t},q,{y}"', ["p a", "q a"]),
    "ending in colons": ("t [s],at,a\n", "{t},S1:,{x}\n{t},S2:,{y}", ["S1 a", "S2 a"]),
    "between blanks": ("t/s at a\n", " {t}  imu1 {x}\n {t}  imu11 {y}", ["imu1 a", "imu11 a"]),
    "of two widths": (
        "",
        "{stamp},acc,{x},{y}\n{stamp},mic,{z}",
        ["acc ch1", "acc ch2", "mic ch1"],
    ),
}


@pytest.mark.parametrize("size", [300, 1 << 20])
@pytest.mark.parametrize("name", SENSORS)
def test_sensors_that_take_turns_are_parted(read, monkeypatch, name, size):
    monkeypatch.setattr(lines, "BLOCK_BYTES", size)
    header, form, names = SENSORS[name]
    text = header + rows(form.replace("{t}", "{t:.3f}"), 100)
    recording, signals, said = read(text)
    assert (signals, said) == (columns(*names), [])
    assert {channel.sample_rate for channel in recording.channels} == {100}
    assert read(text, **recording.detected)[1] == signals


def test_a_state_that_alternates_parts_nothing_unless_asked(read, tmp_path, capsys):
    body = "".join(f"{i / 100},{'ab'[i % 2]},{x}\n" for i, x in enumerate(A[:, 0]))
    text = "t [s],phase,x\n" + body
    _, signals, [warning] = read(text)
    assert signals == columns("x")
    assert "take turns in 'phase'" in warning
    assert "--split-by" in warning
    assert read(text, split_by=0)[1:] == (signals, [])
    halves = {"a x": A[::2, 0].tolist(), "b x": A[1::2, 0].tolist()}
    assert read(text, split_by="phase")[1] == read(text, split_by=2)[1] == halves
    assert main(["analyze", str(tmp_path / "a.txt"), "--split-by", "phase"]) == 0
    assert "b x" in capsys.readouterr().out
    with pytest.raises(vs.RecordingError, match="no column to split by 'y'; there are: 1 't"):
        read(text, split_by="y")
    with pytest.raises(vs.RecordingError, match="labels that recur in column 1"):
        read(text, split_by=1)


def test_each_line_of_a_parted_table_is_accounted_for(read):
    text = "t [s],sensor,a\n" + rows("{t},left,{x}\n{t},right,{y}")
    recording, signals, [warning] = read(text + "0.2,battery,3.7\n")
    assert signals == columns("left a", "right a")
    assert "1 row(s) labelled 'battery'" in warning
    assert "1 row(s) labelled 'battery'" in recording.left_out
    with pytest.raises(vs.RecordingError, match="labelled 'right': line 203, column 3"):
        read(text.replace(f"0.1,right,{A[100, 1]}", "0.1,right,bad"))


@pytest.mark.parametrize("size", [700, 1 << 20])
@pytest.mark.parametrize(
    ("between", "decimal", "end"), [(",", ".", "\n"), (";", ",", ";\r\n"), ("  ", ".", "\r")]
)
def test_a_signal_in_each_line(read, monkeypatch, between, decimal, end, size):
    monkeypatch.setattr(long_lines, "BLOCK_BYTES", size)
    named = {"time_s": (np.arange(N) / 100).tolist(), **columns("x", "y")}
    text = "".join(between.join([name, *map(str, row)]) + end for name, row in named.items())
    recording, signals, [warning] = read("Unit: g" + end + text.replace(".", decimal))
    assert signals == columns("x", "y")
    assert {(c.sample_rate, c.unit) for c in recording.channels} == {(100, "g")}
    assert "--no-wrapped" in warning


def test_one_line_of_any_length(read):
    values = np.tile(A[:, 0], 3000).tolist()
    text = ",".join(map(str, values))
    assert len(text) > 2 * lines.LONGEST_LINE
    assert read(text, wrapped=True)[1:] == ({"ch1": values}, [])


@pytest.mark.parametrize("cell", ["", "bad"])
def test_a_bad_cell_in_a_long_line(read, cell):
    with pytest.raises(vs.RecordingError, match="line 1, column 101: expected a finite number"):
        read(",".join([*map(str, A[:100, 0]), cell, "1.5"]))


def test_a_wide_table_keeps_its_columns(read):
    row = ",".join(map(str, A[:40, 0])) + "\n"
    names = ",".join(f"c{n}" for n in range(40)) + "\n"
    assert len(read(names + 2 * row)[1]) == len(read(20 * row)[1]) == 40
    assert len(read(row, wrapped=False)[1]) == 40


def test_a_log_is_no_recording(read):
    line = "{stamp} INFO worker finished the job that it was given, and needed {x} s for it"
    with pytest.raises(vs.RecordingError, match="expected"):
        read(rows(line, values=np.abs(A[:25])))


def test_values_that_a_mark_hides_are_never_dropped_in_silence(read):
    _, signals, [warning] = read("x,y,z\n" + rows(XYZ + "#{i:X}"))
    assert signals == columns("x", "y")
    assert "column 3 is passed over as text" in warning


def test_a_title_and_a_footer_around_long_lines(read):
    row = ",".join(["x", *map(str, A[:, 0])])
    recording, signals, _ = read(f"Run 7{',' * N}\n{row}\nEnd\n")
    assert signals == columns("x")
    assert recording.left_out == ("line 3 holds no numbers",)


@pytest.mark.parametrize("cell", ["n/a", ""])
def test_a_bad_first_row_of_a_sensor_is_no_header(read, cell):
    text = "t [s],sensor,a,b\n" + rows("{t},left,{x},{z}\n{t},right,{y},{z}")
    with pytest.raises(vs.RecordingError, match="labelled 'right': line 3, column 1"):
        read(text.replace("0.0,right", f"{cell},right"))


def test_a_sensor_that_starts_late_and_rows_of_events(read):
    early = rows("{t},left,{x}\n{t},right,{y}", values=np.tile(A, (10, 1)))
    late = rows("9{t},base,{z}\n9{t},event,hit\n# note {i}")
    _, signals, [warning] = read("t [s],sensor,a\n" + early + late)
    assert list(signals) == ["left a", "right a", "base a"]
    assert signals["base a"] == A[:, 2].tolist()
    assert "labelled 'event': they hold no samples" in warning


def test_a_worded_line_without_digits_is_reported(read):
    _, signals, [warning] = read(rows("x:{x} y:{y}") + "x:nan y:ovf\n")
    assert signals == columns("x", "y")
    assert "1 line(s)" in warning


def test_a_worded_line_that_lacks_a_value_gives_none(read):
    _, signals, [warning] = read(rows("acc: {x} {y}") + "acc: 1.5\n")
    assert signals == columns("acc_1", "acc_2")
    assert "1 line(s)" in warning


def test_a_row_of_errors_is_no_late_header(read):
    with pytest.raises(vs.RecordingError, match="line 4, column 1"):
        read(rows(XYZ, values=A[:3]) + "ERR,ERR,ERR\n" + rows(XYZ))


def test_a_table_of_very_long_rows_keeps_its_columns(read):
    row = ",".join(f"{x:.200f}" for x in np.resize(A, 900)) + "\n"
    assert len(read(20 * row)[1]) == 900
