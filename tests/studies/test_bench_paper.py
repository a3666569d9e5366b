"""`bench paper` writes every table, and its verdicts follow from the runs."""

import csv

from rollyard.bench.paper import railways, yards
from rollyard.bench.paper.railways import Run
from rollyard.bench.paper.records import QUICK, Table
from rollyard.bench.paper.writing import save
from rollyard.studies.jobs import perform


class InThisProcess:
    def run(self, job, wanted):
        return perform(job)

    def close(self):
        pass


def test_every_table_is_written_even_if_no_run_has_time(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(railways, "SolverProcess", InThisProcess)
    done = cli("bench", "paper", "--quick", "--yards", 1, "--starts", 1, "--time-limit", 0, "--out", tmp_path)
    assert done.exit_code == 0
    written = {path.name for path in tmp_path.iterdir()}
    assert written == {"paper.md", "findings.csv", *(f"table{number}.csv" for number in range(1, 8))}
    findings = list(csv.DictReader((tmp_path / "findings.csv").read_text().splitlines()))
    assert {row["table"] for row in findings} == set("23567")
    assert {row["verdict"] for row in findings} == {"undecided"}


def test_a_run_that_is_cut_short_leaves_an_earlier_one_whole(tmp_path):
    (tmp_path / "paper.md").write_text("earlier")
    page = save(QUICK, [Table(1, "The yards", [{"yard": "tap00"}])], tmp_path)
    assert "ends after Table 1" in page.read_text()
    assert (tmp_path / "paper.md").read_text() == "earlier"


def verdicts(findings):
    return [(finding.ours, finding.holds) for finding in findings]


def yard_runs(**runs):
    names = ("status", "unparked", "root", "seconds")
    return {name: {"yard": "y", "method": name, **dict(zip(names, run))} for name, run in runs.items()}


def test_findings_on_yards():
    exact = {"fast": ("optimal", 5, None, 0.1), "bap": ("optimal", 5, 5.0, 2), "bac2": ("time_limit", 7, None, 9)}
    missed = yard_runs(**exact, bac1=("optimal", 5, None, 3), fel=("heuristic", 6, 6.2, 1))
    cut_short = yard_runs(**exact, bac1=("optimal", 5, None, 4), fel=("time_limit", 9, 5.0, 9))
    assert verdicts(yards.method_findings([missed, cut_short])) == [
        ("0 of 2 yards", False),
        ("2 of 2 yards", True),
        ("2 of 2 yards", True),
        ("1 of 1 yards", True),
        ("1 of 2 yards", True),
        ("1 of 2 yards", None),
    ]


def run(method, start, status, cost, cuts, seconds, depot_seconds):
    summary = {"status": status, "cost": cost, "cuts": cuts, "seconds": seconds, "depot_seconds": depot_seconds}
    return Run("mon", start, method, summary, True)


def test_findings_on_timetables():
    free = [run(method, 0, "optimal", 1000, 0, 1, 0) for method in ("rfm", "rlm")]
    given = [run("rfm", 1, "time_limit", 1500, 9, 10, 1), run("rlm", 1, "optimal", 1008, 2, 4, 2)]
    assert verdicts(railways.free_findings(free)) == [("2 of 2 runs", True)]
    assert verdicts(railways.close_findings(given, free)) == [
        ("2 of 2 runs", True),
        ("1 of 1 starts", True),
        ("at most 0.80%", True),
    ]
    assert verdicts(railways.exact_findings(given, free)) == [
        ("1 against 0 of 1 starts", True),
        ("at most 0.80%", False),
        ("50% against 10%", True),
    ]
