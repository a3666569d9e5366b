"""Operators' own feeds, against the reference answers."""

import csv

import pytest

import rollyard
from cases import read_case, stranded_trips
from cases.gtfs import import_gtfs
from tests.cases.gtfs.plans import blocks, duties

RAILWAYS = [
    ("caltrain", "caltrain-2023", "2023-09-27"),
    ("bart", "bart-2023", "2023-04-05"),
    ("septa", "septa-rail-2018", "2018-09-12"),
]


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


@pytest.mark.parametrize(("railway", "feed", "date"), RAILWAYS)
def test_a_real_feed_and_its_tracks_make_a_railway(shared, railway, feed, date):
    case = import_gtfs(shared / f"gtfs/{feed}.zip", date, tracks=shared / f"gtfs/{railway}-tracks.csv").case
    assert stranded_trips(case) == {}
    # SEPTA's 282 trains through the city all run on without reversing, and BART's airport station is a dead end.
    assert [trip.turns for trip in case.trips if trip.next] == [False] * (282 if railway == "septa" else 0)
    airport = {run.to_side for run in case.empty_runs if run.destination == "San Francisco International Airport"}
    assert airport == ({"west"} if railway == "bart" else set())


def test_a_real_feed_and_its_tracks_give_a_plan_and_get_it_back(shared, referee, tmp_path):
    """The smallest of the three: the others take many seconds to plan."""
    railway, feed, date = RAILWAYS[0]
    path = shared / f"gtfs/{feed}.zip"
    imported = import_gtfs(path, date, tracks=shared / f"gtfs/{railway}-tracks.csv")
    case = imported.case
    result = rollyard.solve(case, gap=0.01)
    assert not result.audit.cancelled
    imported.write(tmp_path / "case")
    result.plan.write(tmp_path / "plan")
    accepted, said = referee(tmp_path / "case", tmp_path / "plan")
    assert accepted, said
    rollyard.export_gtfs(path, case, result.plan, tmp_path / "planned.zip")
    assert blocks(tmp_path / "planned.zip", date) == duties(case, result.plan)


def test_every_faulty_feed_gives_its_right_result(shared, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shared / "faults/feeds")
    for answer in csv.DictReader((shared / "faults/feeds/answers.csv").read_text().splitlines()):
        feed = answer["feed"]
        result = cli(
            "import-gtfs", feed, "--date", answer["date"], *answer["flags"].split(), "--out", tmp_path / feed[:-4]
        )
        case = read_case(tmp_path / feed[:-4])
        assert len(case.trips) == int(answer["trips"] or len(case.trips)), feed
        assert any(word in result.stderr for word in answer["named"].split("|")), feed
        if answer["km"]:
            assert sum(trip.km for trip in case.trips) == pytest.approx(float(answer["km"]), rel=0.1), feed
        if answer["link"]:
            name, column, allowed = answer["link"].split()
            value = getattr(next(trip for trip in case.trips if trip.name == name), column)
            assert (value or "no") in allowed.split("|"), feed
        audit = rollyard.solve(case, gap=0).audit
        assert (audit.units, len(audit.cancelled)) == (int(answer["units"] or audit.units), 0), feed
