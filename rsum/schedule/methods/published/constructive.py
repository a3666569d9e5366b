"""The winners' method: Buljubašić, Vasquez and Gavranović, section 4."""

from collections.abc import Sequence

from rsum.matching.pairs.assignment import greedy_and_ip
from rsum.schedule.methods.published.parts.gates import force
from rsum.schedule.methods.published.parts.matcher import match
from rsum.schedule.methods.published.parts.reservations import Reservations
from rsum.schedule.methods.run import Run
from rsum.schedule.model.duty import Plan, load_at, services_of
from rsum.schedule.model.site import Site
from rsum.schedule.routing.planner import Planner

PATIENCE = 12  # passes over the cancelled trains that add none, before the next independent solution


def constructive(site: Site, run: Run) -> None:
    """Their Algorithm 2, run again and again."""
    matched = match(site, greedy_and_ip, run.part(0.5), run.seed, wish_turns=False)
    planner = Planner(site, run.seed)
    plans = scheduling_order(planner, matched.plans)
    while plans:
        planner.board.restore(())
        virtual = virtual_visits(planner, plans)
        for plan in plans:
            if not run.budget.spent:
                virtual.insert(plan)
                planner.settle()
        run.keep(planner.board)
        _improve(planner, plans, run)
        run.done += len(plans)
        if run.over:
            break


def _improve(planner: Planner, plans: Sequence[Plan], run: Run) -> None:
    board, idle = planner.board, 0
    while idle < PATIENCE and not run.over:
        cost = board.cost
        for plan in plans:
            if plan[0].source not in board.duty_of and not run.over:
                run.done += 1
                board.journal.clear()
                before = board.cost
                if force(planner, plan):
                    planner.settle()
                    if board.cost > before:
                        board.undo()
        run.keep(board)
        idle = 0 if board.cost < cost - 1e-6 else idle + 1


def scheduling_order(planner: Planner, plans: Sequence[Plan]) -> list[Plan]:
    """Immediate departures, linked ones, those with no job, the rest; but none before a plan it is linked to."""
    site = planner.site
    covering = {seat.name: plan for plan in plans for service in services_of(plan) for seat in service.seats}
    linked_to = {train: covering[name] for name, train in site.returns_as.items() if name in covering}

    def priority(plan: Plan) -> tuple[bool, ...]:
        return (
            not all(planner.router.can_turn(block, plan) for block in plan),
            not any(seat.name in site.returns_as for service in services_of(plan) for seat in service.seats),
            any(block.jobs for block in plan),
        )

    order, seen, stack = [], set(), sorted(plans, key=priority)[::-1]
    ready = set()
    while stack:
        plan = stack.pop()
        if (source := plan[0].source) not in seen:
            seen.add(source)
            stack += [plan, *(linked_to[train] for block in plan for train in block.trains if train in linked_to)]
        elif source not in ready:
            ready.add(source)
            order.append(plan)
    return order


def virtual_visits(planner: Planner, plans: Sequence[Plan]) -> Reservations:
    """For each arrival and departure, a lane to a random platform, clear of the earlier ones if possible."""
    virtual, timing = Reservations(planner), planner.router.timing
    for plan in plans:
        for service in (service for service in services_of(plan) if service.members):
            with timing.bound_by(virtual.occupancy, {}):
                call = timing.call(service, load_at(plan, service))
            if call.lanes or (call := timing.call(service, call.load)).lanes:
                virtual.hold_lane(service, timing.line(call, planner.random.choice(list(call.lanes))))
    return virtual
