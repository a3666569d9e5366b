"""Crashes, Ctrl-C and kill -9, on real processes."""

import signal
import subprocess
import sys
import threading
import weakref

import pytest

from cases import read_case
from rollyard.studies import process
from rollyard.studies.jobs import Job, Options
from rollyard.studies.local import run_locally
from rollyard.studies.running import study
from tests.studies.common import MORNING, SLOW, is_gone, rows_of, solvers_of, until

# A plain script, with no guard round its work.
SCRIPT = """
import sys
from cases import read_case
from rollyard.studies.running import study

def pause(done, total, run):
    if done == 3:
        print("three", flush=True)
        sys.stdin.read()

print(len(study(read_case(sys.argv[1]), sys.argv[2], starts=7, workers=1, on_progress=pause).runs))
"""


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_study_leaves_no_process_and_goes_on(tmp_path, stop):
    script, out = tmp_path / "script.py", tmp_path / "out"
    script.write_text(f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler){SCRIPT}")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, script, MORNING, out], text=True, **pipes) as client:
        assert client.stdout.readline() == "three\n"
        (solver,) = solvers_of(client.pid)
        client.send_signal(stop)
        assert client.stdout.read() == ("3\n" if stop == signal.SIGINT else "")
    until(lambda: is_gone(solver))
    before = rows_of(out / "runs.csv")
    assert len(before) == 3
    assert study(read_case(MORNING), out, starts=7, workers=1).finished
    after = rows_of(out / "runs.csv")
    assert after[:3] == before and len(after) == len({row["start"] for row in after}) == 8


def test_a_busy_solver_ends_with_its_parent(tmp_path):
    command = [sys.executable, "-m", "rollyard", "study", SLOW, "--published", "--workers", "1", "--out", tmp_path]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as client:
        try:
            (solver,) = until(lambda: solvers_of(client.pid))
            until(lambda: solver.cpu_times().user > 1)
        finally:
            client.kill()
    until(lambda: is_gone(solver), 20)


def test_a_crash_is_one_failed_row_and_can_be_retried(tmp_path):
    def crash_the_first_solver():
        until(solvers_of)[0].kill()

    killer = threading.Thread(target=crash_the_first_solver)
    killer.start()
    first = study(read_case(MORNING), tmp_path, starts=2, workers=1)
    killer.join()
    assert [run.status for run in first.runs] == ["failed", "optimal", "optimal"]
    assert "died (signal 9" in rows_of(tmp_path / "runs.csv")[0]["note"]
    assert study(read_case(MORNING), tmp_path, starts=2).runs == first.runs
    again = study(read_case(MORNING), tmp_path, starts=2, retry_failed=True)
    assert again.runs[0].cost == 220 and again.runs[1:] == first.runs[1:]
    assert len(rows_of(tmp_path / "runs.csv")) == 3 and not solvers_of()


def test_a_solver_far_past_its_limit_is_stopped(monkeypatch):
    monkeypatch.setattr(process, "GRACE_SECONDS", -599.9)
    outcome = process.SolverProcess().run(Job(read_case(SLOW), Options(published=True), "rlm"))
    assert outcome.summary["status"] == "failed" and "far past" in outcome.note and not solvers_of()


def test_the_client_holds_only_a_few_jobs_and_outcomes():
    case, alive = read_case(MORNING), []

    def jobs():
        for n in range(12):
            job = Job(case, Options(), "rlm")
            alive.append(weakref.ref(job))
            yield n, job

    for _, _, outcome in run_locally(jobs(), 1):
        alive.append(weakref.ref(outcome))
        assert sum(each() is not None for each in alive) <= 6
    assert len(alive) == 24
