"""Small files for the tests of the binary readers."""

import struct

import numpy as np

import vibshock.io


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def load(path, channels=None, **options):
    with vibshock.io.open(path, **options) as recording:
        return recording.read(channels)


def described(path, **options):
    """The rate of each channel, by name."""
    with vibshock.io.open(path, **options) as recording:
        return {channel.name: channel.sample_rate for channel in recording.channels}


def chunk(name, content, size=None):
    size = len(content) if size is None else size
    return name + struct.pack("<I", size) + content + b"\0" * (len(content) % 2)


def fmt(channels=1, bits=16, *, rate=8000, frame=None, valid=None, encoding=1):
    frame = channels * ((bits + 7) // 8) if frame is None else frame
    tag = encoding if valid is None else 0xFFFE
    content = struct.pack("<HHIIHH", tag, channels, rate, rate * frame, frame, bits)
    if valid is not None:
        content += struct.pack("<HHII", 22, valid, 0, encoding)
        content += bytes.fromhex("00001000800000aa00389b71")
    return chunk(b"fmt ", content)


def riff(*chunks, magic=b"RIFF"):
    body = b"WAVE" + b"".join(chunks)
    return magic + struct.pack("<I", len(body)) + body


LIST = chunk(b"LIST", b"INFO" + chunk(b"ISFT", b"a recorder\0"))
