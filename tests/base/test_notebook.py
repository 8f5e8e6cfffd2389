from xml.etree import ElementTree

import numpy as np
import pandas as pd

import vibshock as vs


def rows_of(result):
    page = ElementTree.fromstring(result._repr_html_())
    return [[cell.text for cell in row] for row in page.iter("tr")]


def test_one_signal_has_a_row_per_field():
    rows = rows_of(vs.cumulative_energy([1, 1, 1, -3]))
    assert rows == [["vsi", "1"], ["vsl", "1"], ["n_low", "2"], ["n_high", "2"]]


def test_a_long_table_shows_its_ends():
    result = vs.analyze_windows(np.arange(200.0).reshape(100, 2), 1, axis=0)
    _, header, *rows = rows_of(result)
    assert [row[0] for row in rows[9:12]] == ["4, 1", "…", "95, 0"]
    assert rows[-1][header.index("peak")] == "199"


def test_no_shocks_and_bounds():
    assert rows_of(vs.find_shocks([0.0], 1))[-1] == [None, "time", "peak", "width"]
    accumulator = vs.Accumulator()
    accumulator.update([1.0, 2.0])
    assert "vsl_energy_bounds_high" in dict(rows_of(accumulator.result()))


def test_names_stay_text(tmp_path):
    pd.DataFrame({"<b>&x": [1.0, -1.0]}).to_parquet(tmp_path / "a.parquet")
    assert ["channel", "<b>&x"] in rows_of(vs.analyze_file(tmp_path / "a.parquet")[0])
