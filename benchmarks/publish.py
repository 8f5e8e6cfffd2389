"""Rewrites the tables and the plot of docs/performance.md: `python benchmarks/publish.py`.

It takes up to half an hour and 20 GB of memory, on an otherwise idle Linux machine. Names
of tables as arguments choose among them; those that the page only sums up are printed.
VIBSHOCK_BENCHMARK_FILES names a folder that keeps the files of each format for the next run.
"""

import importlib.metadata
import os
import re
import sys
from pathlib import Path

from matplotlib.figure import Figure

import comparisons
import drift
import formats
import layouts
import long_files
import operations
import ratios
import spectra
import vibshock as vs
from inputs import SIGNALS
from races import RACES
from timing import duration, markdown

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
KEPT = Path(folder) if (folder := os.environ.get("VIBSHOCK_BENCHMARK_FILES")) else None


def processor() -> str:
    facts = dict(re.findall(r"(?m)^(.+?)\s*: (.*)", Path("/proc/cpuinfo").read_text()))
    model = f"{facts.get('model name', 'unknown processor')} (family {facts.get('cpu family')})"
    return f"{os.cpu_count()} cores of an {model} with {vs.build_info()['simd'].upper()}"


def machine() -> str:
    libraries = ("numpy", "scipy", "numba", "polars", "soundfile")
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in libraries)
    compiler = vs.build_info()["compiler"]
    return f"{processor()}; {compiler}; Python {sys.version.split()[0]};\n{versions}."


def signed(table: str) -> str:
    return f"{table}\n\nOn {processor()}."


def others() -> str:
    """Each race against the fastest other library, without our targets."""
    rows = []
    for race in RACES:
        peers = [t for t in race.targets if t.faster and not re.search("listing|/SciPy", t.other)]
        if peers and race.name.partition(",")[0] not in SIGNALS:
            times = ratios.times_of(race._replace(targets=peers))
            for target in peers:
                ours, other = (duration(times[name]) for name in target[:2])
                gain = f"{target.measured(times):.3g}"
                rows.append([race.name, f"`{target.ours}`", ours, target.other, other, gain])
    return markdown(["Work", "Call", "Time", "Against", "Time", "Times as fast"], rows)


def peers_and_sizes() -> dict[str, str]:
    peer_table, in_reads = comparisons.against_peers()
    size_table, energy = comparisons.by_size()
    figure = Figure(figsize=(11, 4.4), layout="constrained")
    bars, lines = figure.subplots(1, 2, width_ratios=[3, 2])
    entries = [(k, name, value) for k, times in in_reads.items() for name, value in times.items()]
    drawn = bars.barh(
        [f"{kernel}: {name}" for kernel, name, _ in entries],
        [value for *_, value in entries],
        color=["C0" if name == "vibshock" else "0.7" for _, name, _ in entries],
        log=True,
    )
    bars.bar_label(drawn, fmt="%.3g", padding=2, fontsize=8)
    bars.axvline(1, color="k", linewidth=0.8)
    bars.set(xlabel="time in reads of the array (R)", title="1e8 float32 samples", xlim=(0.5, 1e3))
    bars.invert_yaxis()
    for name, color in (("vibshock", "C0"), ("tuned NumPy", "0.5")):
        each = [1e9 * times[name] / size for size, times in energy.items()]
        lines.loglog(list(energy), each, "o-", color=color, label=name)
    lines.set(xlabel="samples", ylabel="ns per sample", title="cumulative_energy")
    lines.legend(frameon=False)
    figure.savefig(PAGE.parent / "images" / "performance.png", dpi=90)
    return {"peers": peer_table, "sizes": size_table}


SECTIONS = {
    "machine": lambda: {"machine": machine()},
    "rows": lambda: {"rows": signed(layouts.by_length())},
    "channels": lambda: {"channels": signed(layouts.by_channels())},
    "drift": lambda: {"drift": signed(drift.table())},
    "others": lambda: {"others": others()},
    "signals": lambda: {"signals": comparisons.by_signal()},
    "peers": peers_and_sizes,
    "processor": lambda: {"processor": comparisons.by_processor()},
    "memory": lambda: {"memory": comparisons.memory()},
    "formats": lambda: {"formats": formats.table(folder=KEPT)},
    "operations": lambda: dict(
        zip(("operations", "growth"), (t for t, _ in operations.tables([1, 8])), strict=True)
    ),
    "spectra": lambda: {"spectra": spectra.table()},
    "files": lambda: {"files": long_files.table([10, 100, 480])},
}

if __name__ == "__main__":
    for section in sys.argv[1:] or SECTIONS:
        for name, text in SECTIONS[section]().items():
            text = text.replace(" **missed**", "")  # targets are for maintainers
            before, marker, rest = PAGE.read_text().partition(f"<!-- {name} -->\n")
            if marker:
                PAGE.write_text(f"{before}{marker}{text}\n{rest[rest.index('<!-- end -->') :]}")
            print(text, end="\n\n", flush=True)
