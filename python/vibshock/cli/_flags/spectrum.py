"""The flags that `vibshock spectrum` alone has."""

import argparse

from vibshock.cli._flags import values

FLAGS_BY_KIND = {
    "bands": ("fraction", "low", "high"),
    "bandwidth": ("cutoffs", "low", "threshold", "k"),
    "shock": ("frequencies", "q"),
}


def add_spectrum(parser: argparse.ArgumentParser) -> None:
    # A flag that is not given is absent, so that one of another kind can be refused.
    add = parser.add_argument_group("the spectrum", argument_default=argparse.SUPPRESS).add_argument
    in_hertz = values.per_channel(values.positive)
    add(
        "--kind",
        choices=list(FLAGS_BY_KIND),
        default="bands",
        help="the RMS in bands (default), the metrics by bandwidth, or the shock response",
    )
    add("--fraction", type=int, choices=[1, 3], help="bands: 1 for octaves (default 3, thirds)")
    add("--low", type=values.positive, metavar="HZ", help="the lowest band or corner (default 6.3)")
    add("--high", type=values.positive, metavar="HZ", help="bands: the highest (default: all)")
    add("--cutoffs", type=in_hertz, metavar="HZ,...", help="bandwidth: the upper corners")
    add("--threshold", type=values.share, help="bandwidth: the share of energy for vsi_energy")
    add("--k", type=values.not_negative, help="bandwidth: the exponent for vsi_wms")
    add("--frequencies", type=in_hertz, metavar="HZ,...", help="shock: those of the oscillators")
    add("--q", type=values.positive, help="shock: their gain at resonance (default 10)")
    add("--threads", type=values.count, metavar="N", help="default: all cores")
