"""What every reader owes: its library's samples, nothing made up, linear work, and no noise."""

import logging
import sys
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import soundfile
from nptdms import ChannelObject, TdmsFile, TdmsWriter
from pytest import importorskip  # noqa: PT013

import vibshock as vs
from recorder_files import ide, mdf3, mdf4
from vibshock.io import _detect

RATE, FRAMES = 1000, 3000


def counts(frames):
    return np.random.default_rng(0).integers(-30_000, 30_000, (frames, 2), np.int16)


def timed(a):
    return np.column_stack([np.arange(len(a)) / RATE, a])


class Format(NamedTuple):
    write: Callable  # (path, samples)
    library: Callable  # (path) -> samples
    options: dict = {}  # noqa: RUF012


def of_bytes(make):
    return lambda path, a: path.write_bytes(make(a))


def with_file(save):
    def write(path, a):
        with path.open("wb") as file:
            save(file, a)

    return write


def write_hdf5(path, a):
    with h5py.File(path, "w") as file:
        file.create_dataset("a", data=a, chunks=(500, 2), compression=1)


def read_hdf5(path):
    with h5py.File(path) as file:
        return file["a"][...]


def write_netcdf(path, a):
    with scipy.io.netcdf_file(path, "w") as file:
        file.createDimension("time", None)
        file.createDimension("axis", 2)
        file.createVariable("a", "h", ("time", "axis"))[:] = a


def read_netcdf(path):
    with scipy.io.netcdf_file(path, mmap=False) as file:
        return file.variables["a"][:]


def write_tdms(path, a):
    with TdmsWriter(str(path)) as writer:
        for block in np.split(a, len(a) // 500):
            writer.write_segment([ChannelObject("g", "xy"[n], block[:, n].copy()) for n in (0, 1)])


def write_mdf(version, **options):
    def write(path, a):
        library, times = importorskip("asammdf"), np.arange(len(a)) / RATE
        with library.MDF(version=version) as file:
            file.configure(write_fragment_size=6000)
            file.append([library.Signal(a[:, n], times, name="xy"[n]) for n in (0, 1)])
            file.save(path, overwrite=True, **options).rename(path)

    return write


def read_mdf(path):
    with path.open("rb") as stream, importorskip("asammdf").MDF(stream) as file:
        return np.column_stack([file.get(name).samples for name in "xy"])


def read_ide(path):
    importer = importorskip("idelib.importer")
    with path.open("rb") as file:
        importer.readData(recording := importer.openFile(file))
        return recording.channels[8].getSession().arraySlice()[1:].T


def write_workbook(path, a):
    book = importorskip("openpyxl").Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [["x", "y"], *a.tolist()]:
        sheet.append(row)
    book.save(path)


def read_workbook(path):
    with path.open("rb") as file:
        return list(importorskip("openpyxl").load_workbook(file).active.values)[1:]


def write_uff(path, a):
    pyuff, times = importorskip("pyuff"), np.arange(len(a)) / RATE
    place = {"rsp_node": 1, "rsp_dir": 1, "ref_node": 1, "ref_dir": 1, "abscissa_spacing": 1}
    kinds = {"func_type": 1, "abscissa_spec_data_type": 17, "orddenom_spec_data_type": 0}
    path.unlink(missing_ok=True)
    for name, values in zip("xy", a.T.astype(float), strict=True):
        record = pyuff.prepare_58(binary=0, id1=name, data=values, x=times, **place, **kinds)
        pyuff.UFF(str(path)).write_sets(record, "add")


def write_text(*header, delimiter):
    def write(path, a):
        form = "%.3f"  # only fixed decimals show that a last number is cut
        np.savetxt(path, timed(a), form, delimiter, header="\n".join(header), comments="")

    return Format(
        write, lambda path: np.loadtxt(path, delimiter=delimiter, skiprows=len(header))[:, 1:]
    )


def sound(kind):
    return Format(
        lambda path, a: soundfile.write(path, a, RATE, format=kind),
        lambda path: soundfile.read(path)[0],
    )


LVM = ["LabVIEW Measurement", "Separator\tTab", "X_Columns\tOne", "***End_of_Header***"]
LVM += ["Channels\t2", "Delta_X\t0.001\t0.001", "***End_of_Header***", "X_Value\tx\ty\tComment"]
FORMATS = {
    "wav": sound("WAV"),
    "libsndfile": sound("FLAC"),
    "raw": Format(
        of_bytes(np.ndarray.tobytes),
        lambda path: np.fromfile(path, "i2").reshape(-1, 2),
        {"dtype": "int16", "channel_count": 2},
    ),
    "npy": Format(with_file(np.save), np.load),
    "npz": Format(with_file(np.savez_compressed), lambda path: np.load(path)["arr_0"]),
    "mat": Format(
        with_file(lambda file, a: scipy.io.savemat(file, {"a": a})),
        lambda path: scipy.io.loadmat(path, appendmat=False)["a"],
    ),
    "hdf5": Format(write_hdf5, read_hdf5),
    "netcdf": Format(write_netcdf, read_netcdf),
    "parquet": Format(
        lambda path, a: pq.write_table(pa.table(list(a.T), ["x", "y"]), path, 500),
        lambda path: np.asarray(pq.read_table(path)),
    ),
    "tdms": Format(
        write_tdms, lambda path: np.column_stack([c[:] for c in TdmsFile(path)["g"].channels()])
    ),
    "mdf 3": Format(write_mdf("3.30"), read_mdf),
    "mdf 4": Format(write_mdf("4.10", compression=2), read_mdf),
    "mdf 3, samples last": Format(of_bytes(lambda a: mdf3(timed(a))), read_mdf),
    "mdf 4, samples last": Format(of_bytes(lambda a: mdf4(timed(a))), read_mdf),
    "mdf 4, deflated last": Format(of_bytes(lambda a: mdf4(timed(a), deflate=True)), read_mdf),
    "endaq": Format(of_bytes(ide), read_ide),
    "workbook": Format(write_workbook, read_workbook),
    "uff": Format(
        write_uff,
        lambda path: np.transpose(
            [s["data"] for s in importorskip("pyuff").UFF(str(path)).read_sets()]
        ),
    ),
    "delimited": write_text("t [s],x,y", delimiter=","),
    "labview": write_text(*LVM, delimiter="\t"),
}


@pytest.fixture(params=FORMATS)
def form(request):
    return FORMATS[request.param]


@pytest.fixture
def written(form, tmp_path, monkeypatch):
    """The path, and the samples that its library reads."""
    monkeypatch.setattr("vibshock.io.formats.windowed._LEAST_READ", 700)
    form.write(path := tmp_path / "a", counts(FRAMES))
    return path, np.asarray(form.library(path), float)


def test_no_reader_is_missing():
    readers = {module for _, module in _detect._SIGNATURES}
    # Only Dewesoft's own program writes its files: test_recorders.py has a public one.
    assert readers - {name.split()[0] for name in FORMATS} == {"dewesoft"}


def test_the_samples_of_its_library(form, written):
    path, expected = written
    assert expected.shape == (FRAMES, 2)
    with vs.open(path, sample_rate=RATE, **form.options) as recording:
        np.testing.assert_array_equal(recording.read(), expected)
        for start, stop in [(0, 1), (499, 501), (1234, 2900), (FRAMES - 1, FRAMES)]:
            blocks = recording.blocks([2, 1], size=333, start=start / RATE, stop=stop / RATE)
            np.testing.assert_array_equal(np.concatenate([*blocks]), expected[start:stop, ::-1])


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_cut_file_gives_real_samples_or_an_error_in_our_words(form, written, capfd, caplog):
    path, expected = written
    content, found = path.read_bytes(), []
    capfd.readouterr()
    caplog.clear()
    with warnings.catch_warnings(record=True) as caught, caplog.at_level(logging.WARNING):
        warnings.simplefilter("always")
        for size in [
            *np.linspace(0.07, 0.99, 12) * len(content),
            *(len(content) - n for n in (1, 3, 9)),
        ]:
            path.write_bytes(content[: int(size)])
            try:
                with vs.open(path, **form.options) as recording:
                    found += enumerate(recording.read(one.name) for one in recording.channels)
            except vs.RecordingError:
                continue
    for column, values in found:
        np.testing.assert_array_equal(values[:, 0], expected[: len(values), column])
    assert [one.message for one in caught if one.category is not vs.VibshockWarning] == []
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")


def work_of_a_pass(path, options):
    """The bytes that were read, and the sum of those that each block made room for."""
    bytes_read = lambda: int(Path("/proc/self/io").read_text().split()[1])  # noqa: E731
    before, allocated = bytes_read(), 0
    with vs.open(path, **options) as recording:
        tracemalloc.start()
        for _ in recording.blocks(size=700):
            held, peak = tracemalloc.get_traced_memory()
            allocated += peak - held
            tracemalloc.reset_peak()
        tracemalloc.stop()
    return np.array([bytes_read() - before, allocated])


@pytest.mark.skipif(sys.platform != "linux", reason="counts the bytes in /proc")
def test_work_grows_in_proportion(form, written):
    path, _ = written
    work_of_a_pass(path, form.options)  # loads the modules
    small = work_of_a_pass(path, form.options)
    form.write(path, counts(8 * FRAMES))
    assert np.all(work_of_a_pass(path, form.options) < 16 * small + 100_000)
