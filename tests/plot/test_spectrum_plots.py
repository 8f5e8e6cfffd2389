"""The plots of the spectra show the results' own numbers."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.io import wavfile

import vibshock as vs
from vibshock import plot

RATE = 4000
TIME = np.arange(RATE) / RATE % 0.1
BLOWS = np.exp(-100 * TIME) * np.sin(2 * np.pi * 100 * TIME)


@pytest.fixture
def ax():
    return Figure().subplots()


def legend(ax):
    return [text.get_text().strip() for text in ax.get_legend().get_texts()]


def test_the_steps_are_the_bands_between_their_edges(ax):
    bands = vs.band_spectrum(BLOWS, RATE, 1)
    levels, edges, _ = plot.band_spectrum(BLOWS, RATE, fraction=1, ax=ax).patches[0].get_data()
    np.testing.assert_array_equal(levels, bands.rms)
    np.testing.assert_allclose(np.sqrt(edges[1:] * edges[:-1]), bands.frequency)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Octave band (Hz)", "RMS (m/s²)")


def test_the_curve_is_sorted_and_marks_where_it_has_nine_tenths(ax):
    curve = vs.bandwidth_curve(BLOWS, RATE, [1000, 50, 300])
    line, ring, *_ = plot.bandwidth_curve(curve, ax=ax).lines
    np.testing.assert_array_equal(line.get_ydata(), curve.vsl_wms[[1, 2, 0]])
    assert ring.get_xdata().tolist() == [curve.cutoff_90]
    assert legend(ax)[-1] == "90 % by 300 Hz"


def test_each_channel_of_a_file_gets_a_line(ax, tmp_path):
    wavfile.write(tmp_path / "a.wav", RATE, np.column_stack([BLOWS, 2 * BLOWS]))
    plot.shock_spectrum(tmp_path / "a.wav", unit="g", response="pseudo_velocity", ax=ax)
    expected = vs.shock_spectrum(2 * 9.80665 * BLOWS, RATE).pseudo_velocity
    np.testing.assert_allclose(ax.lines[1].get_ydata(), expected)
    assert (legend(ax), ax.get_ylabel()) == (["ch1", "ch2"], "Pseudo-velocity (m/s)")


def test_a_table_names_its_lines(ax):
    table = pd.DataFrame({"_x": BLOWS, "$y$": -BLOWS})
    assert legend(plot.band_spectrum(table, RATE, ax=ax)) == ["_x", "$y$"]


@pytest.mark.parametrize("draw", [plot.band_spectrum, plot.bandwidth_curve, plot.shock_spectrum])
@pytest.mark.filterwarnings("error")
def test_silence_can_be_drawn(ax, draw):
    draw(np.zeros(100), RATE, ax=ax).figure.draw_without_rendering()
    assert ax.get_yscale() == "linear"


def test_a_result_of_another_kind_or_with_options_is_refused(ax):
    bands = vs.band_spectrum(BLOWS, RATE)
    with pytest.raises(TypeError, match="expected a ShockSpectrum, got a BandSpectrum"):
        plot.shock_spectrum(bands, ax=ax)
    with pytest.raises(TypeError, match="fraction does not apply"):
        plot.band_spectrum(bands, fraction=1, ax=ax)
