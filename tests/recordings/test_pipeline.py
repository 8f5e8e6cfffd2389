"""What all analyses of files share: options, passes, diagnostics and the loop over files."""

import inspect
import pickle
import warnings

import numpy as np
import pytest

import vibshock as vs
from released import flags
from vibshock._base.diagnostics import codes_for
from vibshock._base.read_options import ReadOptions
from vibshock._recordings.pipeline import run
from vibshock._recordings.setup.channel_groups import ChannelGroup
from vibshock._recordings.setup.keywords import FileKeywords
from vibshock._recordings.setup.options import Detection, FileOptions
from vibshock._recordings.steps.requests import metrics_request

NOISE = np.random.default_rng(0).standard_normal((6000, 3))
DEFAULTS = FileOptions().keywords()


def keywords_of(function):
    parameters = inspect.signature(function).parameters.values()
    return {one.name: one.default for one in parameters if one.kind is one.KEYWORD_ONLY}


def test_each_option_is_a_keyword_and_a_flag():
    assert FileKeywords.__annotations__.keys() == {*DEFAULTS, "progress"}
    assert keywords_of(vs.open) == ReadOptions()._asdict()
    plain = {name: value for name, value in DEFAULTS.items() if name not in Detection._fields}
    assert keywords_of(vs.analyze_file) == plain | {"progress": None}
    renamed = {"sensors": "sensor", "during": "operations"}
    wanted = {f"--{renamed.get(name, name).replace('_', '-')}" for name in DEFAULTS}
    assert wanted - set(flags("analyze")) == set()


def test_shared_options_show_in_the_signature_and_the_help():
    shown = keywords_of(vs.band_spectrum_in_file)
    assert (shown["fraction"], shown["sample_rate"], shown["nan_policy"]) == (3, None, "raise")
    assert "window" not in shown
    assert "sensitivity: In mV/g" in vs.band_spectrum_in_file.__doc__


@pytest.mark.parametrize(
    "options",
    [{}, {"weighting": "wh"}, {"window": 0.25}, {"during": [(0.1, 1)]}, {"remove_mean": True}],
    ids=str,
)
def test_an_observer_gets_each_frame_once_from_the_passes_of_others(tmp_path, monkeypatch, options):
    np.save(tmp_path / "a.npy", NOISE)
    seen, reads, chunks = [], [], ChannelGroup.chunks
    monkeypatch.setattr(
        ChannelGroup, "chunks", lambda self, *span: reads.append(span) or chunks(self, *span)
    )

    class Observer:
        def observe(self, chunk, position, threads):
            seen.append(np.vstack(chunk).T.copy())

    def step(work):
        work.jobs[0].passes.attach(Observer(), [(500, 700), (1000, 4000)])
        yield
        work.jobs[0].passes.serve_observers()

    request = metrics_request(FileOptions.of(sample_rate=4000, **options))
    run(tmp_path / "a.npy", request)
    alone = reads[:]
    run(tmp_path / "a.npy", request._replace(steps=[*request.steps, step]))
    assert np.array_equal(np.vstack(seen), np.vstack([NOISE[500:700], NOISE[1000:4000]]))
    assert reads == 2 * alone


def test_a_warning_carries_its_diagnostics_and_a_filter_silences_its_kind(tmp_path):
    np.save(path := tmp_path / "a.npy", NOISE + np.array([3, 0, 3]))
    with pytest.warns(vs.VibshockWarning, match=r"\[offset\]$") as caught:
        vs.analyze_file(path)
    (warning,) = caught
    found = pickle.loads(pickle.dumps(warning.message.diagnostics))
    assert [(one.code, one.channel, one.file) for one in found] == [
        ("offset", name, str(path)) for name in ("ch1", "ch3")
    ]
    warnings.filterwarnings("ignore", message=r".*\[offset\]")
    assert len(vs.analyze_file(path)) == 3  # any other warning is an error here


def test_codes_go_to_the_channels_weightings_and_times_that_they_concern():
    found = [
        vs.Diagnostic("pauses", ""),
        vs.Diagnostic("dropout", "", "x", [(1.5, 2), (4, 4.1)]),
        vs.Diagnostic("zero_shift", "", "x", weightings=("wh",)),
    ]
    assert codes_for(found, ["y"], "wh") == "pauses"
    assert codes_for(found, ["vector", "x"], "wh") == "zero_shift dropout pauses"
    starts = np.arange(5.0)
    assert codes_for(found[1:], ["x"], None, starts, starts + 1).tolist() == [
        *("", "dropout", "", "", "dropout")
    ]
