"""Joins the plans of a case's independent parts."""

from collections.abc import Sequence
from itertools import count

from cases import Case, Plan
from integration.plans.routing import route
from integration.plans.stints import Stints
from rsp.network.legs import all_trips


def joined_plan(case: Case, parts: Sequence[Stints]) -> Plan:
    """With its trips and moves in the case's order."""
    row = {each.name: n for n, each in enumerate(all_trips(case))}
    names = (name for n in count(1) if (name := f"empty-{n}") not in row)
    plans = [route(stints, names.__next__) for stints in parts]
    empties = tuple(run for plan in plans for run in plan.empties)
    # A run's moves take the row of the trip that it serves.
    row |= {run.name: row[run.after or run.before or ""] for run in empties}
    trains = {trip: units for plan in plans for trip, units in plan.trains.items()}
    moves = [move for plan in plans for move in plan.moves]
    return Plan(
        {trip.name: trains[trip.name] for trip in case.trips},
        tuple(start for plan in plans for start in plan.start),
        tuple(sorted(moves, key=lambda move: (move.time, move.move, row[move.trip]))),
        next={trip: after for plan in plans for trip, after in plan.next.items()},
        empties=empties,
        visits=tuple(visit for plan in plans for visit in plan.visits),
    )
