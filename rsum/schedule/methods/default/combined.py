"""The default: a greedy schedule, then rounds of matching anew and of annealing the routes.

In each round, every process anneals the routes of its own stretch of the horizon, and their changes are merged. The
main process first matches anew, on the whole horizon: linked arrivals and the limit on jobs tie the stretches together.
"""

import math
from contextlib import ExitStack
from typing import TYPE_CHECKING

from milp.budget import Budget
from rsum.compiled import LARGE, NotCompiled
from rsum.schedule.methods.default.search import PARKING_FROM, Search
from rsum.schedule.methods.default.workers import Task, Worker, work
from rsum.schedule.methods.run import Run
from rsum.schedule.model.duty import Duty
from rsum.schedule.model.site import Site
from rsum.schedule.routing.planner import Planner

if TYPE_CHECKING:
    from rsum.schedule.methods.default.rematch.rematcher import Rematcher

SERVICES_PER_WORKER = 100  # with fewer, the processes would mostly undo each other's work
ROUNDS = 50  # at least
ROUND_STEPS, ROUND_SECONDS = 500, 2.0  # at most
COMPILING_SECONDS = 30  # with less time left, a loop that is not compiled yet is done without
LEAST_PASSES = 3  # the time left that sketches need, in greedy passes
MERGING_LOSS = 0.5  # the share of uncovCost that another process's changes may lose before they are refused

# Shares of the run.
FIRST_SKETCH = 0.2  # the most that the first matching may take, before its routes
REMATCHING_UNTIL = 0.75


def combined(site: Site, run: Run) -> None:
    """The default method."""
    search = Search(Planner(site, run.seed))
    planner, board = search.planner, search.board
    count = max(1, min(run.workers, len(site.services) // SERVICES_PER_WORKER))
    with ExitStack() as stack:
        workers = [stack.enter_context(Worker(site)) for _ in range(count - 1)]
        search.construct(run.budget)
        run.keep(board)
        # Routing a new matching takes about twice as long as the greedy pass did.
        hurried = not run.repeatable and run.budget.left < LEAST_PASSES * run.budget.elapsed
        rematcher = None if hurried else _rematcher(search, run)
        if rematcher:
            rematcher.rematch(afresh=True, budget=run.budget, sketching=run.part(FIRST_SKETCH))
            run.keep(board)
        parked = False
        while site.services and not run.over:
            if run.share >= PARKING_FROM and not parked:
                planner.park_all(run.budget)
                parked = True
            tasks = _tasks(planner, run, count)
            _round(search, workers, tasks, run, rematcher if run.share < REMATCHING_UNTIL else None)


def _rematcher(search: Search, run: Run) -> "Rematcher | None":
    """None if the site is too small to need sketches, or there is no time to compile their loop."""
    site = search.site
    if run.over or len(site.instance.departures) < LARGE or not site.sources or not site.rules.uncov_cost:
        return None
    # Importing it loads numba.
    from rsum.schedule.methods.default.rematch.rematcher import Rematcher

    may_compile = run.repeatable or run.budget.left >= COMPILING_SECONDS
    try:
        return Rematcher(search.planner, search.candidates, run.budget if may_compile else Budget(0))
    except NotCompiled:
        return None


def _round(search: Search, workers: list[Worker], tasks: list[Task], run: Run, rematcher: "Rematcher | None") -> None:
    ours, *theirs = tasks
    sent = [(worker, worker.send(task, search.board.duties)) for worker, task in zip(workers, theirs)]
    # Other processes would wait for this one, so then its matching counts towards its time.
    budget = run.budget.within(ours.seconds) if workers else run.budget
    if rematcher:
        rematcher.rematch(afresh=False, budget=run.budget)
    run.done += work(search, ours, budget, None if workers else run.keep)
    for worker, duties in sent:
        if (reply := worker.receive(run.budget)) is not None:
            run.done += reply.steps
            _merge(search.planner, [duties[number] for number in reply.removed], reply.added)
    run.keep(search.board)


def _tasks(planner: Planner, run: Run, count: int) -> list[Task]:
    """Equal stretches of the services, cut at other places each round."""
    size, random = len(planner.site.services), planner.random
    steps = max(1, min(ROUND_STEPS, run.steps // (ROUNDS * count)))
    seconds = None
    if not run.repeatable and run.budget.left < math.inf:
        seconds = min(ROUND_SECONDS, (run.budget.elapsed + run.budget.left) / ROUNDS, run.budget.left)
    shift = random.randrange(size)
    stretches = [range(shift + size * n // count, shift + size * (n + 1) // count) for n in range(count)]
    return [Task(stretch, steps, seconds, run.share, random.random()) for stretch in stretches]


def _merge(planner: Planner, removed: list[Duty], added: list[Duty]) -> None:
    """Takes over another process's changes. A duty that clashes with ours is routed anew."""
    board, failed = planner.board, []
    board.journal.clear()
    before = board.cost
    for duty in removed:
        if duty in board.duties:
            board.remove(duty)
    for duty in added:
        if not any(service in board.duty_of for service in duty.services) and board.occupancy.admits(duty):
            board.add(duty)
        else:
            failed.append(duty)
    for duty in failed + removed:
        planner.insert(duty.blocks)
    planner.settle()
    if board.cost > before + MERGING_LOSS * planner.site.rules.uncov_cost:
        board.undo()
