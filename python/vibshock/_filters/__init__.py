"""Weightings, bands and quantities as filters for the core."""
