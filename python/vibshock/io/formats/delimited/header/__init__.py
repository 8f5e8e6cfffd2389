"""The names, units and rates that stand above a table."""
