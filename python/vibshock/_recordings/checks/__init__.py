"""Diagnostics about recordings whose results would mislead."""
