"""The pictures of diagnostics.md, which reproduce.py saves."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

Signal = NDArray[np.float64]
RATE = 20_000
TIME = np.arange(RATE // 2) / RATE


def _picture(recorded: Signal, true: Signal | None = None, *, step: int = 1) -> Figure:
    figure = Figure((6, 1.4), layout="constrained")
    ax, time = figure.subplots(), 1000 * TIME[: len(recorded)]
    if true is not None:
        ax.plot(time, true, color="0.75", linewidth=0.8, label="true")
    marker = "." if step > 1 else ""
    ax.plot(time[::step], recorded[::step], marker=marker, linewidth=0.8, label="recorded")
    if true is not None:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    ax.set_xlabel("ms", fontsize=8, labelpad=0)
    ax.set_ylabel("m/s²", fontsize=8)
    ax.tick_params(labelsize=8)
    ax.margins(x=0)
    ax.spines[["top", "right"]].set_visible(False)
    return figure


def fault_figures() -> dict[str, Figure]:
    """By code."""
    noise = np.random.default_rng(0).standard_normal(TIME.size)
    steady = 25 * np.sin(2 * np.pi * 90 * TIME) + 6 * noise
    since_blow = (TIME - 0.002) % 0.06
    blows = 3000 * np.sin(2 * np.pi * 1500 * since_blow) * np.exp(-since_blow / 0.001) + steady
    steps = np.zeros(TIME.size)
    steps[40::1200] = [500, 300, -900, -400, 700, 600, -300, -800, 400]
    drift = np.convolve(steps, np.exp(-TIME / 0.3))[: TIME.size]
    is_lost, is_knock = abs(TIME - 0.25) < 0.06, abs(TIME - 0.25) < 0.01
    return {
        "clipped": _picture(blows[:200].clip(-800, 800), blows[:200]),
        "zero_shift": _picture(blows + drift, blows),
        "dropout": _picture(np.where(is_lost, 12, steady), steady),
        "dead_axis": _picture(noise / 100, steady),
        "lone_shock": _picture(np.where(is_knock, (blows - steady) / 5, 0) + steady),
        "undersampled": _picture(blows[:200], blows[:200], step=11),
        "offset": _picture(steady / 8 + 9.81, steady / 8),
        "gap": _picture(np.where(is_lost, np.nan, steady)),
    }
