"""The exact search for a parking, or for the shortest prefix of moves that has none."""

from milp.budget import Budget
from tusp.beam import Beam
from tusp.depot import Depot, Parking, Verdict
from tusp.dive import Dive
from tusp.effort import Effort, Exhausted
from tusp.measure import first_shortage
from tusp.space import Space


def search(depot: Depot, budget: Budget, hint: Parking | None = None) -> Verdict:
    effort = Effort(budget)
    failing = first_shortage(depot)
    if not depot.lengths:
        return Verdict("feasible", Parking(((),) * len(depot.tracks), ()))
    try:
        space = Space(depot if failing is None else depot.prefix(failing - 1), effort)
        if space.root is None:
            return Verdict("infeasible", failing=0, shortest=True)
        failing = space.first_broken_bound() or failing
        if failing is None:
            outcome = settle(space)
            if isinstance(outcome, Parking):
                return Verdict("feasible", outcome)
            failing = outcome
        feasible = space.reached
        stride = 1
        while feasible + 1 < failing:
            probe = space.prefix(max(failing - stride, (feasible + failing) // 2))
            outcome = settle(probe)
            if isinstance(outcome, Parking):
                feasible = len(probe.moves)
            else:
                feasible, failing = max(feasible, probe.reached), outcome
            stride *= 4
    except Exhausted:
        return Verdict("unknown") if failing is None else Verdict("infeasible", failing=failing)
    return Verdict("infeasible", failing=failing, shortest=True)


def settle(space: Space) -> Parking | int:
    """A parking, or the length of a prefix that has none."""
    dive = Dive(space)
    steps = len(space.moves) + 30
    dive.run(steps)
    if not dive.done and (overflow := space.first_overflow()):
        return overflow
    beam = Beam(space)
    while not dive.done:
        beam.run(2 * steps)
        if beam.parking:
            return beam.parking
        dive.run(steps)
    return dive.parking or len(space.moves)
