"""`schedule_site` raises unless the checker accepts its schedule, so every call here is a test of validity too."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

from rollyard.cli.site_solve import METHODS as CLI_METHODS
from rsum import read_instance, write_instance
from rsum.generate import generate_site
from rsum.instance import Closure, day_of
from rsum.matching import Job, Match, check_matching
from rsum.schedule import check_schedule, read_solution
from rsum.schedule.solve import METHODS, schedule_site
from tests.rsum.small_station import END, Train, changed, coupled, distorted, joined, parked, scenario, split

every_method = pytest.mark.parametrize("method", METHODS)


def kinds(result):
    return [event.kind for event in result.schedule.events]


@every_method
@pytest.mark.parametrize("seed", range(6))
def test_random_sites_with_closures_dead_ends_and_joint_trains(method, seed):
    instance = generate_site(24, 1 + seed % 2, seed, joint=0.5, one_ended=(0, 0.5, 1)[seed % 3], closures=9)
    assert schedule_site(instance, method, iterations=40, seed=seed).audit.coverage >= 0.5


@every_method
def test_odd_rules_never_lead_to_an_invalid_schedule(method):
    covered = 0
    for seed in range(12):
        instance = distorted(generate_site(12, 1, seed, joint=0.5, worn=0.6, closures=6), Random(seed))
        covered += len(schedule_site(instance, method, iterations=30, seed=seed).audit.covered)
    assert covered >= 30


@every_method
def test_the_cut_of_the_real_week(shared, method):
    assert schedule_site(read_instance(shared / "roadef/sncf-cut20"), method, iterations=60).audit.coverage >= 0.5


def test_the_first_schedule_of_the_real_week_covers_three_quarters(shared):
    assert schedule_site(read_instance(shared / "roadef/sncf-2013"), iterations=0, workers=1).audit.coverage >= 0.75


@every_method
@pytest.mark.parametrize(
    ("trains", "cost", "operation"),
    [
        ([parked()], 0, None),
        ([Train("X", 60, [("P1", 80)])], 0, None),
        ([Train("X", None, [("Shed", END)])], 0, None),
        (coupled(), 0, None),
        (split(), 100, "BegDisjunction"),
        (joined(), 100, "BegJunction"),
    ],
)
def test_the_best_schedule_of_a_tiny_site_is_found(method, trains, cost, operation):
    result = schedule_site(scenario(*trains)[0], method, iterations=20)
    assert result.cost == cost
    assert {"BegJunction", "BegDisjunction"}.intersection(kinds(result)) == {operation} - {None}


@every_method
def test_a_joint_arrival_of_three_is_split_twice(method):
    instance, _ = scenario(*(parked(name, 60, leaves, joint_in="JA") for name, leaves in zip("XYZ", (300, 400, 500))))
    assert schedule_site(instance, method, iterations=20).cost == 200


@every_method
def test_a_unit_that_needs_both_jobs_visits_two_facilities(method):
    instance = changed(scenario(parked())[0], "resources", "Siding", kind="facility", job="T", capacity=None)
    result = schedule_site(changed(instance, "departures", "DepX", req_dbm=900, req_tbm=90_000), method, iterations=20)
    assert result.cost == 0.2 * 500 + 5e-5 * 50_000
    assert kinds(result).count("BegMaintenance") == 2


@every_method
@pytest.mark.parametrize("closed", [False, True])
def test_a_linked_arrival_follows_its_departure(method, closed):
    """If X leaves, Y comes back with 300 km and needs a job. If X cannot, Y has its own 500 km."""
    instance, _ = scenario(parked(), parked("Y", 400, 700))
    instance = changed(
        changed(instance, "arrivals", "ArrY", linked_departure="DepX"), "departures", "DepY", req_dbm=400
    )
    if closed:
        instance = replace(instance, closures=tuple(Closure(platform, 0, 20_000) for platform in ("P1", "P2")))
    result = schedule_site(instance, method, iterations=20)
    assert result.audit.covered == ({"DepY": "Y"} if closed else {"DepX": "X", "DepY": "Y"})
    assert result.cost == (2000 if closed else 0.2 * 300)


def test_each_uncovered_departure_has_its_reason(cli, tmp_path):
    """P2 is always closed, so X and Y cannot both leave. Z leaves while P1 is closed too. No unit suits W."""
    trains = parked("X", 60, 300), parked("Y", 100, 301), parked("Z", 140, 500), parked("W", 180, 700)
    instance = changed(scenario(*trains)[0], "departures", "DepW", categories=("Other",))
    instance = replace(instance, closures=(Closure("P2", 0, 86_000), Closure("P1", 29_000, 31_000)))
    reasons = schedule_site(instance, iterations=50).uncovered
    assert reasons in [{"DepZ": "barred", "DepW": "no_unit", loser: "blocked"} for loser in ("DepX", "DepY")]
    write_instance(instance, tmp_path / "site")
    done = cli("site", "solve", tmp_path / "site", "--out", tmp_path / "schedule.csv", "--iterations", 50)
    assert "1 barred by imposed moves or closures, 1 blocked by other trains, 1 without a unit" in done.stdout


def test_a_wished_reuse_is_kept():
    instance, _ = scenario(parked("X", 60, 300), parked("Y", 100, 400))
    for reuses in {"ArrX": "DepX"}, {"ArrX": "DepY"}:
        assert schedule_site(replace(instance, reuses=reuses), iterations=100).cost == 0


@every_method
def test_a_site_with_no_trains_or_no_time(method):
    assert schedule_site(scenario()[0], method).cost == 0
    assert schedule_site(generate_site(10, 1), method, time_limit=0).audit.valid


@every_method
def test_a_seed_and_an_iteration_limit_repeat_a_run(method):
    instance = generate_site(30, 1, 3, joint=0.4)
    first, again, other = (schedule_site(instance, method, iterations=50, seed=seed).schedule for seed in (1, 1, 2))
    assert first == again != other


def test_two_processes_improve_a_schedule_and_repeat_it():
    instance, costs = generate_site(150, 4, 1), []
    first = schedule_site(instance, iterations=200, progress=lambda cost, _: costs.append(cost))
    assert first.cost < costs[0]
    assert first.iterations == 200
    assert first.schedule == schedule_site(instance, iterations=200).schedule


@every_method
def test_ctrl_c_keeps_the_best_schedule(method):
    covered = []

    def interrupt(_, count):
        covered.append(count)
        signal.raise_signal(signal.SIGINT)

    result = schedule_site(generate_site(20, 1), method, iterations=10**9, progress=interrupt)
    assert result.interrupted
    assert len(result.audit.covered) == covered[-1] > 10


@pytest.mark.parametrize(
    "options", [{"method": "magic"}, {"workers": 0}, {"iterations": -1}, {"time_limit": float("nan")}]
)
def test_nonsense_options_are_refused(options):
    with pytest.raises(ValueError):
        schedule_site(scenario()[0], **options)


def test_the_command_writes_what_it_reports(cli, tmp_path):
    assert tuple(METHODS) == CLI_METHODS
    instance = generate_site(10, 1, joint=0.5)
    write_instance(instance, tmp_path / "site")
    done = cli("site", "solve", tmp_path / "site", "--out", tmp_path / "new/schedule.csv", "--iterations", 20)
    audit = check_schedule(instance, read_solution(tmp_path / "new/schedule.csv"))
    assert (done.exit_code, audit.valid) == (0, True)
    assert f"Cost            {audit.cost:,.2f}" in done.stdout
    assert cli("site", "solve", tmp_path / "site", "--out", tmp_path).exit_code == 2


def test_the_benchmark_has_a_row_for_each_method(cli, tmp_path):
    write_instance(generate_site(6, 1), tmp_path / "site")
    done = cli("bench", "site", tmp_path / "site", "--iterations", 10, "--out", tmp_path / "table.csv")
    header, *rows = (line.split(",") for line in (tmp_path / "table.csv").read_text().splitlines())
    rows = [dict(zip(header, row)) for row in rows]
    assert done.exit_code == 0
    assert [row["method"] for row in rows] == list(METHODS)
    assert all(float(row["matching_bound"]) <= float(row["departures"]) + float(row["reuses"]) for row in rows)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_for(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise AssertionError("it never happened")


@pytest.mark.skipif(not Path(f"/proc/self/task/{os.getpid()}/children").exists(), reason="needs Linux's /proc")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_the_worker_ends_with_its_parent(tmp_path, stop):
    write_instance(generate_site(150, 4, 1), tmp_path / "site")
    command = [sys.executable, "-m", "rollyard", "site", "solve", tmp_path / "site", "--out", tmp_path / "out.csv"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as parent:
        try:
            (worker,) = wait_for(lambda: Path(f"/proc/{parent.pid}/task/{parent.pid}/children").read_text().split())
            parent.send_signal(getattr(signal, stop))
            assert "Traceback" not in parent.communicate(timeout=120)[1]
        finally:
            parent.kill()
    wait_for(lambda: not is_running(worker))
    assert (parent.returncode == 0) == (tmp_path / "out.csv").exists() == (stop == "SIGINT")


def test_every_schedule_holds_a_matching():
    """So the matching's bound holds for schedules, and the two checkers agree on linked arrivals."""
    instance = generate_site(40, 2, 5, linked=0.8, worn=0.7, joint=0.3)
    result = schedule_site(instance, iterations=100)
    matching = {}
    for departure, train in result.audit.covered.items():
        jobs = [event for event in result.schedule.trains[train] if event.kind == "BegMaintenance"]
        matching[departure] = Match(train, tuple(Job(job.complement, day_of(job.time)) for job in jobs))
    audit = check_matching(instance, matching)
    assert any(match.jobs for match in matching.values())
    assert (audit.valid, audit.cost) == (True, result.audit.costs["departures"] + result.audit.costs["reuses"])


def test_two_trains_never_enter_one_platform_in_the_same_second():
    """With no headway, nothing else keeps them from arriving together to be joined there."""
    instance, _ = scenario(*(Train(name, 60, [("P1", 80)], None, "JD") for name in "XY"))
    assert schedule_site(changed(instance, "resources", "Line", headway=0), iterations=30).audit.covered
