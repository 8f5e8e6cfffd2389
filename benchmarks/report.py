"""Times `vibshock report` of a made-up shift against `vibshock analyze`, each as a new process.

The targets for ten minutes: at most 5 times as long, 1.5 MB and, where Chromium can print it, 4
pages. It exits with 1 on a miss.
A shift of up to two minutes also gets its spectra, which are slow.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import shift
from timing import markdown

READ = ["--scale", "20000", "--unit", "m/s2"]
ANALYSIS = [
    "--operations",
    "--weighting",
    "wh",
    "--weighting",
    "6.3-10000",
    "--exposure-time",
    "2h",
]
ROUNDS = 3


def seconds(*words: object) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "vibshock", *map(str, words), *READ]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def printed_pages(page: Path) -> int | None:
    if (browser := shutil.which("chromium")) is None:
        return None
    pdf = page.with_suffix(".pdf")
    options = ["--headless", "--no-sandbox", "--no-pdf-header-footer", f"--print-to-pdf={pdf}"]
    subprocess.run([browser, *options, page.as_uri()], check=True, capture_output=True)
    return len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes()))


def main(minutes: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        path, page = (
            shift.write_wav(Path(folder, "shift.wav"), 60 * minutes),
            Path(folder, "a.html"),
        )
        commands = ["analyze", path, *ANALYSIS], ["report", path, "--time", "recorded", "-o", page]
        rounds = [[seconds(*words) for words in commands] for _ in range(ROUNDS)]
        analysis, report = map(min, zip(*rounds, strict=True))
        megabytes, pages = page.stat().st_size / 1e6, printed_pages(page)
    figures = [f"{figure:.2f}" for figure in (analysis, report, report / analysis, megabytes)]
    print(markdown(["analyze, s", "report, s", "Ratio", "MB", "Pages"], [[*figures, str(pages)]]))
    return minutes != 10 or (report <= 5 * analysis and megabytes <= 1.5 and (pages or 0) <= 4)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=10)
    sys.exit(not main(parser.parse_args().minutes))
