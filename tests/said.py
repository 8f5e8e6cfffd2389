"""Warnings as plain sentences, for tests that look at their words."""

from contextlib import contextmanager

from vibshock._base.diagnostics import sentences
from vibshock._base.errors import collected


@contextmanager
def collected_warnings():
    """A list that is filled when the block ends, without the codes."""
    messages = []
    with collected() as found:
        try:
            yield messages
        finally:
            messages += [text.rpartition(" [")[0] for text, _ in sentences(found)]
