"""The default: a greedy schedule, then ruin and recreate, with each process at work on its own part of the horizon."""

from contextlib import ExitStack

from rsum.schedule.methods.default.search import PARKING_FROM, Search
from rsum.schedule.methods.default.workers import Task, Worker, work
from rsum.schedule.methods.run import Run
from rsum.schedule.model.duty import Duty
from rsum.schedule.model.site import Site
from rsum.schedule.routing.planner import Planner

SERVICES_PER_WORKER = 100  # with fewer, the processes would mostly undo each other's work
ROUNDS = 50  # at least
ROUND_STEPS, ROUND_SECONDS = 500, 2.0  # at most


def combined(site: Site, run: Run) -> None:
    planner = Planner(site, run.seed)
    search, board, parked = Search(planner), planner.board, False
    count = max(1, min(run.workers, len(site.services) // SERVICES_PER_WORKER))
    with ExitStack() as stack:
        workers = [stack.enter_context(Worker(site)) for _ in range(count - 1)]
        search.construct(run.budget)
        run.keep(board)
        while site.services and not run.over:
            if run.share >= PARKING_FROM and not parked:
                planner.park_all(run.budget)
                parked = True
            ours, *theirs = _tasks(planner, run, count)
            sent = [(worker, worker.send(task, board.duties)) for worker, task in zip(workers, theirs)]
            run.done += work(search, ours, run.budget, None if workers else run.keep)
            for worker, duties in sent:
                if (reply := worker.receive(run.budget)) is not None:
                    run.done += reply.steps
                    _merge(planner, [duties[number] for number in reply.removed], reply.added)
            run.keep(board)


def _tasks(planner: Planner, run: Run, count: int) -> list[Task]:
    """Equal stretches of the services, cut at other places each round."""
    size, random = len(planner.site.services), planner.random
    steps = max(1, min(ROUND_STEPS, run.steps // (ROUNDS * count)))
    seconds = (
        None if run.repeatable else min(ROUND_SECONDS, (run.budget.elapsed + run.budget.left) / ROUNDS, run.budget.left)
    )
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
    if board.cost > before + planner.site.rules.uncov_cost * 2:
        board.undo()
