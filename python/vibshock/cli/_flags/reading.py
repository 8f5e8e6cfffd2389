"""The flags that say how to read a file. Each has the name of a field of ReadOptions."""

import argparse

from vibshock.cli._flags import values


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--join", action="store_true", help="take the files as one recording, in this order")
    add("--sample-rate", type=values.positive, metavar="HZ", help="overrides the file's rate")
    add("--time-column", metavar="NAME", help="name or number of the time column; 0 for none")
    add("--time-unit", metavar="UNIT", help="of the time column: s, ms, us, ns, min, h or d")
    add("--time-format", metavar="CODES", help="of time stamps in text, such as %%H%%M%%S%%f")
    add("--decimal", choices=[".", ","], metavar="MARK", help="of a text file: . or ,")
    add("--separator", metavar="CHAR", help="of a text file: a character, tab or space")
    add("--encoding", metavar="NAME", help="of a text file: utf-8, cp1252, shift_jis, ...")
    add("--header-row", type=values.byte_count, metavar="N", help="the line of names; 0 for none")
    add("--unit-row", type=values.byte_count, metavar="N", help="the line of units; 0 for none")
    add("--first-row", type=values.count, metavar="N", help="the first line of samples, from 1")
    add("--wrapped", action=argparse.BooleanOptionalAction, help="one signal, many values a line")
    add("--split-by", metavar="NAME", help="the column that tells sensors apart; 0 for none")
    add("--sheet", metavar="NAME", help="the name or number of a workbook's sheet")
    add("--nan-policy", choices=["raise", "omit"], default="raise", help="omit skips bad samples")
    add("--dtype", help="read raw interleaved samples: float32, int16, int24, >i4, ...")
    add("--channel-count", type=values.count, metavar="N", help="of raw samples (default 1)")
    add("--offset", type=values.byte_count, default=0, metavar="BYTES", help="before raw samples")
