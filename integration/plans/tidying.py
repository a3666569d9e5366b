"""Re-parks a schedule's depots as shunters like them. The trains, and so the cost, stay as they are."""

from collections import Counter
from dataclasses import replace
from itertools import groupby

from integration.methods.part import Part
from integration.plans.schedule import Schedule
from milp import Budget

Counts = dict[str, Counter[str]]


def tidied(part: Part, schedule: Schedule, budget: Budget, counts: Counts) -> Schedule:
    """Adds the untidiness to `counts["before"]` and `counts["after"]`."""
    from tusp.tidy.parking import tidy, untidiness

    depots = []
    for check, parked in zip(part.checks, schedule.depots):
        assert parked.parking
        problem, slots = check.problem(parked.demands), [slot for slot, _ in check.shunts(parked.demands)]
        trains = (list(moves) for _, moves in groupby(range(len(slots)), slots.__getitem__))
        coupled = [moves for moves in trains if len(moves) > 1]
        # Another parking sends other units out, which a km limit may not allow.
        parking = parked.parking if parked.starters is not None else tidy(problem, parked.parking, coupled, budget)
        counts["before"].update(untidiness(problem, parked.parking, coupled)._asdict())
        counts["after"].update(untidiness(problem, parking, coupled)._asdict())
        depots.append(parked._replace(parking=parking))
    return replace(schedule, depots=tuple(depots))
