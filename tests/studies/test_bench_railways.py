import shlex
import sys

import pytest

from cases import read_case
from integration.result import Progress
from rollyard.bench.railways import Trace, case_row, mean_rows, trace_solve
from tests.studies.common import TINY, rows_of

STEPS = [(1, None, 50), (2, 200, 60), (3, 105, 60), (4, 100.5, 99.9), (5, 100.5, 100)]
TRACE = Trace("time_limit", 6, tuple(Progress(*step, cuts=0) for step in STEPS), cancelled=0, megabytes=80)


def test_a_case_is_timed_beside_its_yardstick(cli, tmp_path):
    yardstick = shlex.join([sys.executable, "-S", "-c", "import os, sys; os.listdir(sys.argv[1])"])
    done = cli("bench", "railways", TINY, "--gap-of", "tiny=0", "--yardstick", yardstick, "--out", tmp_path / "t.csv")
    row, mean = rows_of(tmp_path / "t.csv")
    assert done.exit_code == 0
    assert [row[name] for name in ("status", "cost", "gap_%", "cancelled")] == ["optimal", "360", "0", "0"]
    times = [float(row[name]) for name in ("first_s", "good_s", "to_1%_s", "to_0.1%_s", "to_gap_s", "end_s")]
    assert times == sorted(times) and times[0] > 0 and float(row["peak_mb"]) > 10
    assert mean["ratio"] == row["ratio"]


def test_a_good_plan_is_judged_by_the_final_bound_and_a_gap_by_the_bound_of_its_time():
    row = case_row(read_case(TINY), 0.5, [TRACE], [2])
    figures = ("first_s", "good_s", "to_1%_s", "to_0.1%_s", "to_gap_s", "gap_%", "ratio", "capped")
    assert [row[name] for name in figures] == [2, 3, 4, None, 3, 0.4975, 1.5, False]


def test_a_missed_gap_counts_as_the_whole_run_and_marks_the_mean():
    rows = [case_row(read_case(TINY), gap, [TRACE], [1]) for gap in (0.5, 0.001)]
    (mean,) = mean_rows(rows)
    assert (mean["ratio"], mean["capped"]) == (pytest.approx(18**0.5, abs=1e-3), True)


def test_a_failed_solve_gives_no_ratio(tmp_path):
    failed = trace_solve(tmp_path / "absent", {"time_limit": 5})
    assert failed.status == "failed" and "absent" in failed.error
    assert not mean_rows([case_row(read_case(TINY), 0.01, [TRACE, failed], [1])])


@pytest.mark.parametrize(
    ("flags", "named"),
    [(["--gap-of", "other=1%"], "other"), (["--gap-of", "tiny"], "gap"), (["--yardstick", "no-such-program"], "such")],
)
def test_bad_flags_are_named(cli, flags, named):
    done = cli("bench", "railways", TINY, *flags)
    assert done.exit_code == 2 and named in done.stderr
