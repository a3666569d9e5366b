import re
from dataclasses import replace

import pytest

from cases import InputError, Move, Plan, Start, Track, read_case, read_plan, write_case
from cases.generate.starts import random_start
from rollyard.studies.records import StudyRun
from rollyard.studies.starts import carried_over, end_positions, read_start, tactical
from rollyard.studies.tables import cost_rows
from rollyard.studies.variants import varied
from tests.cases.stored import STORED
from tests.studies.common import TINY

GIVEN = (Start("L", "Harbour", "1", 1), Start("S", "Harbour", "1", 2))
HEADER = "unit,station,track,position\n"


def places(case):
    return [(unit.name, unit.station, unit.track, unit.position) for unit in case.units]


def test_end_positions_follow_both_ends_of_a_track():
    start = [Start(unit, "X", "1", n) for n, unit in enumerate("abc", 1)]
    moves = [
        Move(1, "X", "1", "c", "out", "t"),
        Move(1, "X", "1", "b", "out", "t"),
        Move(2, "X", "1", "c", "in", "t", "B"),
        Move(2, "X", "1", "b", "in", "t", "A"),
    ]
    assert end_positions(Plan({}, start, moves)) == tuple(Start(unit, "X", "1", n) for n, unit in enumerate("cab", 1))
    with pytest.raises(InputError, match="not those that it starts with"):
        end_positions(Plan({}, start, moves[:-1]))
    with pytest.raises(InputError, match="c leaves X track 1 for t, but is not there"):
        end_positions(Plan({}, start[:2], moves))


def test_a_start_is_read_from_a_table_a_workbook_a_plan_or_a_case(tmp_path):
    from openpyxl import Workbook

    (tmp_path / "start.csv").write_text(f"{HEADER} L ,Harbour,1,1.0\n\nS,Harbour,1,2\n", encoding="utf-16")
    book = Workbook()
    for row in (HEADER.strip().split(","), ["L", "Harbour", 1, 1], ["S", "Harbour", 1, 2]):
        book.active.append(row)
    book.save(tmp_path / "sheet.xlsx")
    for name in ("plan", "plan.xlsx"):
        Plan({"early-up": ()}, GIVEN, ()).write(tmp_path / name)
    write_case(read_case(TINY), tmp_path / "case.xlsx")
    for path in (TINY, *tmp_path.iterdir()):
        assert read_start(path, read_case(TINY)) == GIVEN, path


def test_changes_are_made_together():
    case = varied(read_case(TINY), "close=Harbour/1, add=Harbour/2/100.5/free,withdraw=S,cost_move=2.5,cyclic=yes")
    assert case.tracks == (Track("Harbour", "2", 100.5, "free"),)
    assert places(case) == [("L", "Harbour", None, None)]
    assert case.settings == replace(read_case(TINY).settings, cost_move=2.5, cyclic=True)


def test_a_start_carries_over_to_a_variant():
    case = read_case(TINY)
    assert places(carried_over(varied(case, "withdraw=L"), GIVEN)) == [("S", "Harbour", "1", 1)]
    moved = carried_over(varied(case, "close=Harbour/1,add=Harbour/2/150"), GIVEN)
    assert places(moved) == [("L", "Harbour", None, None), ("S", "Harbour", None, None)]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ("cost_mvoe=5", "did you mean cost_move"),
        ("cost_move=lots", "cost_move is 'lots': not a number"),
        ("cost_move=-1", "Variant cost_move=-1: .*(negative|at least)"),
        ("cost_move=1,2", "needs its own variant"),
        ("close=Harbour/9", "no track 'Harbour/9'"),
        ("close=Harbour/1,add=Harbour/2/100", "Harbour is overfull"),
        ("close=Harbour/1,add=Harbour/2/90,add=Harbour/3/90", "do not fit"),
        ("add=Harbor/2/100", "did you mean Harbour"),
        ("add=Harbour/2", "STATION/TRACK/LENGTH"),
        ("withdraw=X", "no unit 'X'"),
    ],
)
def test_a_bad_variant_is_refused_before_anything_is_written(cli, tmp_path, changes, cause):
    done = cli("study", TINY, "--vary", changes, "--out", tmp_path / "out")
    assert done.exit_code == 2 and re.search(cause, done.stderr), done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER}L,Harbour,1,one", "row 2, column position, value 'one'"),
        (f"{HEADER}X,Harbour,1,1", "mine.csv, row 2, column unit, value 'X': the case has no such unit"),
        (f"{HEADER}L,Harbour,1,1\nL,Harbour,1,2", "listed twice"),
        (f"{HEADER}S,Harbour,7,1", "mine.csv, row 2, column track, value '7'"),
        (f"{HEADER}S,Harbour,1,2", "leaves position 1 empty"),
        (HEADER, "has no rows"),
        ("unit,station\nL,Harbour", "column track: this column is missing"),
    ],
)
def test_a_bad_start_is_refused(cli, tmp_path, text, cause):
    (tmp_path / "mine.csv").write_text(text)
    done = cli("study", TINY, "--start", tmp_path / "mine.csv", "--out", tmp_path / "out")
    assert done.exit_code == 2 and cause in done.stderr, done.stderr


FORMAT_2 = STORED.with_name("format2")


def test_the_number_of_slots_can_be_varied():
    case = read_case(FORMAT_2 / "repeat")
    (slot,) = case.workshop
    assert varied(case, "slots=0").workshop == ()
    more = varied(case, f"slots={slot.station}/3").workshop
    assert [replace(each, name=slot.name) for each in more] == [slot] * 3 and more[0] == slot
    with pytest.raises(InputError, match="whole number"):
        varied(case, "slots=-1")
    with pytest.raises(InputError, match="no workshop slot"):
        varied(read_case(TINY), "slots=1")


def test_limits_can_be_varied_for_all_or_for_one():
    case = varied(read_case(TINY), "km_between=900,km_between=long/none,hours_between=long/48,km_left=5,due=S/9:00")
    limits = {kind.name: (kind.km_between, kind.hours_between) for kind in case.unit_types}
    assert limits == {"long": (None, 48), "short": (900, None)}
    assert [(unit.km_left, unit.due) for unit in case.units] == [(5, None), (5, 9 * 3600)]


def test_a_day_that_has_begun_keeps_its_units_under_way():
    case = read_case(FORMAT_2 / "case")
    under_way = [unit for unit in case.units if unit.trip]
    for changed in (tactical(case), varied(case, "cost_move=1"), random_start(case), carried_over(case, ())):
        assert under_way and [unit for unit in changed.units if unit.trip] == under_way
    assert len(end_positions(read_plan(FORMAT_2 / "plan"))) == len(case.units)


def test_a_random_start_keeps_to_the_types_of_the_tracks():
    tracks = (Track("Harbour", "1", 100), Track("Harbour", "2", 150, types=("long",)))
    case = replace(tactical(read_case(TINY)), tracks=tracks)
    assert {tuple(unit.track for unit in random_start(case, seed).units) for seed in range(20)} == {("2", "1")}


def test_a_study_shows_small_differences_and_those_between_variants():
    costs = {("base", "tactical"): 5e7, ("base", "random-1"): 5e7 + 6, ("v", "tactical"): 5e7 - 40}
    runs = [StudyRun(start, variant, "rlm", "optimal", cost, cost) for (variant, start), cost in costs.items()]
    _, fixed, other = cost_rows(runs)
    assert (fixed["mean_increase"], fixed["max_increase_%"], other["over_base"]) == (6, 1.2e-5, -40)
