"""What stored values are: signal or time, and their name, unit and rate."""
