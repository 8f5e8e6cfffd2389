"""A file per command. Each builds a request and shows the outcomes."""
