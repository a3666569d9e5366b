"""Invented events for a plan, drawn from a seeded generator."""

from random import Random

from cases import Case, Plan
from rollyard.replanning.events import Event

HOUR = 3600


def draw_now(case: Case, plan: Plan, rng: Random) -> int:
    """A whole minute during one of the plan's trips, so that busy hours are drawn more often."""
    earliest = case.settings.now or 0
    running = [trip for trip in case.trips if plan.trains[trip.name] and trip.arrival > earliest]
    if not running:
        return earliest
    trip = rng.choice(running)
    return max(earliest, rng.randrange(trip.departure, trip.arrival) // 60 * 60)


def draw_delays(case: Case, plan: Plan, now: int, rng: Random, count: int, minutes: tuple[int, int]) -> list[Event]:
    """Of different trips that are under way or leave within the hour, each by a number in the range of `minutes`."""
    near = [
        trip for trip in case.trips if plan.trains[trip.name] and now <= trip.arrival and trip.departure < now + HOUR
    ]
    return [Event("delay", trip.name, rng.randint(*minutes)) for trip in rng.sample(near, min(count, len(near)))]


def draw_failure(case: Case, plan: Plan, now: int, rng: Random) -> list[Event]:
    """Of a unit that still has a trip to run; none if there is no such unit."""
    units = sorted({unit for trip in case.trips if trip.departure >= now for unit in plan.trains[trip.name]})
    return [Event("fail", unit=rng.choice(units))] if units else []


def draw_closure(plan: Plan, now: int, rng: Random, hours: int) -> list[Event]:
    """From now on, of a track that the plan uses in that time; none if it uses none."""
    end = now + hours * HOUR
    used = list(dict.fromkeys((move.station, move.track) for move in plan.moves if now <= move.time < end))
    if not used:
        return []
    station, track = rng.choice(used)
    return [Event("close", station=station, track=track, start=now, end=end)]
