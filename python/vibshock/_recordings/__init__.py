"""Analyses of files: channels, calibration, warnings and campaigns."""
