"""Vibration shock index (VSI) and level (VSL), after Johannisson and Lindell (RISE, 2022)."""

from vibshock._base import startup as _startup  # noqa: F401 (ahead of the slow imports)

# isort: split
import importlib as _importlib
from typing import TYPE_CHECKING as _TYPE_CHECKING

from vibshock._analyses.array_shocks import find_shocks
from vibshock._analyses.exposure import daily_exposure
from vibshock._analyses.metrics import (
    analyze,
    cumulative_energy,
    moments,
    power_kurtosis,
    power_sums,
    weighted_mean_square,
)
from vibshock._analyses.shocks import Shocks
from vibshock._analyses.windows import analyze_windows
from vibshock._base.build_info import build_info, get_cmake_dir, get_include
from vibshock._base.errors import RecordingError, VibshockWarning
from vibshock._base.metric_results import (
    ChannelMetrics,
    ChannelWindowMetrics,
    CumulativeEnergy,
    Metrics,
    Moments,
    StreamMetrics,
    WeightedMeanSquare,
    WindowMetrics,
)
from vibshock._base.options import HARMONIC_THRESHOLD
from vibshock._base.results import to_pandas

__version__: str

# `open` is left out, so that `from vibshock import *` does not hide the built-in.
__all__ = [
    "HARMONIC_THRESHOLD",
    "Accumulator",
    "Assessment",
    "BandSpectrum",
    "BandwidthCurve",
    "Channel",
    "ChannelBandSpectrum",
    "ChannelBandwidthCurve",
    "ChannelMetrics",
    "ChannelOperationMetrics",
    "ChannelShockSpectrum",
    "ChannelShocks",
    "ChannelWindowMetrics",
    "CumulativeEnergy",
    "Diagnostic",
    "EnergyCurve",
    "Metrics",
    "Moments",
    "OperationMetrics",
    "Operations",
    "Recording",
    "RecordingError",
    "ShockSpectrum",
    "Shocks",
    "SpineDose",
    "StreamMetrics",
    "Summary",
    "Task",
    "Tool",
    "VibrationDose",
    "VibshockWarning",
    "WeightedMeanSquare",
    "WeightingFilter",
    "WholeBodyAssessment",
    "WindowAccumulator",
    "WindowMetrics",
    "analyze",
    "analyze_file",
    "analyze_operations",
    "analyze_operations_in_file",
    "analyze_windows",
    "apply_weighting",
    "assess",
    "band_spectrum",
    "band_spectrum_in_file",
    "bandwidth_curve",
    "bandwidth_curve_in_file",
    "build_info",
    "check",
    "check_file",
    "cumulative_energy",
    "daily_exposure",
    "energy_curve",
    "find_operations",
    "find_operations_in_file",
    "find_shocks",
    "find_shocks_in_file",
    "get_cmake_dir",
    "get_include",
    "moments",
    "power_kurtosis",
    "power_sums",
    "read_operations",
    "shock_spectrum",
    "shock_spectrum_in_file",
    "spine_dose",
    "summarize",
    "to_pandas",
    "vibration_dose",
    "weighted_mean_square",
    "weighting_sos",
]

if _TYPE_CHECKING:
    from vibshock import candidates as candidates
    from vibshock import io as io
    from vibshock import plot as plot
    from vibshock import reference as reference
    from vibshock import signals as signals
    from vibshock._analyses.accumulator import Accumulator
    from vibshock._analyses.checks.arrays import check
    from vibshock._analyses.curve import EnergyCurve, energy_curve
    from vibshock._analyses.doses import SpineDose, VibrationDose, spine_dose, vibration_dose
    from vibshock._analyses.filtering import WeightingFilter, apply_weighting, weighting_sos
    from vibshock._analyses.operations.arrays import (
        OperationMetrics,
        analyze_operations,
        find_operations,
    )
    from vibshock._analyses.operations.finding import Operations
    from vibshock._analyses.operations.lists import read_operations
    from vibshock._analyses.spectra.bands import band_spectrum
    from vibshock._analyses.spectra.bandwidth import bandwidth_curve
    from vibshock._analyses.spectra.results import BandSpectrum, BandwidthCurve, ShockSpectrum
    from vibshock._analyses.spectra.shock import shock_spectrum
    from vibshock._analyses.window_accumulator import WindowAccumulator
    from vibshock._assessment.files import assess
    from vibshock._assessment.result import Assessment
    from vibshock._assessment.tools import Tool
    from vibshock._assessment.whole_body.result import WholeBodyAssessment
    from vibshock._assessment.whole_body.tasks import Task
    from vibshock._base.diagnostics import Diagnostic
    from vibshock._recordings.checks.files import check_file
    from vibshock._recordings.files import analyze_file
    from vibshock._recordings.operation_files import (
        analyze_operations_in_file,
        find_operations_in_file,
        find_shocks_in_file,
    )
    from vibshock._recordings.results import ChannelOperationMetrics, ChannelShocks
    from vibshock._recordings.spectrum_files import (
        band_spectrum_in_file,
        bandwidth_curve_in_file,
        shock_spectrum_in_file,
    )
    from vibshock._recordings.steps.spectra import (
        ChannelBandSpectrum,
        ChannelBandwidthCurve,
        ChannelShockSpectrum,
    )
    from vibshock._recordings.summary import Summary, summarize
    from vibshock.io import Channel, Recording
    from vibshock.io import open as open
else:
    # These are loaded on first use, which keeps the import quick.
    _LAZY_NAMES = {
        "_analyses.accumulator": ("Accumulator",),
        "_analyses.checks.arrays": ("check",),
        "_analyses.curve": ("EnergyCurve", "energy_curve"),
        "_analyses.doses": ("SpineDose", "VibrationDose", "spine_dose", "vibration_dose"),
        "_analyses.filtering": ("WeightingFilter", "apply_weighting", "weighting_sos"),
        "_analyses.operations.arrays": (
            "OperationMetrics",
            "analyze_operations",
            "find_operations",
        ),
        "_analyses.operations.finding": ("Operations",),
        "_analyses.spectra.bands": ("band_spectrum",),
        "_analyses.spectra.bandwidth": ("bandwidth_curve",),
        "_analyses.spectra.results": ("BandSpectrum", "BandwidthCurve", "ShockSpectrum"),
        "_analyses.spectra.shock": ("shock_spectrum",),
        "_analyses.window_accumulator": ("WindowAccumulator",),
        "_assessment.files": ("assess",),
        "_assessment.result": ("Assessment",),
        "_assessment.tools": ("Tool",),
        "_assessment.whole_body.result": ("WholeBodyAssessment",),
        "_assessment.whole_body.tasks": ("Task",),
        "_base.diagnostics": ("Diagnostic",),
        "_recordings.checks.files": ("check_file",),
        "_recordings.files": ("analyze_file",),
        "_recordings.operation_files": (
            "analyze_operations_in_file",
            "find_operations_in_file",
            "find_shocks_in_file",
        ),
        "_analyses.operations.lists": ("read_operations",),
        "_recordings.results": ("ChannelOperationMetrics", "ChannelShocks"),
        "_recordings.summary": ("Summary", "summarize"),
        "io": ("Channel", "Recording", "open"),
        "_recordings.steps.spectra": (
            "ChannelBandSpectrum",
            "ChannelBandwidthCurve",
            "ChannelShockSpectrum",
        ),
        "_recordings.spectrum_files": (
            "band_spectrum_in_file",
            "bandwidth_curve_in_file",
            "shock_spectrum_in_file",
        ),
    }
    _LAZY_MODULES = ("candidates", "io", "plot", "reference", "signals")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, *_LAZY_MODULES, "__version__", "open"})

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return build_info()["version"]
        if name in _LAZY_MODULES:
            return _importlib.import_module(f"vibshock.{name}")
        for module, names in _LAZY_NAMES.items():
            if name in names:
                globals()[name] = getattr(_importlib.import_module(f"vibshock.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'vibshock' has no attribute {name!r}")
