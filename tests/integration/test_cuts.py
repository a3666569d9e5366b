"""No cut removes a plan that can be parked."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

from cases.generate.starts import random_start
from cases.generate.suburban import suburban_case
from integration.cuts.no_good import NoGood
from integration.cuts.opening import add_opening, has_opening
from integration.cuts.unit_digging import UnitDigging
from integration.depots.check import Demands
from integration.search.part import Options, Part
from integration.solving import solve_run
from milp import Budget, LinearProgram
from rsp.flow.model import FlowModel
from tests.integration.tiny import optimum, tiny_case, valid_plans
from tusp.depot import Depot, DepotTrack, Shunt
from tusp.search.digging import Digging
from tusp.search.verdict import search

CASES = [tiny_case(seed) for seed in range(12)]
CASES += [tiny_case(seed, two_ended=seed % 3 > 0, whole=seed % 3 < 2) for seed in range(33, 45)]


def demands_of(plan, network, depot):
    kind = {unit.name: network.graph.type_number[unit.type] for unit in network.case.units}
    spares = Counter(
        kind[s.unit]
        for s in plan.start
        if s.station == depot.station and s.unit in {u.name for u in network.graph.spares}
    )
    blocks = []
    for moment in depot.moments:
        wanted = (network.case.trips[moment.row].name, "out" if moment.out else "in")
        block = tuple(kind[move.unit] for move in plan.moves if (move.trip, move.move) == wanted)
        blocks.append(network.compositions.number[block])
    return Demands(tuple(spares[n] for n in range(len(network.graph.lengths))), tuple(blocks))


def point_with(flow, inventory, demands):
    """A solution of the flow model that asks just this of the depot."""
    program, traffic = LinearProgram(flow.model), inventory.traffic
    starts = inventory.own + demands.spares
    program.set_bounds(inventory.start, starts, starts)
    for spares, steps in zip(demands.spares, inventory.at_least):
        program.set_bounds(steps, np.arange(len(steps)) < spares, np.arange(len(steps)) < spares)
    blocks = np.array(demands.blocks, dtype=int)
    program.set_bounds(np.unique(traffic.change[traffic.block != blocks[traffic.moment]]), 0, 0)
    program.add_rows(
        [(traffic.change[traffic.moment == n], [1] * sum(traffic.moment == n), 1, 1) for n in np.flatnonzero(blocks)]
    )
    assert program.solve() == "optimal"
    return program.values


@pytest.mark.parametrize("case", CASES)
def test_every_parkable_plan_keeps_every_row(case):
    for part in solve_run(case, gap=0, published=True)[1].parts:
        flow = FlowModel(part.network)
        flow.add_spare_steps()
        for check, counting, inventory, cuts in zip(part.checks, part.counting, flow.inventories, part.cuts):
            places = itertools.product(range(len(check.depot.moments) + 1), range(len(counting.limit)))
            rows = [cut.row(inventory) for cut in (*cuts, *itertools.starmap(counting.cut, places))]
            if has_opening(check, inventory):
                add_opening(flow.model, check, inventory, len(check.depot.moments), Budget())
            parkable = {demands_of(plan, part.network, check.depot) for _, plan in valid_plans(case)}
            for demands in sorted(parkable)[:: 1 + len(parkable) // 12]:
                point = point_with(flow, inventory, demands)
                assert not counting.violated(inventory, point)
                assert max((row.violation(point) for row in rows), default=0) < 1e-6


@pytest.mark.parametrize("case", CASES[:8])
def test_a_no_good_cuts_off_just_the_demands_that_begin_like_its_own(case):
    part = Part(case, Options())
    flow = FlowModel(part.network)
    flow.add_spare_steps()
    check, inventory = part.checks[0], flow.inventories[0]
    every = sorted({demands_of(plan, part.network, check.depot) for _, plan in valid_plans(case)})
    points = {demands: point_with(flow, inventory, demands) for demands in every[:: 1 + len(every) // 10]}
    for failed, moments in itertools.product(points, range(len(check.depot.moments) + 1)):
        row = NoGood(Demands(failed.spares, failed.blocks[:moments])).row(inventory)
        for demands, point in points.items():
            alike = demands.spares == failed.spares and demands.blocks[:moments] == failed.blocks[:moments]
            assert (row.violation(point) > 0.5) == alike
    assert part.cancel_everything(Budget()) == "feasible"


@pytest.mark.parametrize("seed", range(60))
def test_an_opening_has_a_way_to_dig_just_where_the_depot_search_has(seed, monkeypatch):
    monkeypatch.setattr("tusp.search.verdict.first_buried", lambda depot: None)
    rng = random.Random(seed)
    tracks = tuple(
        DepotTrack(9, rng.random() < 0.3, tuple(rng.choices(range(3), k=rng.randrange(6)))) for _ in range(3)
    )
    digging, ways, moves = Digging(tracks, 3), 1, ()
    for _ in range(40):
        move = Shunt(True, tuple(rng.choices(range(3), k=rng.choice((1, 1, 2)))))
        feasible = search(Depot((1, 1, 1), tracks, (*moves, move)), Budget()).status == "feasible"
        assert bool(digging.after(ways, move.types)) == feasible
        if feasible:
            ways, moves = digging.after(ways, move.types), (*moves, move)


@pytest.mark.parametrize("widest", [1, 200])
def test_openings_leave_the_optimum_of_a_stacked_weekend_as_it_is(monkeypatch, widest):
    case = random_start(suburban_case(1, lines=1, first_day="sat", pricing="peak"), 4)
    monkeypatch.setattr("integration.search.separation.has_opening", lambda *_: False)
    without = solve_run(case, gap=0)[0]
    monkeypatch.undo()
    monkeypatch.setattr("integration.cuts.opening.WIDEST_LAYER", widest)
    monkeypatch.setattr(
        "integration.search.separation.DepotSeparator._failed_opening", lambda _, depot, beyond=0: 60 * (not beyond)
    )
    result = solve_run(case, gap=0)[0]
    assert (result.status, result.cost) == ("optimal", pytest.approx(without.cost, abs=0.01))


def test_digging_by_unit_keeps_the_optimum_where_it_cuts(monkeypatch):
    violated, rows = UnitDigging.violated, []
    monkeypatch.setattr(UnitDigging, "violated", lambda *args: (rows.append(row) or row for row in violated(*args)))
    for seed in range(40, 160):
        case = tiny_case(seed, km=True, two_ended=seed % 4 == 0, whole=seed % 5 == 0)
        before, cost = len(rows), solve_run(case, gap=0)[0].cost
        assert len(rows) == before or cost == pytest.approx(optimum(case), abs=0.01)
    assert len(rows) >= 10
