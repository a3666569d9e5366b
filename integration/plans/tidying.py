"""Re-parks a schedule's depots as shunters like them. The trains, and so the cost, stay as they are."""

from collections import Counter
from dataclasses import replace
from itertools import groupby

from integration.depots.check import DepotCheck
from integration.plans.schedule import Schedule
from milp import Budget

Counts = dict[str, Counter[str]]


def tidied(checks: list[DepotCheck], schedule: Schedule, budget: Budget, counts: Counts) -> Schedule:
    """Adds the untidiness to `counts["before"]` and `counts["after"]`."""
    from tusp.tidy.parking import tidy, untidiness

    depots = []
    for check, parked in zip(checks, schedule.depots):
        assert parked.parking
        problem, moments = check.problem(parked.demands), [moment for moment, _ in check.shunts(parked.demands)]
        trains = (list(moves) for _, moves in groupby(range(len(moments)), moments.__getitem__))
        coupled = [moves for moves in trains if len(moves) > 1]
        # Another parking sends other units out, which their limits may not allow.
        parking = parked.parking if parked.starters is not None else tidy(problem, parked.parking, coupled, budget)
        counts["before"].update(untidiness(problem, parked.parking, coupled)._asdict())
        counts["after"].update(untidiness(problem, parking, coupled)._asdict())
        depots.append(parked._replace(parking=parking))
    return replace(schedule, depots=tuple(depots))
