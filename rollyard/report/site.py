"""The page of a station site's schedule: each resource's occupation, and the trains that are left out."""

from dataclasses import asdict
from typing import Any

from cases.io.output import StrPath
from cases.model.words import amount, counted
from rollyard.report.overview import Concern, CostRow, Figure, Item, Overview, invalid
from rollyard.report.page import write_page
from rollyard.site_schedule import PARTS
from rsum import Instance
from rsum.files.layout import format_instant
from rsum.instance import Resource
from rsum.schedule import Audit, Schedule, Visit, check_schedule

KINDS = {
    "platform": "Platforms",
    "facility": "Maintenance facilities",
    "single_track": "Single tracks",
    "yard": "Yards",
    "track_group": "Track groups",
}
UNKNOWN = "Not in the instance"
WORK = ("Arrival", "Departure", "BegMaintenance", "BegJunction", "BegDisjunction")


def write_site_report(instance: Instance, schedule: Schedule, path: StrPath, phase: str = "final") -> Audit:
    """Draws the schedule, valid or not, and returns what the checker found by the rules of `phase`."""
    audit = check_schedule(instance, schedule, phase)
    visits = [visit for train in schedule.visits.values() for visit in train]
    resources = [
        _resource(resource) for kind in KINDS for resource in instance.resources.values() if resource.kind == kind
    ]
    named = dict.fromkeys(visit.resource for visit in visits)
    resources += [{"name": name, "kind": UNKNOWN, "about": ""} for name in named if name not in instance.resources]
    data = {
        "inDays": True,
        "span": [0, max([instance.horizon_end + 1, *(event.time for event in schedule.events)])],
        "resources": resources,
        "trains": _trains(instance, schedule, audit),
        "visits": [_visit(visit) for visit in visits],
        "uncovered": [{"name": name, "time": instance.departures[name].time} for name in audit.uncovered],
        "closures": [asdict(closure) for closure in instance.closures],
        "faults": [asdict(fault) for fault in audit.faults],
    }
    filters = {"resources": list(dict.fromkeys(resource["kind"] for resource in resources))}
    overview = _overview(instance, audit, data["trains"], phase)
    write_page(path, "site.html", name=instance.name, data=data, filters=filters, overview=overview)
    return audit


def _resource(resource: Resource) -> dict[str, Any]:
    facts = [
        resource.length and f"{amount(resource.length)} m",
        resource.capacity and f"room for {counted(resource.capacity, 'train')}",
        resource.job and f"maintenance of type {resource.job}",
    ]
    return {"name": resource.name, "kind": KINDS[resource.kind], "about": ", ".join(map(str, filter(None, facts)))}


def _trains(instance: Instance, schedule: Schedule, audit: Audit) -> list[dict[str, Any]]:
    departures = {train: departure for departure, train in audit.covered.items()}
    cancelled, arrivals = set(audit.cancelled), instance.arrival_of_train
    return [
        {
            "name": name,
            "arrival": arrivals[name].name if name in arrivals else None,
            "time": arrivals[name].time if name in arrivals else 0,
            "departure": departures.get(name),
            "cancelled": name in cancelled,
        }
        for name in dict.fromkeys([*instance.initial_trains, *arrivals, *schedule.trains])
    ]


def _visit(visit: Visit) -> list[Any]:
    """A list, since a week has tens of thousands."""
    work = [
        [event.kind.removeprefix("Beg"), event.time, event.complement] for event in visit.events if event.kind in WORK
    ]
    return [visit.train, visit.resource, visit.enter, visit.exit, work]


def _overview(instance: Instance, audit: Audit, trains: Any, phase: str) -> Overview:
    cancelled = [train for train in trains if train["cancelled"] and train["arrival"]]
    unused = [train for train in trains if train["cancelled"] and not train["arrival"]]
    arrivals, initial = len(instance.arrivals), len(instance.initial_trains)
    valid = Figure("Status", "Valid", f"by Rollyard's reading of the {phase} phase's rules")
    figures = [
        invalid(audit.faults) if audit.faults else valid,
        Figure("Cost", amount(audit.cost), "the final phase's objective"),
        Figure(
            "Departures covered", f"{len(audit.covered):,} of {len(instance.departures):,}", f"{audit.coverage:.1%}"
        ),
        Figure("Arrivals scheduled", f"{arrivals - len(cancelled):,} of {arrivals:,}"),
        Figure("Initial trains used", f"{initial - len(unused):,} of {initial:,}"),
    ]
    faults = [Item(str(f), {"unit": f.train, "time": f.time, "station": f.resource}) for f in audit.faults]
    missed = sorted((instance.departures[name].time, name) for name in audit.uncovered)
    lists = {
        "cancelled arrival": [
            Item(f"{train['name']}, {train['arrival']} at {format_instant(train['time'])}", {"unit": train["name"]})
            for train in sorted(cancelled, key=lambda train: train["time"])
        ],
        "uncovered departure": [Item(f"{name} at {format_instant(time)}", {"trip": name}) for time, name in missed],
        "unused initial train": [Item(train["name"], {"unit": train["name"]}) for train in unused],
    }
    concerns = [Concern(counted(len(faults), "broken rule"), faults, True)]
    concerns += [Concern(counted(len(items), noun), items) for noun, items in lists.items()]
    costs = [CostRow(PARTS[part].capitalize(), "", cost) for part, cost in audit.costs.items()]
    return Overview(figures, concerns, costs, "Every train is scheduled and every departure is covered.")
