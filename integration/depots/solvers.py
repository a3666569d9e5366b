"""The depot solvers: which serves which method, what each can express, and how much each was used."""

from collections import Counter
from collections.abc import Iterator
from threading import Lock
from typing import TYPE_CHECKING, Any

from cases import Case, InputError

if TYPE_CHECKING:  # the commands import this module for its names, and must start quickly
    from milp import Budget
    from tap import Assignment, Problem
    from tusp.depot import Depot, Verdict

SERVING = {"rlm": ("search", "mip"), "rfm": ("fast", "bac1", "bac2", "bap")}
"""RLM leaves the matching of units to a depot, which is the TUSP. RFM gives it, which is the TAP."""
DEPOT_SOLVERS = (*SERVING["rlm"], *SERVING["rfm"])
USUAL = {"rlm": "search", "rfm": "fast"}
AS_PUBLISHED = {"rlm": "mip", "rfm": "bac1"}

# Any failing prefix gives a valid cut, so only so many steps go into finding the shortest.
SHORTENING_STEPS = 20_000
# The exact search comes next and is quick, so a TAP solver that nobody asked for gets only this long.
USUAL_TAP_SECONDS = 0.01
# The least that a check by a published solver is given, as its engine may take a second to start.
PUBLISHED_SECONDS = 5.0


def method_served(depot_solver: str) -> str:
    """The method that this depot solver belongs to."""
    for method, names in SERVING.items():
        if depot_solver in names:
            return method
    raise InputError(f"There is no depot solver {depot_solver!r}; choose from {', '.join(DEPOT_SOLVERS)}.")


def require_fit(case: Case, method: str | None, depot_solver: str) -> None:
    """Raises `InputError` if the depot solver does not serve the method, or cannot express a rule of the case."""
    served = method_served(depot_solver)
    if method not in (None, served):
        others = ", ".join(SERVING[str(method)])
        raise InputError(
            f"The depot solver {depot_solver} serves {served.upper()}, not {str(method).upper()}. "
            f"For {str(method).upper()} choose from {others}."
        )
    if rules := list(rules_beyond(case, depot_solver)):
        raise InputError(
            f"The depot solver {depot_solver} cannot express {', or '.join(rules)}. "
            "Name no depot solver, and the search checks such depots."
        )


def rules_beyond(case: Case, depot_solver: str) -> Iterator[str]:
    """The rules of the case that the depot solver's model has no way to state."""
    settings = case.settings
    if depot_solver != "search" and settings.repeat_h:
        yield "the setting repeat_h"
    if depot_solver in SERVING["rlm"]:
        return
    if settings.whole_trains:
        yield "the setting whole_trains"
    closures = [each for each in case.closures if settings.now is None or each.end > settings.now]
    places = {
        "two-ended tracks (access free": [(each.name, each.station) for each in case.tracks if each.access == "free"],
        "tracks for some types only (types": [(each.name, each.station) for each in case.tracks if each.types],
        "closed tracks (closures": [(each.track, each.station) for each in closures],
    }
    for rule, tracks in places.items():
        yield from (f"{rule}, as on track {track} at {station})" for track, station in tracks[:1])


class DepotSolvers:
    """Checks the depots of one solve by the `named` solver, or the method's own, and counts what really ran.

    The search stands in wherever that solver cannot express a depot, and gives RFM its proofs.
    """

    def __init__(
        self,
        method: str = "rlm",
        named: str | None = None,
        solver: str = "scip",
        published: bool = False,
        swap: bool = True,
    ) -> None:
        self.method, self.published, self.swap = method, published, swap
        self.name = named or (AS_PUBLISHED if published else USUAL)[method]
        self._is_asked_for = bool(named) or published
        # SCIP is the default for its callbacks. Where a model needs none, HiGHS is quicker.
        self.engine = "highs" if solver == "scip" and self.name != "bac2" else solver
        self._checks, self._undecided, self._swaps = Counter[str](), 0, 0
        self._assignments: dict[Problem, Assignment] = {}
        self._lock = Lock()

    @property
    def least_patience(self) -> float:
        """Seconds below which a shunting check is not worth starting."""
        return PUBLISHED_SECONDS if self.name == "mip" else 0.0

    def tap_seconds(self, left: float) -> float:
        """How long a track assignment may take, of the time that is left."""
        if self.published:
            return left
        return min(PUBLISHED_SECONDS, left / 2) if self._is_asked_for else USUAL_TAP_SECONDS

    def shunt(self, depot: "Depot", budget: "Budget") -> "Verdict":
        """Solves a depot's TUSP."""
        if self.name != "mip" or depot.repeats:
            self._count("search")
            return search_depot(depot, budget)
        from tusp.mip.solving import solve_mip

        verdict = solve_mip(depot, budget, self.engine)
        self._count("mip", undecided=verdict.status == "unknown")
        return verdict

    def assign(self, problem: "Problem", budget: "Budget") -> "Assignment":
        """Solves a depot's TAP and, if units are left out, tries the swaps."""
        import tap
        from tap.methods import swap

        if problem in self._assignments:
            return self._assignments[problem]
        self._count(self.name)
        if self.name == "fast":
            found = tap.park_all(problem, budget)
        else:
            found = tap.solve(problem, budget, self.name, self.engine, self.published)
        if found.unparked and self.swap:
            found = swap(problem, found, budget, published=self.published)
        if not found.unparked or not budget.spent:
            self._assignments[problem] = found
        return found

    def count_swaps(self, swaps: int) -> None:
        """Hears of the swaps by which a depot's whole day was parked."""
        with self._lock:
            self._swaps += swaps

    def facts(self) -> dict[str, Any]:
        """For the summary."""
        name = "search" if self._checks and self.name not in self._checks else self.name
        engine = {"search": None, "fast": "highs", "bap": "highs"}.get(name, self.engine)
        return {
            "depot_solver": name,
            "depot_engine": engine,
            "depot_checks": dict(self._checks),
            "swap": self.swap and self.method == "rfm",
            "swaps": self._swaps,
        }

    def notes(self, case: Case) -> Iterator[str]:
        """Where the solve did not go as the user may think."""
        if not self.swap and self.method == "rlm":
            yield "RLM swaps no units, so switching the swaps off changed nothing."
        if self._is_asked_for and (rules := list(rules_beyond(case, self.name))):
            yield f"The depot solver {self.name} cannot express {', or '.join(rules)}; the search checked those depots."
        elif self._is_asked_for and self._checks and self.name not in self._checks:
            yield (
                f"The depot solver {self.name} never ran: the plan is from our heuristics, which use the search. "
                "The published RFM has none."
            )
        # A few are normal: the check that is running when a slice of time ends is one.
        if 2 * self._undecided > (checks := self._checks["mip"]) and not self.published:
            yield f"The shunting MIP decided only {checks - self._undecided:,} of {checks:,} checks. Try the search."

    def _count(self, name: str, undecided: bool = False) -> None:
        with self._lock:
            self._checks[name] += 1
            self._undecided += undecided


def search_depot(depot: "Depot", budget: "Budget") -> "Verdict":
    """The exact search, which can express every rule."""
    from tusp.search.verdict import search

    return search(depot, budget, patience=SHORTENING_STEPS)
