from cases import read_case
from rollyard import comparison
from rollyard.studies.jobs import Options, Outcome, perform
from tests.studies.common import TINY, rows_of


def test_both_methods_stand_beside_the_conventional_way(cli, tmp_path):
    done = cli("compare", TINY, "--gap", 0, "--out", tmp_path / "table.csv")
    rows = rows_of(tmp_path / "table.csv")
    assert [[row[name] for name in ("method", "status", "cost", "increase_%", "failing_depots")] for row in rows] == [
        ["trains first", "unparkable", "300", "", "Harbour"],
        ["RLM", "optimal", "360", "20", ""],
        ["RFM", "optimal", "360", "20", ""],
    ]
    assert done.exit_code == 0 and "RFM's time over RLM's, 1 case" in done.stdout


def test_a_failing_run_and_ctrl_c_lose_no_other(cli, tmp_path, monkeypatch):
    def alone(job):
        if job.method == "rfm":
            raise KeyboardInterrupt
        return perform(job) if job.method else Outcome(note="It died.")

    monkeypatch.setattr(comparison, "_alone", alone)
    done = cli("compare", TINY, "--out", tmp_path / "table.csv")
    rows = rows_of(tmp_path / "table.csv")
    assert [(row["status"], row["cost"], row["note"]) for row in rows] == [
        ("failed", "", "It died."),
        ("optimal", "360", ""),
    ]
    assert done.exit_code == 0 and "cannot be compared" in done.stdout


def test_an_error_in_a_solver_is_a_row(monkeypatch):
    monkeypatch.setattr(comparison, "_alone", perform)
    monkeypatch.setattr("integration.solving.solve", lambda *_, **__: 1 / 0)
    rows = list(comparison.compare(read_case(TINY), Options()))
    assert [row["status"] for row in rows] == ["unparkable", "failed", "failed"]
    assert rows[1]["note"].startswith("ZeroDivisionError")


def test_the_time_ratio_is_a_geometric_mean_over_cases_that_both_planned():
    def case(rlm, rfm, status="optimal"):
        return [
            {"method": "RLM", "total_s": rlm, "status": "optimal"},
            {"method": "RFM", "total_s": rfm, "status": status},
        ]

    said = comparison.time_ratio([case(1, 2), case(2, 16, "time_limit"), case(1, None, "failed")])
    assert "geometric mean of 2 cases: 4.00" in said and "time limit" in said
