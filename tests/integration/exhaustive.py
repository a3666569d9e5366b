"""The cheapest plan of a tiny case of either format, by exhaustive search. It knows the contract and the checker only.

A plan's cost depends on types alone. So drafts, which settle everything but the units' names and their tracks, are
listed cheapest first, and the first that can be given units and tracks is the optimum.
"""

import heapq
import itertools
import math
from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple

from cases import EmptyTrain, Move, Plan, Start, Visit, check_plan

SLACK = 1e-6
ANYWHERE = object()


def optimum(case):
    """The least cost of a valid plan; None if there is none."""
    plan = best_plan(case)
    return plan and check_plan(case, plan).cost


@cache
def best_plan(case):
    """A cheapest valid plan, without a summary; None if there is none."""
    parking = Parking(case)
    if not parking.starts(()):
        return None
    for cost, draft, homes in Drafts(case).cheapest_first(parking.is_promising):
        if plan := parking.complete(draft, homes):
            assert math.isclose(check_plan(case, plan).cost, cost, abs_tol=SLACK)
            return plan
    return None


class Draft(NamedTuple):
    """Trains hold outings in place of units. An outing lasts from a track to a track, and is (type, name, number).

    `blocks` are the depot moves: (time, "in" or "out", row, station, name, outings). `joining` has the trips for
    which one part is waiting, and `step` counts the trips, and then the slots, that are dealt with.
    """

    cost: float = 0
    step: int = 0
    trains: dict = {}  # noqa: RUF012
    joining: tuple = ()
    blocks: tuple = ()
    waits: tuple = ()
    turns: tuple = ()
    empties: tuple = ()
    visits: tuple = ()


def turned(train, reverses):
    return train[::-1] if reverses else train


def outings(types, name):
    return tuple((kind, name, number) for number, kind in enumerate(types))


def allows(record, train):
    return not record.types or all(outing[0] in record.types for outing in train)


class Drafts:
    """Each step takes a draft and gives the drafts that follow from it; None stands for one that breaks a rule."""

    def __init__(self, case):
        self.case, self.prices = case, case.settings
        self.now = -math.inf if case.settings.now is None else case.settings.now
        self.station = cache(case.station)
        self.kinds = {kind.name: kind for kind in case.unit_types}
        self.rows = {each.name: row for row, each in enumerate(case.trips + case.workshop)}
        self.named = {trip.name: trip for trip in case.trips}
        self.trips = sorted(case.trips, key=lambda trip: trip.departure)
        self.depots = list(dict.fromkeys(track.station for track in case.tracks))
        self.admitted = {(track.station, kind) for track in case.tracks for kind in track.types or self.kinds}
        self.given = Counter((unit.station, unit.type) for unit in case.units if unit.station)
        self.spares = [unit for unit in case.units if not unit.station and not unit.trip]
        self.spare_types = Counter(unit.type for unit in self.spares)
        self.menu = {trip.name: dict(self._trains_for(trip)) for trip in case.trips}
        self.least = {name: min(menu.values(), default=math.inf) for name, menu in self.menu.items()}

    def cheapest_first(self, is_promising):
        """Each whole draft that the fleet is large enough for: its cost, itself, and the depot of each spare used."""
        draft = Draft(sum(self.kinds[unit.type].cost_unit for unit in self.case.units if unit not in self.spares))
        for trip in self.trips:
            train = sorted((unit for unit in self.case.units if unit.trip == trip.name), key=lambda unit: unit.position)
            if train:
                draft = self._run(draft, trip, tuple((unit.type, None, unit.name) for unit in train))
        order = itertools.count(0, -1)
        queue = [(0, next(order), draft, None)] if draft else []
        while queue:
            bound, _, draft, homes = heapq.heappop(queue)
            if homes is not None:
                yield bound, draft, homes
            elif draft.step <= len(self.trips) and not is_promising(draft, self._settled(draft)):
                continue
            elif draft.step == len(self.rows):
                for cost, homes in self._homes(draft):
                    heapq.heappush(queue, (cost, next(order), draft, homes))
            else:
                for child in filter(None, self._children(draft._replace(step=draft.step + 1))):
                    if (bound := self._bound(child)) < math.inf:
                        heapq.heappush(queue, (bound, next(order), child, None))

    def _trains_for(self, trip):
        """Each list of types that may run the trip, with its cost. The empty one cancels it."""
        prices, fleet = self.prices, Counter(unit.type for unit in self.case.units)
        if self.case.formations:
            trains = dict.fromkeys(each.types[::way] for each in self.case.formations for way in (1, -1))
        else:
            every = (itertools.product(fleet, repeat=size + 1) for size in range(prices.max_units))
            trains = [t for t in itertools.chain(*every) if len({self.kinds[name].family for name in t}) == 1]
        pinned = tuple(unit.type for name in trip.fixed_units for unit in self.case.units if unit.name == name)
        for types in [(), *trains]:
            if any(pin and types != pin for pin in (pinned, trip.fixed_types)) or (types and trip.cancel):
                continue
            change = prices.cost_change * (types != (trip.planned or types))
            kinds = [self.kinds[name] for name in types]
            room = math.inf if trip.max_length_m is None else trip.max_length_m + SLACK
            if not types:
                yield types, change + (prices.cost_cancel if trip.cost_cancel is None else trip.cost_cancel)
            elif (
                len(types) >= (trip.min_units or 1)
                and Counter(types) <= fleet
                and set(types) <= set(trip.types or types)
                and sum(kind.length_m for kind in kinds) <= room
            ):
                short = max(0, trip.demand - sum(kind.seats for kind in kinds))
                short += max(0, trip.demand_first - sum(kind.seats_first for kind in kinds))
                seats = short * (prices.cost_seat + prices.cost_seat_km * trip.km)
                yield types, change + seats + trip.km * self._per_km(types)

    def _per_km(self, types):
        prices = (self.kinds[name].cost_km for name in types)
        return sum(self.prices.cost_km if price is None else price for price in prices)

    def _children(self, draft):
        if draft.step > len(self.trips):
            yield from self._visits(draft, self.case.workshop[draft.step - len(self.trips) - 1])
            return
        trip = self.trips[draft.step - 1]
        for started in [draft] if trip.name in draft.trains else filter(None, self._starts(draft, trip)):
            yield from self._ends(started, trip)

    def _starts(self, draft, trip):
        """No train has come to the trip: it is cancelled, or gets one from the depot or by a pull-out."""
        for types in self.menu[trip.name]:
            train = outings(types, trip.name)
            running = self._run(draft, trip, train)
            if not train:
                yield running
                continue
            yield self._move(running, "out", trip.origin, trip.departure, trip.name, trip.name, train)
            arrives = trip.departure - self.station(trip.origin).turn_seconds
            for way in self.case.empty_runs:
                if way.destination == trip.origin and way.origin in self.depots:
                    empty, name = turned(train, way.to_side == trip.from_side), f"to {trip.name}"
                    child = self._empty(running, name, way, arrives - way.seconds, empty, None, trip.name)
                    child = self._wait(child, trip.origin, arrives, trip.departure)
                    yield self._move(child, "out", way.origin, arrives - way.seconds, name, trip.name, empty)

    def _ends(self, draft, trip):
        train = draft.trains[trip.name]
        followers = [self.named[name] for name in (trip.next, trip.next_rear) if name]
        if trip.next in draft.joining:
            yield self._join(draft, followers[0])
        elif not train:
            yield draft
        elif not any(draft.trains.get(after.name) for after in followers):
            if followers and trip.next not in draft.trains:
                yield from self._goes_on(draft, trip, *followers)
            for after in followers:
                draft = draft if draft and after.name in draft.trains else self._run(draft, after, ())
            if draft:
                yield from self._loose_end(draft, trip, train)

    def _goes_on(self, draft, trip, after, rear=None):
        train = draft.trains[trip.name]
        partner = next((each for each in self.trips if each.next == trip.next and each is not trip), None)
        if partner and self.trips.index(partner) >= draft.step:
            yield draft._replace(joining=(*draft.joining, after.name))
        elif partner:
            yield self._join(draft, after)
        elif rear:
            for cut in range(len(train) + 1):
                child = self._run(draft, after, turned(train[:cut], trip.turns))
                child = self._run(child, rear, turned(train[cut:], trip.turns_rear))
                last = max(each.departure for each, part in ((after, train[:cut]), (rear, train[cut:])) if part)
                yield self._wait(child, trip.destination, trip.arrival, last)
        else:
            yield from self._changes(draft, trip, after, trip.turns)

    def _join(self, draft, after):
        parts = [trip for trip in self.trips if trip.next == after.name and draft.trains[trip.name]]
        parts.sort(key=lambda trip: trip.joins == "rear")
        whole = sum((turned(draft.trains[trip.name], trip.turns) for trip in parts), ())
        first = min(trip.arrival for trip in parts)
        return self._wait(self._run(draft, after, whole), after.origin, first, after.departure)

    def _changes(self, draft, trip, after, reverses):
        """The train goes on as it is, or with a block more or less at one side."""
        train, station = draft.trains[trip.name], self.station(trip.destination)
        draft = self._wait(draft, station.name, trip.arrival, after.departure)
        yield self._run(draft, after, turned(train, reverses))
        if station.name not in self.depots or after.departure - trip.arrival < round(station.couple_min * 60):
            return
        for cut in range(1, len(train)):
            for side, block, rest in (("front", train[:cut], train[cut:]), ("rear", train[cut:], train[:cut])):
                if station.uncouple in (side, "both"):
                    child = self._run(draft, after, turned(rest, reverses))
                    yield self._move(child, "in", station.name, trip.arrival, trip.name, trip.name, block)
        for types in self.menu[after.name]:
            facing, extra = turned(outings(types, after.name), reverses), len(types) - len(train)
            for side, block in (("front", facing[:extra]), ("rear", facing[len(train) :])) if extra > 0 else ():
                whole = turned(block + train if side == "front" else train + block, reverses)
                if station.couple in (side, "both") and tuple(outing[0] for outing in whole) == types:
                    child, block = self._run(draft, after, whole), turned(block, reverses)
                    yield self._move(child, "out", station.name, after.departure, after.name, after.name, block)

    def _loose_end(self, draft, trip, train):
        here = trip.destination
        yield self._move(draft, "in", here, trip.arrival, trip.name, trip.name, train)
        for after in self._choices(draft, here, trip.arrival):
            child = draft._replace(turns=(*draft.turns, (trip.name, after.name)))
            yield from self._changes(child, trip, after, trip.to_side == after.from_side)
        leaves, name = max(trip.arrival + self.station(here).turn_seconds, self.now), f"from {trip.name}"
        waited = self._wait(draft, here, trip.arrival, leaves)
        for way in (way for way in self.case.empty_runs if way.origin == here):
            empty, arrives = turned(train, trip.to_side == way.from_side), leaves + way.seconds
            child = self._empty(waited, name, way, leaves, empty, trip.name, None)
            yield self._move(child, "in", way.destination, arrives, name, trip.name, empty)
            for after in self._choices(draft, way.destination, arrives):
                child = self._empty(waited, name, way, leaves, empty, trip.name, after.name)
                child = self._wait(child, after.origin, arrives, after.departure)
                yield self._run(child, after, turned(empty, way.to_side == after.from_side))

    def _choices(self, draft, station, arrival):
        """The trips that a train could take after it has come to a station."""
        shortest, longest = self.station(station).turn_seconds, self.station(station).max_wait_seconds
        for trip in self.trips[draft.step :] if self.prices.free_turns else ():
            free = trip.name not in draft.trains and trip.name not in draft.joining
            if free and trip.origin == station and shortest <= trip.departure - arrival <= longest:
                yield trip

    def _visits(self, draft, slot):
        yield draft
        for kind in slot.types or self.kinds:
            unit = outings([kind], slot.name)
            child = draft._replace(cost=draft.cost + slot.cost, visits=(*draft.visits, (slot, unit[0])))
            child = self._move(child, "out", slot.station, slot.start, slot.name, slot.name, unit)
            yield self._move(child, "in", slot.station, slot.end, slot.name, slot.name, unit)

    def _run(self, draft, trip, train):
        cost = self.menu[trip.name].get(tuple([outing[0] for outing in train]))
        if draft and cost is not None:
            return draft._replace(cost=draft.cost + cost, trains={**draft.trains, trip.name: train})
        return None

    def _empty(self, draft, name, way, leaves, train, after, before):
        if not draft or not allows(way, train):
            return None
        cost = way.cost + way.km * (self.prices.cost_empty_km + self._per_km(outing[0] for outing in train))
        run = (name, way, leaves, train, after, before)
        return draft._replace(cost=draft.cost + cost, empties=(*draft.empties, run))

    def _move(self, draft, word, station, time, name, served, train):
        shunt = self.station(station).shunt_seconds
        time = max(time + shunt, self.now) if word == "in" else time - shunt
        if not draft or time < self.now or any((station, outing[0]) not in self.admitted for outing in train):
            return None
        block = (time, word, self.rows[served], station, name, train)
        return draft._replace(cost=draft.cost + len(train) * self.prices.cost_move, blocks=(*draft.blocks, block))

    def _wait(self, draft, station, start, end):
        platforms = self.station(station).platforms
        if not draft or platforms is None or start >= end:
            return draft
        waits = (*draft.waits, (station, start, end))
        here = [wait[1:] for wait in waits if wait[0] == station]
        if any(sum(since <= time < until for since, until in here) > platforms for time, _ in here):
            return None
        return draft._replace(waits=waits)

    def _settled(self, draft):
        """The time up to which no later step adds a move in."""
        return self.trips[draft.step].departure if draft.step < len(self.trips) else math.inf

    def _stock(self, draft):
        """By (depot, type): the fewest units that must start there, and the net gain, as far as both are settled."""
        settled = self._settled(draft)
        needed, gained = defaultdict(int), defaultdict(int)
        for time, word, _, station, _, train in sorted(draft.blocks):
            if time > settled:
                break
            for kind, _, _ in train:
                gained[station, kind] += 1 if word == "in" else -1
                if -gained[station, kind] > needed[station, kind]:
                    needed[station, kind] += 1
        return needed, gained

    def _bound(self, draft):
        needed, gained = self._stock(draft)
        if self.prices.repeat_h and draft.step >= len(self.trips) and any(gained.values()):
            return math.inf
        bound = draft.cost + sum(cost for name, cost in self.least.items() if name not in draft.trains)
        left = dict(self.spare_types)
        for (station, kind), units in needed.items():
            if (spares := units - self.given.get((station, kind), 0)) > 0:
                left[kind] = left.get(kind, 0) - spares
                bound += spares * self.kinds[kind].cost_unit if left[kind] >= 0 else math.inf
        return bound

    def _homes(self, draft):
        needed, gained = self._stock(draft)
        for depots in itertools.product([None, *self.depots], repeat=len(self.spares)):
            homes = {unit: depot for unit, depot in zip(self.spares, depots) if depot}
            first = self.given + Counter((depot, unit.type) for unit, depot in homes.items())
            if all(first[place] >= units for place, units in needed.items()):
                wanted = first if self.prices.cyclic else {(t.station, t.type): t.units for t in self.case.targets}
                missed = sum(max(0, units - first[place] - gained[place]) for place, units in wanted.items())
                cost = sum(self.kinds[unit.type].cost_unit for unit in homes) + missed * self.prices.cost_target
                yield draft.cost + cost, homes


class Parking:
    """Gives a draft its units and tracks, by trying every start, and every track and end for every move."""

    def __init__(self, case):
        self.case, self.tracks = case, case.tracks
        self.units = {unit.name: unit for unit in case.units}
        kinds = {kind.name: kind for kind in case.unit_types}
        self.kinds = {unit.name: kinds[unit.type] for unit in case.units}
        now = -math.inf if case.settings.now is None else case.settings.now
        numbers = {(track.station, track.name): n for n, track in enumerate(case.tracks)}
        self.closures = [(numbers[each.station, each.track], each) for each in case.closures if each.end > now]
        pinned = {name for trip in case.trips for name in trip.fixed_units}
        # Units that are alike need not be tried in each other's places.
        self.likeness = {u.name: (u.type, u.km_left, u.due, u.name in pinned and u.name) for u in case.units}
        self.history_counts = any(
            unit.km_left is not None or unit.due is not None or self.kinds[unit.name].has_limits for unit in case.units
        ) or bool(pinned)
        self.starts, self.fits = cache(self._starts), cache(self._fits)

    def complete(self, draft, homes):
        """A valid plan with this draft and these depots for the spares, or None."""
        steps = []
        for time, word, _, station, name, train in sorted(draft.blocks):
            groups = [train] if self.case.settings.whole_trains else [(outing,) for outing in train]
            steps += [(time, word, station, name, group) for group in groups]
        work = self._work(draft)
        if self.case.settings.repeat_h and not self._may_repeat(draft, steps):
            return None
        names, left = self._under_way(draft, work)
        where = {unit.name: unit.station or homes.get(unit) for unit in self.case.units}
        single = [(word, station, outing) for _, word, station, _, group in steps for outing in group]
        if self.history_counts and not self._has_units(single, where, names, left, work):
            return None
        failed = set()
        for rows in self.starts(tuple((unit.name, depot) for unit, depot in homes.items())):
            first = rows if self.case.settings.repeat_h else None
            for chosen, moves in self._parkings(steps, 0, rows, names, left, (work, first, failed)):
                plan = self._plan(draft, rows, chosen, moves)
                faults = check_plan(self.case, plan).faults
                # Rotations are left to the checker. Anything else that it finds is a disagreement about the rules.
                assert all(first and fault.rule in ("rotation", "km_left", "due") for fault in faults), faults
                if not faults:
                    return plan
        return None

    def is_promising(self, draft, settled):
        """Whether the limits could be kept so far, if spares were anywhere and a slot serviced a whole depot."""
        if not self.history_counts:
            return True
        events = [
            (time, word, station, outing) for time, word, _, station, _, train in draft.blocks for outing in train
        ]
        events += [(slot.start, "service", slot.station, slot) for slot in self.case.workshop]
        moves = [event[1:] for event in sorted(events, key=lambda event: event[:2]) if event[0] <= settled]
        where = {unit.name: None if unit.trip else unit.station or ANYWHERE for unit in self.case.units}
        work = self._work(draft)
        return self._has_units(moves, where, *self._under_way(draft, work), work)

    def _under_way(self, draft, work):
        """The units of the outings that have begun, and what all units have left after those."""
        names = {outing: outing[2] for train in draft.trains.values() for outing in train if outing[1] is None}
        left = {name: self._limits(name) for name in self.units}
        for outing, name in names.items():
            left = left and self._after(left, name, work[outing])
        return names, left

    def _has_units(self, moves, where, names, left, work):
        """Whether each outing could have a unit that keeps its limits, if none ever stood in another's way."""
        if not moves or not left:
            return bool(left)
        (word, station, what), *rest = moves
        if word == "in":
            return self._has_units(rest, {**where, names[what]: station}, names, left, work)
        there = [name for name in self.units if where[name] in (station, ANYWHERE)]
        if word == "service":
            served = {name: tuple(map(max, left[name], self._limits(name, what.end))) for name in there}
            return self._has_units(rest, where, names, left | served, work)
        unlike = {(self.likeness[name], left[name], where[name]): name for name in there}.values()
        return any(
            self._has_units(
                rest, {**where, name: None}, {**names, what: name}, self._after(left, name, work[what]), work
            )
            for name in unlike
            if self.units[name].type == what[0]
        )

    def _work(self, draft):
        """For each outing: its km, its last arrival on a trip, the units that it is pinned to, and its slot."""
        work = defaultdict(lambda: [0, -math.inf, set(), None])
        for trip in self.case.trips:
            for place, outing in enumerate(draft.trains.get(trip.name, ())):
                work[outing][0] += trip.km
                if outing[1] is not None or self.units[outing[2]].trip != trip.name:
                    work[outing][1] = max(work[outing][1], trip.arrival)
                work[outing][2].update(trip.fixed_units[place : place + 1])
        for _, way, _, train, _, _ in draft.empties:
            for outing in train:
                work[outing][0] += way.km
        for slot, outing in draft.visits:
            work[outing][3] = slot
        return work

    def _may_repeat(self, draft, steps):
        first = {station: time for time, _, station, _, _ in reversed(steps)}
        if any(time - first[station] >= self.case.settings.repeat_h * 3600 for time, _, station, _, _ in steps):
            return False
        running = {outing[0] for train in draft.trains.values() for outing in train}
        unvisited = running - {outing[0] for _, outing in draft.visits}
        return not any(kind.has_limits and kind.name in unvisited for kind in self.case.unit_types)

    def _limits(self, name, visit_ends=None):
        """The km that a unit has left and when it is due: at first, or after a visit."""
        unit, kind = self.units[name], self.kinds[name]
        km, hours = (math.inf if limit is None else limit for limit in (kind.km_between, kind.hours_between))
        if visit_ends is not None:
            return km, visit_ends + hours * 3600
        if self.case.settings.repeat_h:
            return km, math.inf
        return km if unit.km_left is None else unit.km_left, hours * 3600 if unit.due is None else unit.due

    def _after(self, left, name, outing):
        """What all units have left once this one has made the outing; None if it cannot."""
        km, arrival, pins, slot = outing
        km_left, due = left[name]
        if km > km_left + SLACK or arrival > due + SLACK or pins - {name}:
            return None
        return {**left, name: self._limits(name, slot.end) if slot else (km_left - km, due)}

    def _types(self, rows):
        return tuple(tuple(self.units[name].type for name in row) for row in rows)

    def _fits(self, number, row):
        track, kinds = self.tracks[number], [self.kinds[name] for name in row]
        admitted = all(kind.name in (track.types or [kind.name]) for kind in kinds)
        return admitted and sum(kind.length_m for kind in kinds) <= track.length_m + SLACK

    def _starts(self, homes):
        """Each way for the units to stand at first, as a row of names for each track, from end B."""
        placed = sorted((unit for unit in self.case.units if unit.track), key=lambda unit: unit.position)
        given = [tuple(u.name for u in placed if (u.station, u.track) == (t.station, t.name)) for t in self.tracks]
        found = [tuple(given)]
        for name, depot in (*homes, *((u.name, u.station) for u in self.case.units if u.station and not u.track)):
            grown = [
                (*rows[:n], row, *rows[n + 1 :])
                for rows in found
                for n, track in enumerate(self.tracks)
                for at in range(len(given[n]), len(rows[n]) + 1)
                if track.station == depot and self.fits(n, row := (*rows[n][:at], name, *rows[n][at:]))
            ]
            found = {tuple(tuple(map(self.likeness.get, row)) for row in rows): rows for rows in grown}.values()
        return list(found)

    def _parkings(self, steps, done, rows, names, left, context):
        """Each way to make the remaining moves: the unit of every outing, and the moves."""
        work, first, failed = context
        since = steps[done - 1][0] if done else -math.inf
        time = steps[done][0] if done < len(steps) else math.inf
        if any(rows[n] and closure.clear and since < closure.start <= time for n, closure in self.closures):
            return
        if done == len(steps):
            if first is None or self._types(rows) == self._types(first):
                yield names, ()
            return
        if (state := (done, self._state(rows, names, left, first, steps[done:]))) in failed:
            return
        failed.add(state)
        _, word, station, name, group = steps[done]
        for n, track in enumerate(self.tracks):
            if track.station != station or any(n == m and c.start <= time < c.end for m, c in self.closures):
                continue
            for end in "AB" if track.access == "free" else "A":
                row, now_named, now_left = turned(rows[n], end == "B"), names, left
                if word == "in":
                    units = tuple(map(names.get, group))
                    row += units
                else:
                    row, units = row[: -len(group)], row[::-1][: len(group)]
                    if [self.units[unit].type for unit in units] != [outing[0] for outing in group]:
                        continue
                    now_named = {**names, **dict(zip(group, units))}
                    for outing, unit in zip(group, units):
                        now_left = now_left and self._after(now_left, unit, work[outing])
                if now_left and self.fits(n, row):
                    moved = (*rows[:n], turned(row, end == "B"), *rows[n + 1 :])
                    for chosen, rest in self._parkings(steps, done + 1, moved, now_named, now_left, context):
                        yield chosen, (*(Move(time, station, track.name, u, word, name, end) for u in units), *rest)

    def _state(self, rows, names, left, first, steps):
        """All that the rest of the search depends on."""
        if not self.history_counts:
            return self._types(rows), first and self._types(first)
        if first:
            return rows, first, *names.values()
        away = [names[outing] for step in steps for outing in step[4] if outing in names]
        return tuple(tuple((self.likeness[name], left[name]) for name in row) for row in (*rows, away))

    def _plan(self, draft, rows, names, moves):
        def named(train):
            return tuple(map(names.get, train))

        places = [(track, enumerate(row, 1)) for track, row in zip(self.tracks, rows)]
        return Plan(
            {trip.name: named(draft.trains[trip.name]) for trip in self.case.trips},
            tuple(Start(unit, track.station, track.name, at) for track, row in places for at, unit in row),
            moves,
            next=dict(draft.turns),
            empties=tuple(
                EmptyTrain(name, way.origin, way.destination, leaves, leaves + way.seconds, named(train), *trips)
                for name, way, leaves, train, *trips in draft.empties
            ),
            visits=tuple(Visit(slot.name, names[outing]) for slot, outing in draft.visits),
        )
