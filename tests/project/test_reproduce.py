import runpy
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def test_the_measured_tables_are_current(tmp_path):
    runpy.run_path(str(DOCS / "reproduce.py"))["main"](tmp_path)
    made, kept = ((d / "choosing-a-method.md").read_text("utf-8") for d in (tmp_path, DOCS))
    assert made == kept, "run python docs/reproduce.py, and check the text against its tables"
    made, kept = ({path.name for path in d.glob("images/*")} for d in (tmp_path, DOCS))
    assert {"overview.png", "paper.png", "clipped.png"} <= made <= kept
