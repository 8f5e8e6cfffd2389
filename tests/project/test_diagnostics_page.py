import re
from pathlib import Path

from vibshock._base.diagnostics import CODES

PAGE = (Path(__file__).parents[2] / "docs" / "diagnostics.md").read_text("utf-8")


def test_the_page_explains_every_code_and_no_other():
    assert sorted(re.findall(r"(?m)^(?:###|\|) `(\w+)`", PAGE)) == sorted(CODES)


def test_each_fault_of_the_measurement_has_its_picture():
    pictured = re.findall(r"(?m)^### `(\w+)`\n\n!\[.+\]\(images/\1\.png\)", PAGE)
    assert set(pictured) == set(CODES[: CODES.index("pauses")])
