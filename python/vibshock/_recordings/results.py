"""The results of one channel of a file, beside its plain metrics."""

from vibshock._analyses.operations.arrays import OperationMetrics
from vibshock._analyses.shocks import Shocks
from vibshock._base.metric_results import ChannelMetrics


class ChannelOperationMetrics(ChannelMetrics, OperationMetrics):
    """The metrics per operation of one channel of a file."""


class ChannelShocks(Shocks):
    """The shocks of one channel of a file, with times from the file's first sample."""

    file: str
    channel: str
    unit: str | None
    sample_rate: float
    weighting: str | None
    quantity: str


def labelled_like(result: ChannelMetrics, shocks: Shocks) -> ChannelShocks:
    names = (name for name in ChannelShocks._fields if name not in Shocks._fields)
    return ChannelShocks(**vars(shocks), **{name: getattr(result, name) for name in names})
