"""Writes an instance as the challenge's 18 files."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from cases.files import write_texts
from cases.io.output import StrPath, csv_text
from rsum.files.layout import COLUMNS, COSTS, COUNTS, DURATIONS
from rsum.files.layout import format_duration as hms
from rsum.files.layout import format_instant as instant
from rsum.instance import Arrival, Departure, Instance

Rows = Iterable[Sequence[object]]


def write_instance(instance: Instance, path: StrPath, *, overwrite: bool = False) -> None:
    """Writes the 18 files into a folder, all of them or none. Without `overwrite`, other content is not replaced."""
    tables = _traffic(instance) | _infrastructure(instance)
    write_texts(Path(path), {f"{name}.csv": _text(COLUMNS[name], rows) for name, rows in tables.items()}, overwrite)


def _text(header: Sequence[str], rows: Rows) -> str:
    """Our own tables' cells, with the challenge's semicolon after each."""
    text = io.StringIO()
    cells = csv.reader(io.StringIO(csv_text(header, rows)))
    csv.writer(text, delimiter=";", lineterminator="\n").writerows([*row, ""] for row in cells)
    return text.getvalue()


def _traffic(site: Instance) -> dict[str, Rows]:
    events: list[Arrival | Departure] = [*site.arrivals.values(), *site.departures.values()]
    return {
        "arrivals": map(_arrival, site.arrivals.values()),
        "departures": map(_departure, site.departures.values()),
        "initialTrains": [(t.name, t.category, t.resource, t.dbm, hms(t.tbm)) for t in site.initial_trains.values()],
        "trainCategories": [
            (c.name, c.length, c.group, c.max_dbm, hms(c.max_tbm), hms(c.maint_time_d), hms(c.maint_time_t))
            for c in site.categories.values()
        ],
        "jointArrDep": _ranked(site.joints.items()),
        "prefPlat": [(event.name, platform) for event in events for platform in event.preferred_platforms],
        "compCatDep": [(d.name, category) for d in site.departures.values() for category in d.categories],
        "reuses": site.reuses.items(),
        "parameters": [
            *((name, hms(getattr(site.parameters, field))) for name, field in DURATIONS.items()),
            *((name, getattr(site.parameters, field)) for name, field in (COSTS | COUNTS).items()),
        ],
    }


def _arrival(a: Arrival) -> Sequence[object]:
    amounts = hms(a.ideal_dwell), hms(a.max_dwell), a.dbm, hms(a.tbm)
    return a.name, a.train, instant(a.time), a.sequence, a.joint, a.linked_departure, a.category, *amounts


def _departure(d: Departure) -> Sequence[object]:
    return d.name, instant(d.time), d.sequence, d.joint, hms(d.ideal_dwell), hms(d.max_dwell), d.req_dbm, hms(d.req_tbm)


def _ranked(lists: Iterable[tuple[str, tuple[str, ...]]]) -> Rows:
    return [(name, member, rank) for name, members in lists for rank, member in enumerate(members, 1)]


def _infrastructure(site: Instance) -> dict[str, Rows]:
    return {
        "platforms": [(r.name, r.length) for r in site.resources_of("platform")],
        "singleTracks": [(r.name, r.length, r.capacity) for r in site.resources_of("single_track")],
        "facilities": [(r.name, r.job, r.length) for r in site.resources_of("facility")],
        "yards": [(r.name, r.capacity) for r in site.resources_of("yard")],
        "trackGroups": [(r.name, hms(r.crossing_time), hms(r.headway)) for r in site.resources_of("track_group")],
        "compCatRes": [(r.name, category) for r in site.resources.values() for category in r.categories],
        "arrDepSequences": _ranked(site.sequences.items()),
        "gates": [
            (gate.resource, gate.side, gate.index, *((to.resource, to.side, to.index) if to else (None,) * 3))
            for gate, to in site.gates.items()
        ],
        "imposedConsumptions": [
            *((c.resource, instant(c.begin), instant(c.end), c.places, None, None, None) for c in site.closures),
            *(
                (m.resource, None, None, None, m.origin.label, m.destination.label, instant(m.time))
                for m in site.imposed_moves
            ),
        ],
    }
