"""Where a table begins in a text, and how its fields are separated."""
