"""The assignment model for trains whose units are known, and the two methods that stand on it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

import milp
from milp.model import Model
from rsum.matching.model.days import Workshop
from rsum.matching.model.problem import Pair, Problem, Unit
from rsum.matching.model.search import TOLERANCE, Search
from rsum.matching.pairs.greedy import IMMEDIATE_STAY, LONG_STAY, greedy, needed_ways

# Where the model is a heuristic anyway, it has only this many near partners for each train and each departure.
NEAREST = 25


def stepwise_assignment(search: Search) -> None:
    """Cambazard and Catusse, sections 3.2 and 3.3 ("solution 2").

    A linked arrival is left out until its departure has a train. Each step fixes the matches to linked departures,
    which lets their arrivals into the next. The last step also takes the replacements for those still uncovered.
    Without linked arrivals there is one step, and it is exact.
    """
    problem = search.problem
    everything = range(len(problem.departures))
    if all(train.link is None for train in problem.trains):
        search.prove(_assign(search, [], _units(problem, []), everything, None)[1])
    else:

        def bonus(pair: Pair) -> float:
            return 0.1 * (problem.departures[pair.departure].link is not None) - 0.03 * len(pair.way)

        fixed: list[Pair] = []
        while not search.over:
            covered = {pair.departure for pair in fixed}
            known = {t: u for t, u in _units(problem, fixed).items() if problem.trains[t].link in {None, *covered}}
            pairs, _ = _assign(search, fixed, known, set(everything) - covered, bonus)
            if not (linked := _to_linked(problem, pairs)):
                break
            fixed += linked
        _assign(search, fixed, _units(problem, fixed), _unlinked(problem), bonus)
    if search.budget.spent:
        search.offer(greedy(problem))


def greedy_and_ip(search: Search) -> None:
    """Buljubašić, Vasquez and Gavranović, section 4.1.

    The greedy matches to linked departures are kept, and an integer program redoes the rest.
    Its weights are 1000 for a match, 100 for a stay that is not long, 10 for an immediate one, and 1 for no jobs.
    """
    problem = search.problem
    search.offer(greedy(problem))

    def bonus(pair: Pair) -> float:
        stay = problem.departures[pair.departure].time - problem.trains[pair.train].ready
        return (100 * (stay <= LONG_STAY) + 10 * (stay <= IMMEDIATE_STAY and not pair.way) + (not pair.way)) / 1000

    fixed = _to_linked(problem, search.pairs)
    _assign(search, fixed, _units(problem, fixed), _unlinked(problem), bonus)


def _to_linked(problem: Problem, pairs: list[Pair]) -> list[Pair]:
    return [pair for pair in pairs if problem.departures[pair.departure].link is not None]


def _unlinked(problem: Problem) -> list[int]:
    return [number for number, trip in enumerate(problem.departures) if trip.link is None]


def _units(problem: Problem, fixed: list[Pair]) -> dict[int, Unit]:
    """The trains that are left, and their units if no other linked departure is covered."""
    units = {number: train.unit for number, train in enumerate(problem.trains)}
    for train, departure, way in sorted(fixed, key=lambda pair: pair.departure):
        unit = problem.after(units.pop(train), way, departure)
        if (back := problem.departures[departure].link) is not None:
            units[back] = unit
    return units


def _assign(
    search: Search,
    fixed: list[Pair],
    units: Mapping[int, Unit],
    departures: Iterable[int],
    bonus: Callable[[Pair], float] | None,
) -> tuple[list[Pair], float]:
    """Offers the best matching that adds to `fixed`. Returns the pairs added, and the bound of this model alone.

    `bonus` breaks ties, in shares of the smallest cost. With one, only near pairs are tried.
    """
    problem, model = search.problem, Model()
    least = min(filter(None, (problem.uncov_cost, problem.reuse_cost * bool(problem.wishes))), default=0)
    model.offset = problem.cost(fixed)
    pairs = {
        pair: model.add_column(-problem.saving(pair.train, pair.departure) - (least * bonus(pair) if bonus else 0))
        for pair in _pairs(search, units, sorted(departures), near=bonus is not None)
    }
    if search.over:
        return [], 0
    add_matching_rows(model, problem, pairs, fixed)
    gap, slack = (0, least / 4) if bonus else (search.gap, TOLERANCE / 2)
    solution = milp.solve(model, search.solver, budget=search.budget, gap=gap, absolute_gap=slack, light=True)
    if solution.values is None:
        return [], solution.bound
    chosen = [pair for pair, column in pairs.items() if solution.values[column] > 0.5]
    search.offer(fixed + chosen)
    return chosen, solution.bound


def _pairs(search: Search, units: Mapping[int, Unit], departures: list[int], near: bool) -> Iterator[Pair]:
    problem, offers = search.problem, Counter[int]()
    for departure in departures:
        if search.over:
            return
        trip, taken = problem.departures[departure], 0
        for train in sorted(units, reverse=True):
            if units[train].category not in trip.categories or problem.trains[train].ready > trip.time:
                continue
            if near and min(taken, offers[train]) >= NEAREST and problem.trains[train].wish != departure:
                continue
            if ways := list(needed_ways(problem, train, units[train], departure)):
                offers[train], taken = offers[train] + 1, taken + 1
                yield from (Pair(train, departure, way) for way in ways)


def add_matching_rows(model: Model, problem: Problem, pairs: Mapping[Pair, int], fixed: Iterable[Pair] = ()) -> None:
    """One pair at most for each train and each departure, and no more jobs in a run of days than it has room for."""
    sharing, by_window = defaultdict(list), defaultdict(list)
    for pair, column in pairs.items():
        sharing["train", pair.train].append(column)
        sharing["departure", pair.departure].append(column)
        for window in pair.way:
            by_window[window.first, window.last].append(column)
    for columns in sharing.values():
        model.add_row(columns, upper=1)
    # A count for each window keeps a pair out of the many runs that contain it.
    jobs = {window: model.add_column(upper=len(columns), integer=False) for window, columns in by_window.items()}
    for days, columns in by_window.items():
        model.add_row([*columns, jobs[days]], [1] * len(columns) + [-1], upper=0)
    for (first, last), room in Workshop(problem, fixed).room.items():
        if inside := [column for (begin, end), column in jobs.items() if first <= begin and end <= last]:
            model.add_row(inside, upper=room)
