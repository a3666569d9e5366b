"""Reads the site itself: resources, gates, sequences, and what others impose on them."""

import re
from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import replace
from typing import cast

from rsum.files.rows import Cells, Tables
from rsum.instance import Closure, Gate, ImposedMove, JobType, Resource, Side

RESOURCE = "a platform, single track, facility, yard or track group of this instance"
CATEGORY = "a category in trainCategories.csv"


def read_resources(tables: Tables, categories: Container[str]) -> dict[str, Resource]:
    resources: dict[str, Resource] = {}
    for row in tables["platforms"]:
        name = row.new("idPlatform", resources)
        resources[name] = Resource(name, "platform", (), row.number("length"))
    for row in tables["singleTracks"]:
        name = row.new("idSingleTrack", resources)
        resources[name] = Resource(name, "single_track", (), row.number("length"), row.count("capa"))
    for row in tables["facilities"]:
        name, job = row.new("idFacility", resources), cast(JobType, row.choice("type", ("D", "T")))
        resources[name] = Resource(name, "facility", (), row.number("length"), job=job)
    for row in tables["yards"]:
        name = row.new("idYard", resources)
        resources[name] = Resource(name, "yard", (), capacity=row.count("capa"))
    for row in tables["trackGroups"]:
        name, crossing = row.new("idTrackGroup", resources), row.duration("trTime")
        resources[name] = Resource(name, "track_group", (), crossing_time=crossing, headway=row.duration("hwTime"))

    allowed: dict[str, dict[str, None]] = defaultdict(dict)
    for row in tables["compCatRes"]:
        allowed[row.known("resource", resources, RESOURCE)][row.known("compatibleCategory", categories, CATEGORY)] = (
            None
        )
    return {name: replace(resource, categories=tuple(allowed[name])) for name, resource in resources.items()}


def read_gates(tables: Tables, resources: Mapping[str, Resource]) -> dict[Gate, Gate | None]:
    gates: dict[Gate, Gate | None] = {}
    track_sides: dict[tuple[str, Side], Gate] = {}

    def connect(row: Cells, column: str, gate: Gate, neighbour: Gate | None) -> None:
        if gates.setdefault(gate, neighbour) != neighbour:
            raise row.error(column, f"has its gate {gate.label} linked to two different places")
        if resources[gate.resource].is_track and track_sides.setdefault((gate.resource, gate.side), gate) != gate:
            raise row.error(column, f"is a track, and has more than one gate on side {gate.side}")

    for row in tables["gates"]:
        gate, neighbour = _gate(row, resources, "resource", "side", "index"), None
        if row.optional("neighborGateResource"):
            neighbour = _gate(row, resources, "neighborGateResource", "neighborGateSide", "neighborGateIndex")
            connect(row, "neighborGateResource", neighbour, gate)
        connect(row, "resource", gate, neighbour)
    return gates


def _gate(row: Cells, resources: Container[str], resource: str, side: str, index: str) -> Gate:
    name = row.known(resource, resources, RESOURCE)
    return Gate(name, cast(Side, row.choice(side, ("A", "B"))), row.count(index, 1))


def read_sequences(tables: Tables, resources: Mapping[str, Resource]) -> dict[str, tuple[str, ...]]:
    groups = {name for name, resource in resources.items() if resource.kind == "track_group"}
    ranked: dict[str, dict[int, str]] = defaultdict(dict)
    for row in tables["arrDepSequences"]:
        ranks, rank = ranked[row.text("sequence")], row.count("rankInSequence", 1)
        if rank in ranks:
            raise row.error("rankInSequence", f"is given twice for {row.text('sequence')}")
        ranks[rank] = row.known("trackGroup", groups, "a track group in trackGroups.csv")
    return {name: tuple(ranks[rank] for rank in sorted(ranks)) for name, ranks in ranked.items()}


def read_consumptions(
    tables: Tables, resources: Mapping[str, Resource]
) -> tuple[tuple[Closure, ...], tuple[ImposedMove, ...]]:
    closures, moves = [], []
    for row in tables["imposedConsumptions"]:
        resource = resources[row.known("resource", resources, RESOURCE)]
        if resource.kind == "track_group":
            origin, destination = _labelled_gate(row, "originGate"), _labelled_gate(row, "destinationGate")
            if origin.side == destination.side:
                raise row.error("destinationGate", "is on the side of originGate, but a move crosses a track group")
            moves.append(ImposedMove(origin, destination, row.instant("entranceTime")))
            continue
        begin, end = row.instant("beg"), row.instant("end")
        if end < begin:
            raise row.error("end", "is before beg")
        closures.append(Closure(resource.name, begin, end, row.count("nb") if resource.kind == "yard" else None))
    return tuple(closures), tuple(moves)


def _labelled_gate(row: Cells, column: str) -> Gate:
    found = re.fullmatch(r"([AB])\s*([1-9][0-9]{0,8})", row.text(column).upper())
    if not found:
        raise row.error(column, "is not a gate. Write a side and an index, such as A3")
    return Gate(row.text("resource"), cast(Side, found[1]), int(found[2]))
