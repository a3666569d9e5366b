"""Cases from DataFrames and records, plans as DataFrames and lists, and what a notebook shows of them."""

import datetime
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import cases
from cases import Case, InputError, Track
from cases.model.case import TABLES
from cases.model.lists import duty_list
from integration.result import Result
from tests.report.samples import EXAMPLES, NASTY, coupling_day, shuttle_with_a_yard

pandas = pytest.importorskip("pandas")

STORED = Path(__file__).parent
CASES = [STORED / "format1/case", STORED / "format2/case", STORED / "format2/repeat", EXAMPLES / "cases/wings"]
TRIP = {"trip": 1, "from": "A", "to": "A", "departure": "6:00", "arrival": "7:00", "km": 1.234}
SMALL = {
    "unit_types": [{"type": "emu", "length_m": 50, "seats": 100}],
    "tracks": {"station": ["A", "A"], "track": [1, 2], "length_m": [60, 60]},
    "units": [{"unit": "007", "type": "emu"}],
    "trips": [TRIP],
}


def followed(case, plan):
    return replace(plan, itineraries=cases.itineraries(case, plan))


@pytest.mark.parametrize("path", CASES)
def test_a_case_comes_back_whole_from_its_frames(path):
    case = cases.read_case(path)
    frames = {table: case.to_frame(table) for table in (*TABLES, "settings")}
    assert Case.from_tables(case.name, **frames) == case == case.with_tables()


def test_tables_as_pandas_reads_them_give_the_same_case():
    folder = EXAMPLES / "cases" / "wings"
    frames = {file.stem: pandas.read_csv(file) for file in folder.glob("*.csv")}
    frames["trips"] = frames["trips"].set_index("trip")
    assert Case.from_tables("wings", **frames) == cases.read_case(folder)


@pytest.mark.parametrize(
    "time", ["6:05", datetime.time(6, 5), datetime.timedelta(minutes=365), pandas.Timedelta("6h5m")]
)
def test_a_time_may_be_text_a_time_or_a_duration(time):
    (trip,) = Case.from_tables(**SMALL | {"trips": [TRIP | {"departure": time, "types": ["emu"], "line": 4}]}).trips
    assert (trip.name, trip.departure, trip.km, trip.types, trip.extra) == ("1", 21_900, 1.234, ("emu",), {"line": "4"})


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"trips": [TRIP, TRIP | {"trip": 2, "km": "far"}]}, "trips, row 2, column km, value 'far'"),
        ({"trips": [TRIP | {"departure": 0.25}]}, "column departure, value '0.25': not a time"),
        ({"trips": [TRIP | {"departure": datetime.datetime(2026, 3, 2, 6)}]}, "not a time"),
        ({"trips": [TRIP | {"km": float("inf")}]}, "column km"),
        ({"units": [{"unit": "U", "type": "dmu"}]}, "units, row 1, column type, value 'dmu'"),
        ({"units": [{"unit": "U"}]}, "column type: this column is missing"),
        ({"units": {"unit": "U", "type": "emu"}}, "put a single row into a list"),
        ({"units": "units.csv"}, "must be a DataFrame"),
        ({"units": [("U", "emu")]}, "units, row 1: must be a dict"),
        ({"station": []}, "did you mean stations"),
        ({"settings": {"cost_mov": 1}}, "did you mean cost_move"),
    ],
)
def test_a_fault_is_named_with_its_table_row_and_column(tables, said):
    with pytest.raises(InputError, match=said):
        Case.from_tables(**SMALL | tables)


def test_a_case_is_changed_without_files():
    case = Case.from_tables(**SMALL, settings={"cost_move": 5})
    more = case.with_rows(tracks=[{"station": "A", "track": 3, "length_m": 70}, Track("A", "'=4", 80)])
    assert more.tracks == (*case.tracks, Track("A", "3", 70), Track("A", "'=4", 80))
    changed = more.with_settings(free_turns=True, now="5:30").settings
    assert (changed.cost_move, changed.free_turns, changed.now) == (5, True, 19_800)
    trips = case.to_frame("trips")
    trips["arrival"] += pandas.Timedelta(minutes=10)
    assert case.with_tables(trips=trips).trips[0].arrival == 25_800
    assert case.with_tables(trips=trips.iloc[:0]).trips == ()
    with pytest.raises(InputError, match="needs the tables tracks, units"):
        Case.from_tables(unit_types=SMALL["unit_types"], trips=[])


def test_a_plan_gives_its_trains_duties_moves_and_costs():
    case, plan = shuttle_with_a_yard()
    plan = replace(followed(case, plan), summary={"cost": 9, "cost_km": 4, "cost_empty": 5})
    trains = plan.to_frame("trains").set_index("trip")
    assert trains.loc["up"].tolist() == [
        "Westbury",
        "Eastgate",
        *pandas.to_timedelta(["6h", "7h"]),
        "A",
        "emu",
        1,
        "down",
    ]
    assert trains["size"].tolist() == [1, 1, 0]
    duties = plan.to_frame("duties")[["duty", "trips", "km", "empty_km", "next", "work"]]
    assert duties.values.tolist() == [
        ["A", 2, 46, 6, "B", "E1|up|down|E2"],
        ["B", 0, 0, 0, "A", "slot"],
    ]
    assert plan.to_frame("moves")["time"].iloc[0] == pandas.Timedelta("5h45m")
    assert plan.to_frame("costs").values.tolist() == [["km", 4], ["empty", 5]]
    assert plan.to_frame("rotations").empty
    with pytest.raises(InputError, match="there are trains, start"):
        plan.to_frame("trips")


def test_no_duty_follows_another_unless_every_depot_ends_as_it_began():
    case, plan = coupling_day()
    assert [line.next for line in duty_list(followed(case, plan))] == ["S", "L", "X"]
    stays_east = replace(plan, trains={**plan.trains, "late": ()}, moves=plan.moves[:-2])
    assert [line.next for line in duty_list(followed(case, stays_east))] == [None] * 3


def test_a_workbook_has_the_duties_and_the_shunting_list_as_text(tmp_path):
    case, plan = coupling_day(lambda name: f"={name}")
    for _ in range(2):
        followed(case, plan).write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, first, *_ = book["shunting"].values
    assert dict(zip(header, first)) == {
        **{"station": "=East", "time": datetime.timedelta(hours=7), "move": "in", "unit": "=S", "type": "=short"},
        **{"track": "=1", "end": "B", "activity": "trip", "trip": "=out", "place": 2, "from": "=West", "to": None},
        **{"leaves_at": datetime.timedelta(hours=10), "leaves_for": "=late"},
    }
    assert [row[-1] for row in book["duties"].values] == ["work", "=out|=late", "=out|=back", "=extra"]
    assert all(cell.data_type != "f" for name in ("duties", "shunting") for row in book[name] for cell in row)


def test_the_reprs_are_one_line():
    case, plan = shuttle_with_a_yard()
    assert repr(case) == "<Case 'shuttle': 3 trips, 2 units, 2 tracks in 1 depot>"
    assert repr(plan) == "<Plan: 2 units, 2 trips run, 1 cancelled, 2 empty runs>"
    assert repr(Result("optimal", 5, 5, plan)).startswith("<Result optimal: cost 5.00, bound 5.00; 2 units")
    assert repr(Result("infeasible", None, 0)) == "<Result infeasible: no plan>"


def test_a_notebook_shows_names_as_text():
    case, plan = shuttle_with_a_yard(lambda name: f"{name} {NASTY}")
    plan = followed(case, plan)
    for shown in case, plan, Result("optimal", 5, 5, plan), Result("infeasible", None, 0, notes=(NASTY,)):
        page = ElementTree.fromstring(f"<div>{shown._repr_html_()}</div>")
        assert NASTY[:40] in "".join(page.itertext())
        assert not page.findall(".//b") + page.findall(".//img")
    assert len(ElementTree.fromstring(f"<div>{plan._repr_html_()}</div>").findall(".//rect")) == 9


def test_only_frames_need_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    case = Case.from_tables(**SMALL)
    with pytest.raises(ImportError, match="pip install pandas"):
        case.to_frame()
