"""Reading and writing format 2. Its files must mean the same for ever: never edit those under format2/."""

import json
from dataclasses import replace

import openpyxl
import pytest

import cases
from cases import Closure, Duty, EmptyRun, EmptyTrain, Trip, Unit, Visit, WorkshopSlot
from tests.cases.stored import STORED, STORED_2, contents, copied, places, refusal

CASE, PLAN = cases.read_case(STORED_2 / "case"), cases.read_plan(STORED_2 / "plan")
REPEAT, REPEAT_PLAN = cases.read_case(STORED_2 / "repeat"), cases.read_plan(STORED_2 / "repeat-plan")
OLD_CASE, OLD_PLAN = cases.read_case(STORED / "case"), cases.read_plan(STORED / "plan")


def test_stored_case_and_plan_keep_their_meaning():
    assert CASE.units[0] == Unit("S1", "S", position=1, km_left=80, due=25200, trip="a")
    assert CASE.trips[2] == Trip(
        "c", "Town", "Fork", 27000, 28800, 20, 300, next="d", min_units=2, next_rear="e", turns_rear=True
    )
    assert CASE.empty_runs[1] == EmptyRun("Town", "Yard", 10, 5, 0, ("S", "L"), "east")
    assert CASE.workshop[0] == WorkshopSlot("W1", "Yard", 25200, 32400, ("S",), 30)
    assert CASE.closures[0] == Closure("Yard", "1", 28800, 37020, True)
    assert PLAN.empties[1] == EmptyTrain("from d", "Coast", "Hill", 30900, 32100, ("L1",), "d", "g")
    assert (PLAN.next, PLAN.visits) == ({"a": "b", "e": "f"}, (Visit("W1", "007"),))


def test_audit_gives_what_a_planner_asks_first():
    audit = cases.check_plan(CASE, PLAN)
    assert audit.faults == ()
    parts = {"cancel": 1000, "seats": 25, "km": 265, "moves": 45, "targets": 0, "units": 50}
    assert audit.costs == parts | {"empty": 174, "visits": 30, "changes": 7}
    assert (audit.units, audit.units_by_type, audit.changed) == (4, {"S": 3, "L": 1}, ("b",))
    assert (audit.empty_runs, audit.empty_km, audit.turns, audit.visits) == (5, 48, 2, 1)


def test_itineraries_show_empty_runs_visits_and_units_under_way():
    assert cases.itineraries(CASE, PLAN) == PLAN.itineraries
    days = {unit: [(a.activity, a.km) for a in PLAN.itineraries if a.unit == unit] for unit in ("S1", "007")}
    assert days["S1"] == [("trip", 40), ("trip", 80), ("stay", 80)]
    assert days["007"][:5] == [("stay", 0), ("visit", 0), ("stay", 0), ("empty", 5), ("trip", 45)]


def test_rotations_and_slack():
    assert cases.rotations(CASE, PLAN) == ()
    duties = (
        Duty(1, 1, "S1", "S", "Town", "Town", 0, 0, ("W",), "S2"),
        Duty(1, 2, "S2", "S", "Town", "Town", 2, 60, (), "S1"),
    )
    assert cases.rotations(REPEAT, REPEAT_PLAN) == REPEAT_PLAN.rotations == duties
    assert cases.slack(REPEAT, REPEAT_PLAN) == {"S1": (10, None), "S2": (10, 3)}
    assert cases.slack(CASE, PLAN) == {"S1": (0, 0), "S2": (120, 2), "007": (0, pytest.approx(9 + 1 / 3))}


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
@pytest.mark.parametrize(("case", "plan"), [(CASE, PLAN), (REPEAT, REPEAT_PLAN)])
def test_what_is_written_reads_back_the_same(tmp_path, suffix, case, plan):
    cases.write_case(replace(case, settings=replace(case.settings, format=1)), tmp_path / f"{case.name}{suffix}")
    again = cases.read_case(tmp_path / f"{case.name}{suffix}")
    assert (again, again.settings.format) == (case, 2)
    plan.write(tmp_path / f"plan{suffix}")
    assert cases.read_plan(tmp_path / f"plan{suffix}") == plan


def test_case_that_uses_nothing_new_is_written_as_format_1(tmp_path):
    cases.write_case(CASE, tmp_path)
    (tmp_path / "closures.csv").rename(tmp_path / "Closures.tsv")
    (tmp_path / "workshop.csv").write_text("foreman,telephone\nA,1\n")
    old = replace(OLD_CASE, settings=replace(OLD_CASE.settings, format=2))
    cases.write_case(old, tmp_path)
    assert set(contents(tmp_path)) == {*contents(STORED / "case"), "workshop.csv"}
    assert (tmp_path / "units.csv").read_text("utf-8-sig").startswith("unit,type,station,track,position,km_left\n")
    assert (tmp_path / "settings.csv").read_text().endswith("cost_target,500\nformat,1\n")
    assert (cases.format_of(old), cases.format_of(CASE)) == (1, 2)
    assert cases.format_of(replace(old, settings=replace(old.settings, now=0))) == 2


def test_plan_of_format_1_leaves_nothing_of_an_earlier_one(tmp_path):
    replace(PLAN, rotations=REPEAT_PLAN.rotations, summary={}).write(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["format"] == 2
    replace(OLD_PLAN, summary={}).write(tmp_path)
    assert set(contents(tmp_path)) == {"trains.csv", "start.csv", "moves.csv", "summary.json"}
    assert json.loads((tmp_path / "summary.json").read_text())["format"] == 1
    assert (tmp_path / "trains.csv").read_text().startswith("trip,units\n")
    (tmp_path / "visits.csv").write_text("slot,unit\nW,NA\n")
    with pytest.raises(cases.InputError, match=r"visits\.csv, which Rollyard did not write"):
        OLD_PLAN.write(tmp_path)


def test_ids_that_a_spreadsheet_made_numbers_are_restored(tmp_path):
    cases.write_case(CASE, tmp_path / "case.xlsx")
    PLAN.write(tmp_path / "plan.xlsx")
    for name, sheets in (("case.xlsx", ["trips"]), ("plan.xlsx", ["empties", "visits", "trains"])):
        book = openpyxl.load_workbook(tmp_path / name)
        for cell in (cell for sheet in sheets for row in book[sheet] for cell in row if cell.value == "007"):
            cell.value = 7
        book.save(tmp_path / name)
    assert (cases.read_case(tmp_path / "case.xlsx"), cases.read_plan(tmp_path / "plan.xlsx")) == (CASE, PLAN)


B, B_TO_FORK = "b,Coast,Town,6:20,7:00,40,150,", "b,Coast,Fork,6:20,7:00,40,150,"
FAULTS = [
    ("case/empty_runs", "Coast,Hill", "Coast,Hlil", 4, "to", "Hlil", "no station 'Hlil'"),
    ("case/empty_runs", "Coast,Hill", "Coast,Coast", 4, "to", "Coast", "another station"),
    ("case/empty_runs", "Coast,Hill", "Coast,Yard", 5, "to", "Yard", "same from and to"),
    ("case/empty_runs", "Hill,20", "Hill,0", 4, "minutes", "0", "more than 0"),
    ("case/empty_runs", "S|L", "S|X", 3, "types", "S|X", "no type 'X'"),
    ("case/formations", "S|L", "S|X|X", 4, "formation", "S|X|X", "no type 'X'"),
    ("case/formations", "S|L", "|", 4, "formation", "|", "must name a type"),
    ("case/workshop", "W2", "a", 3, "slot", "a", "a trip has this name"),
    ("case/workshop", "W2", "W1", 3, "slot", "W1", "repeated"),
    ("case/workshop", "W2,Yard", "W2,Coast", 3, "station", "Coast", "no track"),
    ("case/workshop", "13:00,14:00", "23:00,1:00", 3, "end", "1:00", "write 25:00"),
    ("case/closures", "Town,1", "Town,2", 3, "track", "2", "no such track"),
    ("case/closures", "4:00,6:00", "7:00,6:00", 3, "end", "6:00", "ends before it starts"),
    ("case/tracks", "free,S", "free,X", 3, "types", "X", "no type 'X'"),
    ("case/stations", "30,1", "30,1.5", 2, "platforms", "1.5", "whole number"),
    ("case/stations", "platforms", "platfroms", 1, "platfroms", None, "platforms is missing"),
    ("case/trips", ",rear,", ",,", 8, "next", "h", "rear in the column joins"),
    ("case/trips", "200,h,,,,,,,", "200,h,,,,,,,rear", 8, "joins", "rear", "exactly one is rear"),
    ("case/trips", "8:30,15,100,,", "8:30,15,100,,perhaps", 6, "turns", "perhaps", "yes or no"),
    ("case/trips", "300,d,", "300,,", 4, "next_rear", "e", "needs a next"),
    ("case/trips", "2,e,", "2,d,", 4, "next_rear", "d", "the same trip"),
    ("case/trips", "2,e,", "2,z,", 4, "next_rear", "z", "no trip 'z'"),
    ("case/trips", "2,e,", "2,g,", 4, "next_rear", "g", "leaves from Hill"),
    ("case/trips", "8:08", "7:58", 4, "next_rear", "e", "before c arrives"),
    ("case/trips", B + ",,,,,,,", B_TO_FORK + "d,,,,,,,rear", 4, "next_rear", "e", "both split and join"),
    ("case/trips", B, B_TO_FORK + "e", 4, "next_rear", "e", "both split and join"),
    ("case/trips", ",007,", ",008,", 10, "fixed_units", "008", "no unit '008'"),
    ("case/trips", ",L,,,", ",X,,,", 5, "fixed_types", "X", "no type 'X'"),
    ("case/trips", ",S\n", ",X\n", 2, "planned", "X", "no type 'X'"),
    ("case/units", "7:00,a", "7:00,z", 2, "trip", "z", "no trip 'z'"),
    ("case/units", "7:00,a", "7:00,e", 2, "trip", "e", "comes from c"),
    ("case/units", "S1,S,,,1", "S1,S,,,", 2, "trip", "a", "needs a position"),
    ("case/units", "S1,S,,,1", "S1,S,,,2", 2, "position", "2", "positions on trip a"),
    ("case/units", "S1,S,,,1", "S1,S,Town,1,1", 2, "trip", "a", "no station or track"),
    ("case/units", "007,S", "007,L", 5, "track", "2", "not among the types"),
    ("repeat/settings", "cost_move,5", "cyclic,yes", 4, "value", "yes", "repeat_h"),
    ("repeat/settings", "cost_move,5", "now,6:00", 4, "value", "6:00", "repeat_h"),
    ("repeat/units", "position\nS1,S,Town,1,1", "position,km_left\nS1,S,Town,1,1,0", 2, "km_left", "0", "repeat_h"),
    ("repeat/units", "position\nS1,S,Town,1,1", "position,due\nS1,S,Town,1,1,0:00", 2, "due", "0:00", "repeat_h"),
]  # fmt: skip


@pytest.mark.parametrize(("table", "old", "new", "row", "column", "value", "words"), FAULTS)
def test_one_slip_gives_one_fault_with_its_place(tmp_path, table, old, new, row, column, value, words):
    root = copied(tmp_path, (f"{table}.csv", old, new), stored=STORED_2)
    folder, name = table.split("/")
    error = refusal(root / folder)
    assert places(error) == [(f"{name}.csv", row, column, value)]
    assert words in error.problems[0].message


def test_records_meet_the_same_rules():
    with pytest.raises(cases.InputError, match=r"targets, row 1.*repeat_h"):
        replace(REPEAT, targets=[cases.Target("Town", "S", 1)])
    with pytest.raises(cases.InputError, match="empty_runs, row 1, column from, value 'Nowhere'"):
        replace(REPEAT, empty_runs=[EmptyRun("Nowhere", "Town", 5, 5)])
    impossible_pin = replace(REPEAT.trips[0], fixed_units=("S1", "S1"), cancel=True)
    assert replace(REPEAT, trips=[impossible_pin, REPEAT.trips[1]]).trips[0].cancel


def with_column(title, value, table="trips"):
    """A change to the stored case of format 1 that adds a column, filled in the first row."""
    header, first = (STORED / f"case/{table}.csv").read_text("utf-8").splitlines()[:2]
    return f"case/{table}.csv", f"{header}\n{first}", f"{header},{title}\n{first},{value}"


@pytest.mark.parametrize(
    "column",
    [
        ("cancelled", "yes"),
        ("min_unit", "2"),
        ("cancel", "in snow"),
        ("planned", "2024"),
        ("due", "next May", "units"),
        ("trips", "4", "units"),
        ("type", "washing", "tracks"),
        ("types", "electric", "tracks"),
        ("platform", "3a", "stations"),
    ],
)
def test_format_1_case_keeps_its_own_column_with_a_name_like_a_new_one(tmp_path, caplog, column):
    case = cases.read_case(copied(tmp_path, with_column(*column)) / "case")
    assert (
        replace(case, trips=[replace(new, extra=old.extra) for new, old in zip(case.trips, OLD_CASE.trips)]) == OLD_CASE
    )
    assert f"column {column[0]}: " in caplog.text
    assert "is not used" in caplog.text


@pytest.mark.parametrize("name", ["workshop", "workshops", "closure", "formations"])
def test_format_1_case_keeps_its_own_table_with_a_name_like_a_new_one(tmp_path, caplog, name):
    case = copied(tmp_path) / "case"
    (case / f"{name}.csv").write_text("station,foreman\nNorth,A\n")
    assert cases.read_case(case) == OLD_CASE
    assert "is not read" in caplog.text


def test_new_columns_and_tables_are_read_whatever_the_format_says(tmp_path):
    case = copied(tmp_path, with_column("cancel", "yes")) / "case"
    assert cases.read_case(case).trips[0].cancel
    (case / "empty_runs.csv").write_text("from,to,minutes\nNorth,Süd,5\n", encoding="utf-8")
    assert places(refusal(case)) == [("empty_runs.csv", 1, "km", None)]


def test_every_shared_railway_opens_without_a_note(shared, caplog):
    for name in ("caltrain-rotations", "septa-workshop", "wings"):
        assert cases.format_of(cases.read_case(shared / "railways" / name)) == 2
    assert not caplog.text
