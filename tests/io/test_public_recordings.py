import json

import numpy as np
import pytest

import vibshock.io

NAMES = [
    "accel_4ch_58b.uff",
    "analyser_frf_test.mat",
    "catman_accel_58.uff",
    "daqmx_raw_7ch.tdms",
    "digiducer_accel_pcm24.wav",
    "ocenaudio_tone_pcm16.wav",
    "pcb_drop_impact.wav",
    "scipy_pcm32_extensible.wav",
    "scipy_rf64_pcm32.wav",
    "scipy_rifx_float32.wav",
    "scipy_v73_tiny.mat",
]


@pytest.mark.parametrize("name", NAMES)
def test_binary_recording_is_read_with_no_options(recordings, name):
    expected = json.loads((recordings / "expected.json").read_text("utf-8"))[name]
    with vibshock.io.open(recordings / name) as recording:
        for channel, stated in zip(recording.channels, expected["channels"], strict=True):
            assert channel.name == stated["channel"]
            assert channel.unit == stated["unit"]
            assert channel.samples == stated["samples"]
            assert channel.sample_rate == expected["sample_rate"]
            samples = recording.read(channel.name)
            assert np.sqrt(np.mean(samples**2)) == pytest.approx(stated["rms"], rel=1e-12)
            assert np.abs(samples).max() == pytest.approx(stated["peak"], rel=1e-12)
