import io
import subprocess
import sys

import dask.array as da
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import soundfile
from matplotlib.figure import Figure

import vibshock as vs

RATE = 10_000
PULSES = vs.signals.pulse_train(3, RATE) + vs.signals.white_noise(3, RATE, rms=0.1, seed=0)
PLOTS = ("energy_curve", "over_time", "power_histogram", "running_energy", "waveform")
every_plot = pytest.mark.parametrize("plot", [getattr(vs.plot, name) for name in PLOTS])


@pytest.fixture
def ax():
    return Figure().subplots()


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


@every_plot
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "a", [PULSES, np.zeros(50), [2.0], [1, np.nan, -3] + [np.nan] * 40], ids=range(4)
)
def test_each_plot_draws_on_the_axes_it_is_given(plot, ax, a):
    assert plot(a, ax=ax, nan_policy="omit", unit="$\\bad{$") is ax
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert ax.has_data()


def test_a_new_figure_is_made_without_axes():
    plt.switch_backend("agg")
    assert vs.plot.waveform(PULSES).figure is plt.gcf()
    plt.close("all")


def test_the_envelope_loses_no_peak(ax):
    a = np.zeros(1_000_003, np.float32)
    a[[0, 262_144, -1]] = 7, -9, 8
    vs.plot.waveform(da.from_array(a, 300_000), 1000, ax=ax)
    low, high = (line.get_xydata() for line in ax.lines[:2])
    assert len(high) <= 2000
    assert (high[0, 1], low[:, 1].min(), high[-1, 1]) == (7, -9, 8)
    assert low[low[:, 1].argmin(), 0] == pytest.approx(262.144, abs=0.26)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (s)", "Acceleration (m/s²)")


def test_the_levels_are_marked(ax):
    vs.plot.waveform(PULSES, RATE, ax=ax, weighting="flat_h")
    expected = vs.reference.analyze(PULSES, sample_rate=RATE, weighting="flat_h")
    marked = [xy[0, 1] for label, xy in lines(ax).items() if label[0] != "_"]
    assert marked == pytest.approx([expected.rms, expected.vsl_energy, expected.vsl_wms])


def test_the_energy_curve_and_the_models_beside_it(ax):
    drawn = lines(vs.plot.energy_curve(PULSES, ax=ax, threshold=0.5))
    models = {"Harmonic": vs.signals.harmonic(), "Noise": vs.signals.white_noise(seed=0)}
    for name, a in {"Signal": PULSES, **models}.items():
        exact = vs.reference.energy_curve(a)
        y = np.interp(drawn[name][:, 0], exact.sample_fraction, exact.energy_fraction)
        np.testing.assert_allclose(drawn[name][:, 1], y, atol=2e-3)
    crossing = vs.reference.cumulative_energy(PULSES, 0.5).n_low / PULSES.size
    assert ax.lines[-1].get_xydata().tolist() == [[crossing, 0.5]]


def test_the_histogram_holds_every_sample(ax):
    heights, edges, _ = vs.plot.power_histogram(PULSES, ax=ax, unit="g").patches[0].get_data()
    assert (heights.sum(), ax.get_xlabel()) == (PULSES.size, "Power (g²)")
    assert edges[-1] == pytest.approx(np.max(PULSES**2))
    power = np.sort(PULSES**2)
    fewest, most = (np.searchsorted(power, edges[1:] * factor) for factor in (0.999, 1.001))
    assert (fewest <= np.cumsum(heights)).all()
    assert (np.cumsum(heights) <= most).all()


def test_the_running_energy(ax):
    time, energy = vs.plot.running_energy(PULSES, RATE, ax=ax).lines[0].get_data()
    exact = np.cumsum(np.append(0, PULSES**2)) / RATE
    np.testing.assert_allclose(energy, exact[np.round(time * RATE).astype(int)], rtol=1e-11)


@pytest.mark.parametrize("method", ["energy", "wms"])
def test_the_metrics_over_time(ax, method):
    vs.plot.over_time(
        PULSES + 1, RATE, window=0.5, hop=0.25, method=method, ax=ax, remove_mean=True
    )
    expected = vs.reference.analyze_windows(PULSES + 1, 5000, 2500, remove_mean=True)
    for name, side in zip(("vsi", "vsl"), ax.figure.axes, strict=True):
        time, values = side.lines[0].get_data()
        np.testing.assert_allclose(time, np.arange(1, 12) / 4)
        np.testing.assert_allclose(values, getattr(expected, f"{name}_{method}"), rtol=1e-9)


def test_a_window_too_long_to_hold(ax):
    a = np.resize(PULSES.astype(np.float32), 4_300_000)
    vs.plot.over_time(a, RATE, window=430, ax=ax)
    assert ax.lines[0].get_ydata().tolist() == [vs.analyze(a).vsi_energy]


def test_a_channel_of_a_file(ax, tmp_path):
    path = tmp_path / "a.wav"
    soundfile.write(path, np.outer(PULSES, [0.01, 0.1]), RATE, "PCM_16")
    vs.plot.waveform(path, channel=2, scale=-3, unit="g", start=1, ax=ax)
    a = -3 * soundfile.read(path)[0][RATE:, 1]
    assert (ax.lines[0].get_ydata().min(), ax.lines[1].get_ydata().max()) == (a.min(), a.max())
    assert ax.get_xlim() == pytest.approx((1, 3), abs=0.02)
    with pytest.raises(ValueError, match="'ch1', 'ch2': choose one with channel"):
        vs.plot.waveform(path, ax=ax)


def test_bad_choices_are_named(ax):
    with pytest.raises(ValueError, match="method must be 'energy' or 'wms'"):
        vs.plot.over_time(PULSES, method="rms", ax=ax)
    with pytest.raises(ValueError, match="one signal"):
        vs.plot.waveform(np.ones((5, 2)), axis=0, ax=ax)


def test_without_matplotlib_the_error_names_the_extra():
    code = "import sys, vibshock; sys.modules['matplotlib'] = None; vibshock.plot.waveform([1])"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "vibshock[plot]" in run.stderr


def test_a_data_frame_brings_its_time(ax):
    frame = pd.DataFrame({"time": np.arange(PULSES.size) / RATE, "x": PULSES})
    assert vs.plot.waveform(frame, ax=ax).get_xlim() == pytest.approx((0, 3), abs=0.02)


def test_very_many_windows_keep_their_extremes_or_are_refused(ax):
    vs.plot.over_time(PULSES, RATE, window=2 / RATE, ax=ax)
    levels = ax.figure.axes[1].lines[0].get_ydata()
    exact = vs.analyze_windows(PULSES, 2).vsl_energy
    assert (levels.size, levels.min(), levels.max()) == (4000, exact.min(), exact.max())
    with pytest.raises(ValueError, match="the limit is 10,000,000"):
        vs.plot.over_time(np.broadcast_to(1.0, 10**8), 1, window=1, ax=ax)
