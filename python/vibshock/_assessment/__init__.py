"""From recordings to an answer: the tools, a working day and the verdict."""
