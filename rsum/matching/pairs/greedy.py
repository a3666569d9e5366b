"""The greedy procedure of Buljubašić, Vasquez and Gavranović (section 4.1.1, Algorithm 1)."""

from collections.abc import Iterator

from rsum.matching.model.days import Workshop
from rsum.matching.model.problem import Pair, Problem, Unit, Way
from rsum.matching.model.search import Search

LONG_STAY = 10 * 3600
IMMEDIATE_STAY = 3600


def greedy_alone(search: Search) -> None:
    search.offer(greedy(search.problem))


def greedy(problem: Problem) -> list[Pair]:
    """Gives each departure in turn the best train that is left."""
    units = [train.unit for train in problem.trains]
    workshop, pairs = Workshop(problem), []
    waiting: list[int] = []
    arrived = 0
    for departure, trip in enumerate(problem.departures):
        while arrived < len(units) and problem.trains[arrived].ready <= trip.time:
            waiting.append(arrived)
            arrived += 1
        choices = (
            (_rank(problem, train, units[train], departure, way), train, way)
            for train in waiting
            for way in needed_ways(problem, train, units[train], departure)
        )
        for _, train, way in sorted(choices):
            if workshop.fits(way):
                workshop.book(way)
                waiting.remove(train)
                pairs.append(Pair(train, departure, way))
                if trip.link is not None:
                    units[trip.link] = problem.after(units[train], way, departure)
                break
    return pairs


def needed_ways(problem: Problem, train: int, unit: Unit, departure: int) -> Iterator[Way]:
    """The ways in which a train serves a departure with no more jobs than it needs."""
    if (jobs := problem.needs(unit, departure)) is not None:
        yield from problem.ways(unit.category, jobs, problem.trains[train].ready, problem.departures[departure].time)


def _rank(problem: Problem, train: int, unit: Unit, departure: int, way: Way) -> tuple[int, int, int]:
    """The paper's order of preference, least first.

    Its objective has no reuses. Here a wished train comes first, and one wished for a later departure last.
    """
    trip, wish = problem.departures[departure], problem.trains[train].wish
    stay = trip.time - problem.trains[train].ready
    reuse = 0 if wish == departure else 2 if wish is not None and wish > departure else 1
    if not way and stay <= IMMEDIATE_STAY:
        return reuse, 0, 0
    if stay > LONG_STAY:
        return reuse, 3, stay
    if trip.link is None:
        return reuse, 1 + bool(way), unit.dbm
    return (reuse, 1, unit.dbm) if way else (reuse, 2, -unit.dbm)
