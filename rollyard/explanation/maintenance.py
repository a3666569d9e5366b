"""What maintenance costs, and which limit or slot makes trips be cancelled."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from cases import Case, WorkshopSlot, check_plan
from cases.model.times import format_time
from cases.model.words import amount, counted, listed
from rollyard.explanation.records import Amount, Paragraph
from rollyard.explanation.trials import Solver, Subject, Trial

# Each measure's column in unit_types, and the column of units that holds until the first visit.
LIMITS = {"km": ("km_between", "km_left"), "time": ("hours_between", "due")}
# An added slot costs this much more than the one it is modelled on, so that it is taken only where it helps.
SURCHARGE = 1
MOST_FAULTS = 3


def limits_in_force(case: Case) -> list[tuple[str, str]]:
    """Each type, and measure, in which some unit is limited."""
    types = {kind.name: kind for kind in case.unit_types}
    found = (
        (unit.type, measure)
        for unit in case.units
        for measure, (between, first) in LIMITS.items()
        if getattr(types[unit.type], between) is not None or getattr(unit, first) is not None
    )
    return list(dict.fromkeys(found))


def lifted(case: Case, limits: list[tuple[str, str]]) -> dict[str, Any]:
    """The tables `unit_types` and `units` without these limits. The slots stay, so that every plan stays valid."""
    types, units = case.unit_types, case.units
    for name, measure in limits:
        between: dict[str, Any] = {LIMITS[measure][0]: None}
        first: dict[str, Any] = {LIMITS[measure][1]: None}
        types = tuple(replace(kind, **between) if kind.name == name else kind for kind in types)
        units = tuple(replace(unit, **first) if unit.type == name else unit for unit in units)
    return {"unit_types": types, "units": units}


def without_limits(subject: Subject, solver: Solver, left: float) -> Trial:
    """The case with no unit ever due for the workshop."""
    tables = lifted(subject.case, limits_in_force(subject.case))
    return subject.try_out(solver, "without maintenance limits", left, **tables)


def maintenance_cost(subject: Subject, solver: Solver, cost: Amount) -> tuple[Amount, list[Paragraph]]:
    """What the limits add to the best plan's `cost`, and the sentences that say so."""
    free = without_limits(subject, solver, 3 if subject.cancelled else 1)
    # Every plan with limits is also one without.
    found = cost.high if free.result.cost is None else min(cost.high, free.result.cost)
    unlimited = Amount.between(min(free.result.bound, found), found)
    price = Amount.between(max(cost.low, unlimited.low), cost.high).above(unlimited)
    lead = f"Without maintenance limits, the cheapest plan costs {unlimited}. So maintenance costs {price}."
    if visits := subject.audit.visits:
        lead += f" The plan makes {counted(visits, 'visit')}, for {amount(subject.audit.costs['visits'])} in slots."
    paragraphs = [Paragraph(lead)]
    if free.cancels_fewer:
        lead = f"Without the limits, the best plan found also runs {listed(free.rescued)}"
        lead += f", and cancels {listed(free.lost)} in their place" * bool(free.lost)
        sentences = [f"{lead}.", *_broken_limits(free), "Each change below is tried alone."]
        paragraphs.append(Paragraph(" ".join(sentences), list(reliefs(free, solver))))
    return price, paragraphs


def reliefs(free: Trial, solver: Solver) -> Iterator[str]:
    """Lifts one type's limit at a time, and then adds slots. `free` is the trial without any limit."""
    subject = free.subject
    case, limits = subject.case, limits_in_force(subject.case)
    for done, (kind, measure) in enumerate(limits):
        what, left = f"without the {measure} limits of type {kind}", len(limits) - done + bool(case.workshop)
        alone = len(limits) == 1
        trial = (
            replace(free, what=what)
            if alone
            else subject.try_out(solver, what, left, **lifted(case, [(kind, measure)]))
        )
        yield " ".join([trial.sentence(), *_broken_limits(trial)])
    if case.workshop:
        yield _more_slots(subject, solver)


def _broken_limits(trial: Trial) -> Iterator[str]:
    """What the checker says of the units that run the rescued trips."""
    if not (plan := trial.result.plan) or not trial.rescued:
        return
    units = {unit for trip in trial.rescued for unit in plan.trains[trip]}
    faults = check_plan(trial.subject.case, replace(plan, summary={})).faults
    if broken := [fault.message for fault in faults if fault.unit in units][:MOST_FAULTS]:
        yield f"In that plan, {'; '.join(broken)}."


def _more_slots(subject: Subject, solver: Solver) -> str:
    case = subject.case
    added = {slot.name: slot for slot in _extra_slots(case)}
    trial = subject.try_out(solver, "with more slots", 1, workshop=(*case.workshop, *added.values()))
    taken = [
        added[visit.slot] for visit in (trial.result.plan.visits if trial.result.plan else ()) if visit.slot in added
    ]
    if not trial.cancels_fewer or not taken:
        return replace(trial, what="with a twin of every slot, and slots round the clock").sentence()
    places = (f"{slot.station} {format_time(slot.start, True)} to {format_time(slot.end, True)}" for slot in taken)
    return replace(trial, what=f"with {counted(len(taken), 'more slot')} ({listed(places)})").sentence()


def _extra_slots(case: Case) -> Iterator[WorkshopSlot]:
    """A twin of every slot. And at each workshop, its shortest slot back to back through the whole timetable."""
    used = {each.name for each in case.trips} | {slot.name for slot in case.workshop}
    names = (name for number in count(1) if (name := f"extra-{number}") not in used)
    first, last = min(trip.departure for trip in case.trips), max(trip.arrival for trip in case.trips)
    slots = list(case.workshop)
    for station in dict.fromkeys(slot.station for slot in case.workshop):
        model = min((slot for slot in case.workshop if slot.station == station), key=lambda slot: slot.end - slot.start)
        seconds = model.end - model.start
        starts = range(max(0, first - seconds - case.station(station).shunt_seconds * 2), last, max(seconds, 3600))
        slots += [replace(model, start=start, end=start + seconds, types=()) for start in starts]
    return (replace(slot, name=next(names), cost=slot.cost + SURCHARGE) for slot in slots)
