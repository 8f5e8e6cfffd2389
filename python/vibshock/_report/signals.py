"""The plots and the shocks of one channel."""

import math
from collections.abc import Sequence

import numpy as np

from vibshock._analyses.shocks import is_steady
from vibshock._base.html import table, text
from vibshock._base.metric_results import ChannelMetrics
from vibshock._base.wording import listed
from vibshock._report.figures import shock_image, signal_image
from vibshock._report.wording import counted, name_of, short
from vibshock.plot._overview import Overview
from vibshock.plot._style import unit_text


def signal(result: ChannelMetrics, overview: Overview, steady_operations: Sequence[int]) -> str:
    clock, operations = overview.clock, overview.operations
    facts = f"{result.samples:,} samples"
    if clock.sample_rate is not None:
        start, end = clock.at(overview.edges[[0, -1]])
        facts += f" at {clock.sample_rate:,.9g} Hz, "
        facts += f"in {counted(operations.count, 'operation')} " if operations else ""
        facts += f"from {start:.6g} s to {end:.6g} s"
    plots = f"{name_of(result)}: waveform, VSI and VSL over time, energy curve, histogram and W(t)"
    body = "<p>It has no sample within an operation.</p>"
    if result.samples:
        body = signal_image(overview, plots) + _shocks(overview, steady_operations)
    return (
        f'<section class="signal"><h3>{text(name_of(result))} <span class="quiet">'
        f"{text(short(result.file))}, {facts}</span></h3>{body}</section>"
    )


def _shocks(overview: Overview, steady_operations: Sequence[int]) -> str:
    shocks, metrics, unit = overview.shocks, overview.metrics, unit_text(overview.unit)
    if shocks is None:
        return "<p>Finding the single shocks needs a sample rate (--sample-rate).</p>"
    level = f"a level of {text(shocks.level)} ({text(unit)})"
    level = "the level of their operation" if math.isnan(shocks.level) else level
    if not shocks.count:
        return f"<p>No shocks above {level}.</p>"
    reach = "1 shock reaches" if shocks.count == 1 else f"{shocks.count:,} shocks reach"
    rate = f"a repetition rate of {shocks.repetition_rate:.4g} Hz and "
    # Different tools have no rate in common; the table of operations gives each one's.
    has_rate = not math.isnan(shocks.repetition_rate + shocks.level)
    summary = (
        f"{reach} {level}, with {rate * has_rate}a duty cycle of "
        f"{100 * shocks.duty_cycle:.3g}&nbsp;%. "
    )
    if is_steady(metrics.vsi_wms, metrics.rms, shocks.level):
        summary += "The vibration is too steady for this to mean anything: these are its crests. "
    elif steady_operations:
        which = "operations" if len(steady_operations) > 1 else "operation"
        which += f" {listed(map(str, steady_operations))}"
        summary += f"In {which} the vibration is steady, and what counts there are its crests. "
    elif shocks.duty_cycle > 0.5:
        summary += "A duty cycle this high means steady vibration rather than separate shocks. "
    rows = [
        [rank, f"{shocks.time[i]:.5f}", float(shocks.peak[i]), 1000 * float(shocks.width[i])]
        for rank, i in enumerate(np.argsort(-shocks.peak, kind="stable"), 1)
    ]
    return (
        f"<p>{summary}Unlike the VSI, these figures depend on the level and the gap.</p>"
        f'<div class="shocks">{shock_image(overview) if overview.close_up else ""}'
        f"{table(['Largest', 'Time (s)', f'Peak ({unit})', 'Width (ms)'], rows)}</div>"
    )
