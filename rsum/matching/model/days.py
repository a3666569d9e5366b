"""The daily limit on maintenance, kept on windows of days, and the choice of the days themselves.

Jobs with windows can be given days if and only if no run of days [a, b] wholly contains more than
(b - a + 1) maxMaint of the windows (Cambazard and Catusse, section 3.2; Buljubašić et al., section 4.1.3).
"""

from collections import Counter
from collections.abc import Iterable

from rsum.matching.model.problem import Pair, Problem, Way, Window
from rsum.matching.result import Job, Match, Matching


class Workshop:
    """How many more jobs each run of days can take."""

    def __init__(self, problem: Problem, pairs: Iterable[Pair] = ()) -> None:
        self._days = problem.days
        self.room = {(first, last): (last - first + 1) * problem.max_maint for first, last in problem.spans()}
        for pair in pairs:
            self.book(pair.way)

    def load(self, way: Way) -> Counter[tuple[int, int]]:
        """How many of a stay's jobs each run of days must hold."""
        return Counter((a, b) for job in way for a in range(1, job.first + 1) for b in range(job.last, self._days + 1))

    def fits(self, way: Way) -> bool:
        return all(jobs <= self.room[span] for span, jobs in self.load(way).items())

    def book(self, way: Way) -> None:
        for span, jobs in self.load(way).items():
            self.room[span] -= jobs


def without_needless_jobs(problem: Problem, pairs: list[Pair]) -> list[Pair]:
    """The objective does not count jobs, so a solver may plan some that no departure needs."""
    pairs, units = sorted(pairs, key=lambda pair: pair.departure), [train.unit for train in problem.trains]
    for train, departure, way in pairs:
        if (back := problem.departures[departure].link) is not None:
            units[back] = problem.after(units[train], way, departure)
    wanted: dict[int | None, tuple[int, int]] = {}
    lean = []
    for train, departure, way in reversed(pairs):
        trip, unit = problem.departures[departure], units[train]
        dbm, tbm = (own + later for own, later in zip((trip.dbm, trip.tbm), wanted.get(trip.link, (0, 0))))
        jobs = "D" * (unit.dbm < dbm) + "T" * (unit.tbm < tbm)
        wanted[train] = 0 if "D" in jobs else dbm, 0 if "T" in jobs else tbm
        lean.append(Pair(train, departure, tuple(window for window in way if window.job in jobs)))
    return lean


def with_days(problem: Problem, pairs: list[Pair]) -> Matching:
    """Takes the jobs by last day, then first day, and gives each the first day that has room."""
    booked: Counter[int] = Counter()
    days: dict[int, list[int]] = {pair.departure: [] for pair in pairs}
    jobs: list[tuple[Window, int]] = [(window, pair.departure) for pair in pairs for window in pair.way]
    for window, departure in sorted(jobs, key=lambda job: (job[0].last, job[0].first)):
        open_days = (day for day in range(window.first, window.last) if booked[day] < problem.max_maint)
        day = next(open_days, window.last)
        booked[day] += 1
        days[departure].append(day)
    return {
        problem.departures[pair.departure].name: Match(
            problem.trains[pair.train].name,
            tuple(Job(window.job, day) for window, day in zip(pair.way, sorted(days[pair.departure]))),
        )
        for pair in sorted(pairs, key=lambda pair: pair.departure)
    }
