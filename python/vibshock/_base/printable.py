"""Names from files stay text, in a terminal and on a page."""


def printable(text: str) -> str:
    """With escapes for control characters and undecodable bytes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in text)
