import pytest

import cases
from cases.model.times import format_time

DAY_TRIP = "day,X,Y,08:00,09:00,"


def read(tmp_path, *rows):
    tables = {
        "unit_types": "type,length_m,seats\nS,50,100",
        "tracks": "station,track,length_m\nX,1,100\nY,1,100",
        "units": "unit,type\nu,S",
        "trips": "\n".join(["km,trip,from,to,departure,arrival,next", *(f"1,{row}" for row in rows)]),
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    trips = cases.read_case(tmp_path).trips
    return [f"{format_time(trip.departure, True)}-{format_time(trip.arrival, True)}" for trip in trips]


@pytest.mark.parametrize(
    ("rows", "times"),
    [
        (["a,X,Y,23:50,00:10,"], ["23:50-24:10"]),
        (["a,X,Y,11:50 PM,12:00 AM,"], ["23:50-24:00"]),
        (["a,X,Y,23:20,23:55,b", "b,Y,X,00:05,00:40,"], ["23:20-23:55", "24:05-24:40"]),
        (
            ["c,X,Y,01:00,01:30,", "b,Y,X,00:20,00:50,c", "a,X,Y,23:50,00:10,b"],
            ["25:00-25:30", "24:20-24:50", "23:50-24:10"],
        ),
    ],
)
def test_clock_times_run_on_where_the_table_settles_it(tmp_path, caplog, rows, times):
    assert read(tmp_path, DAY_TRIP, *rows) == ["08:00-09:00", *times]
    assert "read as the next day's" in caplog.text


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["a,X,Y,23:50,00:10,", "b,Y,X,00:20,00:50,"], "write 24:10.*b, at 00:20, could then mean either day"),
        (["a,X,Y,23:50,00:10,", "b,Y,X,23:55,24:15,"], "counts on past 24:00"),
        (["a,X,Y,20:50,02:10,"], "half as long"),
        (["a,X,Y,10:50,10:10,"], "must arrive later"),
        (["a,X,Y,23:50,00:10,b", "b,Y,X,00:05,00:50,a"], "b leaves at 24:05, before a arrives"),
    ],
)
def test_doubtful_times_are_refused_with_the_cause(tmp_path, rows, cause):
    with pytest.raises(cases.InputError, match=cause):
        read(tmp_path, DAY_TRIP, *rows)


def test_early_trips_of_the_first_day_stay_there(tmp_path, caplog):
    assert read(tmp_path, "a,X,Y,00:20,00:50,b", "b,Y,X,23:00,23:30,") == ["00:20-00:50", "23:00-23:30"]
    assert not caplog.text
