"""A campaign into pandas: a folder of recordings becomes one table.

It prints:

        file  rms  vsi_energy  vsl_energy
    run1.npy 50.0        92.6       258.3
    run2.npy 50.0        45.8       182.6
    run3.npy 50.0        22.4       129.1
"""

import tempfile
from pathlib import Path

import numpy as np

import vibshock as vs

RATE = 25_600

with tempfile.TemporaryDirectory() as folder:
    for number, blows_per_second in enumerate([10, 20, 40], 1):
        blows = vs.signals.pulse_train(2, RATE, frequency=500, period=1 / blows_per_second, rms=50)
        np.save(Path(folder, f"run{number}.npy"), blows)

    results = vs.analyze_file(folder, sample_rate=RATE, unit="m/s2", weighting=(6.3, 10_000))

table = vs.to_pandas(results).reset_index()
table["file"] = [Path(file).name for file in table["file"]]
print(table[["file", "rms", "vsi_energy", "vsl_energy"]].round(1).to_string(index=False))
