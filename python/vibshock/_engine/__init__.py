"""Runs the core over a source: arrays, lazy arrays, files, live streams and Dask."""
