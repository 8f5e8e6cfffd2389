"""Texts that are not one plain table with a row for each sample."""
