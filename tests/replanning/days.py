"""Random events for a plan, and what must hold when the past is joined to a new plan."""

from itertools import pairwise, takewhile

from cases.model.work import jobs
from rollyard import Event
from rollyard.replanning.away import STANDS_FOR


def random_events(case, plan, now, rng):
    """Of every kind, on any trip that they may concern."""
    to_come = [trip for trip in case.trips if trip.departure >= now]
    rng.shuffle(to_come)
    events = []
    for kind in rng.choices(("delay", "cancel", "fail", "close", "pin"), (6, 2, 2, 1, 1), k=rng.choice((1, 2, 3))):
        if kind == "delay":
            events.append(Event(kind, rng.choice(case.trips).name, rng.choice((3, 10, 25, 60))))
        elif kind == "fail":
            events.append(Event(kind, unit=rng.choice(case.units).name))
        elif kind == "close":
            track, start = rng.choice(case.tracks), now + rng.choice((-600, 0, 1800))
            events.append(Event(kind, station=track.station, track=track.name, start=start, end=start + 2400))
        elif to_come:
            types = (rng.choice(case.units).type,) if kind == "pin" else ()
            events.append(Event(kind, to_come.pop().name, types=types))
    return events


def assert_unbroken(case, plan, replanning):
    """Joins each unit's past to its new day. It is never in two places, never jumps, and keeps its km limit."""
    rest, now = replanning.case, replanning.case.settings.now
    trips = {trip.name: trip for trip in rest.trips}
    assert {trip.name for trip in case.trips if trip.departure >= now} <= trips.keys()
    for trip in case.trips:
        if trip.name in trips and trips[trip.name].departure < now:
            assert replanning.plan.trains[trip.name] == plan.trains[trip.name]

    ahead = {*trips, *(slot.name for slot in rest.workshop)}
    pull_outs = {run.name for run in plan.empties if not run.after}
    old, new = jobs(case, plan), jobs(rest, replanning.plan)
    homes = {start.unit: start.station for start in (*replanning.plan.start, *plan.start)}
    stands = {start.unit: start.station for start in replanning.plan.start}
    kinds = {kind.name: kind for kind in case.unit_types}
    for unit in case.units:
        past = list(takewhile(lambda job: job.start < now and job.name not in ahead, old[unit.name]))
        if unit.name in stands and past and past[-1].name in pull_outs:
            past.pop()  # it has waited for a late unit
        to_come = [job for job in new[unit.name] if _stands_for(trips.get(job.name)) != "standing train"]
        day = [*past, *to_come]
        places = [old[unit.name][0].origin if unit.trip else homes.get(unit.name), *(job.destination for job in day)]
        assert [job.origin for job in day] == places[:-1]
        assert stands.get(unit.name) in (None, places[len(past)])
        assert all(job.end <= following.start for job, following in pairwise(day))
        left = kinds[unit.type].km_between if unit.km_left is None else unit.km_left
        for job in day if case.settings.repeat_h is None else ():
            if job.kind == "visit" or _stands_for(trips.get(job.name)) == "workshop":
                left = kinds[unit.type].km_between
            elif left is not None:
                left -= job.km
                assert left > -1e-6


def _stands_for(trip):
    return trip and trip.extra.get(STANDS_FOR)
