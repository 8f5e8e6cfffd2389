"""Pieces of sentences."""

from collections.abc import Iterable

_MOST_LISTED = 12


def printable(text: str) -> str:
    """Names from files stay text: with escapes for control characters and undecodable bytes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in text)


def listed(items: Iterable[str]) -> str:
    """As in "a, b and c"."""
    words = list(dict.fromkeys(items))
    if len(words) > _MOST_LISTED + 1:
        words[_MOST_LISTED:] = [f"{len(words) - _MOST_LISTED} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def named(channels: Iterable[object]) -> str:
    return listed(map(repr, channels))


def signal_name(channel: str, weighting: str | None) -> str:
    return f"{channel!r} ({weighting})" if weighting else repr(channel)


def by_text(cases: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """From pairs of a channel and what is to be said of it."""
    channels: dict[str, list[str]] = {}
    for channel, text in cases:
        channels.setdefault(text, []).append(channel)
    return channels
