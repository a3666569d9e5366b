"""A real scheduler and two workers, all on 127.0.0.1."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from cases import InputError, read_case
from rollyard.studies.disruptions.running import study_disruptions
from rollyard.studies.running import study
from tests.replanning.shuttle import shuttle
from tests.studies.common import MORNING, SLOW, is_gone, rows_of, solvers_of, until

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path_factory):
    """The address, the scheduler and its workers, which run in a folder of their own."""
    home = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def dask(*words):
            command = [sys.executable, "-m", "dask", *words, *LOOPBACK, "--scheduler-file", "scheduler.json"]
            process = stack.enter_context(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler, file = dask("scheduler", "--port", "0"), home / "scheduler.json"
        workers = [dask("worker", "--nthreads", "1", "--no-nanny", "--local-directory", home) for _ in range(2)]
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, scheduler, workers


def test_a_lost_worker_costs_no_row_and_a_lost_scheduler_no_finished_one(cluster, tmp_path, monkeypatch):
    address, scheduler, workers = cluster
    case, held = read_case(MORNING), []
    monkeypatch.chdir(tmp_path)

    def kill_a_worker_in_mid_run(done, total, run):
        # Its solver is held still, so that the worker is sure to have a run in hand.
        if done == 4:
            held.extend(until(lambda: solvers_of(workers[0].pid)))
            held[0].suspend()
        if done == 14:
            with distributed.Client(address, set_as_default=False) as client:
                busy = client.run(lambda dask_worker: dask_worker.state.executing_count)
            workers[0].kill()
            held[0].resume()
            assert any(busy.values())

    remote = study(case, "remote", starts=20, scheduler=address, on_progress=kill_a_worker_in_mid_run)
    local = study(case, "local", starts=20, workers=1)
    assert [(run.start, run.status, run.cost) for run in remote.runs] == [
        (run.start, "optimal", run.cost) for run in local.runs
    ]
    assert sorted(row["start"] for row in rows_of("remote/runs.csv")) == sorted(run.start for run in local.runs)
    assert all((remote.folder / run.folder / "plan" / "moves.csv").is_file() for run in remote.runs)
    until(lambda: is_gone(held[0]))

    disrupted = study_disruptions(shuttle(), "disrupted", 2, scheduler=address)
    assert [run.status for run in disrupted.runs] == ["optimal"] * 2
    assert (disrupted.folder / "runs" / "2" / "changes.csv").is_file()

    with pytest.raises(InputError, match="was lost"):
        study(case, "remote", starts=60, scheduler=address, on_progress=lambda n, *_: n == 23 and scheduler.kill())
    assert 23 <= len(rows_of("remote/runs.csv")) < 61
    assert all(row["status"] == "optimal" for row in rows_of("remote/runs.csv"))


@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_scheduler_is_a_clear_error(cli, tmp_path, monkeypatch, listens):
    monkeypatch.setattr("rollyard.studies.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        if listens:
            mute.listen()
        address = f"tcp://127.0.0.1:{mute.getsockname()[1]}"
        done = cli("study", MORNING, "--scheduler", address, "--out", tmp_path)
    assert done.exit_code == 2 and f"No Dask scheduler answers at '{address}'" in done.stderr


def test_a_run_is_stopped_once_its_study_has_gone(cluster, tmp_path):
    address, _, workers = cluster
    command = [sys.executable, "-m", "rollyard", "study", SLOW, "--published", "--gap", "0", "--starts", "0"]
    with subprocess.Popen([*command, "--scheduler", address, "--out", tmp_path], stderr=subprocess.DEVNULL) as client:
        try:
            (solver,) = until(lambda: [solver for worker in workers for solver in solvers_of(worker.pid)])
            solver.suspend()  # so that it cannot end by itself
        finally:
            client.kill()
    until(lambda: is_gone(solver), 20)
