"""The default: a greedy schedule, then rounds of matching anew and of annealing the routes.

In each round, every process works on its own stretch of the horizon, and their changes are merged.
"""

import math
from contextlib import ExitStack

from milp.budget import Budget
from rsum.schedule.methods.default.search import PARKING_FROM, Rematch, Search
from rsum.schedule.methods.default.workers import Task, Worker, work
from rsum.schedule.methods.run import Run
from rsum.schedule.model.duty import Duty
from rsum.schedule.model.site import Site
from rsum.schedule.routing.planner import Planner

SERVICES_PER_WORKER = 100  # with fewer, the processes would mostly undo each other's work
ROUNDS = 50  # at least
ROUND_STEPS, ROUND_SECONDS = 500, 2.0  # at most
COMPILING_SECONDS = 30  # with less time left, a loop that is not compiled yet is done without

# Shares of the run.
FIRST_SKETCH = 0.4  # the most that the first matching may take, with its routes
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
        may_compile = run.repeatable or run.budget.left >= COMPILING_SECONDS
        sketching = not run.over and search.start_rematching(run.budget if may_compile else Budget(0))
        parked = False
        while site.services and not run.over:
            if run.share >= PARKING_FROM and not parked:
                planner.park_all(run.budget)
                parked = True
            _round(search, workers, _tasks(planner, run, count, sketching), run)


def _round(search: Search, workers: list[Worker], tasks: list[Task], run: Run) -> None:
    ours, *theirs = tasks
    sent = [(worker, worker.send(task, search.board.duties)) for worker, task in zip(workers, theirs)]
    run.done += work(search, ours, run.budget, None if workers else run.keep)
    for worker, duties in sent:
        if (reply := worker.receive(run.budget)) is not None:
            run.done += reply.steps
            _merge(search.planner, [duties[number] for number in reply.removed], reply.added, ours.rematch.afresh)
    run.keep(search.board)


def _tasks(planner: Planner, run: Run, count: int, sketching: bool) -> list[Task]:
    """Equal stretches of the services, cut at other places each round."""
    size, random, first = len(planner.site.services), planner.random, run.done == 0
    steps = max(1, min(ROUND_STEPS, run.steps // (ROUNDS * count)))
    seconds = sketch_seconds = None
    if not run.repeatable and run.budget.left < math.inf:
        seconds = min(ROUND_SECONDS, (run.budget.elapsed + run.budget.left) / ROUNDS, run.budget.left)
        sketch_seconds = FIRST_SKETCH * run.budget.left
    rematch = Rematch(sketching and (first or run.share < REMATCHING_UNTIL), first, sketch_seconds)
    shift = 0 if first else random.randrange(size)
    stretches = [range(shift + size * n // count, shift + size * (n + 1) // count) for n in range(count)]
    return [Task(stretch, steps, seconds, run.share, random.random(), rematch) for stretch in stretches]


def _merge(planner: Planner, removed: list[Duty], added: list[Duty], at_any_cost: bool) -> None:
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
    if not at_any_cost and board.cost > before + planner.site.rules.uncov_cost * 2:
        board.undo()
