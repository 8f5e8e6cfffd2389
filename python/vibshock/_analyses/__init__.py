"""A file per question, each written once for any source."""
