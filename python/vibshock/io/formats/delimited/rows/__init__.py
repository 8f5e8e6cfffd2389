"""From the lines of a table to columns of numbers."""
