"""The tag that some programs put ahead of a FLAC stream."""


def id3_tag_bytes(head: bytes) -> int:
    """The length of a leading ID3 tag, which states it in four bytes of seven bits each."""
    if not head.startswith(b"ID3"):
        return 0
    return 10 + sum(byte << 7 * (3 - place) for place, byte in enumerate(head[6:10]))
