"""The labelling algorithm that prices chains of one category (Haahr and Bull, section 6.1.1).

A label is a unit that waits on the site: its reduced cost so far, its DBM and its TBM. It dominates another that
costs no less and has no more of either. The paper compares labels at one linked arrival. Here all that are waiting
are compared in one pool, since any of them can serve any later departure, so no arc is ever listed.

The one function is plain loops over arrays, for numba to compile where a site is large.
"""

import numpy as np

from milp.model import Vector
from rsum.matching.model.problem import NONE

# A label's fields: the chain before it, how it came to wait, and the next label in its queue.
DBM, TBM, PARENT, OPTION, NEXT = range(5)


def label_chains(
    starts: tuple[Vector, Vector, Vector, Vector],
    trips: tuple[Vector, Vector, Vector, Vector, Vector],
    options: tuple[Vector, Vector, Vector, Vector, Vector],
    access: tuple[Vector, Vector, Vector, Vector],
    reuse_cost: float,
    blur: int,
    costs: Vector,
    labels: Vector,
) -> tuple[bool, Vector, Vector]:
    """Whether the store (`costs`, `labels`) sufficed, and the least cost and last label of a chain to each departure.

    starts: the trains that can begin a chain, their cost, DBM and TBM.
    trips: each departure's cost (infinite if it cannot be served), DBM, TBM, linked train, and whether the pool may
        serve it.
    options: where each train's options begin; each option's first departure, price, and the DBM and TBM that it
        restores (or NONE).
    access: each train's wish and the first departure that it may serve from the pool; where each train's list of
        departures to which it is offered directly begins, and those lists.
    blur: seconds of TBM that do not save a label from being dominated. The result is exact only with 0.
    """
    start_train, start_cost, start_dbm, start_tbm = starts
    trip_cost, trip_dbm, trip_tbm, trip_link, trip_open = trips
    first_option, release, price, full_dbm, full_tbm = options
    wish, pooled_from, first_target, targets = access
    count = len(trip_cost)
    best_cost, best_label = np.full(count, np.inf), np.full(count, NONE)
    # Queue d holds the labels that join the pool at departure d, and queue count + d those offered to d alone.
    queue = np.full(2 * count, NONE)
    # The pool is in order of cost, with its own copy of what is compared.
    pool, pool_cost, served = np.empty(len(costs), np.int64), np.empty(len(costs)), np.empty(len(costs), np.int64)
    pool_dbm, pool_tbm = np.empty_like(pool), np.empty_like(pool)
    stored = pooled = 0

    for step in range(-len(start_train), count):
        if step < 0:
            if stored == len(costs):
                return False, best_cost, best_label
            train, cost, used_dbm, used_tbm = start_train[step], start_cost[step], 0, 0
            costs[stored], served[0], units = 0.0, stored, 1
            labels[stored, DBM], labels[stored, TBM], labels[stored, OPTION] = start_dbm[step], start_tbm[step], NONE
            stored += 1
        else:
            new = queue[step]
            while new != NONE:
                cost, dbm, tbm, place, high = costs[new], labels[new, DBM], labels[new, TBM], 0, pooled
                while place < high:
                    middle = (place + high) // 2
                    place, high = (middle + 1, high) if pool_cost[middle] <= cost else (place, middle)
                # The labels nearest in cost are the likeliest to dominate.
                rival = place - 1
                while rival >= 0 and (pool_dbm[rival] < dbm or pool_tbm[rival] + blur < tbm):
                    rival -= 1
                if rival < 0:
                    while place and pool_cost[place - 1] == cost:
                        place -= 1
                    held = new, cost, dbm, tbm
                    for k in range(place, pooled):
                        if pool_dbm[k] > dbm or pool_tbm[k] > tbm:
                            old = pool[k], pool_cost[k], pool_dbm[k], pool_tbm[k]
                            pool[place], pool_cost[place], pool_dbm[place], pool_tbm[place] = held
                            held, place = old, place + 1
                    pool[place], pool_cost[place], pool_dbm[place], pool_tbm[place] = held
                    pooled = place + 1
                new = labels[new, NEXT]

            train, cost, used_dbm, used_tbm = trip_link[step], trip_cost[step], trip_dbm[step], trip_tbm[step]
            if cost == np.inf:
                continue
            units, offered = 0, queue[count + step]
            while offered != NONE:
                if labels[offered, DBM] >= used_dbm and labels[offered, TBM] >= used_tbm:
                    served[units] = offered
                    units += 1
                offered = labels[offered, NEXT]
            for k in range(pooled if trip_open[step] else 0):
                if pool_dbm[k] >= used_dbm and pool_tbm[k] >= used_tbm:
                    served[units] = pool[k]
                    units += 1
                    if train == NONE:
                        break
            for k in range(units):
                if costs[served[k]] + cost < best_cost[step]:
                    best_cost[step], best_label[step] = costs[served[k]] + cost, served[k]
        if train == NONE:
            continue

        for option in range(first_option[train], first_option[train + 1]):
            if price[option] == np.inf:
                continue
            last_cost, last_dbm, last_tbm = np.inf, 0, 0
            for k in range(units):
                parent = served[k]
                dbm = labels[parent, DBM] - used_dbm if full_dbm[option] == NONE else full_dbm[option]
                tbm = labels[parent, TBM] - used_tbm if full_tbm[option] == NONE else full_tbm[option]
                if costs[parent] >= last_cost and dbm <= last_dbm and tbm <= last_tbm:
                    continue
                last_cost, last_dbm, last_tbm = costs[parent], dbm, tbm
                for target in range(first_target[train] - 1, first_target[train + 1]):
                    direct = target >= first_target[train]
                    departure = targets[target] if direct else max(release[option], pooled_from[train])
                    if not release[option] <= departure < count:
                        continue
                    if stored == len(costs):
                        return False, best_cost, best_label
                    bonus = reuse_cost if direct and departure == wish[train] else 0.0
                    costs[stored] = last_cost + cost + price[option] - bonus
                    line = departure + count * direct
                    labels[stored, DBM], labels[stored, TBM], labels[stored, OPTION] = dbm, tbm, option
                    labels[stored, PARENT] = NONE if step < 0 else parent
                    labels[stored, NEXT], queue[line] = queue[line], stored
                    stored += 1
    return True, best_cost, best_label
