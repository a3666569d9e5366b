"""A feed and a tracks file make a railway."""

import random
from itertools import combinations

import networkx as nx
import openpyxl
import pytest

from cases import InputError, read_case
from cases.gtfs import import_gtfs
from cases.validate.stranded import stranded_trips
from tests.cases.gtfs.feeds import FEED, MONDAY, TRANSFERS, TRIPS, schedule, stops_at

TRACKS = "station,track,length_m,near,minutes\n"
FLEET = "type,length_m,seats,units,routes,cost_unit\n"
# A line from west to east, with a branch that leaves it eastwards at the junction j.
PLACES = {"w": (-20, 0), "m": (-10, 0, "Mill Lane"), "j": (0, 0), "e": (20, 0), "n": (12, 5)}
BRANCHED = {"stops": stops_at(**PLACES)} | schedule(
    "out: w 360, m 370, j 380, e 400", "back: e 420, j 440, m 450, w 460", "up: j 500, n 515", "down: n 530, j 545"
)


@pytest.fixture
def railway(feed, tmp_path):
    """Imports BRANCHED with some files changed, and with these rows of a tracks file and a fleet file."""

    def run(tracks="w,1,400,,\n", fleet=None, options=None, **changed):
        (tmp_path / "yards.csv").write_text(tracks if "length_m" in tracks else TRACKS + tracks)
        (tmp_path / "fleet.csv").write_text(FLEET + (fleet or ""))
        own = {"tracks": tmp_path / "yards.csv", "fleet": fleet and tmp_path / "fleet.csv"}
        return import_gtfs(feed(**BRANCHED | changed), MONDAY, **own, **options or {})

    return run


def runs(case):
    return {(run.origin, run.destination): (run.minutes, run.km, run.from_side, run.to_side) for run in case.empty_runs}


def said(imported):
    return "\n".join(imported.notes)


def test_the_case_has_the_real_depots_alone_and_leaves_the_turns_free(railway):
    imported = railway("w,1,400,,\nShed,1,250,mill lane,4\nShed,2,100,,\n")
    case = imported.case
    assert [(track.station, track.name) for track in case.tracks] == [("w", "1"), ("Shed", "1"), ("Shed", "2")]
    assert (case.settings.free_turns, len(case.units), stranded_trips(case)) == (True, 4, {})
    assert not any(trip.next for trip in case.trips)
    assert {(each.turn_min, each.max_wait_min, each.shunt_min) for each in case.stations} == {(5, 60, 2.5)}
    assert all(
        f"in {table}" in said(imported) for table in ("unit_types and units", "stations", "empty_runs", "settings")
    )


def test_empty_runs_follow_the_line_and_take_time_to_reverse(railway):
    found = runs(railway("Shed,1,400,m,4\n").case)
    assert found["w", "e"] == (40, 40, "east", "west")
    assert found["w", "n"] == (35, 33, "east", "west")
    assert found["e", "n"] == (20 + 5 + 15, 33, "west", "west")
    assert (found["e", "Shed"], found["Shed", "e"]) == ((34, 31, "west", ""), (34, 31, "", "west"))


@pytest.mark.parametrize("seed", range(5))
def test_empty_runs_take_the_shortest_way(railway, seed):
    rng = random.Random(seed)
    places = {name: (rng.uniform(0, 30), rng.uniform(0, 30)) for name in "abcde"}
    hops = [*zip("abcd", "bcde"), *rng.sample(list(combinations("abcde", 2)), 3)]
    trips = [f"t{n}: {one} {n}, {other} {n + 40}" for n, (one, other) in enumerate(hops)]
    case = railway("a,1,400,,\n", options={"min_turn": 0}, stops=stops_at(**places), **schedule(*trips)).case
    lines = nx.Graph((trip.origin, trip.destination, {"weight": trip.km + 10}) for trip in case.trips)
    assert len(case.empty_runs) == 20
    for run in case.empty_runs:
        shortest = nx.shortest_path_length(lines, run.origin, run.destination, "weight")
        assert run.km + run.minutes / 4 == pytest.approx(shortest, abs=0.06)


def test_empty_runs_grow_in_step_with_the_railway_and_reach_every_depot(railway):
    def count(size):
        places = {f"s{n}": (5 * n, 0) for n in range(size + 1)}
        trips = schedule(*(f"t{n}: s{n} 0, s{n + 1} 9" for n in range(size)))
        case = railway("".join(f"Y{n},1,400,s{n},3\n" for n in range(size)), stops=stops_at(**places), **trips).case
        assert {track.station for track in case.tracks} <= {run.destination for run in case.empty_runs}
        return len(case.empty_runs)

    assert count(80) < 2.1 * count(40)


def test_sides_tell_running_through_from_reversing(railway):
    files = schedule("west: w 0, j 20", "east: e 0, j 20", "north: n 0, j 20", "on: j 30, e 50")
    sides = {trip.name: trip.to_side or "" for trip in railway(**files).case.trips}
    assert (sides["west"], sides["east"], sides["north"]) == ("west", "east", "east")


def test_an_express_comes_in_where_the_stopping_trains_do(railway):
    # The line reaches j from the west, after curving round from the north-east.
    stops = stops_at(far=(2, 30), bend=(-3, 8), w=(-2, 0), j=(0, 0), e=(9, 0))
    files = schedule("slow: far 0, bend 20, w 28, j 30", "fast: far 40, j 60", "on: j 70, e 80")
    slow, fast, on = railway(stops=stops, **files).case.trips
    assert slow.to_side == fast.to_side != on.from_side


def test_shapes_show_a_dead_end_that_the_stops_hide(railway):
    points = [(-5, 9), (-5, 0), (-0.5, 0), (0, 0), (-0.5, 0), (-5, 0), (-5, -9)]
    rows = "".join(f"s,{n},{north / 111.195},{10 + east / 111.195}\n" for n, (east, north) in enumerate(points))
    files = schedule("in: n 0, j 10", "out: j 20, w 30") | {"stops": stops_at(n=(-5, 9), j=(0, 0), w=(-5, -9))}
    arrives, leaves = railway(**files).case.trips
    assert arrives.to_side != leaves.from_side
    files["trips"] = "trip_id,route_id,service_id,shape_id\nin,r,wk,s\nout,r,wk,s\n"
    files["shapes"] = "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n" + rows + "s,x,y,z\n"
    arrives, leaves = railway(**files).case.trips
    assert arrives.to_side == leaves.from_side == "west"


def test_next_is_set_only_where_the_train_goes_on_within_the_longest_wait(railway):
    files = schedule(
        *("a1 r wk A: w 0, j 20", "a2 r wk A: j 28, e 50", "a3 r wk A: e 60, j 80", "a4 r wk A: j 200, w 220"),
        *("b1: w 5, j 25", "b2: j 26, w 45", "b3: w 300, j 320"),
    )
    imported = railway(**files, transfers=TRANSFERS + "b1,b2,4\nb2,b3,5\n")
    assert {trip.name: (trip.next, trip.turns) for trip in imported.case.trips if trip.next} == {
        "a1": ("a2", False),
        "b1": ("b2", True),
    }
    assert "beyond max_wait_min: b2 to b3" in said(imported)


def test_no_part_of_a_split_or_a_join_passes_through_another(railway):
    def trips(*rows, transfers):
        case = railway(**schedule(*rows), transfers=TRANSFERS + transfers).case
        assert (case.settings.max_units, stranded_trips(case)) == (2, {})
        return {trip.name: trip for trip in case.trips}

    split, join = "t,early,4\nt,late,4\n", "early,t,4\nlate,t,4\n"
    onward = trips("t: w 0, j 20", "early: j 22, e 40", "late: j 24, n 40", transfers=split)["t"]
    assert (onward.next, onward.next_rear, onward.turns, onward.turns_rear) == ("early", "late", False, False)
    back = trips("t: e 0, j 20", "early: j 22, e 40", "late: j 24, n 40", "x: w 0, j 9", transfers=split)["t"]
    assert (back.next, back.next_rear, back.turns, back.turns_rear) == ("late", "early", True, True)
    apart = trips("t: e 0, j 20", "early: j 22, n 40", "late: j 24, w 40", transfers=split)["t"]
    assert (apart.next, apart.next_rear, apart.turns, apart.turns_rear) == ("late", "early", False, True)
    for other, leaves, rear in (("n", "w", "late"), ("n", "e", "early"), ("w", "e", "late"), ("w", "w", "early")):
        rows = "early: e 0, j 20", f"late: {other} 0, j 22", f"t: j 30, {leaves} 50", "x: w 99, j 119"
        assert [name for name, trip in trips(*rows, transfers=join).items() if trip.joins] == [rear]


def test_trains_are_as_long_as_their_splits_need_and_a_third_part_is_named(railway):
    rows = "t: w 0, m 10", "a: m 12, j 20", "b: m 14, j 24", "a1: j 22, e 40", "a2: j 23, n 40", "a3: j 30, e 50"
    imported = railway(**schedule(*rows), transfers=TRANSFERS + "t,a,4\nt,b,4\na,a1,4\na,a2,4\na,a3,4\n")
    assert imported.case.settings.max_units == 3
    assert "1 transfer: a to a3" in said(imported)


def test_a_yard_on_a_line_with_no_trains_that_day_is_reached(railway):
    files = schedule("out: w 0, j 20", "up r su: j 0, n 15", "broken r su: j 0, gone 15")
    case = railway("Shed,1,400,n,2\n", calendar=FEED["calendar"] + "su,0,0,0,0,0,0,1,20240101,20240131\n", **files).case
    assert ([trip.name for trip in case.trips], runs(case)["w", "Shed"][0]) == (["out"], 37)


def test_empty_trains_keep_to_their_own_mode(railway):
    files = schedule("rail: w 0, j 20, e 40", "metro m: j 0, n 10") | {"routes": FEED["routes"] + "m,M,,1,N\n"}
    imported = railway(**files)
    assert {(run.origin, run.destination, run.types) for run in imported.case.empty_runs} == {
        ("w", "e", ("rail",)),
        ("e", "w", ("rail",)),
        ("j", "n", ("metro",)),
        ("n", "j", ("metro",)),
    }
    assert "No line leads from a depot to M, so 1 trip cannot run" in said(imported)


def test_stand_ins_fit_short_tracks_and_a_shortage_is_told(railway):
    assert railway("w,1,45,,\nw,2,45,,\n").case.unit_types[0].length_m == 40
    crowd = schedule("a: w 0, e 40", "b: w 1, e 41")
    assert "2 trains under way at once, and room for 1" in said(railway("w,1,30,,\n", **crowd))
    assert "Too few units" in said(railway(fleet="long,90,200,1,,\n", **crowd))


def test_a_fleet_file_gives_the_types_their_numbers_and_routes(railway):
    listed = TRIPS + "out,r,wk,\nback,r,wk,\nup,b,wk,\ndown,b,wk,\n"
    imported = railway(
        fleet="long,90,200,2,,500\nshort,40,90,1,branch,\n", trips=listed, routes=FEED["routes"] + "b,B,Branch,2,N\n"
    )
    case = imported.case
    assert [(kind.name, kind.length_m, kind.cost_unit) for kind in case.unit_types] == [
        ("long", 90, 500),
        ("short", 40, 10_000),
    ]
    assert [unit.name for unit in case.units] == ["long-1", "long-2", "short-1"]
    assert [trip.types for trip in case.trips] == [("long",), ("long",), (), ()]
    assert "cost_unit of 10000 for 1 type: short" in said(imported)


@pytest.mark.parametrize(
    ("tracks", "fleet", "message"),
    [
        (
            "w,1,400,,\nMil Lane,1,400,,\n",
            None,
            "yards.csv, row 3, column station, value 'Mil Lane': no stop .* are Mill Lane,",
        ),
        ("Shed,1,400,Mill,3\n", None, "row 2, column near, value 'Mill': .* nearest names are Mill Lane"),
        ("Shed,1,400,m,\n", None, "row 2, column minutes"),
        ("Shed,1,400,m,0\n", None, "row 2, column minutes, value '0'"),
        ("Shed,1,400,m,3\nShed,2,400,j,3\n", None, "row 3, column near, value 'j': .* 'm'"),
        ("w,1,400,m,3\n", None, "row 2, column station, value 'w': the feed has a station of this name"),
        ("m,1,400,,\nw,1,400,,\nMill Lane,1,400,,\n", None, "yards.csv, row 4, column track"),
        ("w,1,long,,\n", None, "row 2, column length_m, value 'long'"),
        ("station,track,length_m,types\nw,1,400,emu\n", None, "row 2, column types, value 'emu'.*--fleet"),
        ("", None, "yards.csv: has no rows"),
        ("w,1,400,,\n", "emu,90,200,-1,,\n", "fleet.csv, row 2, column units, value '-1'"),
        ("w,1,400,,\n", "emu,90,200,1,,\nemu,80,200,1,,\n", "fleet.csv, row 3, column type, value 'emu'"),
        ("w,1,400,,\n", "emu,90,200,1,Blue,\n", "fleet.csv, row 2, column routes, value 'Blue': no type may run 'R'"),
    ],
)
def test_a_fault_in_the_planners_tables_is_named(railway, tracks, fleet, message):
    with pytest.raises(InputError, match=message):
        railway(tracks, fleet)


def test_a_name_of_several_stations_is_refused_and_an_id_settles_it(railway):
    stops = stops_at(**PLACES | {"e": (20, 0, "Mill Lane")})
    with pytest.raises(InputError, match=r"several stations .*Mill Lane \(stop id e\), Mill Lane \(m\) \(stop id m\)"):
        railway("Mill Lane,1,400,,\n", stops=stops)
    assert railway("e,1,400,,\n", stops=stops).case.tracks[0].station == "Mill Lane"


def test_a_depot_on_a_route_that_was_not_chosen_is_left_out(railway):
    files = schedule("out: w 0, e 40", "up b: j 0, n 15") | {"routes": FEED["routes"] + "b,B,,2,N\n"}
    imported = railway("w,1,400,,\nn,1,400,,\n", options={"routes": ["R"]}, **files)
    assert [track.station for track in imported.case.tracks] == ["w"]
    assert "none of the chosen routes calls: n" in said(imported)


def test_a_tracks_file_is_read_as_people_save_it(railway, feed, tmp_path):
    expected = railway("Værk,1,400.5,m,3\n").case
    rows = [["Our yards"], [], ["Station", "Track", "Length (m)", "Near", "Minutes"], ["Værk", 1, 400.5, "m", 3]]
    text = "".join(";".join(map(str, row)).replace(".", ",") + "\r\n" for row in rows)
    (tmp_path / "saved.txt").write_bytes(text.encode("cp1252"))
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "saved.xlsx")
    for name in ("saved.txt", "saved.xlsx"):
        assert import_gtfs(feed(**BRANCHED), MONDAY, tracks=tmp_path / name).case == expected


def test_the_example_feed_imports_on_a_weekday_and_at_the_weekend(cli, tmp_path):
    assert [cli("example", "feed", "--out", tmp_path).exit_code for _ in range(2)] == [0, 0]
    command = "import-gtfs", tmp_path / "feed.zip", "--out", tmp_path / "case", "--force", "--date"
    own = "--tracks", tmp_path / "tracks.csv", "--fleet", tmp_path / "fleet.csv"
    for date, trips in (("2026-03-02", 46), ("2026-03-07", 22)):
        assert cli(*command, date, *own).exit_code == 0
        case = read_case(tmp_path / "case")
        assert (len(case.trips), case.settings.format, stranded_trips(case)) == (trips, 2, {})
    assert "With --tracks FILE" in cli(*command, date).stderr
    assert read_case(tmp_path / "case").settings.format == 1
    assert cli(*command, date, *own[2:]).exit_code == 2
