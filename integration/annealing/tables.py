"""A part as the arrays that the compiled steps read."""

import numpy as np
from scipy import sparse

from cases.model.case import TOLERANCE
from integration.annealing.days import CANCEL, END, LINK, START, Trains
from integration.annealing.parking import Depots, Yard
from integration.annealing.steps import Prices
from integration.depots.check import DepotCheck
from milp import Vector
from rsp.flow.platforms import limited_stations
from rsp.network.connections import NONE, Way
from rsp.network.graph import Changes, Network


def describe_trains(network: Network, changes: Changes, guide: Vector) -> tuple[Trains, Prices, Changes]:
    """These changes must link each leg to at most one other. They are returned in the trains' order."""
    graph = network.graph
    first_stop, stop_before, may_part = _chains(network, np.unique(changes.connection))
    before, after, way = (column[changes.connection] for column in (graph.before, graph.after, graph.way))
    kind = np.select([way == Way.CANCELLED, after == NONE, before == NONE], [CANCEL, END, START], LINK)
    key = 4 * np.where(after == NONE, stop_before[before] + 1, stop_before[after]) + kind
    order = np.argsort(key, kind="stable")
    changes = changes[order]
    rows = [row for station in limited_stations(network, changes) for row in station.rows()]
    columns = np.concatenate([np.zeros(0, int), *(row.columns for row in rows)])
    numbers = np.repeat(np.arange(len(rows)), [len(row.columns) for row in rows])
    waits = sparse.csr_matrix((np.ones(len(columns)), (columns, numbers)), shape=(len(changes), len(rows)))
    trains = Trains(
        first_stop=_whole(first_stop),
        edge=_whole(np.searchsorted(key[order], np.arange(4 * first_stop[-1] + 1))),
        may_part=may_part,
        arriving=_whole(changes.arriving),
        leaving=_whole(changes.leaving),
        going_in=_whole(changes.going_in),
        coming_out=_whole(changes.coming_out),
        moment_in=_whole(graph.moment_in[changes.connection]),
        moment_out=_whole(graph.moment_out[changes.connection]),
        cost=changes.cost,
        guide=guide[order].astype(float),
        wait_edge=_whole(waits.indptr),
        waits=_whole(waits.indices),
    )
    return trains, _prices(network, first_stop, stop_before, [row.upper for row in rows]), changes


def _chains(network: Network, connections: Vector) -> tuple[Vector, Vector, Vector]:
    """Each train's first stop, the stop before each leg, and whether a train may part at each stop."""
    graph = network.graph
    links = connections[(graph.before[connections] != NONE) & (graph.after[connections] != NONE)]
    following = dict(zip(graph.before[links].tolist(), graph.after[links].tolist()))
    first_stop, stop_before = [0], np.zeros(len(graph.legs), dtype=int)
    for leg in np.setdiff1d(np.arange(len(graph.legs)), graph.after[links]).tolist():
        stop = first_stop[-1]
        while leg != NONE:
            stop_before[leg], stop, leg = stop, stop + 1, following.get(leg, NONE)
        first_stop.append(stop + 1)
    may_part = np.ones(first_stop[-1], dtype=bool)
    may_part[stop_before[graph.after[links[graph.way[links] == Way.GIVEN]]]] = False
    return np.array(first_stop), stop_before, may_part


def _prices(network: Network, first_stop: Vector, stop_before: Vector, platforms: list[float]) -> Prices:
    case, graph = network.case, network.graph
    wanted = {(target.station, target.type): target.units for target in case.targets}
    return Prices(
        depot_of=_whole([n for n, depot in enumerate(graph.depots) for _ in depot.moments]),
        stop_of=_whole([stop_before[each.leg] + (not each.out) for depot in graph.depots for each in depot.moments]),
        train_of=_whole(np.repeat(np.arange(len(first_stop) - 1), np.diff(first_stop))),
        counts=_whole(network.compositions.counts),
        unit=np.array([kind.cost_unit for kind in case.unit_types], dtype=float),
        fleet=_whole(graph.count(graph.spares)),
        target=_whole([[wanted.get((d.station, kind.name), 0) for kind in case.unit_types] for d in graph.depots]),
        cyclic=bool(case.settings.cyclic),
        platforms=_whole(platforms),
    )


def describe_depots(network: Network, checks: list[DepotCheck]) -> tuple[Depots, Yard]:
    """Also returns room in which to play any of them."""
    graph, compositions, kinds = network.graph, network.compositions, range(len(network.graph.lengths))
    tracks, widest = [track for check in checks for track in check.tracks], max(len(check.tracks) for check in checks)
    is_out = np.array([moment.out for depot in graph.depots for moment in depot.moments], dtype=bool)
    is_open = np.ones((len(is_out), widest), dtype=bool)
    for check in checks:
        for track, first, past, _ in check.closures:
            is_open[check.depot.first + first : check.depot.first + past, track] = False
    depots = Depots(
        first_moment=_whole([*(depot.first for depot in graph.depots), len(is_out)]),
        first_track=_whole(np.cumsum([0, *(len(check.tracks) for check in checks)])),
        own=_whole([graph.count(depot.units) for depot in graph.depots]),
        loose=_whole([graph.count(depot.loose) for depot in graph.depots]),
        most=_whole([graph.count(depot.loose) + graph.count(graph.spares) for depot in graph.depots]),
        is_out=is_out,
        is_open=is_open,
        room=np.array([track.length + TOLERANCE for track in tracks]),
        two_ended=np.array([track.two_ended for track in tracks]),
        admits=np.array([[track.admits([kind]) for kind in kinds] for track in tracks]),
        given=_padded([track.start for track in tracks]),
        given_count=_whole([len(track.start) for track in tracks]),
        units=_padded(compositions.all),
        size=_whole(compositions.sizes),
        length=np.array(graph.lengths, dtype=float),
        whole_trains=bool(network.case.settings.whole_trains),
    )
    # Nothing bounds what a failing depot holds but all that can move there.
    most = len(network.case.units) + max(len(depot.moments) for depot in graph.depots) * int(depots.size.max()) + 1
    rows, count, started, ended = (
        np.zeros(shape, np.int32) for shape in ((widest, most), widest, len(kinds), len(kinds))
    )
    records = np.zeros((most, 2), np.int32), np.zeros(most, np.int32), np.zeros(len(is_out) + len(checks), np.int32)
    return depots, Yard(
        rows, count, np.zeros(widest), np.zeros(widest), started, ended, *records, started.copy(), started.copy()
    )


def _padded(rows: list[tuple[int, ...]]) -> Vector:
    longest = max(1, *map(len, rows))
    return _whole([[*row, *[0] * (longest - len(row))] for row in rows])


def _whole(values: object) -> Vector:
    return np.ascontiguousarray(values, dtype=np.int32)
