"""A comparison is only fair if the peers compute the same thing."""

import numpy as np
import pytest

import peers
import vibshock as vs
from inputs import signal


def test_the_peers_give_our_answers():
    a = signal("noise", 100_000)
    ours = vs.analyze(a)
    energy, wms = (ours.vsi_energy, ours.vsl_energy), (ours.vsi_wms, ours.vsl_wms)
    for peer in (peers.listing_energy, peers.numpy_energy, peers.polars_energy):
        assert peer(a) == pytest.approx(energy)
    for peer in (peers.listing_wms, peers.numpy_wms, peers.numba_wms, peers.polars_wms):
        assert peer(a) == pytest.approx(wms)
    for k in (1.5, 0.7):
        assert peers.numpy_wms(a, k)[1] == pytest.approx(vs.weighted_mean_square(a, k).vsl)
    for name in ("numpy", "scipy", "numba", "polars"):
        assert getattr(peers, f"{name}_kurtosis")(a) == pytest.approx(ours.vsi_kurtosis)
    for peer in (peers.numpy_metrics, peers.plain_metrics):
        assert peer(a)[:4] == pytest.approx((*energy, ours.vsl_wms, ours.vsi_kurtosis))


@pytest.mark.parametrize("size", [1, 60, 5000])
def test_the_peers_give_our_answers_for_rows(size):
    rows = signal("noise", 300_000).reshape(-1, size)
    ours = vs.analyze(rows, axis=1)
    for peer in (peers.numpy_rows, peers.numba_rows):
        np.testing.assert_allclose(peer(rows), (ours.vsi_energy, ours.vsl_energy), 1e-12)
    np.testing.assert_allclose(peers.numba_wms_rows(rows), (ours.vsi_wms, ours.vsl_wms), 1e-12)
