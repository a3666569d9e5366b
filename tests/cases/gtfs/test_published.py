"""Feeds as operators publish them: each kind of slip or extension, with its right result."""

import io

import pytest

import rollyard
from cases import InputError
from cases.gtfs import import_gtfs
from tests.cases.gtfs.feeds import (
    CALLS,
    EXCEPTIONS,
    FEED,
    FREQUENCIES,
    MONDAY,
    ROUTES,
    STOPS,
    TRANSFERS,
    TRIPS,
    WEEK,
    links,
    notes,
    schedule,
    stops_at,
    trips,
    zipped,
)

TWO_CALENDARS = FEED["calendar"] + "all,1,1,1,1,1,1,1,20240101,20240131\n"
LINE = {"a": (0, 0), "b": (0, 10), "c": (0, 20), "d": (0, 30), "e": (0, 40)}
THERE_AND_BACK = schedule("t: a 0, b 10, c 20, d 30, e 40", "u: e 50, d 60, c 70, b 80, a 90")


def names(path, **options):
    return [trip.name for trip in trips(path, **options)]


def test_a_train_that_is_listed_twice_runs_once(feed):
    path = feed(calendar=TWO_CALENDARS, **schedule("t: a 0, b 10", "copy r all: a 0, b 10", "later: a 1, b 11"))
    assert names(path) == ["t", "later"]
    assert "copy (as t)" in notes(path)
    assert names(path, date="2024-01-13") == ["copy"]


def test_a_night_train_that_is_listed_on_both_its_days_runs_once(feed):
    path = feed(**schedule("late: a 1450, b 1460", "early: a 10, b 20"))
    assert names(path, days=2) == ["2024-01-08/early", "2024-01-08/late", "2024-01-09/late"]


def test_overlapping_frequencies_start_a_train_once(feed):
    path = feed(frequencies=FREQUENCIES + "t,05:00:00,06:01:00,1800\nt,06:00:00,06:31:00,1800\n")
    assert names(path) == ["t@05:00:00", "t@05:30:00", "t@06:00:00", "t@06:30:00"]


@pytest.mark.parametrize(("service", "kept"), [("all", ["t"]), ("wk", ["t", "u"])])
def test_a_train_number_under_two_calendars_is_one_train_even_if_retimed(feed, service, kept):
    listed = f"trip_id,route_id,service_id,trip_short_name\nt,r,wk,41\nu,r,{service},41\n"
    assert names(feed(calendar=TWO_CALENDARS, **schedule("t: a 0, b 10", "u: a 2, b 13") | {"trips": listed})) == kept


def test_a_lookalike_with_other_stops_is_kept_and_named(feed):
    path = feed(**schedule("t: a 0, b 5, c 10", "u: a 0, c 10"))
    assert names(path) == ["t", "u"]
    assert "other stops: u (as t)" in notes(path)


@pytest.mark.parametrize("wrong", ["a", "b", "c", "e", "bc", "de", "bd"])
def test_misplaced_stops_do_not_count_in_the_distance(feed, wrong):
    places = LINE | {stop: (250, LINE[stop][1]) for stop in wrong}
    path = feed(stops=stops_at(**places), **THERE_AND_BACK)
    assert [round(trip.km) for trip in trips(path)] == [40, 40]
    assert f"puts it: {len(wrong)} stop" in notes(path)
    assert all(f"{stop} ({stop})" in notes(path) for stop in wrong)


@pytest.mark.parametrize("trip", ["t: a 0, b 60, c 120, d 180, e 240", "t: a 0, b, c, d 30, e 40"])
def test_a_misplaced_stop_is_found_on_a_slow_train_and_without_times(feed, trip):
    assert round(trips(feed(stops=stops_at(**LINE | {"c": (150, 20)}), **schedule(trip)))[0].km) == 40


def test_a_misplaced_platform_stays_in_its_station(feed):
    files = schedule("t: a 0, b 10, c 25", "u: c2 40, b 50, a 60")
    assert links(feed(stops=stops_at(**LINE | {"c": (900, 20), "c2": (0, 20, "c")}), **files)) == {"t": "u"}


def test_a_real_detour_and_a_wrong_time_move_no_stop(feed):
    detour = feed(stops=stops_at(**LINE | {"c": (40, 20)}), **schedule("t: a 0, b 10, c 45, d 80, e 90"))
    assert round(trips(detour)[0].km) == 102
    hurried = feed(stops=stops_at(**LINE | {"c": (0, 29)}), **schedule("t: a 0, b 10, c 10, d 30, e 40"))
    assert round(trips(hurried)[0].km) == 40
    assert "faster than any train, so a place or a time is wrong: t (b to c)" in notes(hurried)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Cove Platform 1", "Cove Platform 2"),
        ("Cove", "Cove - Track 12B"),
        ("Cove Gleis 1", "Cove Gl. 2"),
        ("Cove (Northbound)", "Cove (Southbound)"),
        ("Cove voie A", "Cove voie B"),
        ("Cove 1", "Cove 2"),
    ],
)
def test_platforms_in_the_names_make_no_stations(feed, one, other):
    stops = stops_at(a=(0, 0), p=(0, 9, one), q=(0.03, 9, other))
    there, back = trips(feed(stops=stops, **schedule("t: a 0, p 10", "u: q 20, a 30")))
    assert (there.destination, back.origin, there.next, there.turns) == ("Cove", "Cove", "u", True)


def test_stops_of_other_names_stay_apart_and_are_named_if_they_look_like_one_terminus(feed):
    stops = stops_at(a=(0, 0), p=(0, 9, "Terminal A"), q=(0, 9.1, "Terminal B"), m=(0.05, 9, "Market"))
    assert links(feed(stops=stops, **schedule("t: a 0, q 9, p 10", "u: q 20, a 30"))) == {}
    assert "Terminal A (p) and Market (m)" in notes(feed(stops=stops, **schedule("t: a 0, p 10", "u: m 20, a 30")))


@pytest.mark.parametrize("kind", [4, 5])
def test_linked_trips_are_one_train_whatever_the_turn_and_the_block(feed, kind):
    files = schedule("t r wk 1: a 0, b 10", "u r wk 2: b 11, a 20", "v r wk 1: b 12, c 20")
    assert links(feed(**files, transfers=TRANSFERS + f"t,u,{kind}\nt,v,1\n")) == {"t": "u"}


def test_linked_trips_reach_into_the_next_day_and_pair_up_by_frequency(feed):
    path = feed(**schedule("t: a 1430, b 1450", "u: b 11, c 20"), transfers=TRANSFERS + "t,u,4\n")
    assert links(path, days=2) == {"2024-01-08/t": "2024-01-09/u"}
    assert "Not used" not in notes(path)
    path = feed(
        **schedule("t: a 0, b 10", "u: b 0, c 10"),
        transfers=TRANSFERS + "t,u,4\n",
        frequencies=FREQUENCIES + "t,5:00:00,6:00:00,1800\nu,5:11:00,6:00:00,1800\n",
    )
    assert links(path) == {"t@05:00:00": "u@05:11:00", "t@05:30:00": "u@05:41:00"}


@pytest.mark.parametrize("second", ["u: c 11, a 20", "u: b 9, c 20"])
def test_linked_trips_that_do_not_meet_are_named(feed, second):
    path = feed(**schedule("t: a 0, b 10", second), transfers=TRANSFERS + "t,u,4\n")
    assert links(path) == {}
    assert "the first ends: t to u" in notes(path)


@pytest.mark.parametrize(
    ("first", "second", "turns"),
    [
        ("t: a 0, b 10, c 20, a 30", "u: a 40, b 50, c 60, a 70", False),
        ("t: a 0, b 10, c 20, a 30", "u: a 40, c 50, b 60, a 70", True),
        ("t: a 0, b 10, c 20", "u: c 30, a 40", False),
        ("t: a 0, m 5, b 10, a 20", "u: a 30, m 35, b 40, a 50", True),
    ],
    ids=["ring", "ring, the other way", "ring in two trips", "out slow and back fast"],
)
def test_a_train_reverses_only_where_it_leaves_the_way_it_came(feed, first, second, turns):
    stops = stops_at(a=(0, 0), m=(5, 0.5), b=(10, 0), c=(5, 8.5))
    found = trips(feed(stops=stops, **schedule(first, second)))[0]
    assert (found.next, found.turns) == ("u", turns)


BUS = {
    "routes": FEED["routes"] + "x,X,,3,N\n",
    "trips": FEED["trips"] + "bus,x,wk,\nsunday,r,su,\n",
    "calendar": FEED["calendar"] + "su,0,0,0,0,0,0,1,20240101,20240131\n",
}


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("stops", "m,Market,55,12,\nm,Mill,north,12,\n"),
        ("stops", 'm,"Market,55,12,\nn,Mill,55,12,\no,Oak,55,12,\n'),
        ("routes", "x,X2,,3,N\ny,Y,,coach,N\n"),
        ("trips", "bus,x,wk,\n,x,wk,\nlost,gone,wk,\nsunday,r,su,\n"),
        ("stop_times", "bus,noon,,gone,first,\nsunday,noon,,gone,first,\n"),
        ("calendar", "su,0,0,0,0,0,0,perhaps,spring,20240131\nother,x,x,x,x,x,x,x,x,x\n"),
        ("calendar_dates", EXCEPTIONS + "wk,20240109,3\nother,never,1\n"),
        ("frequencies", FREQUENCIES + "bus,late,early,0\n"),
        ("transfers", "from_stop_id,to_stop_id,transfer_type\na,gone,walk\n"),
    ],
)
def test_a_fault_outside_the_import_does_not_refuse_it(feed, table, rows):
    assert names(feed(**BUS | {table: (FEED | BUS).get(table, "") + rows})) == ["t"]


def test_a_stray_quotation_mark_or_byte_loses_no_later_row(feed):
    rest = FEED["stops"].removeprefix(STOPS)
    assert trips(feed(stops=STOPS + 'm,"Market,55,12,\n' + rest))[0].origin == "Ås"
    assert (
        trips(feed(stops=STOPS.encode() + b"m,\xc5,55,12,\n" + (rest + "z,Ærøskøbing,55,12,").encode()))[0].origin
        == "Ås"
    )


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"stops": FEED["stops"] + "b,Bridge,56,12,\n"}, "stops.txt, row 5, column stop_id, value 'b'"),
        ({"stops": FEED["stops"].replace("55.0144", "north")}, "stops.txt, row 3, column stop_lat, value 'north'"),
        ({"calendar": WEEK + "wk,1,1,1,1,1,0,0,spring,20240131\n"}, "row 2, column start_date, value 'spring'"),
        ({"routes": FEED["routes"] + "r,R,,3,N\n"}, "routes.txt, row 3, column route_id"),
    ],
)
def test_the_same_fault_inside_the_import_is_refused(feed, changed, message):
    with pytest.raises(InputError, match=message):
        trips(feed(**changed))


def test_a_metro_and_a_railway_share_no_trains_unless_one_runs_through(feed):
    files = schedule("t m: a 0, b 10", "u: b 30, c 40", "v m: b 50, a 60") | {"routes": FEED["routes"] + "m,M,,1,N\n"}
    case = import_gtfs(feed(**files), MONDAY).case
    assert [(trip.next, trip.types) for trip in case.trips] == [
        ("v", ("metro",)),
        (None, ("rail",)),
        (None, ("metro",)),
    ]
    audit = rollyard.solve(case, gap=0).audit
    assert (audit.units, len(audit.cancelled)) == (2, 0)
    through = import_gtfs(feed(**files, transfers=TRANSFERS + "t,u,4\n"), MONDAY).case
    assert ([kind.name for kind in through.unit_types], through.trips[0].next) == (["train"], "u")


@pytest.mark.parametrize(
    ("zone", "date", "hours"),
    [
        ("Europe/Oslo", "2024-03-30", 23),
        ("Europe/Oslo", "2024-10-26", 25),
        ("Asia/Tokyo", "2024-03-30", 24),
        ("../x", "2024-03-30", 24),
    ],
)
def test_a_service_day_starts_twelve_hours_before_its_noon(feed, zone, date, hours):
    agency = f"agency_id,agency_timezone\nN,{zone}\n"
    first, second = trips(feed(agency=agency, calendar=WEEK + "wk,1,1,1,1,1,1,1,20240101,20241231\n"), date, days=2)
    assert second.departure - first.departure == hours * 3600


def test_a_zip_in_a_zip_is_read_and_the_railway_is_chosen(tmp_path):
    def inner(**changed):
        return zipped(io.BytesIO(), {f"{name}.txt": text for name, text in (FEED | changed).items()}).getvalue()

    bus = inner(routes=ROUTES + "r,R,,3,N\n")
    assert names(zipped(tmp_path / "one.zip", {"gtfs/rail.zip": inner(), "gtfs/readme.txt": ""})) == ["t"]
    assert "Read rail.zip" in notes(zipped(tmp_path / "two.zip", {"bus.zip": bus, "rail.zip": inner()}))
    with pytest.raises(InputError, match=r"several zips \(east.zip, west.zip\)"):
        trips(zipped(tmp_path / "three.zip", {"bus.zip": bus, "east.zip": inner(), "west.zip": inner()}))


def test_a_trips_own_type_overrules_its_routes(feed):
    listed = "trip_id,route_id,service_id,trip_route_type\nt,r,wk,\ncoach,r,wk,714\ntrain,x,wk,2\n"
    files = schedule("t: a 0, b 10", "coach: a 1, b 20", "train: a 2, b 12") | {
        "trips": listed,
        "routes": BUS["routes"],
    }
    path = feed(**files)
    assert names(path) == ["t", "train"]
    assert "marked as bus in trips.txt, unlike the route: coach" in notes(path)
    assert (names(path, routes=["R"]), names(path, route_types=["bus"])) == (["t"], ["coach"])


@pytest.mark.parametrize(
    ("period", "starts"), [("11:00:00,11:00:00,0", ["11:00:00"]), ("23:00:00,00:30:00,3600", ["23:00:00", "24:00:00"])]
)
def test_an_odd_frequency_is_read_as_meant_and_named(feed, period, starts):
    path = feed(frequencies=f"{FREQUENCIES}t,{period}\n")
    assert names(path) == [f"t@{start}" for start in starts]
    assert ", of: t." in notes(path)


def test_a_block_goes_on_into_the_next_service_day(feed):
    path = feed(**schedule("late r wk 1: a 1435, b 1450", "early r wk 1: b 11, c 26"))
    assert links(path, days=2) == {"2024-01-08/late": "2024-01-09/early"}


def test_a_trip_on_demand_is_left_out_but_a_request_area_on_the_way_is_not(feed):
    header = CALLS.replace("shape_dist_traveled", "location_id,start_pickup_drop_off_window")
    rows = "t,6:00:00,,a,1,,\nt,,,,2,area,6:00:00\nt,6:10:00,,b,3,,\ndial,,,,1,area,20:00:00\ndial,,,a,2,,20:00:00\n"
    path = feed(trips=TRIPS + "t,r,wk,\ndial,r,wk,\n", stop_times=header + rows)
    assert names(path) == ["t"]
    assert "on demand, with no fixed start or end: dial" in notes(path)
