"""What a file states: its variables, their names and units, and the words for those."""
