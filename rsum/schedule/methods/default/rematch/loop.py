"""The compiled loop: simulated annealing on a sketch.

A move passes a few trains between seats. The sources that it touches are then costed again in order of time, and each
that sends a unit out in another condition makes the source as which that unit comes back follow. A job is done when
the next departure needs it, as on the board.

It is all in one file because numba's cache watches only one. It avoids `:=`, which numba can fail to type.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from rsum.instance import DAY
from rsum.schedule.methods.default.rematch.tables import JOB_D, JOB_T, MARGIN, NONE, Table, Tables

# Shares of uncovCost.
VOID_PRICE = 0.2  # so that a train which cannot take its seat soon gives it up
STRANDED_PRICE = 2.2  # the most for a unit that must stay because the rest of its arrival is used
HOPELESS = 3.0  # a move that has lost this much is not followed further down its chains

# The entries of `Sketch.counts`.
ATTEMPT, SAVED, PENDING = 0, 1, 2

# The helpers allocate nothing. Passing the tables to them, and counting references, would take 3/4 of the time.
_helper = register_jitable(_nrt=False, forceinline=True, error_model="numpy")


class Sketch(NamedTuple):
    """Each train's `choices`, each seat's train, and each day's jobs (entry 0 means nothing).

    The rest is scratch space for one move. The trains in `saved` have their earlier choices in `before`, and the
    sources in `pending` await costing.
    """

    choices: Table
    train_of: Table
    jobs: Table
    before: Table
    saved: Table
    saved_at: Table
    pending: Table
    counts: Table


class Heat(NamedTuple):
    """The temperature, the price of a job beyond the daily limit, and that of a block which must be routed anew."""

    temperature: float
    excess_price: float
    change_price: float


def try_moves(site: Tables, sketch: Sketch, heat: Heat, tries: int, random: np.random.Generator) -> None:
    """Costs the whole sketch, and then tries moves. The sketch is changed in place."""
    _begin(sketch)
    for train in range(len(site.trains)):
        if train == site.services[site.trains[train].source].first:
            sketch.counts[PENDING] = 0
            _cost_source(site, sketch, heat, site.trains[train].source, random)
    for _ in range(tries):
        _begin(sketch)
        _move(site, sketch, _first_seat(sketch, random), random)
        allowance = -heat.temperature * math.log(1 - random.random())
        rise = 0.0
        while sketch.counts[PENDING] and rise < allowance + HOPELESS * site.rules.uncov_cost:
            rise += _cost_source(site, sketch, heat, _earliest_pending(sketch), random)
        if sketch.counts[PENDING] or rise > allowance:
            _undo(sketch)


@_helper
def _begin(sketch: Sketch) -> None:
    sketch.counts[ATTEMPT] += 1
    sketch.counts[SAVED] = sketch.counts[PENDING] = 0


@_helper
def _save(sketch: Sketch, train: int) -> None:
    if sketch.saved_at[train] != sketch.counts[ATTEMPT]:
        sketch.saved_at[train] = sketch.counts[ATTEMPT]
        sketch.before[train] = sketch.choices[train]
        sketch.saved[sketch.counts[SAVED]] = train
        sketch.counts[SAVED] += 1


@_helper
def _undo(sketch: Sketch) -> None:
    for index in range(sketch.counts[SAVED]):
        choice = sketch.choices[sketch.saved[index]]
        if choice.seat != NONE:
            sketch.train_of[choice.seat] = NONE
        sketch.jobs[choice.day_d] -= 1
        sketch.jobs[choice.day_t] -= 1
    for index in range(sketch.counts[SAVED]):
        train = sketch.saved[index]
        choice = sketch.choices[train] = sketch.before[train]
        if choice.seat != NONE:
            sketch.train_of[choice.seat] = train
        sketch.jobs[choice.day_d] += 1
        sketch.jobs[choice.day_t] += 1


@_helper
def _touch(site: Tables, sketch: Sketch, train: int) -> None:
    """Saves a train that is about to change, and has its source costed again."""
    _save(sketch, train)
    source = site.trains[train].source
    for index in range(sketch.counts[PENDING]):
        if sketch.pending[index] == source:
            return
    sketch.pending[sketch.counts[PENDING]] = source
    sketch.counts[PENDING] += 1


@_helper
def _earliest_pending(sketch: Sketch) -> int:
    pending, earliest = sketch.pending, 0
    for index in range(sketch.counts[PENDING]):
        if pending[index] < pending[earliest]:
            earliest = index
    source = pending[earliest]
    sketch.counts[PENDING] -= 1
    pending[earliest] = pending[sketch.counts[PENDING]]
    return source


@_helper
def _send_back(site: Tables, sketch: Sketch, train: int, category: int, dbm: float, tbm: int) -> None:
    """Sets the condition in which a linked arrival comes."""
    choice = sketch.choices[train]
    if choice.category != category or choice.dbm != dbm or choice.tbm != tbm:
        _touch(site, sketch, train)
        choice.category, choice.dbm, choice.tbm = category, dbm, tbm


@_helper
def _uncover(site: Tables, sketch: Sketch, seat: int) -> None:
    """No unit leaves in this seat, so the arrival linked to it is as the instance lists it."""
    back = site.seats[seat].back
    if back != NONE:
        listed = site.trains[back]
        _send_back(site, sketch, back, listed.category, listed.dbm, listed.tbm)


# Moves


@_helper
def _first_seat(sketch: Sketch, random: np.random.Generator) -> int:
    """Any seat, but one in seven times the first of many drawn that has no train."""
    seat = NONE
    for _ in range(30 if random.random() < 0.15 else 1):
        seat = int(random.random() * len(sketch.train_of))
        if sketch.train_of[seat] == NONE:
            break
    return seat


@_helper
def _near(partners: Table, owner: Any, random: np.random.Generator) -> int:
    """One of a train's or a seat's partners. The nearest in time are the likeliest."""
    draw = random.random()
    reach = owner.last - owner.first
    if draw < 0.8:
        reach = min(reach, 8 if draw < 0.4 else 25)
    return partners[owner.first + int(random.random() * reach)] if reach else NONE


@_helper
def _sibling(service: Any, member: int) -> int:
    return service.first + (member - service.first + 1) % service.size


@_helper
def _move(site: Tables, sketch: Sketch, seat: int, random: np.random.Generator) -> None:
    """Up to three exchanges. Each after the first is for a seat or a train that the last left alone or half used."""
    train, draw = NONE, random.random()
    for _ in range(1 if draw < 0.5 else 2 if draw < 0.85 else 3):
        if train == NONE:
            train = _near(site.near_trains, site.seats[seat], random)
        else:
            seat = _near(site.near_seats, site.trains[train], random)
        if train == NONE or seat == NONE:
            return
        departure, source = site.services[site.seats[seat].service], site.services[site.trains[train].source]
        units = min(departure.size, source.size) if random.random() < 0.8 else 1
        if units > 1:
            seat, train = departure.first, source.first
        cancels = random.random() < 0.01
        old_seat = old_train = NONE
        for unit in range(units):
            old_seat, old_train = sketch.choices[train + unit].seat, sketch.train_of[seat + unit]
            _exchange(site, sketch, seat + unit, NONE if cancels else train + unit)

        draw = random.random()
        if old_seat != NONE and sketch.train_of[old_seat] == NONE and draw < 0.6:
            seat, train = old_seat, NONE
        elif old_train != NONE and sketch.choices[old_train].seat == NONE and draw < 0.8:
            train = old_train
        elif departure.size > units and draw < 0.9:
            seat, train = _sibling(departure, seat), NONE
        elif source.size > units:
            train = _sibling(source, train)
        elif old_seat != NONE and site.services[site.seats[old_seat].service].size > units:
            seat, train = _sibling(site.services[site.seats[old_seat].service], old_seat), NONE
        elif old_train != NONE and site.services[site.trains[old_train].source].size > units:
            train = _sibling(site.services[site.trains[old_train].source], old_train)
        else:
            return


@_helper
def _exchange(site: Tables, sketch: Sketch, seat: int, train: int) -> None:
    """Gives the seat to the train, and the train's old seat to the one that it replaces, if that is there in time."""
    old_train = sketch.train_of[seat]
    old_seat = NONE if train == NONE else sketch.choices[train].seat
    if old_train == train:
        return
    if old_train != NONE:
        _touch(site, sketch, old_train)
        sketch.choices[old_train].seat = NONE
    _give(site, sketch, seat, train)
    if old_seat != NONE:
        # Services are numbered in order of time.
        in_time = old_train != NONE and site.trains[old_train].source < site.seats[old_seat].service
        _give(site, sketch, old_seat, old_train if in_time else NONE)


@_helper
def _give(site: Tables, sketch: Sketch, seat: int, train: int) -> None:
    sketch.train_of[seat] = train
    # Every train of a joint departure bears a share of the junction.
    departure = site.services[site.seats[seat].service]
    for each in range(departure.first, departure.first + departure.size):
        if sketch.train_of[each] != NONE:
            _touch(site, sketch, sketch.train_of[each])
    if train == NONE:
        _uncover(site, sketch, seat)
    else:
        sketch.choices[train].seat = seat


# Costs


@_helper
def _cost_source(site: Tables, sketch: Sketch, heat: Heat, number: int, random: np.random.Generator) -> float:
    """Plans the jobs of a source's trains anew, and returns the rise in cost."""
    source, rules, choices = site.services[number], site.rules, sketch.choices
    end, rise = source.first + source.size, -choices[source.first].cost
    for train in range(source.first, end):
        _save(sketch, train)
        choice = choices[train]
        for day in (choice.day_d, choice.day_t):
            sketch.jobs[day] -= 1
            rise -= _job_price(site, sketch, heat, day) if day else 0.0
        choice.day_d = choice.day_t = choice.void = 0

    cost, used, blocks, first = 0.0, 0, 0, source.first
    while first < end:
        after, departure = first + 1, _departure_of(site, sketch, first)
        while after < end and _departure_of(site, sketch, after) == departure:
            after += 1
        block = range(first, after)
        blocks, first = blocks + 1, after
        if departure == NONE:
            continue
        jobs = _needed_jobs(site, sketch, block)
        estimate = _estimate(site, sketch, heat, block, jobs)
        if estimate < math.inf:
            upkeep, job_prices = _run(site, sketch, heat, block, jobs, random)
            cost, rise, used = cost + estimate + upkeep, rise + job_prices, used + len(block)
        else:
            for train in block:
                choices[train].void = True
                cost += VOID_PRICE * rules.uncov_cost
                _uncover(site, sketch, choices[train].seat)

    # An arrival can be cancelled only as a whole.
    idle_cost = min(source.parking_price, rules.uncov_cost * (STRANDED_PRICE if used else 1.0))
    cost += (source.size - used) * idle_cost + ((blocks - 1) * rules.disjunction_price if used else 0.0)
    choices[source.first].cost = cost
    return rise + cost


@_helper
def _departure_of(site: Tables, sketch: Sketch, train: int) -> int:
    seat = sketch.choices[train].seat
    return NONE if seat == NONE else site.seats[seat].service


@_helper
def _needed_jobs(site: Tables, sketch: Sketch, block: range) -> int:
    """Coupled units have the same events, so all get a job that one of them needs."""
    jobs = 0
    for train in block:
        choice = sketch.choices[train]
        jobs |= JOB_D if choice.dbm < site.seats[choice.seat].dbm else 0
        jobs |= JOB_T if choice.tbm < site.seats[choice.seat].tbm else 0
    return jobs


@_helper
def _suits(site: Tables, sketch: Sketch, block: range, jobs: int) -> bool:
    """Whether the units suit their seats, in order, and fit the facilities that they need."""
    lead, length = sketch.choices[block.start], 0.0
    for train in block:
        choice = sketch.choices[train]
        seat, category = site.seats[choice.seat], site.categories[choice.category]
        length += category.length
        if not site.allowed[choice.seat, choice.category] or choice.seat - lead.seat != train - block.start:
            return False
        if seat.dbm > max(choice.dbm, category.dbm) or seat.tbm > max(choice.tbm, category.tbm):
            return False
        if (jobs & JOB_D and length > category.room_d) or (jobs & JOB_T and length > category.room_t):
            return False
    return True


@_helper
def _can_run(site: Tables, sketch: Sketch, block: range, source: Any, departure: Any) -> bool:
    """Whether both trains fit a platform, and the departure is the block alone or a junction of two whole arrivals."""
    length = 0.0
    for train in range(source.first, source.first + source.size):
        length += site.categories[sketch.choices[train].category].length
    if length > source.room:
        return False
    group = site.categories[sketch.choices[block.start].category].group
    length, others = 0.0, _units(sketch, departure) - len(block)
    for seat in range(departure.first, departure.first + departure.size):
        if sketch.train_of[seat] == NONE:
            continue
        category = site.categories[sketch.choices[sketch.train_of[seat]].category]
        length += category.length
        if category.group != group:
            return False
        # An arrival that is not the block must be all the rest of the departure.
        own = block.start <= sketch.train_of[seat] < block.stop
        if not own and not _is_rest(site, sketch, sketch.train_of[seat], others):
            return False
    return length <= departure.room and not (others and len(block) < source.size)


@_helper
def _is_rest(site: Tables, sketch: Sketch, train: int, units: int) -> bool:
    """Whether the train's arrival has this many units, all in the train's departure."""
    source = site.services[site.trains[train].source]
    for each in range(source.first, source.first + source.size):
        if _departure_of(site, sketch, each) != _departure_of(site, sketch, train):
            return False
    return source.size == units


@_helper
def _units(sketch: Sketch, departure: Any) -> int:
    units = 0
    for seat in range(departure.first, departure.first + departure.size):
        units += sketch.train_of[seat] != NONE
    return units


@_helper
def _estimate(site: Tables, sketch: Sketch, heat: Heat, block: range, jobs: int) -> float:
    """What a block will cost once it is routed, less its gain. Infinite if it cannot be routed."""
    rules, lead, units = site.rules, site.trains[block.start], len(block)
    number = _departure_of(site, sketch, block.start)
    source, departure = site.services[lead.source], site.services[number]
    if not (_suits(site, sketch, block, jobs) and _can_run(site, sketch, block, source, departure)):
        return math.inf
    joined = _units(sketch, departure) > units
    coupling = rules.junction_time if joined else rules.disjunction_time if units < source.size else 0
    gap, ideal = departure.time - source.time, source.ideal_dwell + departure.ideal_dwell

    cost = math.inf
    may_wait = max(rules.least_stop, coupling) <= gap <= max(source.max_dwell, departure.max_dwell)
    if may_wait and source.can_turn and not jobs:
        cost = rules.dwell_cost * units * abs(gap - ideal)
    category, shunts, both = site.categories[sketch.choices[block.start].category], 2 - source.initial, JOB_D | JOB_T
    work = (category.time_d if jobs & JOB_D else 0) + (category.time_t if jobs & JOB_T else 0)
    work += 2 * rules.shunt_time + rules.least_stop + MARGIN if jobs == both else 0
    at_platforms = gap - shunts * rules.shunt_time - max(rules.least_stop, work) - coupling
    if at_platforms >= shunts * rules.least_stop + MARGIN:
        shunting = shunts * rules.shunt_price + (rules.two_jobs_price if jobs == both else 0.0)
        waiting = rules.dwell_cost * max(0, ideal - at_platforms) + rules.second_price * gap
        cost = min(cost, shunting + units * waiting)

    cost += site.setbacks[setback_entry(site, lead.source, number, jobs)] + source.setback + departure.setback
    cost += rules.junction_price / 2 if joined else 0.0
    changed = False
    for train in block:
        row = site.trains[train]
        changed = changed or row.held != number or jobs & ~row.held_jobs != 0
        cost -= rules.uncov_cost + (rules.reuse_cost if row.wish == sketch.choices[train].seat else 0.0)
    return cost + (heat.change_price if changed else 0.0)


@_helper
def _run(
    site: Tables, sketch: Sketch, heat: Heat, block: range, jobs: int, random: np.random.Generator
) -> tuple[float, float]:
    """Books a block's jobs and sends its units out. Returns the jobs' own cost, and the price of their days."""
    rules, upkeep, prices = site.rules, 0.0, 0.0
    source = site.services[site.trains[block.start].source]
    departure = site.services[_departure_of(site, sketch, block.start)]
    earliest = source.time + rules.shunt_time + rules.least_stop + MARGIN
    done_by = departure.time - departure.ideal_dwell - rules.shunt_time
    for train in block:
        choice = sketch.choices[train]
        category, seat, dbm, tbm = site.categories[choice.category], site.seats[choice.seat], choice.dbm, choice.tbm
        if jobs & JOB_D:
            # The first of two jobs cannot be put off, and either may be the first.
            latest = earliest if jobs & JOB_T else done_by - category.time_d
            choice.day_d, price = _book_job(site, sketch, heat, earliest, latest, random)
            upkeep, prices, dbm = upkeep + rules.rem_d_cost * dbm + rules.job_price, prices + price, category.dbm
        if jobs & JOB_T:
            latest = earliest if jobs & JOB_D else done_by - category.time_t
            choice.day_t, price = _book_job(site, sketch, heat, earliest, latest, random)
            upkeep, prices, tbm = upkeep + rules.rem_t_cost * tbm + rules.job_price, prices + price, category.tbm
        if seat.back != NONE:
            _send_back(site, sketch, seat.back, choice.category, dbm - seat.dbm, tbm - seat.tbm)
    return upkeep, prices


@_helper
def _book_job(
    site: Tables, sketch: Sketch, heat: Heat, earliest: int, latest: int, random: np.random.Generator
) -> tuple[int, float]:
    """Books a job that starts between two times on the cheapest day, with noise. Returns the day and its price."""
    chosen, least = 0, math.inf
    for day in range(earliest // DAY + 1, max(earliest, latest) // DAY + 2):
        noisy = _job_price(site, sketch, heat, day) + heat.temperature * random.random()
        if noisy < least:
            chosen, least = day, noisy
    price = _job_price(site, sketch, heat, chosen)
    sketch.jobs[chosen] += 1
    return chosen, price


@_helper
def _job_price(site: Tables, sketch: Sketch, heat: Heat, day: int) -> float:
    """The price of one more job on this day."""
    return site.day_prices[day] + (heat.excess_price if sketch.jobs[day] >= site.rules.max_maint else 0.0)


@_helper
def setback_entry(site: Tables, source: int, departure: int, jobs: int) -> int:
    """Where `setbacks` has the price of a block between two services, with jobs or without."""
    return (2 * (source * len(site.services) + departure) + (jobs > 0)) % len(site.setbacks)
