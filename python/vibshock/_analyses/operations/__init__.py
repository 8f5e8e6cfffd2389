"""When the tool runs, and the metrics of those times."""
