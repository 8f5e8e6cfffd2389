import os
import zipfile

import numpy as np
import pytest

import vibshock as vs
from binary_files import noise

TABLE = "t,x\n" + "".join(f"{n / 100},{x:.3f}\n" for n, x in enumerate(noise(50)))
OTHERS = {
    "README": b"Measured on 3 May.\nThe drill has 2 speeds.\n",
    "notes.txt": b"Operator: 7\nNothing unusual.\n",
    "setup.json": b"[\n1,\n2,\n3\n]\n",
    "photo.png": b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
    "run1.tdms_index": b"TDSh\x0e\x00\x00\x00",
    "._run1.csv": TABLE.encode(),
    "results.csv": b"file,channel,rms\nrun1.csv,x,1.5\n",
}


def names(folder):
    return [os.path.basename(path) for path in vs.io.recordings_in(folder)]


def test_recordings_in_natural_order_and_nothing_else(tmp_path):
    for name in ("run10.csv", "Run2.txt", "run1.csv", "run1_b"):
        (tmp_path / name).write_text(TABLE)
    with (tmp_path / "run3.out").open("wb") as file:
        np.savez(file, x=noise(9))
    for name, content in OTHERS.items():
        (tmp_path / name).write_bytes(content)
    with zipfile.ZipFile(tmp_path / "papers.zip", "w") as archive:
        archive.writestr("a.txt", "text")
    (tmp_path / "old.wav").mkdir()
    assert names(tmp_path) == ["run1.csv", "run1_b", "Run2.txt", "run3.out", "run10.csv"]


def test_damaged_recordings_are_not_passed_over_in_silence(tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "zeroed.tdms").write_bytes(bytes(100))
    (tmp_path / "zeroed.csv").write_bytes(bytes(100))
    with pytest.warns(vs.VibshockWarning, match=r"zeroed\.csv: passed over"):
        assert names(tmp_path) == ["empty.wav", "zeroed.tdms"]


def test_folder_without_recordings(tmp_path):
    (tmp_path / "monday").mkdir()
    (tmp_path / "README.md").write_text("1\n2\n3\n")
    with pytest.raises(
        vs.RecordingError, match=r"found 1 other files; subfolders such as .*monday"
    ):
        names(tmp_path)
