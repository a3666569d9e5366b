"""Operators' own feeds, against the reference answers."""

import csv

import pytest

import rollyard
from cases.gtfs import import_gtfs


@pytest.mark.parametrize(
    "feed", ["kochi-2018", "caltrain-2023", "path-2025", "bart-2023", "septa-rail-2018", "cdmx-2018"]
)
def test_a_real_feed_has_the_known_trips_km_and_fleet(shared, referee, tmp_path, feed):
    answers = csv.DictReader((shared / "gtfs/answers.csv").read_text().splitlines())
    answer = next(row for row in answers if row["feed"] == f"{feed}.zip")
    imported = import_gtfs(shared / "gtfs" / answer["feed"], answer["date"], min_turn=3)
    assert len(imported.case.trips) == int(answer["trips"])
    assert 0.99 <= sum(trip.km for trip in imported.case.trips) / int(answer["straight_km"]) <= 1.2
    assert imported.fewest_trains <= int(answer["fewest_trains"])
    result = rollyard.solve(imported.case, gap=0)
    assert (result.audit.units, len(result.audit.cancelled)) == (imported.fewest_trains, 0)
    imported.write(tmp_path / "case")
    result.plan.write(tmp_path / "plan")
    accepted, said = referee(tmp_path / "case", tmp_path / "plan")
    assert accepted, said


def test_a_feed_whose_trains_share_an_id_is_refused(shared, cli, tmp_path):
    result = cli("import-gtfs", shared / "gtfs/hyderabad-broken.zip", "--date", "2019-01-09", "--out", tmp_path / "c")
    assert result.exit_code == 2
    assert "'RED.WK.0.'" in result.stderr
    assert not (tmp_path / "c").exists()
