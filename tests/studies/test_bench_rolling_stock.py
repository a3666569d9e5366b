import pytest

from cases import read_case
from rollyard.bench import rolling_stock
from rollyard.bench.rolling_stock import Protocol, Timing, mean_rows, measure, run_rows, time_command
from tests.studies.common import TINY, rows_of


def test_the_three_commands_run_side_by_side(cli, tmp_path):
    done = cli("bench", "rolling-stock", TINY, "--repeats", 1, "--out", tmp_path / "table.csv")
    *rows, mean = rows_of(tmp_path / "table.csv")
    assert done.exit_code == 0
    assert [(row["run"], row["cost"]) for row in rows] == [("default", "360"), ("published", "360"), ("floor", "300")]
    assert 0 < float(rows[0]["first_plan_s"]) <= float(rows[0]["seconds"]) and float(rows[0]["peak_mb"]) > 10
    assert (mean["group"], mean["speed_up"]) == ("given starts", rows[0]["speed_up"])


def test_quick_runs_give_their_median_and_a_capped_baseline_its_cap(monkeypatch):
    found = {"bound": 100, "first_plan_cost": 101}
    timings = {
        "--gap": [Timing("optimal", seconds, seconds, seconds / 2, found) for seconds in (9, 2, 4)],
        "--published": [Timing("time_limit", 303, summary={"bound": 90})],
        "--ignore-parking": [Timing("optimal", seconds) for seconds in (1, 1, 5)],
    }
    monkeypatch.setattr(rolling_stock, "time_command", lambda path, options, limit: timings[options[0]].pop())
    protocol = Protocol({"default": 600, "published": 300, "floor": 600}, repeats=3)
    default, published, _ = rows = run_rows(read_case(TINY), measure(TINY, protocol, lambda *_: None))
    figures = ("seconds", "peak_mb", "first_excess_%", "speed_up", "over_floor", "first_over_floor")
    assert [default[name] for name in figures] == [4, 9, 1, 75, 4, 2]
    assert (published["seconds"], published["capped"]) == (300, True)
    (mean,) = mean_rows([*rows, {**default, "speed_up": 3}])
    assert mean["speed_up"] == pytest.approx(15) and mean["capped"]


def test_a_failed_command_gives_no_ratio(tmp_path):
    failed = time_command(tmp_path / "absent", [], 5)
    assert failed.status == "failed" and "absent" in failed.error
    default, _ = run_rows(read_case(TINY), {"default": failed, "floor": Timing("optimal", 1)})
    assert "over_floor" not in default
