"""Answers about one trip, empty run or unit: what the plan does, and what the other choices would cost."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise
from typing import Any

from cases import Case, EmptyTrain, InputError, Trip, Unit, itineraries, slack, stranded_trips
from cases.errors import nearest, quoted
from cases.model.limits import COST
from cases.model.times import format_time
from cases.model.words import amount, counted, listed
from rollyard.cancellations import CAUSES, cancellations, is_optional
from rollyard.cancellations.stock import Stock
from rollyard.explanation.maintenance import limits_in_force, reliefs, without_limits
from rollyard.explanation.records import Paragraph
from rollyard.explanation.remedies import with_one_more_track
from rollyard.explanation.trials import Solver, Subject


def require_known(case: Case, empties: tuple[EmptyTrain, ...], trip: str | None, unit: str | None) -> None:
    """Raises InputError for a name that is not there, so that no solve is spent on it."""
    trips = [each.name for each in case.trips] + [run.name for run in empties]
    for name, kind, known in ((trip, "trip or empty run", trips), (unit, "unit", [each.name for each in case.units])):
        if name is not None and name not in known:
            slip = nearest(name, known, 0.6)
            raise InputError(f"there is no {kind} {quoted(name)}" + (f"; did you mean {quoted(slip)}?" if slip else ""))


def answer(subject: Subject, solver: Solver, trip: str | None, unit: str | None) -> list[Paragraph]:
    """With both a trip and a unit, the question is why that unit does, or does not, run that trip."""
    case = subject.case
    asked = next((each for each in case.trips if each.name == trip), None)
    whose = next((each for each in case.units if each.name == unit), None)
    if run := next((run for run in subject.plan.empties if run.name == trip), None):
        return [_why_empty(subject, solver, run, 1)]
    if asked is None:
        return [_why_unit(subject, solver, whose)] if whose else []
    if whose and whose.name not in subject.plan.trains.get(asked.name, ()):
        return [_why_not_this_unit(subject, solver, asked, whose)]
    if subject.plan.trains.get(asked.name):
        return list(_why_this_train(subject, solver, asked))
    return list(_why_cancelled(subject, solver, asked))


def _why_cancelled(subject: Subject, solver: Solver, trip: Trip) -> Iterator[Paragraph]:
    case = subject.case
    found = next((each for each in cancellations(case, subject.plan) if each.trip.name == trip.name), None)
    if found is None:
        lead = f"{_trip(trip)} is an optional empty run, and the plan leaves it out."
    else:
        lead = f"{_trip(trip)} is cancelled. In this plan, {CAUSES[found.cause]}: {found.why}."
        if trip.cancel or trip.name in stranded_trips(case):
            yield Paragraph(f"{_trip(trip)} is cancelled in every plan: {found.why}.")
            return
    yield Paragraph(lead, [_forced(subject, solver, trip)])
    if found and found.cause != "cheaper":
        yield Paragraph("Each change below is tried alone.", list(_remedies(subject, solver, trip)))


def _forced(subject: Subject, solver: Solver, trip: Trip) -> str:
    """Makes the trip dearer to cancel than all the rest together. A plan that runs it costs what it did."""
    case = subject.case
    others = sum(case.settings.cost_cancel if each.cost_cancel is None else each.cost_cancel for each in case.trips)
    price = min(COST, 2 * (others + subject.audit.cost) + case.settings.cost_cancel + 1)
    trial = subject.try_out(solver, f"if {trip.name} must run", 4, trips=_changed(case, trip, cost_cancel=price))
    if trial.runs(trip.name):
        return trial.sentence()
    if trial.result.bound >= 0.9 * price:
        return f"No plan runs it for less than {amount(int(trial.result.bound))}, whatever else is cancelled."
    return "No plan that runs it was found in the time given."


def _remedies(subject: Subject, solver: Solver, trip: Trip) -> Iterator[str]:
    case, limited = subject.case, bool(limits_in_force(subject.case))
    used = {unit.name for unit in case.units}
    names = (name for number in count(1) if (name := f"extra-{number}") not in used)
    sizes = [len(formation.types) for formation in case.formations]
    many = max(trip.min_units or 1, min(sizes, default=1))
    kinds = trip.types or [kind.name for kind in case.unit_types]
    spares = [Unit(next(names), kind) for kind in kinds for _ in range(many)]
    what = f"with {counted(many, 'more spare')} of {'each of ' * (len(kinds) > 1)}{listed(kinds)}"
    yield subject.try_out(solver, what, 2 + 2 * limited, units=(*case.units, *spares)).sentence()

    near = {trip.origin, trip.destination}
    near |= {run.origin for run in case.empty_runs if run.destination == trip.origin}
    near |= {run.destination for run in case.empty_runs if run.origin == trip.destination}
    depots = list(dict.fromkeys(track.station for track in case.tracks))
    depots = [depot for depot in depots if depot in near] or depots
    tracks = [with_one_more_track(case, depot).tracks[-1] for depot in depots]
    what = f"with one more track at {'each of ' * (len(depots) > 1)}{listed(depots)}"
    yield subject.try_out(solver, what, 1 + 2 * limited, tracks=(*case.tracks, *tracks)).sentence()

    if limited:
        free = without_limits(subject, solver, 3)
        yield from reliefs(free, solver) if free.runs(trip.name) else [free.sentence()]


def _why_this_train(subject: Subject, solver: Solver, trip: Trip) -> Iterator[Paragraph]:
    case, plan = subject.case, subject.plan
    kinds = {unit.name: unit.type for unit in case.units}
    train = plan.trains[trip.name]
    runs = [run for run in plan.empties if trip.name in (run.after, run.before)]
    facts = list(_origins(subject, trip))
    if short := subject.audit.missing_seats.get(trip.name):
        facts.append(f"The train is {counted(short, 'seat')} short.")
    if trip.fixed_types or trip.fixed_units or any(unit.trip == trip.name for unit in case.units):
        facts.append("The case fixes this train.")
    elif is_optional(trip, case):
        trial = subject.try_out(solver, "without it", 1 + len(runs), trips=_changed(case, trip, cancel=True))
        facts.append(f"It is an optional empty run. {trial.sentence()}")
    else:
        allowed = trip.types or list(dict.fromkeys(kinds.values()))
        used = list(dict.fromkeys(kinds[unit] for unit in train))
        for done, kind in enumerate(used if len(allowed) > 1 else ()):
            trips = _changed(case, trip, types=tuple(other for other in allowed if other != kind))
            left = len(used) - done + len(runs)
            facts.append(subject.try_out(solver, f"without type {kind} on this trip", left, trips=trips).sentence())
    units = " + ".join(f"{unit} (type {kinds[unit]})" for unit in train)
    yield Paragraph(f"{_trip(trip)} runs with {units}.", facts)
    yield from (_why_empty(subject, solver, run, len(runs) - done) for done, run in enumerate(runs))


def _origins(subject: Subject, trip: Trip) -> Iterator[str]:
    """What each unit of the train did just before."""
    steps = itineraries(subject.case, subject.plan)
    for before, step in pairwise(steps):
        if step.trip != trip.name or before.unit != step.unit:
            continue
        if before.activity != "stay":
            job = "trip" if before.activity == "trip" else "empty run"
            yield f"{step.unit} arrives on {job} {before.trip} at {format_time(before.end or 0, True)}."
        else:
            since = "the start" if before.start is None else format_time(before.start, True)
            yield f"{step.unit} comes from track {before.track} at {before.origin}, where it has stood since {since}."


def _why_not_this_unit(subject: Subject, solver: Solver, trip: Trip, unit: Unit) -> Paragraph:
    """Puts it in the place of a unit of its type, or else of the front one."""
    kinds = {each.name: each.type for each in subject.case.units}
    train = list(subject.plan.trains.get(trip.name, ()))
    lead = f"{_trip(trip)} {f'runs with {listed(train)}' if train else 'is cancelled'}."
    place = next((place for place, other in enumerate(train) if kinds[other] == unit.type), 0)
    train[place : place + 1] = [unit.name]
    trips = _changed(subject.case, trip, fixed_units=tuple(train), fixed_types=())
    trial = subject.try_out(solver, f"with {' + '.join(train)} on it", 1, trips=trips)
    # Just before the train would come out, while the units that run it are still on their tracks.
    moves_out = trip.departure - subject.case.station(trip.origin).shunt_seconds - 60
    return Paragraph(lead, [_whereabouts(subject, unit, moves_out), trial.sentence()])


def _whereabouts(subject: Subject, unit: Unit, time: int) -> str:
    day = [step for step in itineraries(subject.case, subject.plan) if step.unit == unit.name]
    if not day:
        return f"The plan leaves {unit.name} out."
    step = next(step for step in day if step.end is None or step.end > time)
    stock = Stock(subject.case, subject.plan)
    standing = [idle for idle in stock.standing(step.origin, time) if idle.unit == unit]
    buried = standing and not stock.unburied(standing, step.origin, time)
    doing = {
        "stay": f"stands on track {step.track} at {step.origin}" + ", behind another unit" * bool(buried),
        "trip": f"has trip {step.trip}, from {step.origin} to {step.destination}",
        "empty": f"has the empty run {step.trip}, from {step.origin} to {step.destination}",
        "visit": f"has the workshop slot {step.trip}",
    }
    return f"At {format_time(time, True)}, {unit.name} {doing[step.activity]}."


def _why_empty(subject: Subject, solver: Solver, run: EmptyTrain, left: int) -> Paragraph:
    case, way = subject.case, (run.origin, run.destination)
    depots = {track.station for track in case.tracks}
    if run.after and run.before:
        purpose = f"takes the train of {run.after} on to {run.before}"
    elif run.after:
        purpose = f"takes the train of {run.after} to a depot" + f", as {run.origin} has no tracks" * (
            run.origin not in depots
        )
    else:
        purpose = f"brings the train for {run.before} from a depot"
        purpose += f", as {run.destination} has no tracks" * (run.destination not in depots)
    alike = sum((each.origin, each.destination) == way for each in subject.plan.empties)
    what = f"with no empty run from {run.origin} to {run.destination}" + f" (the plan has {alike})" * (alike > 1)
    others = tuple(each for each in case.empty_runs if (each.origin, each.destination) != way)
    trial = subject.try_out(solver, what, left, empty_runs=others)
    name = f"The empty run {run.name} ({format_time(run.departure, True)}, {run.origin} to {run.destination})"
    return Paragraph(f"{name} {purpose}.", [trial.sentence()])


def _why_unit(subject: Subject, solver: Solver, unit: Unit) -> Paragraph:
    case, name = subject.case, f"Unit {unit.name} (type {unit.type})"
    steps = itineraries(case, subject.plan)
    day = [step for step in steps if step.unit == unit.name]
    if not day:
        price = next(kind.cost_unit for kind in case.unit_types if kind.name == unit.type)
        return Paragraph(
            f"{name} is a spare that the plan leaves out" + f", which saves {amount(price)}" * bool(price) + "."
        )
    done = Counter(step.activity for step in day)
    work = [counted(done["trip"], "trip")] + [counted(done["empty"], "empty run")] * bool(done["empty"])
    facts = [
        f"It visits the workshop in slot {step.trip}, at {format_time(step.start or 0, True)}."
        for step in day
        if step.activity == "visit"
    ]
    if room := slack(case, subject.plan).get(unit.name):
        spare = [f"{amount(value)} {measure}" for value, measure in zip(room, ("km", "h")) if value is not None]
        facts.append(f"At its tightest it has {' and '.join(spare)} to spare before a visit.")
    if unit.trip or any(unit.name in trip.fixed_units for trip in case.trips):
        facts.append("The case itself puts it on a trip.")
    else:
        facts.append(_withdrawn(subject, solver, unit, {step.unit for step in steps}))
    return Paragraph(f"{name} runs {' and '.join(work)}, {amount(day[-1].km)} km in all.", facts)


def _withdrawn(subject: Subject, solver: Solver, unit: Unit, in_plan: set[str]) -> str:
    """The idle spares of its type go too, or one of them would simply take its place."""
    gone = {each.name for each in subject.case.units if each.type == unit.type and each.name not in in_plan}
    what = f"without {unit.name}" + f" and the {counted(len(gone), 'unused spare')} of its type" * bool(gone)

    def moved_up(other: Unit) -> Unit:
        behind = unit.track and (other.station, other.track) == (unit.station, unit.track)
        above = behind and (other.position or 0) > (unit.position or 0)
        return replace(other, position=(other.position or 0) - 1) if above else other

    units = tuple(moved_up(other) for other in subject.case.units if other.name not in gone and other != unit)
    return subject.try_out(solver, what, 1, units=units).sentence()


def _changed(case: Case, trip: Trip, **cells: Any) -> tuple[Trip, ...]:
    return tuple(replace(each, **cells) if each is trip else each for each in case.trips)


def _trip(trip: Trip) -> str:
    return f"Trip {trip.name} ({format_time(trip.departure, True)}, {trip.origin} to {trip.destination})"
