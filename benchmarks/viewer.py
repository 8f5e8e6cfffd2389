"""Times the viewer in a browser: `python benchmarks/viewer.py [MINUTES]`, by default eight hours.

The targets: the first picture within 1.5 times the time of `analyze`, any zoom answered in 0.2 s, a
minute's selection measured in 0.3 s, and under 400 MB. It exits with 1 on a miss. Times run from
the request until the browser has the answer. The WAV file takes 28 MB a minute.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import shift
from timing import markdown

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from viewer_process import browser_page, model, point_at, viewer, wait_for_picture, zoom

CALIBRATION = ("--scale", f"{shift.FULL_SCALE:g}", "--unit", "m/s2")


def write(path: Path, seconds: int) -> None:
    """Ten minutes over and over, which is quicker than to make them all up."""
    import soundfile

    part = (shift.samples(min(seconds, 600)) * (2**31 / shift.FULL_SCALE)).astype(np.int32)
    with soundfile.SoundFile(path, "w", shift.RATE, 3, "PCM_24", format="RF64") as file:
        for start in range(0, seconds, 600):
            file.write(part[: (seconds - start) * shift.RATE])


def timed(call, *arguments) -> float:
    start = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - start


def measure(path: Path, seconds: int) -> list[tuple[str, float, float]]:
    command = [sys.executable, "-m", "vibshock", "analyze", str(path), *CALIBRATION]
    analysis = min(timed(lambda: subprocess.run(command, capture_output=True)) for _ in range(2))
    with browser_page() as page:
        start = time.perf_counter()
        with viewer(path, *CALIBRATION) as (process, address):
            page.goto(address)
            wait_for_picture(page, 0, seconds)
            first = time.perf_counter() - start
            page.wait_for_function(f"() => {model('operations')}.source.data.Tool.length")
            spans = np.geomspace(0.01, seconds / 2, 16)
            starts = np.random.default_rng(0).uniform(0, seconds / 2, spans.size)
            zooms = [timed(zoom, page, a, a + span) for a, span in zip(starts, spans, strict=True)]
            zoom(page, seconds / 2, seconds / 2 + 100)
            point_at(page, seconds / 2 + 20)
            page.mouse.down()
            point_at(page, seconds / 2 + 80)
            shown = f"() => {model('result')}.text.includes('--start')"
            selection = timed(lambda: (page.mouse.up(), page.wait_for_function(shown)))
            status = Path(f"/proc/{process.pid}/status").read_text()
    return [
        (f"First picture, over `analyze` ({analysis:.1f} s)", first / analysis, 1.5),
        (f"Slowest of 16 zooms (s); the median is {np.median(zooms):.2f}", max(zooms), 0.2),
        ("A minute's selection (s)", selection, 0.3),
        ("Peak memory (MB)", int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1000, 400),
    ]


if __name__ == "__main__":
    length = round(60 * float(sys.argv[1])) if sys.argv[1:] else 8 * 3600
    with tempfile.TemporaryDirectory() as folder:
        write(file := Path(folder, "shift.wav"), length)
        rows = measure(file, length)
    print(markdown(["", "Measured", "Target"], [[a, f"{b:.3g}", f"{c:g}"] for a, b, c in rows]))
    sys.exit(any(measured > target for _, measured, target in rows))
