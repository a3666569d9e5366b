"""The inner loop of the annealing: two departures swap trains, and the chains through them are maintained anew.

It is plain loops over arrays, for numba to compile where a site is large.
"""

import math

import numpy as np

from milp.model import Vector
from rsum.instance import DAY
from rsum.matching.model.problem import NONE

# The columns of `trains` and of `trips`. Each table's limits are followed by the job's index: 0 for D, 1 for T.
TIME, LINK, WISH, LIMIT, CATEGORY = 0, 1, 2, 3, 5
FIRST, LAST = 5, 6
# The columns of `categories`.
DURATION, FULL = 0, 2
# The columns of `plan`, which has a row for each departure. A job's day is 0 if there is no job.
TRAIN, JOB_DAY = 0, 1


def try_swaps(
    site: tuple[Vector, Vector, Vector, Vector, Vector],
    costs: tuple[float, float, int],
    state: tuple[Vector, Vector, Vector, Vector],
    prices: Vector,
    urgency: Vector,
    temperature: float,
    tries: int,
    cost: float,
    best_cost: float,
    random: np.random.Generator,
) -> tuple[float, float]:
    """Changes `state` in place, and returns its cost and the best cost so far.

    site: trains, trips, categories, which categories each trip allows, and the trains that might serve each trip
        (`candidates[FIRST:LAST]`, in time order).
    costs: of an uncovered departure, of a missed reuse, and the daily limit.
    state: the plan, each train's departure, each day's jobs, and the best plan so far.
    prices: what a job on each day adds to the cost that is annealed.
    urgency: what each departure adds to it while uncovered.
    """
    trains, trips, categories, allowed, candidates = site
    uncov_cost, reuse_cost, max_maint = costs
    plan, serves, load, best_plan = state
    count = len(trips)
    undo, saved_at = np.empty((count, 4), np.int64), np.full(count, NONE)
    chain, roots = np.empty(count, np.int64), np.empty(3, np.int64)
    holes, holes_found = np.empty(count, np.int64), 0

    def value(train: int, trip: int) -> float:
        return 0.0 if train == NONE else uncov_cost + reuse_cost * (trains[train, WISH] == trip)

    def root(train: int) -> int:
        """The train as which this unit first came."""
        while train != NONE and trains[train, LINK] != NONE and plan[trains[train, LINK], TRAIN] != NONE:
            train = plan[trains[train, LINK], TRAIN]
        return train

    for attempt in range(tries):
        if attempt % 512 == 0:
            holes_found = 0
            for trip in range(count):
                if plan[trip, TRAIN] == NONE:
                    holes[holes_found] = trip
                    holes_found += 1
        draw = random.random()
        one = holes[int(draw * 10 * holes_found)] if draw < 0.1 and holes_found else int(random.random() * count)
        choices = trips[one, LAST] - trips[one, FIRST]
        if not choices:
            continue
        draw, old = random.random(), plan[one, TRAIN]
        if draw < 0.1 and trips[one, WISH] != NONE:
            new = trips[one, WISH]
        else:
            # Recent arrivals are the likelier, but every train has a chance.
            reach = choices if draw > 0.95 else min(choices, 80 if draw > 0.6 else 25)
            new = candidates[trips[one, LAST] - 1 - int(random.random() * reach)]
        other, handed = NONE if new == old else serves[new], old
        if other != NONE and old != NONE and trains[old, TIME] > trips[other, TIME]:
            if random.random() > 0.02:
                continue
            handed = NONE

        # Every departure that may change is saved and loses its jobs.
        saved, change, priced = 0, 0.0, 0.0
        for first_trip in (serves[root(new)], one if old == NONE else serves[root(old)]):
            at = first_trip
            while at != NONE and saved_at[at] != attempt:
                saved_at[at], undo[saved, 0], undo[saved, 1] = attempt, at, plan[at, TRAIN]
                for job in range(2):
                    day = undo[saved, 2 + job] = plan[at, JOB_DAY + job]
                    load[day] -= 1
                    priced -= prices[day]
                    plan[at, JOB_DAY + job] = 0
                saved += 1
                at = NONE if trips[at, LINK] == NONE else serves[trips[at, LINK]]
        for trip in (one, other):
            if trip != NONE and plan[trip, TRAIN] != NONE:
                change += value(plan[trip, TRAIN], trip)
                priced += urgency[trip]
                serves[plan[trip, TRAIN]] = NONE
        for trip, train in ((one, new), (other, handed)):
            if trip != NONE:
                change -= value(train, trip)
                plan[trip, TRAIN] = train
                if train != NONE:
                    serves[train] = trip
                    priced -= urgency[trip]
        roots[0], roots[1] = root(new), root(old)
        roots[2] = trips[other, LINK] if other != NONE and handed == NONE else NONE
        for k in range(1, 3):
            if roots[k] == roots[0] or (k == 2 and roots[2] == roots[1]):
                roots[k] = NONE

        allowance = -temperature * math.log(1 - random.random())
        for first_train in roots:
            train = int(first_train)
            pairs = category = dbm = tbm = 0
            while train != NONE and serves[train] != NONE and change + priced <= allowance:
                trip = serves[train]
                if not pairs:
                    category, dbm, tbm = trains[train, CATEGORY], trains[train, LIMIT], trains[train, LIMIT + 1]
                chain[pairs] = trip
                pairs += 1
                dbm, tbm = dbm - trips[trip, LIMIT], tbm - trips[trip, LIMIT + 1]
                fit = allowed[trip, category]
                for job in range(2):
                    if not fit or (tbm if job else dbm) >= 0:
                        continue
                    # The job may go in this stay or an earlier one, on any day with room.
                    left, least, chosen, chosen_day, chosen_left = categories[category, FULL + job], np.inf, NONE, 0, 0
                    own, others = categories[category, DURATION + job], categories[category, DURATION + 1 - job]
                    for back in range(pairs):
                        at = chain[pairs - 1 - back]
                        left -= trips[at, LIMIT + job]
                        if left < 0 or plan[at, JOB_DAY + job]:
                            break
                        ready, leaves, booked = trains[plan[at, TRAIN], TIME], trips[at, TIME], plan[at, 2 - job]
                        for day in range(ready // DAY + 1, (leaves - own) // DAY + 2):
                            start = max(ready, (day - 1) * DAY)
                            fits = load[day] < max_maint and start + own <= leaves
                            if fits and booked:
                                its_start = max(ready, (booked - 1) * DAY)
                                first, second = max(start + own, its_start), max(its_start + others, start)
                                fits = (first < booked * DAY and first + others <= leaves) or (
                                    second < day * DAY and second + own <= leaves
                                )
                            price = prices[day] + temperature * (2 * random.random() + back) if fits else np.inf
                            if price < least:
                                least, chosen, chosen_day, chosen_left = price, at, day, left
                    fit = chosen != NONE
                    if fit:
                        plan[chosen, JOB_DAY + job] = chosen_day
                        load[chosen_day] += 1
                        priced += prices[chosen_day]
                        dbm, tbm = (dbm, chosen_left) if job else (chosen_left, tbm)
                if not fit:
                    change += value(train, trip)
                    day = plan[trip, JOB_DAY]
                    load[day] -= 1
                    priced += urgency[trip] - prices[day]
                    plan[trip, TRAIN], plan[trip, JOB_DAY], serves[train], pairs = NONE, 0, NONE, 0
                train = trips[trip, LINK]

        if change + priced <= allowance:
            cost += change
            if cost < best_cost - 1e-6:
                best_cost = cost
                for trip in range(count):
                    for column in range(3):
                        best_plan[trip, column] = plan[trip, column]
            continue
        for k in range(saved):
            if plan[undo[k, 0], TRAIN] != NONE:
                serves[plan[undo[k, 0], TRAIN]] = NONE
        for k in range(saved):
            trip = undo[k, 0]
            plan[trip, TRAIN] = undo[k, 1]
            if undo[k, 1] != NONE:
                serves[undo[k, 1]] = trip
            for job in range(2):
                load[plan[trip, JOB_DAY + job]] -= 1
                load[undo[k, 2 + job]] += 1
                plan[trip, JOB_DAY + job] = undo[k, 2 + job]
    return cost, best_cost
