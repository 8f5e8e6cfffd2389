"""A file or folder per format: what is stored, and where."""
