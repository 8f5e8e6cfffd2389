"""From a path and options to calibrated channels, grouped into jobs."""
