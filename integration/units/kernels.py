"""The inner loops of the exchange of units, compiled. Tracks are numbered through all depots."""

from typing import NamedTuple

import numpy as np

from milp import Vector
from milp.compiled import compiled

IN, OUT, CLEAR = 0, 1, 2
# Faults are counted in km. These are the km for a second of lateness, a missed pin and a rotation without a visit.
LATE, UNPINNED, UNSERVED = 0.01, 500.0, 1000.0
SLACK = 1e-6
# How many of a depot's events apart two may be, and still exchange their places.
REACH = 24


class Day(NamedTuple):
    """What stays the same: arrays by event, stint, unit, type, track and starting place."""

    action: Vector
    edge: Vector  # event e moves the stints seats[edge[e]:edge[e + 1]]
    seats: Vector
    first_track: Vector
    may_use: Vector  # by event and track of its depot
    series: Vector  # the events, depot by depot
    rank: Vector  # each event's place in `series`
    stint_kind: Vector
    km: Vector
    arrival: Vector
    visit_end: Vector  # NaN for no visit
    pin: Vector
    begun: Vector  # the stints that are under way
    kind: Vector
    km_left: Vector
    due: Vector
    length: Vector
    km_between: Vector
    seconds_between: Vector
    room: Vector
    two_ended: Vector
    place_track: Vector  # -1 for a spare that stays out of the plan
    place_depot: Vector  # -1 for such a spare, and -2 where the case gives the place
    is_spare: Vector
    period: float
    depth: int  # a power of two, above the most units on a track


class State(NamedTuple):
    """What the search changes: each event's track and end (1 for B), and the unit in each starting place."""

    track: Vector
    end: Vector
    starter: Vector


@compiled
def replay(day: Day, state: State, unit_of: Vector, faults: Vector) -> float:
    """The sum of the faults, each noted under its stint; infinite if the moves cannot be made."""
    tracks, mask = len(day.room), day.depth - 1
    rows, low, high = np.empty((tracks, day.depth), np.int64), np.zeros(tracks, np.int64), np.zeros(tracks, np.int64)
    used = np.zeros(tracks)
    for place, track in enumerate(day.place_track):
        if track >= 0:
            rows[track, high[track]] = state.starter[place]
            high[track] += 1
            used[track] += day.length[day.kind[state.starter[place]]]
    # Each unit's stints, as a list that is linked through `following`.
    first, last, following = np.full(len(day.kind), -1), np.full(len(day.kind), -1), np.full(len(day.km), -1)
    for stint in day.begun:
        unit_of[stint] = day.pin[stint]
        first[day.pin[stint]] = last[day.pin[stint]] = stint
    for event, action in enumerate(day.action):
        track, at_b = state.track[event], state.end[event]
        if action == CLEAR and high[track] > low[track]:
            return np.inf
        for seat in range(day.edge[event], day.edge[event + 1]):
            stint = day.seats[seat]
            if action == IN:
                used[track] += day.length[day.stint_kind[stint]]
                if used[track] > day.room[track]:
                    return np.inf
                low[track], high[track] = low[track] - at_b, high[track] + 1 - at_b
                rows[track, (low[track] if at_b else high[track] - 1) & mask] = unit_of[stint]
                continue
            if high[track] == low[track]:
                return np.inf
            unit = unit_of[stint] = rows[track, (low[track] if at_b else high[track] - 1) & mask]
            if day.kind[unit] != day.stint_kind[stint]:
                return np.inf
            low[track], high[track] = low[track] + at_b, high[track] - 1 + at_b
            used[track] -= day.length[day.kind[unit]]
            if last[unit] < 0:
                first[unit] = stint
            else:
                following[last[unit]] = stint
            last[unit] = stint
    takes_over = np.full(len(day.kind), -1)
    for place, track in enumerate(day.place_track):
        if day.period and track >= 0:
            if high[track] == low[track] or day.kind[rows[track, low[track] & mask]] != day.kind[state.starter[place]]:
                return np.inf
            takes_over[rows[track, low[track] & mask]] = state.starter[place]
            low[track] += 1
    return _faults(day, unit_of, first, following, takes_over, faults)


@compiled
def _faults(day: Day, unit_of: Vector, first: Vector, following: Vector, takes_over: Vector, faults: Vector) -> float:
    """A rotation is gone round twice, and the second lap counts. Without a period, each unit is a lap of its own."""
    seen = np.zeros(len(first), np.bool_)
    for start in range(len(first)):
        if seen[start] or (day.period and takes_over[start] < 0):
            continue
        kind, km_left, due, delay, served = day.kind[start], day.km_left[start], day.due[start], 0.0, False
        needs_visit = day.period and min(day.km_between[kind], day.seconds_between[kind]) < np.inf
        unit, laps, stints = start, 2 if day.period else 1, 0
        while laps:
            seen[unit], stint = True, first[unit]
            while stint >= 0:
                faults[stint] = UNPINNED if day.pin[stint] not in (-1, unit_of[stint]) else 0.0
                if np.isnan(day.visit_end[stint]):
                    km_left -= day.km[stint]
                    late = day.arrival[stint] + delay - due
                    faults[stint] += min(day.km[stint], -km_left) + 10 if km_left < -SLACK else 0.0
                    faults[stint] += min(late * LATE, UNPINNED) + 10 if late > SLACK else 0.0
                    if needs_visit and laps == 1 and not served:
                        faults[stint] += day.km[stint] + (UNSERVED if not stints else 0.0)
                        stints += 1
                else:
                    km_left, served = day.km_between[kind], True
                    due = day.visit_end[stint] + delay + day.seconds_between[kind]
                stint = following[stint]
            unit, delay = takes_over[unit] if day.period else start, delay + day.period
            laps -= unit == start
    return float(faults.sum())


@compiled
def anneal(day: Day, state: State, steps: int, heat: float, seed: int) -> float:
    """Changes the state by simulated annealing, and stops early if no fault is left. Returns the sum of the faults."""
    np.random.seed(seed)
    unit_of, faults = np.zeros(len(day.km), np.int64), np.zeros(len(day.km))
    cost = replay(day, state, unit_of, faults)
    trial, blamed = State(state.track.copy(), state.end.copy(), state.starter.copy()), _blamed(day, unit_of, faults)
    for _ in range(steps):
        if cost == 0:
            break
        draw = np.random.random()
        event = blamed[np.random.randint(len(blamed))] if draw < 0.7 else np.random.randint(len(day.action))
        if not (_swap_starters(day, trial) if 0.55 < draw < 0.8 else _move_places(day, trial, event)):
            continue
        tried = replay(day, trial, unit_of, faults)
        source, target = state, trial
        if tried <= cost - heat * np.log(np.random.random() + 1e-300):
            cost, blamed, source, target = tried, _blamed(day, unit_of, faults), trial, state
        for n in range(len(source.track)):
            target.track[n], target.end[n] = source.track[n], source.end[n]
        for n in range(len(source.starter)):
            target.starter[n] = source.starter[n]
    return cost


@compiled
def _blamed(day: Day, unit_of: Vector, faults: Vector) -> Vector:
    """The events that move a unit with a fault."""
    faulty, events, count = np.zeros(len(day.kind)), np.zeros(len(day.seats) + 1, np.int64), 0
    for stint, unit in enumerate(unit_of):
        faulty[unit] += faults[stint]
    for event in range(len(day.action)):
        for seat in range(day.edge[event], day.edge[event + 1]):
            events[count] = event
            count += faulty[unit_of[day.seats[seat]]] > 0
    return events[: max(count, 1)]


@compiled
def _swap_starters(day: Day, state: State) -> bool:
    one, other = np.random.randint(len(state.starter)), np.random.randint(len(state.starter))
    a, b = state.starter[one], state.starter[other]
    together = day.place_depot[one] == day.place_depot[other] >= 0
    if a == b or day.kind[a] != day.kind[b] or not (together or (day.is_spare[a] and day.is_spare[b])):
        return False
    state.starter[one], state.starter[other] = b, a
    return True


@compiled
def _move_places(day: Day, state: State, event: int) -> bool:
    """Two like moves swap places, a move in and a move out take another track, or two tracks swap all later moves."""
    rank = day.rank[event] + np.random.randint(-REACH, REACH + 1) // np.random.randint(1, 6)
    if not 0 <= rank < len(day.series) or day.action[event] == CLEAR:
        return False
    other, base, track, end = day.series[rank], day.first_track[event], state.track, state.end
    if other == event or day.action[other] == CLEAR or day.first_track[other] != base:
        return False
    here, there = track[event], track[other]
    if here == there and day.action[event] != day.action[other]:
        own = np.random.randint(day.may_use.shape[1])
        if not (day.may_use[event, own] and day.may_use[other, own]):
            return False
        for moved in event, other:
            track[moved], end[moved] = base + own, np.random.randint(2) * day.two_ended[base + own]
        return True
    if day.action[event] == day.action[other] and np.random.random() < 0.8:
        if not (day.may_use[event, there - base] and day.may_use[other, here - base]):
            return False
        track[event], end[event], track[other], end[other] = there, end[other], here, end[event]
        return True
    later = day.series[day.rank[event] :]
    for moved in later:
        if track[moved] in (here, there) and not day.may_use[moved, here + there - track[moved] - base]:
            return False
    for moved in later:
        if track[moved] in (here, there):
            track[moved] = here + there - track[moved]
            end[moved] *= day.two_ended[track[moved]]
    return True
