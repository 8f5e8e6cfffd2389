"""`vibshock demo`."""

from argparse import Namespace

from vibshock import signals
from vibshock._analyses.metrics import analyze
from vibshock._base.tables import ResultTable

_METRICS = ("vsi_energy", "vsl_energy", "vsi_wms", "vsl_wms", "vsi_kurtosis")
# As the paper prints them. For the VSL of noise it says only that it is close to the RMS.
_PUBLISHED = {
    "harmonic": ("1", "1", "1.29", "1.3", "-1.5"),
    "pulse train": ("17.7", "2.4", "5.1", "5.1", "35.6"),
    "white noise": ("2.0", "near 1", "2.2", "2.2", "12"),
}


def run(args: Namespace) -> int:
    models = (signals.harmonic(), signals.pulse_train(), signals.white_noise(seed=0))
    rows = []
    for (name, published), samples in zip(_PUBLISHED.items(), models, strict=True):
        result = analyze(samples)
        rows.append([name, "computed", *(f"{getattr(result, key):#.4g}" for key in _METRICS)])
        rows.append(["", "paper", *published])
    print("The model signals of Johannisson and Lindell (2022): unit RMS, 1 s at 1 MHz\n")
    print(*ResultTable(["signal", "", *_METRICS], rows, names=2).lines(), sep="\n")
    return 0
