"""The importer on small, invented feeds."""

import random
import zipfile

import pytest

from cases import InputError, read_case
from tests.cases.gtfs.feeds import (
    EXCEPTIONS,
    FEED,
    FREQUENCIES,
    MONDAY,
    ROUTES,
    STOPS,
    TRIPS,
    calls,
    notes,
    timetable,
    trips,
    zipped,
)


def test_a_trip_runs_from_its_first_stop_to_its_last(feed):
    (trip,) = trips(feed())
    assert (trip.name, trip.origin, trip.destination, trip.departure, trip.arrival) == ("t", "Ås", "Bro", 21600, 22200)
    assert (round(trip.km, 1), trip.extra) == (1.6, {"line": "R"})


@pytest.mark.parametrize(
    "save",
    [
        lambda text: "\ufeff" + text,
        lambda text: text.replace(",", ", "),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: "Winter timetable\n\n" + text + ",,,\n",
    ],
    ids=["byte-order mark", "padded", "CRLF", "CR", "semicolons", "UTF-16", "Windows", "title"],
)
def test_files_are_read_however_they_were_saved(feed, save):
    clean = trips(feed())
    assert trips(feed(**{name: save(text) for name, text in FEED.items()})) == clean


def test_added_dates_run_without_a_calendar(feed):
    path = feed(calendar=None, calendar_dates=EXCEPTIONS + "wk,20240108,1\n")
    assert len(trips(path)) == 1
    with pytest.raises(InputError, match="covers 2024-01-08 to 2024-01-08"):
        trips(path, "2024-01-09")


def test_a_removed_date_has_no_trips(feed):
    path = feed(calendar_dates=EXCEPTIONS + "wk,20240108,2\n")
    assert len(trips(path, "2024-01-09")) == 1
    with pytest.raises(InputError, match=r"covers 2024-01-01 to 2024-01-31; the nearest .* is 2024-01-09"):
        trips(path)


def test_a_trip_past_midnight_belongs_to_its_first_day(feed):
    path = feed(stop_times=calls(("23:50:00", "a", 1), ("26:03:48", "b", 2)))
    assert [(trip.departure, trip.arrival) for trip in trips(path, "2024-01-12")] == [(85800, 93828)]
    with pytest.raises(InputError, match="Saturday"):
        trips(path, "2024-01-13")


@pytest.mark.parametrize(
    ("departure", "arrival", "seconds"),
    [("9:59:59", "10:00:00", (35999, 36000)), ("00:00:00", "25:00:00", (0, 90000)), ("23:50", "00:10", (85800, 87000))],
)
def test_times_are_read_as_numbers(feed, departure, arrival, seconds):
    (trip,) = trips(feed(stop_times=calls((departure, "a", 1), (arrival, "b", 2))))
    assert (trip.departure, trip.arrival) == seconds


def test_a_frequency_includes_its_start_and_not_its_end(feed):
    found = trips(feed(frequencies=FREQUENCIES + "t,05:00:00,07:00:00,3600\n"))
    assert [(t.name, t.departure, t.arrival) for t in found] == [
        ("t@05:00:00", 18000, 18600),
        ("t@06:00:00", 21600, 22200),
    ]


def test_a_stop_called_na_stays_so(feed):
    path = feed(stops="stop_id\nNA\nb\n", stop_times=calls(("6:00:00", "NA", 1), ("6:10:00", "b", 2)))
    assert trips(path)[0].origin == "NA"
    assert "Distances are 0" in notes(path)


def test_a_blank_time_at_a_middle_stop_keeps_the_trip(feed):
    (trip,) = trips(feed(stop_times=calls(("6:00:00", "a", 1), ("", "b", 2), ("6:20:00", "c", 3))))
    assert (trip.destination, round(trip.km, 1)) == ("Cove", 3.2)


def test_stops_are_sorted_by_their_sequence_as_a_number(feed):
    (trip,) = trips(feed(stop_times=calls(("6:20:00", "c", 10), ("6:00:00", "a", 0), ("6:10:00", "b", 9))))
    assert (trip.origin, trip.destination) == ("Ås", "Cove")


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        (
            {"stops": "stop_id\n000123\nb\n", "stop_times": calls(("6:00:00", "123", 1), ("6:10:00", "b", 2))},
            "stop_times.txt, row 2, column stop_id, value '123'",
        ),
        ({"stop_times": calls(("6:00:00", "a", 1), ("6:10:00", "b", 1))}, "row 3, column stop_sequence.* trip 't'"),
        ({"stop_times": calls(("6:00:00", "a", 1), ("5:10:00", "b", 2))}, "trip 't' arrives before it departs"),
        ({"stop_times": calls(("6:00:00", "a", 1), ("", "b", 2))}, "trip 't' has no time at its last stop"),
        ({"stop_times": calls(("six", "a", 1), ("6:10:00", "b", 2))}, "row 2, column .*'six': not a time"),
        ({"trips": TRIPS + "t,r,wk,\nt,r,wk,\n"}, "trips.txt, row 3, column trip_id, value 't'"),
        ({"trips": "trip_id,route_id\nt,r\n"}, "trips.txt.*service_id"),
        ({"stops": None}, "stops.txt"),
        ({"calendar": None}, "neither calendar.txt nor calendar_dates.txt"),
        ({"frequencies": FREQUENCIES + "t,05:00:00,07:00:00,0\n"}, "headway"),
        ({"frequencies": FREQUENCIES + "t,00:00:00,700:00:00,1\n"}, "2,520,000 trips, over the limit"),
    ],
)
def test_a_fault_is_named(feed, changed, message):
    with pytest.raises(InputError, match=message):
        trips(feed(**changed))


def test_a_zip_bomb_is_refused_unread(tmp_path):
    path = zipped(tmp_path / "feed.zip", {f"{name}.txt": text for name, text in FEED.items()})
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("frequencies.txt", FREQUENCIES)
        archive.getinfo("frequencies.txt").file_size = 2**40
    with pytest.raises(InputError, match="limit"):
        trips(path)


def test_trips_that_go_nowhere_are_named_in_the_notes(feed):
    files = timetable(("t", "a", "b", 0, 10), ("instant", "a", "b", 5, 5))
    said = notes(feed(**files | {"trips": files["trips"] + "empty,r,wk,\nundated,r,never,\n"}))
    assert "1 trip on 1 line" in said
    assert all(f": {name}." in said for name in ("instant", "empty", "undated"))


@pytest.mark.parametrize("route_type", [0, 1, 2, 12, 109, 401, 900])
def test_extended_route_types_are_railways_too(feed, route_type):
    assert len(trips(feed(routes=ROUTES + f"r,R,,{route_type},N\n"))) == 1


def test_a_railway_typed_as_bus_is_named_and_can_be_chosen(feed):
    path = feed(routes=ROUTES + "r,S1,Coast Railway,3,N\n")
    with pytest.raises(InputError, match=r"type 3 \(bus\): S1 \(Coast Railway\)"):
        trips(path)
    assert len(trips(path, routes=["s1"])) == len(trips(path, route_types=["bus"])) == 1


def test_agencies_routes_and_types_can_be_chosen(feed):
    path = feed(
        **timetable(*[(name, "a", "b", 0, 10) for name in "tuv"]) | {"trips": TRIPS + "t,r,wk,\nu,g,wk,\nv,x,wk,\n"},
        agency=FEED["agency"] + "S,Southern\n",
        routes=FEED["routes"] + "g,G,Green,0,S\nx,X,Express,3,S\n",
    )
    choices = [{}, {"agencies": ["southern"]}, {"routes": ["Red", "x"]}, {"route_types": [0, 3]}]
    assert ["".join(trip.name for trip in trips(path, **choice)) for choice in choices] == ["tu", "u", "tv", "uv"]
    assert "1 route of type 3 (bus): X (Express)" in notes(path)
    with pytest.raises(InputError, match=r"no route .*'Blue'. It has: r / R"):
        trips(path, routes=["Blue"])


def test_a_zip_is_read_from_its_inner_folder(feed, tmp_path):
    files = {f"__MACOSX/gtfs/{dot}{name}.txt": "\0\5\26\7" for name in FEED for dot in ("._", "")}
    files |= {f"gtfs/{name}.txt": text for name, text in FEED.items()}
    assert trips(zipped(tmp_path / "feed.zip", files)) == trips(feed())


@pytest.mark.parametrize(
    ("distance", "km"),
    [
        ("5280", 1.609),
        ("1", 1.609),
        ("1750", 1.75),
        ("1.75", 1.75),
        ("40", 1.601),
        ("0", 1.601),
        ("NaN", 1.601),
        ('"1,750.0"', 1.75),
        ('"1.750,0"', 1.75),
    ],
)
def test_the_unit_of_distance_is_found_from_the_map(feed, distance, km):
    assert trips(feed(stop_times=calls(("6:00:00", "a", 1, "0"), ("6:10:00", "b", 2, distance))))[0].km == km


def test_platforms_are_grouped_by_parent_and_by_name_where_close(feed):
    stops = (
        STOPS + "p,Hub,55,12,\np1,Hub 1,55,12,p\np2,Hub 2,55,12,p\nq,Hub,55.001,12,\nm,Mill,55.1,12,\nn,Mill,56,12,\n"
    )
    found = trips(feed(stops=stops, **timetable(("t", "p1", "m", 0, 9), ("u", "p2", "n", 1, 9), ("v", "q", "m", 2, 9))))
    assert [trip.origin for trip in found] == ["Hub"] * 3
    assert [trip.destination for trip in found] == ["Mill (m)", "Mill (n)", "Mill (m)"]


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_the_command_writes_the_case_and_says_what_is_invented(feed, cli, tmp_path, name):
    path = feed(stop_times=calls(("00:00:00", "a", 1), ("25:00:00", "b", 2)))
    result = cli("import-gtfs", path, "--date", MONDAY, "--out", tmp_path / name)
    assert result.exit_code == 0
    assert "1 trip" in result.stdout
    assert "Invented" in result.stderr
    written = read_case(tmp_path / name)
    assert written.trips == trips(path)
    assert (written.trips[0].departure, written.trips[0].arrival) == (0, 90_000)


def test_damaged_feeds_end_in_a_case_or_a_clear_error(tmp_path):
    rng = random.Random(0)
    clean = FEED | timetable(("t", "a", "b", 0, 10, "1"), ("u", "b", "c", 10, 20, "1"), ("v", "c", "a", 30, 50))
    clean |= {"frequencies": FREQUENCIES + "v,5:00:00,7:00:00,1800\n", "calendar_dates": EXCEPTIONS + "wk,20240109,2\n"}
    clean["stop_times"] = clean["stop_times"].replace(",2,\n", ",2,1700\n")
    junk = [
        "",
        "-1",
        "nan",
        "inf",
        "1e308",
        "9" * 5000,
        '"',
        "\0",
        "\n",
        "a",
        "t",
        "=1",
        "99999999",
        "999:00:00",
        "²",
        "|",
    ]
    outcomes = set()
    for _ in range(600):
        files = {f"{name}.txt": text for name, text in clean.items()}
        for name in rng.sample(sorted(files), rng.randint(1, 2)):
            rows = [line.split(",") for line in files[name].splitlines()]
            row = rng.choice(rows + rows[1:])
            row[rng.randrange(len(row))] = rng.choice(junk)
            files[name] = "\n".join(",".join(row) for row in rows + rng.sample(rows, rng.random() < 0.1))
        path = zipped(tmp_path / "feed.zip", files)
        if rng.random() < 0.3:
            data = bytearray(path.read_bytes())
            data[rng.randrange(len(data))] = rng.randrange(256)
            path.write_bytes(data)
        try:
            outcomes.add(bool(trips(path)))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
