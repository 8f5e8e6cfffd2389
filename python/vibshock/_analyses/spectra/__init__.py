"""Where the shocks lie in frequency: bands, bandwidth and the shock response spectrum."""
