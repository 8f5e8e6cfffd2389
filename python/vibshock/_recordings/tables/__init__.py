"""The tables of results, described once for the terminal and the report."""
