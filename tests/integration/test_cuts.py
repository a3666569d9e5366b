"""No cut removes a plan that can be parked."""

import itertools
from collections import Counter

import numpy as np
import pytest

from integration.no_good import Demands, NoGood
from integration.part import Options, Part
from integration.solving import solve_run
from milp import Budget, LinearProgram
from rsp.flow import FlowModel
from tests.integration.tiny import tiny_case, valid_plans

CASES = [tiny_case(seed) for seed in range(12)]
CASES += [tiny_case(seed, two_ended=seed % 3 > 0, whole=seed % 3 < 2) for seed in range(33, 45)]


def demands_of(plan, network, depot):
    kind = {unit.name: network.type_number[unit.type] for unit in network.case.units}
    spares = Counter(
        kind[s.unit] for s in plan.start if s.station == depot.station and s.unit in {u.name for u in network.spares}
    )
    blocks = []
    for slot in depot.slots:
        wanted = (network.case.trips[slot.trip].name, "out" if slot.out else "in")
        block = tuple(kind[move.unit] for move in plan.moves if (move.trip, move.move) == wanted)
        blocks.append(network.compositions.number[block])
    return Demands(tuple(spares[n] for n in range(len(network.lengths))), tuple(blocks))


def point_with(flow, inventory, demands):
    """A solution of the flow model that asks just this of the depot."""
    program, traffic = LinearProgram(flow.model), inventory.traffic
    starts = inventory.own + demands.spares
    program.set_bounds(inventory.start, starts, starts)
    for spares, steps in zip(demands.spares, inventory.at_least):
        program.set_bounds(steps, np.arange(len(steps)) < spares, np.arange(len(steps)) < spares)
    blocks = np.array(demands.blocks, dtype=int)
    program.set_bounds(np.unique(traffic.change[traffic.block != blocks[traffic.slot]]), 0, 0)
    program.add_rows(
        [(traffic.change[traffic.slot == n], [1] * sum(traffic.slot == n), 1, 1) for n in np.flatnonzero(blocks)]
    )
    assert program.solve() == "optimal"
    return program.values


@pytest.mark.parametrize("case", CASES)
def test_every_parkable_plan_keeps_every_row(case):
    for part in solve_run(case, gap=0, published=True)[1].parts:
        flow = FlowModel(part.network, spare_steps=True)
        for check, inventory, cuts in zip(part.checks, flow.inventories, part.cuts):
            places = itertools.product(range(len(check.depot.slots) + 1), range(len(check.counting.limit)))
            rows = [cut.row(inventory) for cut in (*cuts, *itertools.starmap(check.counting.cut, places))]
            parkable = {demands_of(plan, part.network, check.depot) for _, plan in valid_plans(case)}
            for demands in sorted(parkable)[:: 1 + len(parkable) // 12]:
                point = point_with(flow, inventory, demands)
                assert not check.counting.violated(inventory, point)
                assert max((row.violation(point) for row in rows), default=0) < 1e-6


@pytest.mark.parametrize("case", CASES[:8])
def test_a_no_good_cuts_off_just_the_demands_that_begin_like_its_own(case):
    part = Part(case, Options())
    flow = FlowModel(part.network, spare_steps=True)
    check, inventory = part.checks[0], flow.inventories[0]
    every = sorted({demands_of(plan, part.network, check.depot) for _, plan in valid_plans(case)})
    points = {demands: point_with(flow, inventory, demands) for demands in every[:: 1 + len(every) // 10]}
    for failed, slots in itertools.product(points, range(len(check.depot.slots) + 1)):
        row = NoGood(Demands(failed.spares, failed.blocks[:slots])).row(inventory)
        for demands, point in points.items():
            alike = demands.spares == failed.spares and demands.blocks[:slots] == failed.blocks[:slots]
            assert (row.violation(point) > 0.5) == alike
    assert part.cancel_everything(Budget()) == "feasible"
