import random
from collections import Counter
from dataclasses import replace

import pytest

import cases
from cases.check.circulation import Circulation
from cases.io.results import write_summary
from tests.cases.stored import STORED, copied, referee_accepts

TRAINS, START, MOVES, SUMMARY = "plan/trains.csv", "plan/start.csv", "plan/moves.csv", "plan/summary.json"
LAST_MOVE = "25:30:30,Süd,1,'=D,in,f,A\n"
PARKING, STAYS = "movements-result/movements.csv", "stays-result/stays.csv"

SPOILED_PLANS = {
    "trip left out": ("trains", TRAINS, "g,\n", ""),
    "trip twice": ("trains", TRAINS, "g,\n", "g,\ng,\n"),
    "unknown trip": ("trains", TRAINS, "g,\n", "g,\nh,\n"),
    "unknown unit": ("trains", TRAINS, "e,NA", "e,NA|X"),
    "unit twice in a train": ("trains", TRAINS, "e,NA", "e,NA|NA"),
    "too many units": ("max_units", "case/settings.csv", "max_units,2", "max_units,1"),
    "too long": ("max_length", "case/trips.csv", ",130,", ",126.35,"),
    "mixed families": ("family", "case/unit_types.csv", "0.3,,", "0.3,,other"),
    "barred type": ("types", "case/trips.csv", "S|L", "L"),
    "too far": ("km_left", "case/units.csv", ",100", ",39.9"),
    "uncoupled at the wrong side": ("side", "case/stations.csv", "front,rear", "front,front"),
    "coupled at the wrong side": ("side", "case/stations.csv", "front,rear", "none,rear"),
    "turn ignored": ("side", "case/trips.csv", "d,yes", "d,no"),
    "stop too short": ("couple_min", "case/stations.csv", ",,5", ",,9.5"),
    "unit exchanged": ("connection", TRAINS, "c,L1", "c,007"),
    "change where there are no tracks": ("no_depot", TRAINS, "c,L1", "c,"),
    "unit missing from start": ("start", START, "NA,North,2,1\n'=D,North,2,2", "'=D,North,2,1"),
    "unit starts twice": ("start", START, "NA,North,2,1\n", "NA,North,2,1\nNA,Süd,1,1\n"),
    "unknown unit starts": ("start", START, "NA,North,2,1\n", "NA,North,2,1\nX,Süd,1,1\n"),
    "gap in positions": ("start", START, "2,2", "2,3"),
    "given place ignored": ("start", "case/units.csv", "NA,S,North", "NA,S,Süd"),
    "spare runs without starting": ("whereabouts", START, "'=D,North,2,2\n", ""),
    "start on an unknown track": ("track", START, "North,2,", "North,9,"),
    "overfull at the start": ("track_length", "case/tracks.csv", "2,130", "2,102.57"),
    "overfull later": ("track_length", "case/tracks.csv", "1,200", "1,59.9"),
    "move missing": ("moves", MOVES, LAST_MOVE, ""),
    "move twice": ("moves", MOVES, LAST_MOVE, LAST_MOVE * 2),
    "needless move": ("moves", MOVES, LAST_MOVE, LAST_MOVE + "26:00:00,Süd,1,'=D,out,g,A\n"),
    "wrong time": ("moves", MOVES, "01:35:00", "01:34:00"),
    "wrong station": ("moves", MOVES, "25:30:30,Süd", "25:30:30,North"),
    "out of time order": (
        "moves",
        MOVES,
        "24:58:00,North,2,'=D,out,f,B\n" + LAST_MOVE,
        LAST_MOVE + "24:58:00,North,2,'=D,out,f,B\n",
    ),
    "unknown track": ("track", MOVES, "Süd,1,'=D", "Süd,2,'=D"),
    "closed end": ("end", MOVES, "in,f,A", "in,f,B"),
    "shut in": ("blocked", MOVES, "out,e,B", "out,e,A"),
    "on another track": ("whereabouts", MOVES, "2,NA,out,e,B", "1,NA,out,e,A"),
    "train split": ("whole_trains", MOVES, "1,L1,in,d,A\n02:07:00,North,1", "1,L1,in,d,A\n02:07:00,North,2"),
    "wrong cost": ("summary", SUMMARY, "1576", "1575.98"),
    "wrong count of units": ("summary", SUMMARY, '"units": 4', '"units": 5'),
    "wrong count of cancelled": ("summary", SUMMARY, '"cancelled": 1', '"cancelled": 0'),
    "bound above cost": ("summary", SUMMARY, '"bound": 0', '"bound": 1577'),
    "optimal without proof": ("summary", SUMMARY, "heuristic", "optimal"),
}
SPOILED_PARKINGS = {
    "row missing": ("rows", PARKING, "25:00:00,out,S,n1,1,A\n", ""),
    "time changed": ("rows", PARKING, "25:00:00", "24:00:00"),
    "no unit": ("rows", PARKING, "n2", ""),
    "name in use": ("whereabouts", PARKING, "n2", "old"),
    "wrong type leaves": ("types", PARKING, "out,L,old,1,B", "out,L,n1,1,A"),
    "shut in": ("blocked", PARKING, "old,1,B", "old,1,A"),
    "in goes before out": ("blocked", PARKING, "out,S,n3", "out,S,n1"),
    "closed end": ("end", PARKING, "n2,2,A", "n2,2,B"),
    "unknown track": ("track", PARKING, "n2,2", "n2,3"),
    "overfull": ("track_length", "movements/tracks.csv", "170", "168.9"),
    "arrival changed": ("rows", STAYS, "p,S,06", "p,S,05"),
    "departure invented": ("swaps", STAYS, "11:00:00", "12:00:00"),
    "crossing": ("blocked", STAYS, "09:00:00,1\nq,S,07:00:00,08", "08:00:00,1\nq,S,07:00:00,09"),
    "arrives as the other leaves": ("blocked", STAYS, "11:00:00,", "11:00:00,1"),
    "stay overfills": ("track_length", STAYS, "08:00:00,1", "08:00:00,2"),
    "stay on an unknown track": ("track", STAYS, "10:01:00,2", "10:01:00,3"),
    "unparked miscounted": ("summary", "stays-result/summary.json", '"unparked": 1', '"unparked": 0'),
    "swaps miscounted": ("summary", "stays-result/summary.json", '"swaps": 1', '"swaps": 0'),
}
SPOILED = SPOILED_PLANS | {f"yard: {name}": change for name, change in SPOILED_PARKINGS.items()}


def spoil(tmp_path, change):
    root, problem = copied(tmp_path, change), change[0].split("/")[0].removesuffix("-result")
    return (
        (root / "case", root / "plan") if problem in ("case", "plan") else (root / problem, root / f"{problem}-result")
    )


@pytest.mark.parametrize("name", SPOILED)
def test_each_broken_rule_is_named(name, tmp_path, cli):
    rule, *change = SPOILED[name]
    done = cli("check", *spoil(tmp_path, change))
    assert done.exit_code == 1
    assert f"\n  {rule}: " in done.stdout


def test_referee_refuses_each_of_them_and_accepts_the_originals(tmp_path, shared):
    for number, (name, (_, *change)) in enumerate(SPOILED.items()):
        assert not referee_accepts(shared, *spoil(tmp_path / str(number), change)), name
    for problem, result in ("case", "plan"), ("movements", "movements-result"), ("stays", "stays-result"):
        assert referee_accepts(shared, STORED / problem, STORED / result)


def test_every_fault_is_listed_once_with_its_place(tmp_path):
    names = "shut in", "closed end", "too far"
    root = copied(tmp_path, *(SPOILED[name][1:] for name in names), (MOVES, "00:31:00,Süd,1,007,in,a,A\n", ""))
    audit = cases.check_plan(cases.read_case(root / "case"), cases.read_plan(root / "plan"))
    assert [(f.rule, f.trip, f.unit, f.track, f.time) for f in audit.faults] == [
        ("moves", "a", "007", None, 1860),
        ("blocked", "e", "NA", "2", 85680),
        ("km_left", "e", "NA", None, 88200),
        ("end", "f", "=D", "1", 91830),
    ]


def test_plan_edited_in_a_spreadsheet_is_checked(tmp_path, cli):
    root = copied(tmp_path, (TRAINS, "L1|007", "L1 | 007"), (MOVES, ",out,", ",OUT,"), (MOVES, ",", ";"))
    (root / SUMMARY).unlink()
    (root / "plan/itineraries.csv").write_text("whatever was left")
    done = cli("check", root / "case", root / "plan")
    assert done.exit_code == 0
    assert "1,576.00" in done.stdout


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ((MOVES, "01:35:00", "soon"), 2, "moves.csv, row 5, column time, value 'soon'"),
        ((SUMMARY, "}", ""), 2, "not valid JSON"),
        ((SUMMARY, '"format": 1', '"format": 3'), 2, "format 3 is newer"),
        ((SUMMARY, "1576", '"lots"'), 1, "gives cost as lots"),
        ((SUMMARY, "1576", "NaN"), 1, "gives cost as nan"),
    ],
)
def test_garbled_plan_gets_a_message(change, status, words, tmp_path, cli):
    done = cli("check", *spoil(tmp_path, change))
    assert done.exit_code == status
    assert words in done.output


@pytest.mark.parametrize("problem", ["case", "movements"])
def test_summary_alone_is_no_valid_result(problem, tmp_path, cli):
    write_summary(tmp_path, {"status": "infeasible"})
    assert cli("check", STORED / problem, tmp_path).exit_code == 1


def test_free_start_of_a_yard_comes_from_the_result():
    yard, result = cases.read_yard(STORED / "movements"), cases.read_yard_result(STORED / "movements-result")
    yard = replace(yard, units=(cases.Unit("old", "L"),))
    assert "start" in {fault.rule for fault in cases.check_yard(yard, result)}
    assert not cases.check_yard(yard, replace(result, start=(cases.Start("old", "", "1", 1),)))
    assert cases.check_yard(yard, replace(result, start=(cases.Start("old", "", "2", 1),)))


def shuttle(rng):
    """A few trains that run to and fro, with random rules."""
    sides = ["both", "both", "front", "rear", "none"]
    trips = []
    for train in range(2):
        for leg in range(2):
            leaves = 600 * (rng.randrange(2) + 2 * leg + 3 * train)
            after = None if leg or rng.random() < 0.1 else f"t{train}1"
            ends = "XY"[leg], "YX"[leg]
            trips.append(
                cases.Trip(f"t{train}{leg}", *ends, leaves, leaves + 600, 10, 250, next=after, turns=rng.random() < 0.5)
            )
    return cases.Case(
        [cases.UnitType("S", 40, 100, cost_unit=3), cases.UnitType("L", 60, 200)],
        [cases.Track(station, name, 170, rng.choice(["lifo", "free"])) for station in "XY" for name in "12"],
        [cases.Unit(name, name[0], km_left=rng.choice([None, None, 30])) for name in ("S1", "S2", "L1", "L2")],
        rng.sample(trips, 4),
        [cases.Station("Y", rng.choice(sides), rng.choice(sides), rng.choice([0, 0, 5]), rng.choice([0, 0, 10]))],
        [cases.Target("X", "S", 2)],
        cases.Settings(cyclic=rng.random() < 0.5, whole_trains=rng.random() < 0.3),
    )


def guessed_plan(case, rng):
    """Random trains with the moves that they need, so that a fair share is valid."""
    trains, names = {}, [unit.name for unit in case.units]
    for number in "01":
        first = rng.sample(names, rng.choice([0, 1, 2, 2, 3]))
        other = rng.choice([name for name in names if name not in first])
        second = rng.choice([first, first[1:], first[:-1], first[::2], [other, *first], [*first, other], []])
        trains[f"t{number}0"], trains[f"t{number}1"] = tuple(first), tuple(second[:: rng.choice([1, -1])])
    free = {(track.station, track.name) for track in case.tracks if track.access == "free"}
    where, standing, start, moves = {}, Counter(), [], []
    for duty in Circulation(case, cases.Plan(trains, (), ()), trains, {}).needs:
        track = where[duty.unit] if duty.move == "out" and duty.unit in where else rng.choice("12")
        if duty.unit not in where:
            start.insert(0, (duty.unit, duty.station, track))
        where[duty.unit] = track
        end = rng.choice("AAB") if (duty.station, track) in free else "A"
        moves.append(cases.Move(duty.time, duty.station, track, duty.unit, duty.move, duty.trip, end))
    rows = []
    for unit, *place in start:
        standing[*place] += 1
        rows.append(cases.Start(unit, *place, standing[*place]))
    return cases.Plan(trains, tuple(rows), tuple(moves))


def test_referee_agrees_on_random_plans_and_their_cost(tmp_path, shared):
    rng, verdicts = random.Random(1), Counter()
    for _ in range(40):
        case = shuttle(rng)
        cases.write_case(case, tmp_path / "case")
        for _ in range(15):
            plan = guessed_plan(case, rng)
            audit = cases.check_plan(case, plan)
            summary = {"status": "heuristic", "bound": 0, "cost": audit.cost, "units": audit.units}
            replace(plan, summary=summary | {"cancelled": len(audit.cancelled)}).write(tmp_path / "plan")
            assert audit.valid == referee_accepts(shared, tmp_path / "case", tmp_path / "plan"), audit.faults
            verdicts[audit.valid] += 1
    assert min(verdicts[True], verdicts[False]) > 50


def test_referee_agrees_on_random_stays(tmp_path, shared):
    rng, verdicts = random.Random(2), Counter()
    for _ in range(150):
        stays = [cases.Stay(f"u{n}", "S", *sorted(rng.choices(range(5), k=2))) for n in range(5)]
        yard = cases.Yard([cases.UnitType("S", 40)], [cases.Track("", name, 80) for name in "12"], stays=stays)
        parked = tuple(replace(stay, track=rng.choice("12")) for stay in stays)
        result = cases.YardResult(stays=parked, summary={"unparked": 0, "swaps": 0})
        cases.write_yard(yard, tmp_path / "yard")
        result.write(tmp_path / "result")
        valid = not cases.check_yard(yard, result)
        assert valid == referee_accepts(shared, tmp_path / "yard", tmp_path / "result")
        verdicts[valid] += 1
    assert min(verdicts[True], verdicts[False]) > 15
