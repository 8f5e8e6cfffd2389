"""The flags that say how to read a file. Each has the name of a field of ReadOptions."""

import argparse

from vibshock.cli import _values as values


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--join", action="store_true", help="take the files as one recording, in this order")
    add("--sample-rate", type=values.positive, metavar="HZ", help="overrides the file's rate")
    add("--time-column", metavar="NAME", help="the name or number of the column that holds time")
    add("--decimal", choices=[".", ","], metavar="MARK", help="of a text file: . or ,")
    add("--nan-policy", choices=["raise", "omit"], default="raise", help="omit skips bad samples")
    add("--dtype", help="read raw interleaved samples: float32, int16, int24, >i4, ...")
    add("--channel-count", type=values.count, metavar="N", help="of raw samples (default 1)")
    add("--offset", type=values.byte_count, default=0, metavar="BYTES", help="before raw samples")
