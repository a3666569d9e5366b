from dataclasses import replace

import pytest

from cases import InputError
from rsum import read_instance, write_instance
from rsum.instance import Closure, Gate, ImposedMove
from rsum.schedule import Schedule, check_schedule, read_solution
from rsum.schedule.check import RULES
from tests.rsum.small_station import (
    END,
    Train,
    changed,
    coupled,
    joined,
    maintained,
    operation,
    parked,
    scenario,
    split,
    with_rules,
)


def broken(instance, schedule, phase="final"):
    return {fault.rule for fault in check_schedule(instance, schedule, phase).faults}


def altered(trains, change):
    instance, schedule = scenario(*trains)
    return change(instance), schedule


def edited(trains, chosen, **fields):
    """The scenario with the chosen events changed or, given no fields, left out."""
    instance, schedule = scenario(*trains)
    assert any(map(chosen, schedule.events))
    events = [
        event._replace(**fields) if chosen(event) else event for event in schedule.events if fields or not chosen(event)
    ]
    return instance, Schedule(tuple(events))


def on(resource, *kinds, train=None):
    return lambda event: event.resource == resource and event.kind in kinds and train in (None, event.train)


def imposing(origin, destination, seconds):
    move = ImposedMove(
        Gate("Throat", origin[0], int(origin[1])), Gate("Throat", destination[0], int(destination[1])), seconds
    )
    return lambda instance: replace(instance, imposed_moves=(move,))


def closing(*closure):
    return lambda instance: replace(instance, closures=(Closure(*closure),))


NESTED = [parked("X", 60, 400, "Siding"), parked("Y", 100, 300, "Siding")]
INITIAL = [Train(name, None, [("Siding", leaves - 16), ("P1", leaves)]) for name, leaves in (("X", 100), ("Y", 200))]
VALID = {
    "parked": [parked()],
    "turned": [Train("X", 60, [("P1", 80)])],
    "left to the end": [Train("X", 60, [("P1", 65), ("Yard", END)]), Train("Y", None, [("Shed", END)])],
    "maintained": [maintained()],
    "last in, first out": NESTED,
    "first in, first out of a yard": [parked("X", 60, 300), parked("Y", 100, 400)],
    "initial trains from side A": INITIAL,
    "coupled throughout": coupled(),
    "split in a yard": split(),
    "split on a track": split(place="Siding"),
    "joined in a yard": joined(),
    "joined on a track": joined(place="Siding"),
    "side by side": [Train("X", 60, [("P1", 80)]), Train("Y", 60, [("P2", 80)])],
}


@pytest.mark.parametrize("trains", VALID.values(), ids=VALID)
def test_valid_schedules_pass_in_both_phases(trains):
    assert broken(*scenario(*trains)) == broken(*scenario(*trains), "qualification") == set()


def two_jobs():
    return [
        parked(
            place="Shed",
            inside=(*operation("Maintenance", 70, "D", None, 60), *operation("Maintenance", 140, "D", None, 60)),
        )
    ]


def between():
    return [*joined(100, 60, "Siding"), parked("Z", 80, 400, "Siding")]


ALONE = [
    (1, altered([parked()], lambda i: changed(i, "arrivals", "ArrX", time=3601))),
    (1, altered([parked()], lambda i: replace(i, sequences={"In": ("Throat",), "Out": ("Line",)}))),
    (1, altered(INITIAL[:1], lambda i: changed(i, "initial_trains", "X", resource="Yard"))),
    (1, edited([parked()], on("P1", "Arrival"), complement="Nothing")),
    (1, edited([parked()], lambda event: True, train="Stranger")),
    (2, altered([parked()], lambda i: changed(i, "departures", "DepX", time=18_001))),
    (2, altered([parked()], lambda i: replace(i, sequences={"In": ("Line",), "Out": ("Line", "Throat")}))),
    (2, altered(VALID["left to the end"], lambda i: with_rules(i, nb_days=2))),
    (2, edited([parked()], lambda event: event.kind == "ExitResource" and event.time == 301 * 60, gate="A7")),
    (3, edited([parked()], on("Yard", "ExitResource"))),
    (3, edited([parked()], on("P1", "Arrival"), resource="P2")),
    (3, edited([parked()], on("Yard", "ExitResource"), time=0)),
    (4, edited([parked()], on("Yard", "EnterResource"), time=67 * 60)),
    (4, edited([parked()], on("Yard", "EnterResource"), gate="A2")),
    (5, scenario(maintained(minutes=59))),
    (5, scenario(maintained(minutes=30, kind="T"))),
    (5, scenario(maintained(place="Siding"))),
    (5, scenario(*two_jobs())),
    (5, edited([maintained()], on("Shed", "EndMaintenance"))),
    (6, scenario(*split(minutes=4))),
    (6, scenario(*joined(minutes=6))),
    (6, scenario(parked(inside=operation("Disjunction", 70, "X")))),
    (7, altered([parked()], lambda i: changed(i, "resources", "Throat", crossing_time=61))),
    (8, altered([Train("X", 60, [("P1", 80)])], lambda i: with_rules(i, rev_time=1201))),
    (9, edited(VALID["side by side"], on("P2", "Departure"), complement="DepX")),
    (9, scenario(*(parked(name, joint_in="JA") for name in "XY"))),
    (10, altered([parked()], lambda i: changed(i, "departures", "DepX", req_dbm=501))),
    (10, altered([maintained()], lambda i: changed(i, "departures", "DepX", req_tbm=50_001))),
    (11, altered([parked()], lambda i: changed(i, "departures", "DepX", categories=("Other",)))),
    (11, altered(coupled(), lambda i: changed(i, "arrivals", "ArrY", category="Other"))),
    (12, altered([parked()], lambda i: changed(i, "resources", "Throat", categories=("Other",)))),
    (13, altered(NESTED, lambda i: changed(i, "resources", "Siding", capacity=1))),
    (14, altered([parked()], lambda i: changed(i, "arrivals", "ArrX", max_dwell=299))),
    (14, scenario(Train("X", 60, [("P1", 101)]))),
    (14, scenario(Train("X", 60, [("P1", 65), ("Yard", 100), ("P2", 107), ("Shed", END)]))),
    (15, altered([parked()], lambda i: with_rules(i, min_res_time=301))),
    (16, altered([parked()], closing("P1", 0, 3601))),
    (17, altered(NESTED, lambda i: changed(i, "resources", "Siding", length=199))),
    (18, altered([maintained()], lambda i: with_rules(i, max_maint=0))),
    (19, scenario(parked("X", 60, 300, "Siding"), parked("Y", 100, 400, "Siding"))),
    (19, scenario(*INITIAL[::-1])),
    (19, scenario(Train("X", 60, [("P1", 80)]), Train("Y", 65, [("P1", 70), ("Yard", END)]))),
    (20, scenario(*joined(60, 100))),
    (20, scenario(*joined(60, 100, "Siding"))),
    (21, scenario(*split(400, 300))),
    (21, scenario(*split(400, 300, "Siding"))),
    (22, scenario(coupled()[0], Train("Y", 60, [("P1", 65), ("Yard", 280), ("P1", 300)], "JA", "JD"))),
    (23, altered(coupled(), lambda i: replace(i, joints={**i.joints, "JD": ("DepY", "DepX")}))),
    (23, altered(joined(), lambda i: with_rules(i, min_asb_time=95 * 60 + 1))),
    (23, scenario(*(Train(name, 60, [(platform, 80)], None, "JD") for name, platform in (("X", "P1"), ("Y", "P2"))))),
    (24, altered(split(400, 300), lambda i: replace(i, joints={"JA": ("ArrY", "ArrX")}))),
    (
        24,
        edited([Train(name, 60, [("P1", 65), ("Yard", END)], "JA") for name in "XY"], lambda event: event.train == "Y"),
    ),
    (25, altered([parked()], imposing("A1", "B3", 65 * 60 + 119))),
    (25, altered([parked()], imposing("B1", "A2", 65 * 60 - 179))),
    (25, scenario(parked("X", 60, 300, "Shed"), parked("Y", 61, 400, "Yard", platform="P2"))),
    (26, altered(coupled(), lambda i: changed(i, "resources", "Yard", capacity=1))),
    (26, altered([parked()], closing("Yard", 6000, 7000, 3))),
]


@pytest.mark.parametrize(("rule", "case"), ALONE, ids=[f"{rule}-{RULES[rule]}" for rule, _ in ALONE])
def test_each_rule_can_be_broken_alone(rule, case):
    assert broken(*case) == {rule}


def test_every_rule_is_broken_by_some_case():
    assert {rule for rule, _ in ALONE} == set(RULES) == set(range(1, 27))


@pytest.mark.parametrize(
    "change",
    [
        imposing("A1", "B3", 65 * 60 + 120),
        imposing("B1", "A2", 65 * 60 - 180),
        imposing("A2", "B2", 65 * 60),
        closing("P1", 0, 3600),
        closing("P1", 3900, 4000),
        closing("Yard", 6000, 7000, 2),
        lambda i: changed(i, "departures", "DepX", req_dbm=500, req_tbm=50_000),
        lambda i: changed(i, "arrivals", "ArrX", max_dwell=300),
        lambda i: with_rules(i, min_res_time=300),
    ],
)
def test_a_limit_may_be_met_exactly(change):
    assert broken(*altered([parked()], change)) == set()


def test_trains_with_another_between_them_cannot_be_joined():
    assert 6 in broken(*scenario(*between()))


def test_a_joint_departure_may_be_covered_in_part():
    instance, schedule = scenario(parked("X", joint_out="JD"), parked("Y", 100, joint_out="JD"))
    audit = check_schedule(instance, Schedule(tuple(schedule.trains["Y"])))
    assert (audit.valid, audit.uncovered, audit.cancelled) == (True, ("DepX",), ("X",))


def test_a_convoy_is_turned_round_between_gates_of_one_side():
    def facing_about(trains):
        instance, schedule = scenario(*trains)
        old, new = Gate("Yard", "A", 1), Gate("Yard", "B", 1)
        gates = {new if near == old else near: new if far == old else far for near, far in instance.gates.items()}
        events = [e._replace(gate="B1") if e.resource == "Yard" and e.gate else e for e in schedule.events]
        return replace(instance, gates=gates), events

    instance, events = facing_about(split())
    assert 24 in broken(instance, Schedule(tuple(events)))
    assert (
        broken(instance, Schedule(tuple(e._replace(complement=e.complement.replace("X+Y", "Y+X")) for e in events)))
        == set()
    )


def test_a_fault_names_its_train_resource_and_time():
    (fault,) = check_schedule(*scenario(parked("X", 60, 300, "Siding"), parked("Y", 100, 400, "Siding"))).faults
    assert str(fault) == "rule 19 (passing): X, Siding, d1 04:44:00: Y is in its way to A1"


@pytest.mark.parametrize(
    ("first", "needs", "valid"),
    [(parked(), 300, True), (parked(), 301, False), (maintained(), 800, True), (None, 500, True), (None, 501, False)],
)
def test_a_linked_arrival_has_what_its_unit_had_left(first, needs, valid):
    instance, schedule = scenario(first or parked(), parked("Y", 400, 600))
    instance = changed(
        changed(instance, "arrivals", "ArrY", linked_departure="DepX"), "departures", "DepY", req_dbm=needs
    )
    assert broken(instance, schedule if first else Schedule(tuple(schedule.trains["Y"]))) == (set() if valid else {10})


def test_a_linked_arrival_takes_the_category_that_left():
    instance, schedule = scenario(parked(), parked("Y", 400, 600))
    instance = changed(instance, "arrivals", "ArrY", linked_departure="DepX", category="Other")
    assert broken(changed(instance, "departures", "DepY", categories=("Other",)), schedule) == {11}


def test_each_part_of_the_cost():
    trains = [
        *split(),
        Train("T", 500, [("P2", 530)]),
        parked("M", 600, 900, "Shed", operation("Maintenance", 700, "D", minutes=60)),
        parked("C", 700, 800),
        Train("I", None, [("Shed", END)]),
    ]
    instance, schedule = scenario(*trains)
    instance = replace(
        changed(instance, "departures", "DepT", preferred_platforms=("P1",)), reuses={"ArrX": "DepX", "ArrY": "DepC"}
    )
    audit = check_schedule(instance, Schedule(tuple(event for event in schedule.events if event.train not in "CI")))
    assert audit.valid
    assert audit.costs == {
        "departures": 1000,
        "arrivals": 1000,
        "initial_trains": 1000,
        "maintenance": 0.2 * 500,
        "coupling": 100,
        "dwell": 0.5 * 600,
        "platforms": 100,
        "reuses": 100,
    }
    assert (audit.cost, audit.qualification, audit.coverage) == (3700, (1, 0, 700), 0.8)


def test_the_qualification_phase_counts_conflicts_and_cancels_nothing():
    instance, schedule = altered(coupled(), imposing("A1", "B3", 65 * 60))
    audit = check_schedule(changed(instance, "resources", "Yard", capacity=1), schedule, "qualification")
    assert (audit.valid, audit.qualification) == (True, (0, 3, 0))  # one move, and two units too many
    assert broken(instance, Schedule(), "qualification") == {1}


def test_the_empty_schedule_of_the_real_week(shared):
    audit = check_schedule(read_instance(shared / "roadef/sncf-2013"), Schedule())
    assert (audit.valid, audit.cost) == (True, 1000 * (1235 + 1235 + 37))


def test_no_single_edit_of_a_row_goes_unnoticed():
    instance, schedule = scenario(
        *split(), parked("M", 600, 900, "Shed", operation("Maintenance", 700, "D", minutes=60))
    )
    for number, event in enumerate(schedule.events):
        edits = [(), (event, event), (event._replace(time=event.time + 1),), (event._replace(resource="Siding"),)]
        edits += [(event._replace(gate="B9"),)] * bool(event.gate) + [(event._replace(complement="?"),)] * bool(
            event.complement
        )
        for edit in edits:
            assert broken(instance, Schedule((*schedule.events[:number], *edit, *schedule.events[number + 1 :]))), edit


@pytest.fixture
def files(tmp_path):
    instance, schedule = scenario(maintained())
    write_instance(instance, tmp_path / "site")
    schedule.write(tmp_path / "solution.csv")
    return tmp_path / "site", tmp_path / "solution.csv"


def test_the_file_is_spelt_as_the_challenge_spells_it(files):
    assert files[1].read_text().splitlines()[1:3] == [
        "X;d1 00:59:00;EnterSystem;Line;;;",
        "X;d1 00:59:00;EnterResource;Line;A1;;",
    ]


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(";\n", "\n").replace(";", ",").encode("utf-8-sig"),
        lambda text: text.replace(";D;", ';"D";').encode(),
        lambda text: ("any first line" + text[text.index("\n") :]).encode(),
        lambda text: text[text.index("\n") :].encode(),
    ],
)
def test_a_solution_is_read_however_it_was_saved(files, saved):
    files[1].write_bytes(saved(files[1].read_text()))
    assert read_solution(files[1]) == scenario(maintained())[1]


@pytest.mark.parametrize(
    ("old", "new", "column"),
    [("d1 00:59:00", "soon", "time"), ("EnterSystem", "Enter", "event"), ("Line", "", "resource")],
)
def test_an_unreadable_row_is_named(files, old, new, column):
    files[1].write_text(files[1].read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=f"solution.csv, row 2, column {column}"):
        read_solution(files[1])


def test_the_command_tells_valid_from_invalid_from_unreadable(cli, files):
    site, solution = files
    done = cli("site", "check", site, solution)
    assert (done.exit_code, "is valid" in done.stdout, "100.00" in done.stdout) == (0, True, True)
    solution.write_text(solution.read_text().replace("d1 02:40:00", "d1 02:41:00"))
    done = cli("site", "check", site, solution)
    assert (done.exit_code, "rule 5 (maintenance): X, Shed, d1 01:40:00" in done.stdout) == (1, True)
    assert cli("site", "check", site, solution.with_name("none.csv")).exit_code == 2


@pytest.mark.parametrize(("text", "message"), [("", "is empty"), ("train;time;event;resource;gate;\n", "complement")])
def test_a_file_that_lacks_rows_or_a_column_is_refused(tmp_path, text, message):
    (tmp_path / "solution.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_solution(tmp_path / "solution.csv")


def test_a_schedule_never_replaces_an_input_table(cli, tmp_path):
    cli("example", "site", "--out", tmp_path / "site")
    cli("example", "tiny", "--out", tmp_path / "tiny")
    for table in tmp_path / "site" / "arrivals.csv", tmp_path / "tiny" / "units.csv":
        before = table.read_bytes()
        assert cli("site", "solve", tmp_path / "site", "--out", table).exit_code == 2
        assert table.read_bytes() == before
