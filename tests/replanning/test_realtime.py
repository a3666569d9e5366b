"""Invented GTFS-Realtime feeds for the shuttle."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

import rollyard
from rollyard import Event, InputError, read_events
from rollyard.replanning.rest import rest_of_day
from tests.replanning.shuttle import at, shuttle, shuttle_plan

bindings = pytest.importorskip("google.transit.gtfs_realtime_pb2")


def feed(*updates):
    entities = [{"id": str(n), "trip_update": update} for n, update in enumerate(updates)]
    return bindings.FeedMessage(header={"gtfs_realtime_version": "2.0"}, entity=entities)


def late(trip, *seconds, **descriptor):
    stops = [{"stop_sequence": n, "arrival": {"delay": delay}} for n, delay in enumerate(seconds)]
    return {"trip": {"trip_id": trip, **descriptor}, "stop_time_update": stops}


def cancelled(trip):
    return {"trip": {"trip_id": trip, "schedule_relationship": "CANCELED"}}


@pytest.fixture
def read(tmp_path):
    def run(*updates, case=None, **options):
        (tmp_path / "updates").write_bytes(feed(*updates).SerializeToString())
        return read_events(tmp_path / "updates", case or shuttle(), now="6:10", **options)

    return run


def test_the_last_prediction_is_the_delay_and_strangers_are_left_out(read, caplog):
    events = read(late("out1", 600, 90), late("back1", -60), late("bus7", 60), cancelled("out2"))
    assert events == (Event("delay", "out1", 1.5), Event("cancel", "out2"))
    assert "bus7" in caplog.text


def test_a_cancellation_that_is_past_is_left_out(read, caplog):
    assert read(cancelled("out1")) == ()
    assert "before now: out1" in caplog.text


def test_a_delay_is_not_applied_twice(read):
    case = rest_of_day(shuttle(), shuttle_plan(), at("6:05"), [Event("delay", "out1", 10)], 0).case
    assert read(late("out1", 600), case=case) == ()
    assert read(late("out1", 900), case=case) == (Event("delay", "out1", 5),)


def test_clock_times_need_a_time_zone(read, caplog):
    time = int(datetime(2026, 3, 2, 5, 42, tzinfo=UTC).timestamp())
    update = {"trip": {"trip_id": "out1"}, "stop_time_update": [{"arrival": {"time": time}}]}
    assert read(update, timezone="Europe/Amsterdam") == (Event("delay", "out1", 12),)
    assert read(update) == () and "--timezone" in caplog.text


def test_the_trips_of_several_days_are_told_apart(read):
    first = shuttle().trips[0]
    trips = [replace(first, name=f"2026-03-0{2 + n}/x", departure=n * 86400, arrival=n * 86400 + 60) for n in (0, 1)]
    case = replace(shuttle(), trips=trips)
    assert read(late("x", 60, start_date="20260303"), case=case) == (Event("delay", "2026-03-03/x", 1),)
    assert read(late("x", 60), case=case) == (Event("delay", "2026-03-02/x", 1),)


def test_a_feed_is_also_read_as_json_and_as_text(tmp_path):
    from google.protobuf.json_format import MessageToJson

    for spelt in MessageToJson, str:
        (tmp_path / "saved.txt").write_text(spelt(feed(late("out1", 60))))
        assert read_events(tmp_path / "saved.txt", shuttle()) == (Event("delay", "out1", 1),)


def test_a_feed_of_another_railway_or_a_cut_one_is_refused(read, tmp_path):
    with pytest.raises(InputError, match="value 'bus7': none of its trips"):
        read(late("bus7", 60))
    (tmp_path / "cut.pb").write_bytes(feed(late("out1", 60)).SerializeToString()[:-3])
    with pytest.raises(rollyard.InputError, match="cut short"):
        read_events(tmp_path / "cut.pb", shuttle())
