import csv
import json

import pytest

from rollyard.cli import site_match
from rsum import read_instance, write_instance
from rsum.generate import example_site, generate_site
from rsum.matching import Job, Match, check_matching
from rsum.matching.solve import METHODS


@pytest.fixture
def folder(tmp_path):
    write_instance(example_site(), tmp_path / "site")
    return tmp_path / "site"


def read_matching(path):
    def jobs(row):
        return tuple(
            Job(kind, int(day)) for kind, day in zip(row["maintenance"].split("|"), row["days"].split("|")) if kind
        )

    rows = list(csv.DictReader(path.read_text().splitlines()))
    return len(rows), {row["departure"]: Match(row["train"], jobs(row)) for row in rows if row["train"]}


def test_what_is_written_passes_the_checker_and_can_be_written_again(cli, folder, tmp_path):
    for method, status in ("greedy", "heuristic"), ("default", "optimal"):
        result = cli("site", "match", folder, "--out", tmp_path / "out", "--method", method, "--turnaround", 20)
        assert (result.exit_code, result.stdout.split()[1]) == (0, f"{status}:")
        summary = json.loads((tmp_path / "out/summary.json").read_text())
        rows, matching = read_matching(tmp_path / "out/matching.csv")
        audit = check_matching(example_site(), matching, 1200)
        assert (rows, audit.valid, audit.cost, status) == (40, True, summary["cost"], summary["status"])
        assert summary["bound"] <= summary["cost"] and summary["seconds"] >= 0 and summary["jobs"] > 0


@pytest.mark.parametrize("name", ["matching.csv", "summary.json"])
def test_a_user_s_own_file_is_not_replaced(cli, folder, tmp_path, name):
    (tmp_path / name).write_text("mine")
    result = cli("site", "match", folder, "--out", tmp_path)
    assert (result.exit_code, (tmp_path / name).read_text()) == (2, "mine")
    assert name in result.stderr


def test_a_platform_that_is_never_defined_is_refused(cli, shared, tmp_path):
    result = cli("site", "match", shared / "roadef/broken-unknown-platform", "--out", tmp_path / "out")
    assert result.exit_code == 2 and not (tmp_path / "out").exists()
    assert "imposedConsumptions.csv, row 6, column resource, value 'Platform10'" in result.stderr


def test_the_benchmark_has_a_row_for_each_method(cli, tmp_path):
    assert tuple(METHODS) == site_match.METHODS
    write_instance(generate_site(12, 1, max_maint=1), tmp_path / "site")
    assert cli("bench", "match", tmp_path / "site", "--out", tmp_path / "rows.csv").exit_code == 0
    rows = list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
    assert [row["method"] for row in rows] == list(METHODS)
    assert max(float(row["bound"]) for row in rows) == min(float(row["cost"]) for row in rows)


def test_generate_writes_the_site_of_its_options(cli, tmp_path):
    assert cli("generate", "site", "--out", tmp_path, "--seed", 4, "--max-maint", 2, "--closures", 3).exit_code == 0
    assert read_instance(tmp_path) == generate_site(seed=4, max_maint=2, closures=3)
    assert cli("generate", "site", "--out", tmp_path).exit_code == 2
    assert cli("generate", "site", "--out", tmp_path, "--force").exit_code == 0
