"""Rules 5, 10 to 12 and 18: each train's category, and the km and time that it has left along linked arrivals."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from rsum.files.layout import format_duration
from rsum.instance import Category, Instance, day_of
from rsum.schedule.check.audit import Fault
from rsum.schedule.check.trains import fault_at, fault_in, served
from rsum.schedule.solution import Event, Visit

TOLERANCE = 1e-6


@dataclass
class Units:
    categories: dict[str, Category] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    maintenance_cost: float = 0.0


def follow_units(instance: Instance, visits: Mapping[str, Sequence[Visit]]) -> Units:
    units, rules = Units(), instance.parameters
    returning: dict[str, tuple[str, float, float]] = {}
    groups: dict[str, str] = {}
    arrival_of = instance.arrival_of_train
    for train in sorted(visits, key=lambda train: arrival_of[train].time if train in arrival_of else -1):
        source = arrival_of.get(train) or instance.initial_trains[train]
        link = arrival_of[train].linked_departure if train in arrival_of else None
        name, dbm, tbm = returning.get(link or "", (source.category, source.dbm, source.tbm))
        category = units.categories[train] = instance.categories[name]
        for visit in visits[train]:
            units.faults.extend(_visit_faults(instance, visit, category))
        for _, job in served(visits[train], "BegMaintenance"):
            if job.complement == "D":
                units.maintenance_cost += rules.rem_d_cost * dbm
                dbm = category.max_dbm
            elif job.complement == "T":
                units.maintenance_cost += rules.rem_t_cost * tbm
                tbm = category.max_tbm
        for _, event in served(visits[train], "Departure")[:1]:
            departure = instance.departures[event.complement]
            units.faults.extend(_departure_faults(instance, event, category, dbm, tbm))
            if departure.joint and groups.setdefault(departure.joint, category.group) != category.group:
                units.faults.append(fault_at(11, event, f"{departure.joint} mixes category groups"))
            returning[departure.name] = (name, dbm - departure.req_dbm, tbm - departure.req_tbm)
    units.faults.extend(_daily_limit(instance, visits))
    return units


def _visit_faults(instance: Instance, visit: Visit, category: Category) -> Iterator[Fault]:
    if category.name not in instance.resources[visit.resource].categories:
        yield fault_in(12, visit, f"{category.name} may not use this resource")
    for begin, end in pairwise(visit.events):
        duration = category.maint_time_d if begin.complement == "D" else category.maint_time_t
        if (begin.kind, end.kind) == ("BegMaintenance", "EndMaintenance") and end.time - begin.time != duration:
            yield fault_at(5, begin, f"this job takes {format_duration(duration)} for {category.name}")


def _departure_faults(instance: Instance, event: Event, category: Category, dbm: float, tbm: float) -> Iterator[Fault]:
    departure = instance.departures[event.complement]
    if dbm < departure.req_dbm - TOLERANCE:
        yield fault_at(10, event, f"{departure.name} needs {departure.req_dbm:g} km, and {dbm:g} are left")
    if tbm < departure.req_tbm:
        yield fault_at(10, event, f"{departure.name} needs {departure.req_tbm} s, and {tbm:.0f} are left")
    if category.name not in departure.categories:
        yield fault_at(11, event, f"{category.name} may not serve {departure.name}")


def _daily_limit(instance: Instance, visits: Mapping[str, Sequence[Visit]]) -> Iterator[Fault]:
    jobs = [job for itinerary in visits.values() for _, job in served(itinerary, "BegMaintenance")]
    started, limit = Counter[int](), instance.parameters.max_maint
    for job in sorted(jobs, key=lambda job: job.time):
        started[day_of(job.time)] += 1
        if started[day_of(job.time)] > limit:
            yield fault_at(18, job, f"job {started[day_of(job.time)]} of the day; maxMaint is {limit}")
