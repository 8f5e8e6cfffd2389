"""`vibshock demo`."""

from argparse import Namespace

import numpy as np

from vibshock import signals
from vibshock._analyses.metrics import analyze
from vibshock._base.tables import ResultTable
from vibshock._base.wording import listed, printable
from vibshock._sample_shift import FULL_SCALE, TOOLS, blocks

_SHIFT_SECONDS, _SHIFT_RATE = 270, 25_600
_METRICS = ("vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms", "vsi_kurtosis")
# As the paper prints them. For the VSL of noise it says only that it is close to the RMS.
_PUBLISHED = {
    "harmonic": ("1", "1", "1.29", "1.3", "-1.5"),
    "pulse train": ("17.7", "2.4", "5.1", "5.1", "35.6"),
    "white noise": ("2.0", "near 1", "2.2", "2.2", "12"),
}


def run(args: Namespace) -> int:
    if args.file is not None:
        _write_shift(args.file)
        return 0
    models = (signals.harmonic(), signals.pulse_train(), signals.white_noise(seed=0))
    rows = []
    for (name, published), samples in zip(_PUBLISHED.items(), models, strict=True):
        result = analyze(samples)
        rows.append([name, "computed", *(f"{getattr(result, key):#.4g}" for key in _METRICS)])
        rows.append(["", "paper", *published])
    print("The model signals of Johannisson and Lindell (2022): unit RMS, 1 s at 1 MHz\n")
    print(*ResultTable(["signal", "", *_METRICS], rows, names=2).lines(), sep="\n")
    return 0


def _write_shift(path: str) -> None:
    """As 24-bit WAV. It replaces no file."""
    import wave

    with open(path, "xb") as file, wave.open(file, "wb") as out:
        out.setparams((3, 3, _SHIFT_RATE, _SHIFT_SECONDS * _SHIFT_RATE, "NONE", ""))
        for block in blocks(_SHIFT_SECONDS, _SHIFT_RATE):
            counts = np.rint(block * (2**23 / FULL_SCALE)).astype("<i4")
            out.writeframesraw(counts.view(np.uint8).reshape(-1, 4)[:, :3].tobytes())
    tools = listed(f"a {tool.name}" for tool in TOOLS)
    print(f"{printable(path)}: a made-up shift of {_SHIFT_SECONDS / 60:g} min with {tools}")
    print(f"Its full scale is {FULL_SCALE:.0f} m/s^2: give --scale {FULL_SCALE:.0f} --unit m/s2")
