"""The analyses that a request can ask of a recording."""
