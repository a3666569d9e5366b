"""A plan goes back into its feed."""

import random
import zipfile
from dataclasses import replace

import gtfs_guru
import pytest

import rollyard
from cases import InputError, Trip, read_case
from cases.gtfs import export_gtfs, import_gtfs
from tests.cases.gtfs.feeds import EXCEPTIONS, FEED, FREQUENCIES, MONDAY, TRANSFERS, schedule, stops_at, zipped
from tests.cases.gtfs.plans import blocks, by_hand, duties, supplemented, tables, trips_on

TUESDAY = "2024-01-09"
LINE = FEED | {
    "agency": "agency_id,agency_name,agency_url,agency_timezone\nN,Northern,https://example.org,Europe/Oslo\n",
    "stops": stops_at(a=(0, 50), b=(0, 60), c=(0, 70), d=(5, 68)),
}
SHUTTLE = schedule("t r wk old: a 360, b 370", "u r wk older: b 380, a 390", "v r wk old: a 365, b 378")


@pytest.fixture
def source(tmp_path):
    """Writes LINE, with some files changed, as a zip."""
    return lambda **changed: zipped(
        tmp_path / "feed.zip", {f"{name}.txt": text for name, text in (LINE | changed).items()}
    )


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.zip"


@pytest.fixture
def tracks(tmp_path):
    rows = (f"{depot},{n},400,{near}\n" for depot, near in (("a", ","), ("b", ","), ("Shed", "b,4")) for n in "123")
    (tmp_path / "tracks.csv").write_text("station,track,length_m,near,minutes\n" + "".join(rows))
    return tmp_path / "tracks.csv"


def solved(path, date=MONDAY, **options):
    case = import_gtfs(path, date, **options).case
    return case, rollyard.solve(case, gap=0).plan


def errors(path):
    """What an independent validator holds against the feed, with its supplements added."""
    texts = {}
    for name, rows in supplemented(path).items():
        header = list(dict.fromkeys(title for row in rows for title in row))
        lines = [header, *([row.get(title, "") for title in header] for row in rows)]
        texts |= (
            {f"{name}.txt": "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines)} if rows else {}
        )
    whole = zipped(path.with_name("supplemented.zip"), texts)
    return [error.code for each in (path, whole) for error in gtfs_guru.validate(str(each), date=MONDAY).errors()]


def test_the_planned_day_gets_the_blocks_and_other_days_keep_theirs(source, out):
    path = source(**SHUTTLE, readme="Kept, as\r\nit is.")
    notes = export_gtfs(path, *solved(path), out)
    assert notes[0] == "Monday 2024-01-08: 3 trips in 2 blocks, and 0 empty runs."
    assert blocks(out) == [["t", "u"], ["v"]]
    for day in ("2024-01-05", TUESDAY, "2024-01-13", "2024-01-15"):
        assert [{**row, "rollyard_trip": ""} for row in trips_on(tables(path), day).values()] == list(
            trips_on(tables(out), day).values()
        )
    with zipfile.ZipFile(path) as before, zipfile.ZipFile(out) as after:
        assert all(before.read(name) == after.read(name) for name in ("agency.txt", "stops.txt", "readme.txt"))


def test_a_trip_of_one_day_keeps_its_id(source, out):
    path = source(**SHUTTLE, calendar="", calendar_dates=EXCEPTIONS + "wk,20240108,1\n")
    export_gtfs(path, *solved(path), out)
    assert [(row["trip_id"], row["service_id"]) for row in tables(out)["trips"]] == [(trip, "wk") for trip in "tuv"]
    assert blocks(out) == [["t", "u"], ["v"]]


def test_buses_and_fares_of_the_same_service_keep_the_planned_day(source, out):
    files = schedule("t: a 360, b 370", "bus x wk U1: a 360, c 400") | {"routes": FEED["routes"] + "x,X,,3,N\n"}
    path = source(**files, calendar_dates=EXCEPTIONS + "wk,20240113,1\nwk,20240110,2\n")
    export_gtfs(path, *solved(path), out)
    found = tables(out)
    assert len({row["block_id"] for row in trips_on(found, MONDAY).values()}) == 2
    days = [sorted(trips_on(found, f"2024-01-{day}")) for day in ("08", "09", "10", "13")]
    assert days == [["bus", "t@20240108"], ["bus", "t"], [], ["bus", "t"]]
    assert errors(out) == []
    path = source(timeframes="timeframe_group_id,service_id\npeak,wk\n")
    export_gtfs(path, *solved(path), out)
    assert "wk" not in {row["service_id"] for row in tables(out)["calendar_dates"]}


def test_every_table_that_names_a_trip_knows_its_copy(source, out):
    path = source(
        **schedule("t: a 1430, b 1450", "u: b 11, c 20", "v: c 22, b 30"),
        transfers=TRANSFERS + "t,u,4\nu,v,4\n",
        attributions="attribution_id,trip_id,organization_name,is_operator\n1,t,Northern,1\n2,,Others,1\n",
        translations="table_name,field_name,language,translation,record_id\ntrips,trip_headsign,de,Nord,t\nstops,stop_name,de,A,t\n",
    )
    export_gtfs(path, *solved(path, days=2), out)
    found = tables(out)
    assert {(row["from_trip_id"], row["to_trip_id"]) for row in found["transfers"]} == {
        *(("t", "u"), ("t", "u@20240108"), ("t@20240108", "u@20240109"), ("t@20240109", "u")),
        *(("u", "v"), ("u@20240108", "v@20240108"), ("u@20240109", "v@20240109")),
    }
    assert [row["trip_id"] for row in found["attributions"]] == ["t", "t@20240108", "t@20240109", ""]
    assert len({row["attribution_id"] for row in found["attributions"]}) == 4
    assert [row["record_id"] for row in found["translations"]] == ["t", "t@20240108", "t@20240109", "t"]


def test_each_departure_of_a_frequency_gets_its_block(source, out):
    path = source(
        **schedule("t: a 0, b 10, c 20", "u: c 0, a 20"),
        frequencies=FREQUENCIES + "t,06:00:00,07:00:00,1200\nu,06:21:00,07:21:00,1200\n",
        transfers=TRANSFERS + "t,u,5\n",
    )
    case, plan = solved(path)
    export_gtfs(path, case, plan, out)
    assert blocks(out) == duties(case, plan)
    for day in (MONDAY, TUESDAY):
        again = import_gtfs(out, day).case.trips
        assert [replace(trip, extra={}) for trip in again] == [replace(trip, extra={}) for trip in case.trips]
    assert tables(out)["frequencies"] == tables(path)["frequencies"]
    assert errors(out) == []


@pytest.mark.parametrize("seed", range(6))
def test_blocks_of_several_days_come_back_as_planned(source, out, seed):
    rng = random.Random(seed)
    starts = rng.sample(range(0, 1500, 7), 10)
    ends = [rng.sample("abc", 2) for _ in starts]
    rows = [
        f"t{at} r {rng.choice(['wk', 'all'])}: {one} {at}, {other} {at + 50}" for at, (one, other) in zip(starts, ends)
    ]
    path = source(**schedule(*rows), calendar=FEED["calendar"] + "all,1,1,1,1,1,1,1,20240106,20240109\n")
    case, plan = solved(path, "2024-01-06", days=4)
    export_gtfs(path, case, plan, out)
    assert blocks(out, "2024-01-06", days=4) == duties(case, plan)
    assert trips_on(tables(out), "2024-01-10").keys() == trips_on(tables(path), "2024-01-10").keys()
    assert errors(out) == []


def test_empty_runs_are_supplements_in_their_trains_block(source, tracks, out):
    path = source(**schedule("t: a 10, b 20, c 30", "u: d 70, b 80", "v: b 90, c 100"))
    case = import_gtfs(path, MONDAY, tracks=tracks).case
    empties = (None, "Shed", "a", "t"), ("t", "c", "d", "u"), ("v", "c", "Shed", None)
    notes = export_gtfs(path, case, by_hand(case, dict.fromkeys("tuv", "a"), {"u": "v"}, empties), out)
    assert notes[0] == "Monday 2024-01-08: 3 trips in 1 block, and 3 empty runs."
    assert blocks(out) == [["t", "u", "v"]]
    public, whole = tables(out), supplemented(out)
    assert [row["TODS_trip_type"] for row in public["trips_supplement"]] == ["pull-out", "deadhead", "pull-back"]
    assert {row["block_id"] for row in whole["trips"] if row["block_id"]} == {"U1"}
    assert [(row["stop_id"], row["departure_time"]) for row in public["stop_times_supplement"]] == [
        *(("yard-Shed", "23:51:00"), ("a", "24:05:00"), ("c", "00:35:00"), ("d", "01:00:00")),
        *(("c", "01:45:00"), ("yard-Shed", "01:59:00")),
    ]
    assert list(trips_on(whole, "2024-01-07")) == ["E1@20240108"]
    assert public["vehicle_assignments"] == [{"date": "20240108", "block_id": "U1", "vehicle_id": "U1"}]
    assert errors(out) == []


def test_a_second_export_replaces_its_own_day_and_keeps_the_others(source, tracks, out, tmp_path):
    path = source(**schedule("t: a 360, b 370, c 380"))
    for number, (date, depot) in enumerate([(MONDAY, "a"), (TUESDAY, "a"), (MONDAY, "Shed")]):
        case = import_gtfs(path, date, tracks=tracks).case
        export_gtfs(
            path, case, by_hand(case, {"t": "a"}, empties=[("t", "c", depot, None)]), tmp_path / f"{number}.zip"
        )
        path = tmp_path / f"{number}.zip"
    found = tables(path)
    assert sorted(row["trip_id"] for row in found["trips"]) == ["t", "t@20240108", "t@20240109"]
    assert [row["stop_id"] for row in found["stop_times_supplement"]] == ["c", "a", "c", "yard-Shed"]
    assert [row["date"] for row in found["vehicle_assignments"]] == ["20240109", "20240108"]
    assert errors(path) == []


def test_a_block_follows_one_unit_through_a_split_and_a_join(source, tracks, out):
    rows = (
        "t: a 0, b 10",
        "front: b 12, c 20",
        "rear: b 14, d 22",
        "first: c 40, b 50",
        "second: d 41, b 52",
        "u: b 55, a 65",
    )
    path = source(**schedule(*rows), transfers=TRANSFERS + "t,front,4\nt,rear,4\nfirst,u,4\nsecond,u,4\n")
    case = import_gtfs(path, MONDAY, tracks=tracks).case
    trains = {"t": "ab", "front": "a", "rear": "b", "first": "a", "second": "b", "u": "ab"}
    notes = export_gtfs(path, case, by_hand(case, trains, {"front": "first", "rear": "second"}), out)
    assert blocks(out) == [["rear", "second"], ["t", "front", "first", "u"]]
    assert any("2 trips with several: t, u" in note for note in notes)
    again = import_gtfs(out, MONDAY, tracks=tracks).case.trips
    assert [(trip.next, trip.next_rear, trip.joins) for trip in again] == [
        (trip.next, trip.next_rear, trip.joins) for trip in case.trips
    ]


def test_where_units_part_the_block_stays_with_the_train_that_goes_on(source, tracks, out):
    path = source(**schedule("t: a 0, b 10", "sooner: b 16, a 26", "on: b 20, a 30", "never: a 50, b 60"))
    case = import_gtfs(path, MONDAY, tracks=tracks).case
    case = replace(case, settings=replace(case.settings, max_units=2))
    notes = export_gtfs(path, case, by_hand(case, {"t": "ab", "sooner": "a", "on": "b"}, {"t": "on"}), out)
    assert blocks(out) == [["sooner"], ["t", "on"]]
    assert "Still in the feed, with no block: 1 trip that the plan cancels: never." in notes


def test_an_optional_trip_of_format_1_is_an_empty_run(source, out):
    path = source(**schedule("t: a 360, b 370", "u: a 420, b 430"))
    case = import_gtfs(path, MONDAY).case
    case = replace(case, trips=(*case.trips, Trip("back", "b", "a", 380 * 60, 390 * 60, 10, cost_cancel=0)))
    export_gtfs(path, case, rollyard.solve(case, gap=0).plan, out)
    assert blocks(out) == [["t", "u"]]
    assert [(row["trip_id"], row["TODS_trip_type"]) for row in tables(out)["trips_supplement"]] == [
        ("back@20240108", "deadhead")
    ]


def test_a_block_never_overlaps_itself_at_the_feeds_times(source, out):
    path = source(**schedule("t: a 360, b 370", "u: b 365, a 375"))
    case = import_gtfs(path, MONDAY).case
    later = [
        replace(trip, departure=24_000, arrival=24_600) if trip.name == "u" else replace(trip, next=None)
        for trip in case.trips
    ]
    case = replace(case, trips=later)
    notes = export_gtfs(path, case, rollyard.solve(case, gap=0).plan, out)
    assert blocks(out) == [["t"], ["u"]]
    assert any("at other times: u" in note for note in notes)


def test_a_long_wait_at_the_first_stop_does_not_overlap_the_trip_before(source, out):
    files = schedule("t: a 360, b 370", "u: b 380, a 390")
    path = source(**files | {"stop_times": files["stop_times"].replace("u,06:20:00", "u,06:05:00")})
    export_gtfs(path, *solved(path), out)
    times = {row["trip_id"]: row["arrival_time"] for row in tables(out)["stop_times"] if row["stop_sequence"] == "0"}
    assert (times["u"], times["u@20240108"], errors(out)) == ("06:05:00", "06:20:00", [])


def test_a_feed_that_a_spreadsheet_saved_comes_out_as_plain_gtfs(source, out):
    path = source(**{name: text.replace(",", ";").encode("utf-16") for name, text in (LINE | SHUTTLE).items()})
    export_gtfs(path, *solved(path), out)
    assert (blocks(out), [row["stop_id"] for row in tables(out)["stops"]]) == ([["t", "u"], ["v"]], list("abcd"))


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_the_command_finds_the_day_in_the_cases_notes(source, cli, tmp_path, out, name):
    path = source(**SHUTTLE)
    cli("import-gtfs", path, "--date", TUESDAY, "--out", tmp_path / name)
    cli("solve", tmp_path / name, "--out", tmp_path / "plan")
    result = cli("export-gtfs", path, tmp_path / name, tmp_path / "plan", "--out", out)
    assert (result.exit_code, result.stdout.split(":")[0]) == (0, "Tuesday 2024-01-09")
    assert blocks(out, TUESDAY) == [["t", "u"], ["v"]]


def test_what_does_not_belong_together_is_refused_and_nothing_is_written(source, tmp_path, out):
    path = source(**SHUTTLE)
    case, plan = solved(path)
    rollyard.write_case(case, tmp_path / "case")
    refused = {
        "Give that with --date": lambda: export_gtfs(path, read_case(tmp_path / "case"), plan, out),
        "does not run on 2024-01-13": lambda: export_gtfs(path, case, plan, out, date="2024-01-13"),
        "plan is not valid": lambda: export_gtfs(path, case, replace(plan, moves=()), out),
        "one of the inputs": lambda: export_gtfs(path, case, plan, path),
        "end the name in .zip": lambda: export_gtfs(path, case, plan, tmp_path / "case"),
        "None of the case's trips": lambda: export_gtfs(source(**schedule("x: a 0, b 9")), case, plan, out),
    }
    for message, export in refused.items():
        with pytest.raises(InputError, match=message):
            export()
    assert not out.exists()


def test_the_example_goes_from_feed_to_plan_and_back(cli, tmp_path, out):
    feed, case, plan = (tmp_path / name for name in ("feed.zip", "case", "plan"))
    own = "--tracks", tmp_path / "tracks.csv", "--fleet", tmp_path / "fleet.csv"
    cli("example", "feed", "--out", tmp_path)
    cli("import-gtfs", feed, "--date", "2026-03-06", "--days", 2, *own, "--out", case)
    assert cli("solve", case, "--out", plan).exit_code == 0
    assert cli("export-gtfs", feed, case, plan, "--out", out).exit_code == 0
    planned = rollyard.read_plan(plan)
    assert (planned.summary["units"], planned.summary["cancelled"]) == (4, 0)
    assert blocks(out, "2026-03-06", days=2) == duties(read_case(case), planned)
    assert len(tables(out)["trips_supplement"]) == len(planned.empties) > 0
    assert errors(out) == []
