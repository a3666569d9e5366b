"""The checker on the rules of format 2."""

from dataclasses import replace

import pytest

import cases
from rollyard import solve
from tests.cases.mutations import agreement
from tests.cases.stored import STORED_2, copied, referee_accepts
from tests.integration.railways import best_plan, tiny_railway

TRAINS, EMPTIES, VISITS, MOVES = "plan/trains.csv", "plan/empties.csv", "plan/visits.csv", "plan/moves.csv"
TRIPS, STATIONS, RUNS, UNITS = "case/trips.csv", "case/stations.csv", "case/empty_runs.csv", "case/units.csv"
SETTINGS, CLOSURES, TYPES = "case/settings.csv", "case/closures.csv", "case/unit_types.csv"

SPOILED = {
    "turn without free_turns": ("turn", SETTINGS, "free_turns,yes", "free_turns,no"),
    "turn too short": ("turn", STATIONS, "Hill,,,,", "Hill,,20.1,,"),
    "turn too long": ("turn", STATIONS, "Coast,,5,15", "Coast,,5,9.9"),
    "turn at another station": ("turn", TRAINS, "e,S2,f", "e,S2,b"),
    "turn into a cancelled trip": ("turn", TRAINS, "b,S1,", "b,S1,j"),
    "turn into an unknown trip": ("turn", TRAINS, "b,S1,", "b,S1,z"),
    "turn after a given next": ("turn", TRAINS, "g,L1,", "g,L1,i"),
    "turn after a cancelled trip": ("turn", TRAINS, "j,,", "j,,i"),
    "turn left out": ("no_depot", TRAINS, "e,S2,f", "e,S2,"),
    "turn with another train": ("connection", TRAINS, "b,S1", "b,007"),
    "wait after a transfer": ("turn", TRIPS, "9:00,9:20", "8:54,9:20"),
    "empty run not listed": ("empties", RUNS, "Coast,Hill,20,8,,,,\n", ""),
    "running time": ("empties", RUNS, "Coast,Hill,20", "Coast,Hill,19"),
    "pull-in leaves late": ("empties", STATIONS, "Coast,,5,", "Coast,,4,"),
    "pull-out arrives early": ("empties", EMPTIES, "10:45:00,10:55:00", "10:44:00,10:54:00"),
    "pull-out not reversed": ("empties", EMPTIES, "S2|L1,,c", "L1|S2,,c"),
    "side ignored": ("empties", RUNS, "east", "west"),
    "empty run serves no trip": ("empties", EMPTIES, "007,i,", "007,,"),
    "empty run before a trip under way": ("empties", EMPTIES, "007,,i", "007,,a"),
    "two empty runs after one trip": ("empties", EMPTIES, "007,i,", "007,h,"),
    "empty run named as a slot": ("empties", EMPTIES, "from d,", "W2,"),
    "empty run bars the type": ("types", RUNS, ",S|L,", ",S,"),
    "too few platforms": ("platforms", STATIONS, "Hill,,,,2", "Hill,,,,0"),
    "no platform before an empty run": ("platforms", STATIONS, "5,30,1", "5,30,0"),
    "no such formation": ("formation", "case/formations.csv", "S|L", "S|S"),
    "too few units": ("min_units", TRIPS, ",2,e,", ",3,e,"),
    "parts exchanged at a split": ("split", TRIPS, "d,,,,2,e", "e,,,,2,d"),
    "unit lost at a split": ("split", TRAINS, "e,S2,f", "e,,"),
    "parts exchanged at a join": ("join", TRAINS, "h,L1|S2", "h,S2|L1"),
    "track bars the type": ("track_types", "case/tracks.csv", "50,lifo,", "50,lifo,L"),
    "track closed": ("closure", CLOSURES, "10:17", "10:17:01"),
    "track not clear": ("closure", CLOSURES, "8:00", "7:13"),
    "track not clear at the end": ("closure", CLOSURES, "4:00,6:00", "20:00,21:00"),
    "slot taken twice": ("visits", VISITS, "W1,007\n", "W1,007\nW1,S2\n"),
    "unknown slot": ("visits", VISITS, "W1,007\n", "W1,007\nW9,S2\n"),
    "slot bars the type": ("types", "case/workshop.csv", "9:00,S", "9:00,L"),
    "visit left out": ("km_left", VISITS, "W1,007\n", ""),
    "visit without its moves": ("moves", VISITS, "W1,007\n", "W1,007\nW2,007\n"),
    "too far with empty runs": ("km_left", TYPES, "200,12", "79.9,12"),
    "trip after due": ("due", UNITS, "7:00,a", "6:59:59,a"),
    "trip after hours_between": ("due", TYPES, "200,12", "200,9.9"),
    "other train under way": ("under_way", TRAINS, "a,S1,b\nb,S1", "a,,\nb,"),
    "under way and in start": ("start", "plan/start.csv", "007,Yard,2,1\n", "007,Yard,2,1\nS1,Yard,2,2\n"),
    "out before now": ("now", SETTINGS, "now,6:00", "now,6:58:01"),
    "in before now": ("moves", SETTINGS, "now,6:00", "now,7:01"),
    "pinned types": ("pin", TRIPS, ",L,,,", ",S,,,"),
    "pinned units": ("pin", TRIPS, ",007,", ",S2,"),
    "cancelled trip runs": ("pin", TRIPS, ",007,,", ",007,yes,"),
    "change not priced": ("summary", TRIPS, ",S\n", ",L\n"),
    "track ends otherwise": ("repeat", "repeat-plan/moves.csv", "1,S1,in", "2,S1,in"),
    "period too short": ("repeat", "repeat/settings.csv", "repeat_h,24", "repeat_h,5"),
    "rotation too far": ("km_left", "repeat/unit_types.csv", "70,24", "59,24"),
    "rotation too late": ("due", "repeat/unit_types.csv", "70,24", "70,20.9"),
    "rotation without a visit": ("rotation", "repeat/workshop.csv", "8:00,12:00", "8:00,8:30"),
}
STILL_VALID = {
    "given next repeated": (TRAINS, "g,L1,", "g,L1,h"),
    "rear part repeated": (TRAINS, "c,L1|S2,", "c,L1|S2,e"),
    "transfer repeated": (TRAINS, "d,L1,", "d,L1,g"),
    "longest wait": (STATIONS, "Coast,,5,15", "Coast,,5,10"),
    "one platform in turn": (STATIONS, "Hill,,,,2", "Hill,,,,1"),
    "formations overrule max_units": (SETTINGS, "format,2", "max_units,1"),
    "due at the arrival": ("repeat/unit_types.csv", "70,24", "60,21"),
}


def changed(tmp_path, change):
    root = copied(tmp_path, change, stored=STORED_2)
    return (root / "repeat", root / "repeat-plan") if change[0].startswith("repeat") else (root / "case", root / "plan")


def rules_broken(case, plan):
    return {fault.rule for fault in cases.check_plan(cases.read_case(case), cases.read_plan(plan)).faults}


@pytest.mark.parametrize("name", SPOILED)
def test_each_broken_rule_is_named(name, tmp_path):
    rule, *change = SPOILED[name]
    assert rule in rules_broken(*changed(tmp_path, change))


@pytest.mark.parametrize("name", STILL_VALID)
def test_what_the_rules_just_allow_is_valid(name, tmp_path):
    assert not rules_broken(*changed(tmp_path, STILL_VALID[name]))


def test_referee_gives_the_same_verdicts(tmp_path, shared):
    changes = {name: change[1:] for name, change in SPOILED.items()} | STILL_VALID
    for number, (name, change) in enumerate(changes.items()):
        assert referee_accepts(shared, *changed(tmp_path / str(number), change)) == (name in STILL_VALID), name


def test_referee_agrees_on_random_changes(tmp_path, shared):
    seen = agreement(shared, tmp_path, 120, per_railway=10)
    assert 20 < seen["valid"] < seen["all"] - 20


def unrolled(case, plan, periods):
    """The plan run again and again by named units, as one plan of a case that does not repeat."""
    period, following = round(case.settings.repeat_h * 3600), {d.duty: d.next for d in cases.rotations(case, plan)}
    doer = {unit: unit for unit in following}
    trips, slots, trains, turns, moves, empties, visits = [], [], {}, {}, [], [], []
    for day in range(periods):

        def later(record, times, names, day=day, **more):
            more |= {time: getattr(record, time) + day * period for time in times.split()}
            more |= {name: getattr(record, name) and f"{getattr(record, name)}/{day}" for name in names.split()}
            return replace(record, **more)

        named = {name: tuple(map(doer.get, units)) for name, units in plan.trains.items()}
        trips += [later(trip, "departure arrival", "name next next_rear") for trip in case.trips]
        slots += [later(slot, "start end", "name") for slot in case.workshop]
        trains |= {f"{name}/{day}": units for name, units in named.items()}
        turns |= {f"{name}/{day}": f"{after}/{day}" for name, after in plan.next.items()}
        moves += [later(move, "time", "trip", unit=doer[move.unit]) for move in plan.moves]
        visits += [later(visit, "", "slot", unit=doer[visit.unit]) for visit in plan.visits]
        for run in plan.empties:
            empties.append(later(run, "departure arrival", "name after before", units=tuple(map(doer.get, run.units))))
        doer = {following[duty]: unit for duty, unit in doer.items()}
    fresh = [replace(unit, km_left=1e6, due=10**7) for unit in case.units]
    whole = replace(case, trips=trips, workshop=slots, units=fresh, settings=replace(case.settings, repeat_h=None))
    moves.sort(key=lambda move: move.time)
    return whole, cases.Plan(trains, plan.start, tuple(moves), next=turns, empties=empties, visits=visits)


@pytest.mark.parametrize("planner", [best_plan, lambda case: solve(case, gap=0).plan], ids=["brute force", "solve"])
def test_rotations_can_be_run_period_after_period(planner):
    several_days = 0
    for seed in range(8):
        case = tiny_railway(seed, ["repeat", "workshop", "turns", *["two_ended"] * (seed % 2)])
        plan = planner(case)
        duties = cases.rotations(case, plan)
        several_days += any(duty.day > 1 and duty.trips for duty in duties)
        whole, unrolled_plan = unrolled(case, plan, 9)
        assert cases.check_plan(whole, unrolled_plan).faults == ()
        for limit in (0, 1):
            slacks = [cases.slack(*pair).values() for pair in ((case, plan), (whole, unrolled_plan))]
            least = [min([1000, *(left[limit] for left in each if left[limit] is not None)]) for each in slacks]
            assert least[0] == pytest.approx(least[1])
    assert several_days > 1
