"""Trips that no train can reach or leave are named before any search, with their cure."""

from dataclasses import replace

import pytest

import cases
from tests.cases.stored import STORED_2, copied

CASE = cases.read_case(STORED_2 / "case")


def stranded(tmp_path, table, old, new):
    return cases.stranded_trips(
        cases.read_case(copied(tmp_path, (f"case/{table}.csv", old, new), stored=STORED_2) / "case")
    )


def test_yard_that_only_empty_runs_reach_raises_no_doubt(caplog):
    assert cases.stranded_trips(cases.read_case(STORED_2 / "case")) == {}
    assert not caplog.text


@pytest.mark.parametrize(
    ("change", "trip", "words"),
    [
        (
            ("empty_runs", "Coast,Yard,30,25,,S,,\n", ""),
            "i",
            "add a track at Coast, or an empty run from Coast to Town",
        ),
        (("empty_runs", "30,25,,S", "30,25,,L"), "i", "or allow S on the empty run from Coast to Yard"),
        (("settings", "free_turns,yes", "free_turns,no"), "f", "no train can reach it at Hill; add a track at Hill"),
        (("settings", "free_turns,yes", "free_turns,no"), "h", "no train can reach g, from which it gets its train"),
        (("settings", "now,6:00", "now,11:01"), "i", "would have had to leave the depot before now"),
        (("trips", ",2,e,", ",3,e,"), "c", "needs 3 units, and no train may have more than 2"),
    ],
)
def test_cause_and_cure_are_given(tmp_path, change, trip, words):
    assert words in stranded(tmp_path, *change)[trip]


def test_track_must_admit_the_type_and_be_long_enough():
    long_trip = cases.Trip("t", "Town", "Town", 30000, 31000, 5, types=("L",))
    case = replace(CASE, trips=[long_trip], units=CASE.units[1:], empty_runs=[])
    assert (
        "add a track at Town that admits L and is long enough, or an empty run from Yard"
        in cases.stranded_trips(case)["t"]
    )
    runs = [replace(run, types=("S",)) for run in CASE.empty_runs[:2]]
    assert "allow L on the empty run from Yard to Town" in cases.stranded_trips(replace(case, empty_runs=runs))["t"]
    assert cases.stranded_trips(replace(case, empty_runs=CASE.empty_runs[:2])) == {}


def test_notes_name_causes_before_what_follows_from_them(tmp_path, caplog):
    stranded(tmp_path, "settings", "free_turns,yes", "free_turns,no")
    assert "row 6, column to, value 'Hill': e can only be cancelled: no train can leave Hill after it" in caplog.text
    assert "gets its train" not in caplog.text


def test_type_that_no_slot_takes_is_pointed_out_in_a_plan_that_repeats(tmp_path, caplog):
    root = copied(tmp_path, ("repeat/workshop.csv", "W,Town,8:00,12:00\n", ""), stored=STORED_2)
    assert "no workshop slot takes S" in cases.stranded_trips(cases.read_case(root / "repeat"))["out"]
    assert "unit_types.csv, row 2, column km_between, value '70': no workshop slot takes S" in caplog.messages[0]
