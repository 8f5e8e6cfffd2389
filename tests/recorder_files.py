"""Files as recorders write them, with the samples last, which no library here can write."""

import struct
import zlib

import numpy as np


def ide(counts, rate=1000, block=500):
    """An enDAQ file with a 16-bit axis for each column."""

    def tag(number, *content):
        body = b"".join(one.to_bytes(4) if isinstance(one, int) else one for one in content)
        return bytes.fromhex(number) + (0x10000000 + len(body)).to_bytes(4) + body

    axes = [
        tag("52A0", tag("52A1", n), tag("52A2", b"xyz"[n : n + 1]), tag("52A6", b"g"))
        for n in range(counts.shape[1])
    ]
    form = tag("5275", b"<" + b"h" * len(axes))
    sensor = tag(
        "5271", tag("5272", 8), tag("5273", b"Main"), form, tag("5277", b"1.0/1000000"), *axes
    )
    parts = [tag("1A45DFA3", tag("4282", b"mide"), tag("4287", 2), tag("4285", 2))]
    parts.append(tag("18526570", tag("5270", sensor)))
    for first in range(0, len(counts), block):
        rows = counts[first : first + block].astype("<i2")
        start, end = (10**6 * sample // rate for sample in (first, first + len(rows) - 1))
        times = tag("B8", start), tag("B9", end)
        parts.append(tag("A1", tag("B0", 8), *times, tag("B2", rows.tobytes())))
    return b"".join(parts)


def mdf3(columns, count=None):
    """The first of the float64 columns is time."""
    rows, width = columns.shape
    group, first_channel = 228, 228 + 28 + 26
    data = first_channel + 228 * width
    out = struct.pack("<8s8s8s4H32x", b"MDF     ", b"3.00    ", b"tests   ", 0, 0, 300, 0)
    out += struct.pack("<2sHI8xH10s8s128x", b"HD", 164, group, 1, b"02:03:2024", b"08:00:00")
    out += struct.pack("<2sH4xI4xIH6x", b"DG", 28, group + 28, data, 1)
    out += struct.pack("<2sH4xI6xHHI", b"CG", 26, first_channel, width, 8 * width, count or rows)
    for n in range(width):
        following = (first_channel + 228 * (n + 1)) * (n + 1 < width)
        name = b"txyz"[n : n + 1]
        out += struct.pack("<2sHI16xH160s3H36x", b"CN", 228, following, n == 0, name, 64 * n, 64, 3)
    return out + columns.astype("<f8").tobytes()


def mdf4(columns, count=None, *, flags=(0, 0, 0, 0), invalid=None, deflate=False, block=500):
    """As `mdf3`. `invalid` holds bit 0 of each record's invalidation byte."""
    width = columns.shape[1]
    records = np.zeros(len(columns), [("values", "<f8", width), ("invalid", "u1")])
    records["values"], records["invalid"] = columns, 0 if invalid is None else invalid
    pieces = [records[first : first + block].tobytes() for first in range(0, len(records), block)]

    def made(kind, links, body):
        head = struct.pack("<4s4xQQ", b"##" + kind, 24 + 8 * len(links) + len(body), len(links))
        return head + np.array(links, "<u8").tobytes() + body + bytes(-len(body) % 8)

    def stored(piece):
        if not deflate:
            return made(b"DT", [], piece)
        packed = zlib.compress(piece)
        return made(b"DZ", [], struct.pack("<2s6xQQ", b"DT", len(piece), len(packed)) + packed)

    channels = 64 + 104 + 64 + 104
    listing = channels + 192 * width
    out = struct.pack("<8s8s8s4xH34x", b"MDF     ", b"4.10    ", b"tests   ", 410)
    out += made(b"HD", [168, 0, 0, 0, 0, 0], bytes(32))
    out += made(b"DG", [0, 232, listing, 0], bytes(8))
    sizes = struct.pack("<8xQ8xII", count or len(records), 8 * width, 1)
    out += made(b"CG", [0, channels, 0, 0, 0, 0], sizes)
    for n in range(width):
        at = channels + 192 * n
        about = struct.pack("<4B3I56x", 2 * (n == 0), n == 0, 4, 0, 8 * n, 64, flags[n])
        out += made(b"CN", [(at + 192) * (n + 1 < width), 0, at + 160, 0, 0, 0, 0, 0], about)
        out += made(b"TX", [], b"txyz"[n : n + 1].ljust(8, b"\0"))
    blocks = [stored(piece) for piece in pieces]
    places = listing + 48 + 8 * len(blocks) + np.cumsum([0, *map(len, blocks[:-1])])
    out += made(b"DL", [0, *places], struct.pack("<B3xIQ", 1, len(blocks), len(pieces[0])))
    return out + b"".join(blocks)
