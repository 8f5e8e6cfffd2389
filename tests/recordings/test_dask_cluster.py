"""A real cluster of worker processes on loopback."""

import logging
import os
import pickle
import socket
import sys

import dask
import dask.array as da
import distributed
import numpy as np
import pytest
import xarray

import vibshock as vs
from vibshock._engine.dask.grid import Graph
from vibshock._engine.sources import DaskSource
from vibshock._recordings.batch.cluster import map_files

CHUNK = 1 << 20
WH = {"sample_rate": 51_200, "weighting": "wh"}


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def cluster():
    # Each death costs a restart, so a task is given up at the second.
    failures = {"distributed.scheduler.allowed-failures": 1}
    with dask.config.set(failures), local_cluster(2) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    with distributed.Client(cluster) as client:
        client.wait_for_workers(2)
        yield client


@pytest.fixture(scope="module")
def lazy():
    return da.random.default_rng(1).random(20 * CHUNK, "f4", chunks=CHUNK) - 0.5


@pytest.fixture(scope="module")
def samples(lazy):
    return lazy.compute(scheduler="synchronous")


def crossing(metrics):
    return np.array([metrics.n_low, metrics.vsl_energy]).tolist()


def received(client):
    """The bytes of each result that went from one worker to another."""
    logs = client.run(lambda dask_worker: list(dask_worker.transfer_incoming_log))
    transfers = (transfer for log in logs.values() for transfer in log)
    return {str(key): size for transfer in transfers for key, size in transfer["keys"].items()}


def test_only_summaries_travel(client, lazy, samples):
    before = received(client)
    with distributed.get_task_stream(client) as stream:
        found = vs.analyze(lazy)
    assert crossing(found) == crossing(vs.analyze(samples))
    assert len({task["worker"] for task in stream.data}) == 2
    moved = {key: size for key, size in received(client).items() if key not in before}
    assert moved
    assert all("vibshock-" in key for key in moved)
    assert sum(moved.values()) < samples[:CHUNK].nbytes


def test_a_filter_runs_on_across_workers(client, lazy, samples):
    with distributed.get_task_stream(client) as stream:
        found = vs.analyze(lazy, **WH)
    assert crossing(found) == crossing(vs.analyze(samples, **WH))
    assert len({task["worker"] for task in stream.data}) == 2


def test_operations_send_the_client_only_summaries(client, lazy, samples, monkeypatch):
    level = np.where(np.arange(20) % 4 == 1, 1, 0.01).astype("f4")
    shift = (lazy.reshape(20, CHUNK) * level[:, None]).ravel()
    in_memory, sizes = samples * np.repeat(level, CHUNK), []
    compute = Graph.compute

    def counted(graph, keys):
        sizes.append(len(pickle.dumps(results := compute(graph, keys))))
        return results

    monkeypatch.setattr(Graph, "compute", counted)
    monkeypatch.setattr(DaskSource, "chunks", lambda *_: pytest.fail("the client read samples"))
    with distributed.get_task_stream(client) as stream:
        found = vs.find_operations(shift, WH["sample_rate"])
        each = vs.analyze_operations(shift, **WH)
        together = vs.analyze(shift, during=found, **WH)
    assert found == vs.find_operations(in_memory, WH["sample_rate"])
    assert found.count == 5
    assert crossing(each) == crossing(vs.analyze_operations(in_memory, **WH))
    assert crossing(together) == crossing(vs.analyze(in_memory, during=found, **WH))
    assert len({task["worker"] for task in stream.data}) == 2
    assert sum(sizes) < samples.nbytes / 10


def test_persisted_uneven_chunks(client, lazy, samples):
    part = samples[: 3 * CHUNK]
    held = lazy[: 3 * CHUNK].rechunk(((5, 0, CHUNK, 2 * CHUNK - 5),)).persist()
    assert crossing(vs.analyze(held)) == crossing(vs.analyze(part))
    assert vs.analyze_windows(held, 50_000, 30_000) == vs.analyze_windows(part, 50_000, 30_000)


def test_a_worker_killed_in_mid_run(client, lazy, samples, tmp_path):
    marker = tmp_path / "killed"

    def die_once(block, block_id=None):
        if block_id == (12,) and not marker.exists():
            marker.write_text(distributed.get_worker().address)
            os._exit(1)
        return block

    found = vs.analyze(lazy.map_blocks(die_once, meta=samples[:0]))
    assert marker.read_text() not in client.nthreads()
    assert found == vs.analyze(lazy)
    assert crossing(found) == crossing(vs.analyze(samples))


def test_a_nan_is_named_from_a_worker(client):
    index = da.arange(1000, chunks=100)
    with pytest.raises(ValueError, match="index 345 is NaN"):
        vs.analyze(da.where(index >= 345, np.nan, 1.0))


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_xarray_and_zarr(client, samples, tmp_path):
    a = samples[:900_000].reshape(-1, 3)
    store = str(tmp_path / "run.zarr")
    dataset = xarray.Dataset({"a": (("time", "axis"), a)})
    dataset.to_zarr(store, encoding={"a": {"chunks": (70_000, 2)}})
    for stored in xarray.open_zarr(store)["a"], da.from_zarr(store, "a"):
        for options in {"axis": 0}, {"axis": 0, "vector": True}:
            assert crossing(vs.analyze(stored, **options)) == crossing(vs.analyze(a, **options))


def test_a_campaign_keeps_its_order_past_a_bad_file(cluster, samples, tmp_path):
    paths = [tmp_path / f"{number}.npy" for number in range(6)]
    for number, path in enumerate(paths):
        np.save(path, samples[: 1_000_000 >> number])
    paths[2].write_bytes(b"\x93NUMPY cut short")
    found = list(map_files(cluster.scheduler_address, vs.analyze_file, paths))
    assert isinstance(found.pop(2), vs.RecordingError)
    assert found == [vs.analyze_file(path) for path in paths if path != paths[2]]


def test_a_file_that_kills_workers_costs_only_itself(cluster):
    def square(number):
        return os._exit(1) if number == 1 else number**2

    found = list(map_files(cluster.scheduler_address, square, range(8)))
    assert "died" in str(found.pop(1))
    assert found == [0, 4, 9, 16, 25, 36, 49]


def test_a_campaign_task_takes_one_thread(cluster, client):
    client.run(lambda: [os.environ.pop(f"{name}_NUM_THREADS", 0) for name in ("OMP", "VIBSHOCK")])
    assert list(map_files(cluster.scheduler_address, os.getenv, ["VIBSHOCK_NUM_THREADS"])) == ["1"]


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr("vibshock._recordings.batch.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"cannot reach .*{address}"):
            next(map_files(address, abs, [1, 2]))


def test_a_lost_scheduler(monkeypatch):
    monkeypatch.setattr("vibshock._recordings.batch.cluster._CONNECT_SECONDS", 1)
    with local_cluster(0) as idle:

        def items():
            yield 1
            idle.close()

        with pytest.raises(ConnectionError, match="lost the Dask scheduler"):
            next(map_files(idle.scheduler_address, abs, items()))


def test_a_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ImportError, match=r"vibshock\[dask\]"):
        next(map_files("unused", abs, [1]))
