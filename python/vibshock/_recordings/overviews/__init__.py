"""Signals of any length, reduced to what the plots and the report draw."""
