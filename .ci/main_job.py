"""Analyse a WAV file with the installed command, and hold the result to its closed form."""

import json
import math
import subprocess
import sys
import wave
from pathlib import Path

import numpy as np

with wave.open("harmonic.wav", "wb") as file:
    file.setparams((1, 2, 48_000, 0, "NONE", ""))
    file.writeframes((30_000 * np.sin(0.01 * np.arange(1_000_000))).astype("<i2").tobytes())

command = [str(Path(sys.executable).with_name("vibshock")), "analyze", "harmonic.wav", "--json"]
[row] = json.loads(subprocess.check_output(command))
print(row)
assert math.isclose(row["vsi_energy"], 1, rel_tol=1e-3)
assert math.isclose(row["vsi_wms"], math.sqrt(5 / 3), rel_tol=1e-3)
