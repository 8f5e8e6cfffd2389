"""Tables for people, rows for programs, and messages."""
