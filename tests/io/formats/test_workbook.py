import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest

import vibshock as vs
from instrument_exports import A, N

pytest.importorskip("python_calamine")
openpyxl = pytest.importorskip("openpyxl")

ROWS = [[i / 500, *row] for i, row in enumerate(A.tolist())]
TABLE = [["Drill test"], [], ["Time", "X", "Y", "Z"], ["s", "g", "g", "m/s²"], *ROWS]
EXPECTED = [("X", "g", 500), ("Y", "g", 500), ("Z", "m/s²", 500)]


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def xls(path, **sheets):
    book = pytest.importorskip("xlwt").Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                if value is not None:
                    sheet.write(number, column, value)
    book.save(path)
    return path


def ods(path, **sheets):
    def cell(value):
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value!r}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
        return "<table:table-cell/>" if value is None else text + "</table:table-cell>"

    def table(name, rows):
        body = (
            f"<table:table-row>{''.join(map(cell, r or [None]))}</table:table-row>" for r in rows
        )
        return f'<table:table table:name="{name}">{"".join(body)}</table:table>'

    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        tables = "".join(table(*sheet) for sheet in sheets.items())
        archive.writestr(
            "content.xml", f"<office:document-content>{tables}</office:document-content>"
        )
    return path


def read(path, **options):
    with vs.open(path, **options) as recording:
        labels = [(c.name, c.unit, c.sample_rate) for c in recording.channels]
        return labels, recording.read(), recording


@pytest.mark.parametrize("write", [xlsx, xls, ods])
@pytest.mark.parametrize("offset", [0, 2])
def test_a_table_anywhere_in_a_sheet(tmp_path, write, offset):
    rows = [[]] * offset + [[None] * offset + row for row in TABLE]
    path = write(tmp_path / "a.dat", Notes=[["Operator", "AB"], ["Runs", 3.0]], Empty=[], Data=rows)
    labels, samples, recording = read(path)
    assert labels == EXPECTED
    np.testing.assert_array_equal(samples, A)
    assert recording.detected["sheet"] == "Data"
    assert recording.detected["first_row"] == 5 + offset
    assert "sheet 'Notes'" in recording.left_out
    assert read(path, **recording.detected)[0] == EXPECTED


def test_the_choice_of_a_sheet(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", Left=TABLE, Right=[["t [s]", "a", "b", "c"], *ROWS[:50]])
    with pytest.warns(vs.VibshockWarning, match="'Left' is read, but not 'Right'; --sheet"):
        assert read(path)[0] == EXPECTED
    for key in ("Right", 2, "2"):
        np.testing.assert_array_equal(read(path, sheet=key)[1], A[:50])
    with pytest.raises(vs.RecordingError, match="no sheet 'Up'; there are: 1 'Left', 2 'Right'"):
        read(path, sheet="Up")


@pytest.mark.parametrize(
    "clock",
    [
        lambda span: datetime(2024, 5, 31, 23, 59, 59) + span,
        lambda span: (datetime(2024, 5, 31, 10) + span).time(),
        lambda span: span,
    ],
    ids=["date", "time of day", "duration"],
)
def test_cells_of_time(tmp_path, clock):
    rows = [[clock(timedelta(seconds=i / 50)), x] for i, x in enumerate(A[:, 0].tolist())]
    assert read(xlsx(tmp_path / "a.xlsx", Data=[["when", "x"], *rows]))[0] == [("x", None, 50)]


def test_text_that_was_never_parted_into_cells(tmp_path):
    lines = [[",".join(map(str, row))] for row in TABLE]
    assert read(xlsx(tmp_path / "a.xlsx", Data=lines))[0] == EXPECTED


def test_numbers_as_text_and_a_bad_cell(tmp_path):
    rows = [*TABLE[:-2], list(map(str, TABLE[-2])), TABLE[-1]]
    np.testing.assert_array_equal(read(xlsx(tmp_path / "a.xlsx", Data=rows))[1], A)
    rows[20] = [*rows[20][:2], "#DIV/0!", 1.0]
    with pytest.raises(vs.RecordingError, match="sheet 'Data': line 21, column 3"):
        read(xlsx(tmp_path / "a.xlsx", Data=rows))
    with pytest.warns(vs.VibshockWarning, match="1 bad or empty cell"):
        assert read(tmp_path / "a.xlsx", nan_policy="omit")[1].shape == (N, 3)


def test_a_workbook_without_a_table(tmp_path):
    with pytest.raises(vs.RecordingError, match="found none in the sheets 'Notes'"):
        read(xlsx(tmp_path / "a.xlsx", Notes=[["Only", "words"]]))


@pytest.mark.parametrize("width", [1, 4])
def test_rows_of_errors_do_not_vanish(tmp_path, width):
    rows = [row[-width:] for row in [TABLE[2], *ROWS[:20], *[["#N/A"] * 4] * 3, *ROWS[20:]]]
    with pytest.warns(vs.VibshockWarning, match=r"3 row.* from row 22.*#N/A"):
        recording = vs.open(xlsx(tmp_path / "a.xlsx", Data=rows), sample_rate=500)
    np.testing.assert_array_equal(recording.read()[:, -1], A[:, -1])


def test_a_cell_with_an_error_is_not_just_called_empty(tmp_path):
    rows = [*TABLE, [1.0, 1.0, "#DIV/0!", 1.0], *ROWS]
    with pytest.raises(vs.RecordingError, match="column 3: the cell is empty or an error"):
        vs.open(xlsx(tmp_path / "a.xlsx", Data=rows))


@pytest.mark.parametrize("header", [TABLE[2:3], []])
@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_short_continuation_does_not_vanish(tmp_path, write, header):
    path = write(tmp_path / "a", Data=TABLE, More=header + ROWS[:2], About=[["Gain", 2.0]])
    with pytest.warns(vs.VibshockWarning, match="'Data' is read, but not 'More';"):
        vs.open(path)


def test_durations_before_a_trigger(tmp_path):
    rows = [[timedelta(milliseconds=2 * (n - 20)), x] for n, x in enumerate(A[:, 0].tolist())]
    with vs.open(xlsx(tmp_path / "a.xlsx", Data=[["time", "x"], *rows])) as recording:
        assert [(c.name, c.samples, c.sample_rate) for c in recording.channels] == [("x", N, 500)]
