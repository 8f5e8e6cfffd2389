import gzip
import json

import pytest

import vibshock as vs

EXPECTED = [(1.5, 4.0, "grinder"), (70.0, 3725.25, "Bohr hämmer")]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(
    "text",
    [
        "1.5,4,grinder\n70,3725.25,Bohr hämmer",
        "1.500000\t4.000000\tgrinder\r\n\\\t100.0\t2000.0\r\n70\t3725.25\tBohr hämmer\r\n",
        "1,500000\t4,000000\tgrinder\n70\t3725,25\tBohr hämmer\n",
        "sep=;\nStart (s);End (s);Tool\n1,5;4;grinder\n;;\n1:10;1:02:05,25;Bohr hämmer\n",
        '# my shift\nlabel,stop_time,start_time\ngrinder,4,1.5\n"Bohr hämmer",3725.25,7e1\n',
        "1.5  4 grinder\n\n 70 3725.25 Bohr hämmer\n",
        "1.5, 4, grinder,\n70, 3725.25, Bohr hämmer,\n",
        "Times from start to stop\rSite,North\r\r1.5,4,grinder\r70,3725.25,Bohr hämmer",
        "Shift 12;;\n1,5;4;grinder\n70;3.725,25;Bohr hämmer",
        "Site,7\n#,Start,Stop,Duration,Note,Tool\n,s,s,s\n1,1.5,4,2.5,ok,grinder\n"
        '2,70,3725.25,3655.25,"a\nb",Bohr hämmer',
        "Nr|Beginn|Ende|a_hv|Gerät\n1|1,5|4|3,2|grinder\n2|70|3725,25|9,9|Bohr hämmer",
        "# stop,start\n4,1.5,grinder\n3725.25,70,Bohr hämmer",
    ],
)
def test_the_usual_spellings(tmp_path, text, encoding):
    (tmp_path / "times").write_bytes(text.encode(encoding))
    assert vs.read_operations(tmp_path / "times") == EXPECTED


def test_a_label_is_optional_and_may_be_a_number(tmp_path):
    (tmp_path / "times").write_text("1,2\n3,4,5\n6;7;a, b\n")
    assert vs.read_operations(tmp_path / "times") == [(1, 2, ""), (3, 4, "5"), (6, 7, "a, b")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("start,duration\n1,2\n", "line 1: expected columns named start and stop"),
        ("start (ms),stop (ms)\n1,2\n", "in seconds"),
        ("1,2\n3\n", "line 2: expected a start and a stop"),
        ("1,2\nstart,stop\n", "line 2"),
        ("1,5,4,5,grinder\n", "line 1: expected a start and a stop"),
        ("start,stop\n", "no such line"),
        ("1,2\n#VALUE!,4,a\n", "line 2: expected a start and a stop"),
        ("1,2\n#N/A,#N/A\n", "line 2: expected a start and a stop"),
        ("Anfang;Dauer\n1;2\n", "line 1: expected columns named start and stop"),
        ("start,stop\nms,ms\n1,2\n", "line 2"),
        ("start,stop\n1,5,4,5\n", "line 2: expected 2 fields"),
        ("1.5x,4\n6,7\n", "line 1"),
        ("start,stop\n1,\n", "line 2"),
        pytest.param(json.dumps([[i, i + 0.5] for i in range(20_000)]), "line 1", id="json"),
        pytest.param('1,2\n"' + "x" * 200_000, "line 2", id="long"),
        pytest.param("x" * 3_000_000, "as text", id="longer"),
        ("RIFF\0\0", "as text"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, words):
    (tmp_path / "times").write_text(text)
    with pytest.raises(ValueError, match=words):
        vs.read_operations(tmp_path / "times")


def test_labels_in_another_code_page_get_a_warning(tmp_path):
    (tmp_path / "times").write_bytes("1.5,4,дрель".encode("cp1251"))
    with pytest.warns(vs.VibshockWarning, match="Windows-1252.*UTF-8"):
        assert vs.read_operations(tmp_path / "times")[0][:2] == (1.5, 4)


def test_a_compressed_list_and_a_workbook(tmp_path):
    rows = [["My shift"], [], ["Start", "Stop", "Tool"], *EXPECTED]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    (tmp_path / "times.gz").write_bytes(gzip.compress(text.encode()))
    assert vs.read_operations(tmp_path / "times.gz") == EXPECTED
    pytest.importorskip("python_calamine")
    book = pytest.importorskip("openpyxl").Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "times.xlsx")
    assert vs.read_operations(tmp_path / "times.xlsx") == EXPECTED


def test_neither_a_date_nor_a_stray_byte_makes_a_tool(tmp_path):
    (tmp_path / "times").write_text("nr,date,start,stop\n,,-,-\n1,2024-03-01,1,2\n")
    assert vs.read_operations(tmp_path / "times") == [(1, 2, "")]
    (tmp_path / "times").write_bytes("start,stop,tool,note\n1,2,Säge,20 ".encode() + b"\xb0C\n")
    assert vs.read_operations(tmp_path / "times") == [(1, 2, "Säge")]
