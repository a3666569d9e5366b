"""Finds units for a schedule that was made by types, or says that there are none."""

from dataclasses import replace
from typing import NamedTuple

from integration.plans.schedule import Schedule
from integration.plans.stints import Stint, Stints
from integration.units.exhaustive import Exhaustive
from integration.units.rules import UnitRules
from milp import Budget, Undecided

# Up to so many moves and units, trying everything is quicker than loading the compiled search.
FEW_EVENTS, FEW_UNITS = 24, 8
# The exhaustive search is recursive, and hopeless long before this.
MOST_EVENTS = 60
PASSES = 5


class Outcome(NamedTuple):
    """The schedule with its units, if any were found. If not, whether that is `proved`, and the stints at fault."""

    schedule: Schedule | None
    proved: bool = False
    faulty: tuple[Stint, ...] = ()


def give_out(stints: Stints, budget: Budget, patience: float) -> Outcome:
    """The exhaustive search gets `patience` seconds."""
    rules, faulty = UnitRules(stints), tuple(stints.all)
    if len(stints.events) > FEW_EVENTS or len(rules.kinds) > FEW_UNITS:
        from integration.units.exchange import Exchange

        exchange = Exchange(rules)
        if depots := exchange.search(budget, PASSES):
            return Outcome(replace(stints.schedule, depots=depots))
        worst = sorted(range(len(stints.all)), key=lambda n: -exchange.faults[n])
        faulty = tuple(stints.all[n] for n in worst if exchange.faults[n] or len(stints.all[n].pins) > 1)
    if len(stints.events) > MOST_EVENTS:
        return Outcome(None, False, faulty)
    try:
        depots = Exhaustive(rules, budget.within(patience)).search()
    except Undecided:
        return Outcome(None, False, faulty)
    return Outcome(None, True, faulty) if depots is None else Outcome(replace(stints.schedule, depots=depots))
