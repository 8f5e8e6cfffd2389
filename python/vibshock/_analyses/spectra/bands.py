"""The RMS in octave and third-octave bands."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vibshock import _core
from vibshock._analyses.operations.given import During
from vibshock._analyses.spectra.kinds import (
    Bank,
    Coverage,
    SpectrumFields,
    level_frames,
    spectrum_of_array,
)
from vibshock._analyses.spectra.results import BandSpectrum
from vibshock._base.options import Conditioning, Exclude, Measurement, Quantity, Weighting
from vibshock._base.results import Floats
from vibshock._base.settings import NanPolicy
from vibshock._engine.activity import Spans
from vibshock._engine.feeds import make_feed
from vibshock._engine.gaps import as_filled, float_rows
from vibshock._engine.inputs import Axis, takes_labels
from vibshock._engine.passes import Passes
from vibshock._engine.sources import ArraySource
from vibshock._filters.bands import LOWEST_BAND, Band, BandChoice, halving_low_pass
from vibshock._filters.weighting import Filter

# An operation's band may exceed that of its samples alone by this factor in energy, and by so much
# for each delay of the band over its length. More than that has come from outside it.
EXCESS, EXCESS_PER_DELAY = 1.05, 2.0
MEMORY = 60  # periods of its centre, after which a band has forgotten a step


@takes_labels(timed=True, for_files="band_spectrum_in_file(path)")
def band_spectrum(
    a: ArrayLike,
    sample_rate: float | None = None,
    fraction: int = 3,
    low: float = LOWEST_BAND,
    high: float | None = None,
    *,
    during: During | None = None,
    exclude: Exclude | None = None,
    remove_mean: bool = False,
    weighting: Weighting = None,
    quantity: Quantity = "acceleration",
    vector: bool = False,
    axis: Axis = None,
    threads: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> BandSpectrum:
    """The RMS in third-octave or octave bands with base-ten centres.

    The filters start in the steady state of the signal's first level, so an offset shows in no
    band, with or without `remove_mean`.

    Args:
        a: The samples, in any unit: whatever `analyze` takes.
        sample_rate: In Hz. A table with a time column gives its own.
        fraction: 3 for third octaves, or 1 for octaves.
        low: The centre of the lowest band, in Hz. Any frequency stands for the band that holds it.
        high: The centre of the highest, in Hz. By default the last band that ends below half the
            sample rate.
        during: Take only these operations, together: "auto", a result of `find_operations`, or
            pairs of (start, stop) in seconds.
        exclude: Pairs of (start, stop) in seconds to leave out, such as a knock.
        remove_mean: Subtract each channel's mean first.
        weighting: A filter to apply first: a name such as "wh", or (low, high) in Hz.
        quantity: "acceleration", or "velocity" to integrate the signal first.
        vector: Take the channels as the axes of one sensor, and add their mean squares.
        axis: Where time lies, if `a` has several dimensions.
        threads: The most threads to use; all cores by default.
        nan_policy: "raise" refuses NaN and infinite samples, and "omit" bridges and leaves out
            the times at which any channel has one.

    Returns:
        The centre of each band in Hz, and the RMS in it, in the unit of the samples.

    Example:
        >>> import numpy as np, vibshock as vs
        >>> bands = vs.band_spectrum(np.sin(2 * np.pi * 100 * np.arange(20_000) / 2000), 2000)
        >>> float(bands.frequency[bands.rms.argmax()]), round(float(bands.rms.max()), 2)
        (100.0, 0.71)
    """
    kind = Bands(BandChoice.checked(fraction, low, high))
    conditioning = Conditioning(remove_mean, weighting, quantity, vector)
    measurement = Measurement(nan_policy=nan_policy, threads=threads)
    fields = spectrum_of_array(
        kind, a, sample_rate, axis, during, exclude, conditioning, measurement
    )
    return BandSpectrum(**fields)


class Bands(NamedTuple):
    choice: BandChoice = BandChoice()

    def check_rate(self, rate: float) -> None:
        self.choice.bands(rate)

    def bank(self, passes: Passes, rate: float, filter: Filter, coverage: Coverage) -> Bank:
        """A consumer for a pass that others share."""
        return _BandBank(self.choice, passes, rate, filter, coverage)

    def measure(
        self,
        passes: Passes,
        rate: float,
        filters: Sequence[Filter],
        coverage: Coverage,
    ) -> list[SpectrumFields]:
        return Bank.run(passes, [self.bank(passes, rate, one, coverage) for one in filters])


def _feed_from_zero(passes: Passes, rate: float, filter: Filter) -> _core.Feed:
    """Of the axes less their first level, which would be a step to bands that start from rest."""
    axes = passes.with_settings(axes=True, vector=False, remove_mean=False)
    (started,) = axes.feeds([filter])
    if not started.passes_offset:
        return started
    source, first = axes.source, axes.part(0, min(level_frames(rate), axes.frames))
    rows = np.hstack([float_rows(as_filled(chunk)) for chunk in first.chunks(0, first.frames)])
    try:
        means = Passes(ArraySource(rows), axes.settings).means(omit=False)
    except ValueError:
        first.means(omit=False)  # names the sample as its user knows it
        raise
    feed = make_feed(source.channels, axes.settings, filter, started.levels, means, source=source)
    if filter.sections:
        feed.advance(0, started.state)
    return feed


class _BandBank(Bank):
    def __init__(
        self, choice: BandChoice, passes: Passes, rate: float, filter: Filter, coverage: Coverage
    ) -> None:
        self._choice, self._bands = choice, choice.bands(rate)
        coverage = coverage.across_gaps(passes, rate, MEMORY / self._bands[0].centre)
        self._coverage = coverage
        feed, (starts, stops) = _feed_from_zero(passes, rate, filter), coverage.spans.T
        counted = [_counted(band, coverage.spans, passes.frames) for band in self._bands]
        self._counts = np.transpose([one.counts for one in counted])
        self._lengths = stops - starts
        stages = [
            [
                (band.sections, one.spans, one.mirrored)
                for band, one in zip(self._bands[::-1], counted[::-1], strict=True)
                if band.halvings == halvings
            ]
            for halvings in range(self._bands[0].halvings + 1)
        ]
        cuts = np.column_stack([starts, stops, np.arange(starts.size, 2 * starts.size)])
        self._is_cut = not np.all(self._lengths == passes.frames)
        self._bank = _core.BandBank(
            feed,
            passes.frames,
            stages,
            halving_low_pass(),
            cuts[: len(cuts) * self._is_cut],
            level_frames(rate),
        )
        super().__init__(self._bank, passes)

    def found(self) -> SpectrumFields:
        coverage, counts = self._coverage, self._counts
        roots = self._bank.root_energies().reshape(len(self._gains), len(self._bands), -1)
        roots = np.moveaxis(roots, -1, 0)[..., ::-1]
        with np.errstate(all="ignore"):  # an operation may hold no sample of a slow channel
            if self._is_cut:
                roots = self._without_neighbours(*np.split(roots, 2))
            roots, counts = coverage.by_part(np.hypot, roots), coverage.by_part(np.add, counts)
            rms = coverage.combined(np.hypot, roots)
            rms = rms / np.sqrt(coverage.combined(np.add, counts))[:, None]
        rms *= np.abs(self._gains)
        if self._passes.settings.vector:
            rms = np.concatenate([rms, np.hypot.reduce(rms, axis=1, keepdims=True)], axis=1)
        centres = np.array([band.centre for band in self._bands])
        return SpectrumFields(
            {"frequency": centres, "fraction": self._choice.fraction}, {"rms": rms}
        )

    def _without_neighbours(self, running: Floats, alone: Floats) -> Floats:
        """A band rings for long, so a louder tool just before or after an operation shows in it."""
        steps = np.array([2.0**band.halvings for band in self._bands])
        lengths = self._lengths[:, None] / steps
        delays = np.array([band.delay for band in self._bands]) / lengths
        alone = alone * np.sqrt(self._counts / lengths)[:, None]
        limits = alone * np.sqrt(EXCESS + EXCESS_PER_DELAY * delays)[:, None]
        return np.where(running > limits, alone, running)


class _Counted(NamedTuple):
    spans: Spans
    mirrored: Spans
    counts: Spans  # of samples, by span


def _counted(band: Band, given: Spans, frames: int) -> _Counted:
    """The samples of a band's output that answer to the spans.

    They come later by the band's delay. What would lie past the end is taken from just before it:
    to let the filters ring out would add the click of the cut to every band.
    """
    (starts, stops), parts = given.T, np.arange(len(given))
    is_empty = starts == stops
    length, starts, stops = (-(-x >> band.halvings) for x in (frames, starts, stops))
    starts = np.minimum(starts, length - 1)
    stops = np.maximum(stops, starts + 1)
    counts = (stops - starts) * ~is_empty
    delay = min(band.delay, length)
    starts, stops = np.where(starts > 0, starts + delay, 0), stops + delay
    mirrored = np.column_stack([2 * length - stops, 2 * length - np.maximum(starts, length), parts])
    spans = np.column_stack([starts, stops, parts])
    return _Counted(spans[~is_empty], mirrored[~is_empty & (stops > length)][::-1], counts)
