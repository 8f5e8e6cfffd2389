"""Regenerates the manual's figures, the paper's numbers and the tables of "Choosing a method".

    python docs/reproduce.py [FOLDER]

It writes images/ and choosing-a-method.md in FOLDER, by default its own. It needs the plot extra.
"""

import argparse
import io
import re
import runpy
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

import vibshock as vs
from vibshock.signals import harmonic, pulse_train, white_noise

Signal = NDArray[np.float64]
PAGE = Path(__file__).with_name("choosing-a-method.md")
FAULTS = Path(__file__).with_name("fault_figures.py")
PAPER_RATE = 1e6
RATE = 20_000  # for the criteria
SEEDS = range(20)


def candidates(a: Signal, rate: float = RATE) -> dict[str, float]:
    metrics = vs.analyze(a)
    return {
        "Energy VSI": metrics.vsi_energy,
        "Energy VSL": metrics.vsl_energy,
        "WMS VSI": metrics.vsi_wms,
        "WMS VSL": metrics.vsl_wms,
        "Kurtosis": metrics.vsi_kurtosis,
        "Peak threshold": vs.candidates.peak_threshold(a),
        "Energy step": vs.candidates.energy_step(a, rate),
        "Duty cycle": vs.find_shocks(a, rate).duty_cycle,
    }


def brief(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.0f}" if 1000 <= value < 1e7 else f"{value:.3g}"


def markdown(header: list[str], rows: Iterable[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def table_of(title: str, signals: Mapping[str, Signal]) -> str:
    found = {name: candidates(a) for name, a in signals.items()}
    rows = ([name, *map(brief, values.values())] for name, values in found.items())
    return markdown([title, *next(iter(found.values()))], rows)


def paper_numbers() -> str:
    stated = {
        "Energy VSI": ("1", "17.7", "2.0"),
        "Energy VSL": ("1", "2.4", "near 1"),
        "WMS VSI": ("1.29", "5.1", "2.2"),
        "WMS VSL": ("1.3", "5.1", "2.2"),
        "Kurtosis": ("-1.5", "35.6", "12"),
        "Peak threshold": ("1", "47", "1,000 or more"),
        "Peak": ("1.4", "5.8", ""),
        "Samples that hold 80 % of the energy": ("0.9", "0.994", ""),
        "Kurtosis, a pulse every 0.01 s": ("", "-0.23", ""),
    }
    columns = []
    for a in (harmonic(), pulse_train(), white_noise(seed=0)):
        curve = vs.energy_curve(a)
        share = np.interp(0.8, curve.energy_fraction, curve.sample_fraction)
        more = {"Peak": vs.analyze(a).peak, "Samples that hold 80 % of the energy": share}
        columns.append(candidates(a, PAPER_RATE) | more)
    columns[1]["Kurtosis, a pulse every 0.01 s"] = vs.power_kurtosis(pulse_train(period=0.01))
    rows = (
        [name]
        + [
            (brief(column[name]) if name in column else "") + (f" ({paper})" if paper else "")
            for column, paper in zip(columns, stated.get(name, [""] * 3), strict=True)
        ]
        for name in columns[1]
    )
    return markdown(["", "Harmonic", "Pulse train", "Noise"], rows)


def convergence() -> str:
    rows = []
    for name, model in (("Noise", white_noise), ("Uneven pulses", uneven_pulses)):
        for seconds in (1, 10, 100):
            found = [candidates(model(seconds, RATE, seed=seed)) for seed in SEEDS]
            values = np.array([list(one.values()) for one in found])
            pairs = zip(values.mean(axis=0), values.std(axis=0, ddof=1), strict=True)
            cells = [f"{brief(mean)} ± {100 * spread / mean:.1f} %" for mean, spread in pairs]
            rows.append([f"{name}, {seconds} s", *cells])
    return markdown(["Signal", *found[0]], rows)


def uneven_pulses(seconds: int, rate: int, *, seed: int) -> Signal:
    """Whole pulses whose heights scatter by 20 %."""
    heights = np.random.default_rng(seed).normal(1, 0.2, 10 * seconds)
    return np.outer(heights, np.roll(pulse_train(0.1, rate), rate // 20)).ravel()


def tables() -> dict[str, str]:
    pulses, tone, noise = pulse_train(1, RATE), harmonic(1, RATE), white_noise(1, RATE, seed=0)
    sparse = pulse_train(1, RATE, frequency=1000)

    def spiked(a: Signal, size: float) -> Signal:
        return np.where(np.arange(a.size) == a.size // 4, size, a)

    return {
        "paper": paper_numbers(),
        "scale": table_of(
            "Pulse train",
            {
                "As it is": pulses,
                "1,000 times as strong": 1000 * pulses,
                "10 times as slow": pulse_train(10, RATE, frequency=10, period=1),
            },
        ),
        "length": convergence(),
        "noise": table_of(
            "Noise RMS",
            {f"{rms:g}": pulses + rms * noise for rms in (0, 0.1, 0.3, 0.5, 1)}
            | {f"{rms:g}, short pulses": sparse + rms * noise for rms in (0, 0.3, 0.5, 1)},
        ),
        "offset": table_of(
            "Offset", {f"{offset:g}": pulses + offset for offset in (0, 0.1, 0.3, 0.5, 1, 9.81)}
        ),
        "outlier": table_of(
            "Outlier",
            {"None, harmonic": tone}
            | {f"{size}, harmonic": spiked(tone, size) for size in (10, 30, 100, 300)}
            | {"None, pulses": pulses}
            | {f"{size}, pulses": spiked(pulses, size) for size in (10, 30, 100, 300)},
        ),
    }


def paper_figures() -> Figure:
    figure = Figure((9, 9.5), layout="constrained")
    models = {"Harmonic": harmonic(), "Pulse train": pulse_train()}
    for (name, a), axes in zip(models.items(), figure.subplots(4, 2).T, strict=True):
        vs.plot.waveform(a[:200_000], PAPER_RATE, ax=axes[0]).set_title(name, pad=20)
        vs.plot.power_histogram(a, ax=axes[1])
        vs.plot.running_energy(a, PAPER_RATE, ax=axes[2])
        vs.plot.energy_curve(a, xscale="linear", ax=axes[3])
    return figure


def overview() -> Figure:
    figure = Figure((11, 4.8), layout="constrained")
    axes = figure.subplot_mosaic("ac;bc", width_ratios=(1.6, 1))
    models = {"a": harmonic(0.3, RATE), "b": np.roll(pulse_train(0.3, RATE), RATE // 20)}
    axes["a"].sharey(axes["b"])
    for (key, a), name in zip(models.items(), ("Harmonic", "Pulse train"), strict=True):
        ax = vs.plot.waveform(a, RATE, ax=axes[key])
        ax.set_title(f"{name}: VSI {vs.analyze(a).vsi_energy:.1f}", loc="left", weight="bold")
    axes["a"].set_xlabel("")
    vs.plot.energy_curve(models["b"], ax=axes["c"]).get_legend().texts[0].set_text("Pulse train")
    return figure


def save(figure: Figure, path: Path) -> None:
    """With a palette, which makes the file smaller."""
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=120)
    Image.open(full).convert("RGB").quantize(256).save(path, optimize=True)


def main(folder: Path) -> None:
    text = PAGE.read_text(encoding="utf-8")
    for name, table in tables().items():
        print(table)
        text = re.sub(rf"(<!-- measured: {name} -->\n\n)(\|.*\n)*", rf"\g<1>{table}", text)
    (folder / "images").mkdir(parents=True, exist_ok=True)
    (folder / PAGE.name).write_text(text, encoding="utf-8")
    save(paper_figures(), folder / "images" / "paper.png")
    save(overview(), folder / "images" / "overview.png")
    for code, figure in runpy.run_path(str(FAULTS))["fault_figures"]().items():
        save(figure, folder / "images" / f"{code}.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=PAGE.parent)
    main(parser.parse_args().folder)
