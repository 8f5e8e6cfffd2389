"""The command line's flags, and the options that they stand for."""
