"""Checks a schedule against the challenge's rules, and scores it. Shares no logic with the solvers."""

from collections.abc import Iterator, Mapping, Sequence

from cases.validate.arguments import checked
from rsum.instance import Arrival, Departure, Instance
from rsum.schedule.check.audit import RULES, Audit, Fault
from rsum.schedule.check.convoys import follow_convoys
from rsum.schedule.check.resources import resource_faults
from rsum.schedule.check.trains import Links, form_fault, served, train_faults
from rsum.schedule.check.units import follow_units
from rsum.schedule.solution import Schedule, Visit

__all__ = ["PHASES", "RULES", "Audit", "Fault", "check_schedule"]

PHASES = ("final", "qualification")
_SOFT_IN_QUALIFICATION = (25, 26)


@checked
def check_schedule(instance: Instance, schedule: Schedule, phase: str = "final") -> Audit:
    """Every fault and both objectives.

    In the `qualification` phase, conflicts and yard overloads are counted instead of forbidden, and no train may be
    cancelled.
    """
    if phase not in PHASES:
        raise ValueError(f"unknown phase {phase!r}; choose from {', '.join(PHASES)}")
    links: Links = {(g.resource, g.label): (to.resource, to.label) if to else None for g, to in instance.gates.items()}
    faults, visits = [], {}
    for train, events in schedule.trains.items():
        if fault := form_fault(instance, events):
            faults.append(fault)
        else:
            visits[train] = schedule.visits[train]
            faults.extend(train_faults(instance, links, events, visits[train]))
    covered = {event.complement: train for train in visits for _, event in served(visits[train], "Departure")}
    convoys, units = follow_convoys(instance, visits, covered), follow_units(instance, visits)
    faults += [*convoys.faults, *units.faults, *resource_faults(instance, convoys, units.categories)]

    cancelled = tuple(t for t in (*instance.initial_trains, *instance.arrival_of_train) if t not in schedule.trains)
    uncovered = tuple(name for name in instance.departures if name not in covered)
    soft = sum(fault.rule in _SOFT_IN_QUALIFICATION for fault in faults)
    if phase == "qualification":
        faults = [f for f in faults if f.rule not in _SOFT_IN_QUALIFICATION] + list(_missing(instance, cancelled))

    rules, unused = instance.parameters, sum(train in instance.initial_trains for train in cancelled)
    missed = sum(covered.get(wish) != instance.arrivals[name].train for name, wish in instance.reuses.items())
    performance = {
        "maintenance": units.maintenance_cost,
        "coupling": sum(rules.jun_cost if change.joins else rules.disj_cost for change in convoys.operations),
        **_platform_costs(instance, visits),
        "reuses": rules.reuse_cost * missed,
    }
    costs = {
        "departures": rules.uncov_cost * len(uncovered),
        "arrivals": rules.uncov_cost * (len(cancelled) - unused),
        "initial_trains": rules.uncov_cost * unused,
        **performance,
    }
    return Audit(
        faults=tuple(sorted(faults, key=lambda fault: (fault.time, fault.rule, fault.train))),
        costs={part: round(float(cost), 6) for part, cost in costs.items()},
        qualification=(len(uncovered), soft, round(sum(performance.values()), 6)),
        covered=covered,
        uncovered=uncovered,
        cancelled=cancelled,
    )


def _missing(instance: Instance, cancelled: Sequence[str]) -> Iterator[Fault]:
    message = "the qualification phase cancels no train"
    for train in cancelled:
        if arrival := instance.arrival_of_train.get(train):
            yield Fault(1, train, instance.sequences[arrival.sequence][0], arrival.time, message)
        else:
            yield Fault(1, train, instance.initial_trains[train].resource, 0, message)


def _platform_costs(instance: Instance, visits: Mapping[str, Sequence[Visit]]) -> dict[str, float]:
    deviation = unwanted = 0
    for visit in (visit for itinerary in visits.values() for visit in itinerary if visit.events):
        calls: list[Arrival | Departure] = [instance.arrivals[e.complement] for _, e in served([visit], "Arrival")]
        calls += [instance.departures[event.complement] for _, event in served([visit], "Departure")]
        if calls:
            deviation += abs(visit.exit - visit.enter - sum(call.ideal_dwell for call in calls))
            unwanted += sum(visit.resource not in (call.preferred_platforms or [visit.resource]) for call in calls)
    rules = instance.parameters
    return {"dwell": rules.dwell_cost * deviation, "platforms": rules.plat_asg_cost * unwanted}
