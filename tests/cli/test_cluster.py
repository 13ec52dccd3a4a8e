"""Tests of work on a cluster, against a real scheduler and two workers on loopback."""

import json
import socket
import subprocess
import sys
import time
from functools import partial

import pytest
from distributed import Client

from reviewer import ReviewerError, cluster
from tests.clinic import person


def start(module, *arguments, **options):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
    )


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@pytest.fixture
def dask(tmp_path):
    """A client, and the workers' processes by their names."""
    file = tmp_path / "scheduler.json"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    local += ("--scheduler-file", file)
    scheduler = start("distributed.cli.dask_scheduler", *local, "--port", 0)
    workers = {
        name: start(
            "distributed.cli.dask_worker",
            *local,
            "--no-nanny",
            "--nthreads",
            1,
            "--name",
            name,
            "--local-directory",
            tmp_path,
        )
        for name in "ab"
    }
    try:
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        with Client(json.loads(file.read_text())["address"], set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, workers
    finally:
        for process in (*workers.values(), scheduler):
            process.kill()
            process.wait(60)


def with_a_worker_killed(dask, *arguments):
    """Run the command, kill a worker that is busy with it, and return the exit status."""
    client, workers = dask
    known = client.scheduler_info()["workers"]
    with start("reviewer", *arguments, "--scheduler", client.scheduler.address) as command:
        busy = wait_for(lambda: [worker for worker, tasks in client.processing().items() if tasks])
        workers[known[busy[0]]["name"]].kill()
        return command.wait(120)


def test_a_batch_gives_the_same_tables_though_a_worker_is_killed(dask, run, tmp_path):
    (folder := tmp_path / "in").mkdir()
    for seed in range(4):
        person(folder / f"{seed}.edf", seed)
    (folder / "broken.edf").write_text("no EEG")
    assert run("detect", folder, "-o", tmp_path / "here", "--no-cache")[0] == 1
    assert with_a_worker_killed(dask, "detect", folder, "-o", tmp_path / "there") == 1
    here, there = (
        {path.name: path.read_bytes() for path in (tmp_path / name).glob("*.tsv")}
        for name in ("here", "there")
    )
    assert (len(here), here) == (4, there)


def test_training_gives_the_same_model_though_a_worker_is_killed(dask, run, tmp_path):
    (folder := tmp_path / "in").mkdir()
    for seed in range(2):
        person(folder / f"{seed}.edf", seed)
    assert run("train", folder, "-o", tmp_path / "here.model")[0] == 0
    assert with_a_worker_killed(dask, "train", folder, "-o", tmp_path / "there.model") == 0
    assert (tmp_path / "here.model").read_bytes() == (tmp_path / "there.model").read_bytes()


def test_a_run_stops_once_every_worker_is_gone(dask, monkeypatch):
    monkeypatch.setattr(cluster, "_NO_WORKERS_TIMEOUT_S", 0.5)
    with cluster.connect_cluster(dask[0].scheduler.address) as connected:
        outcomes = connected.run([int, partial(time.sleep, 60)])
        assert next(outcomes) == (0, 0)
        for worker in dask[1].values():
            worker.kill()
        with pytest.raises(ReviewerError, match="could not finish"):
            next(outcomes)


def test_a_scheduler_that_does_not_answer_gets_one_sentence(run, patient, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, _, err = run("detect", patient, "-o", tmp_path / "a.tsv", "--scheduler", address)
    assert (status, err) == (1, f"No Dask scheduler answers at {address}.\n")


def test_without_the_extra_the_error_says_how_to_install_it(run, patient, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in run("detect", patient, "-o", tmp_path / "a.tsv", "--scheduler", "x")[2]
