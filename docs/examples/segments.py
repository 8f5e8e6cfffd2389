"""Features of many short segments: one call gives a row of metrics for each.

It prints:

    features: (10000, 3)
    segments with a shock: 100
"""

import numpy as np

import vibshock as vs

segments = np.random.default_rng(0).standard_normal((10_000, 250), dtype=np.float32)
segments[::100, 125] += 30  # a knock in every hundredth

found = vs.analyze(segments, axis=1)
features = np.column_stack([found.rms, found.vsi_wms, found.vsl_wms])
print("features:", features.shape)
print("segments with a shock:", np.count_nonzero(found.vsi_wms > 8))
