"""Haahr and Bull's matheuristic: platforms, lanes and facilities are reserved, and annealing routes the trains."""

from collections.abc import Sequence
from itertools import combinations

from milp import Budget, Model
from rsum.matching.default.combined import column_generation
from rsum.schedule.methods.published.parts.matcher import match
from rsum.schedule.methods.published.parts.platforms import Platforms
from rsum.schedule.methods.published.parts.programs import chosen, packing, portions, steps
from rsum.schedule.methods.published.parts.reservations import Reservations
from rsum.schedule.methods.run import Run, accepts
from rsum.schedule.model.duty import Plan, load_at, load_of, services_of
from rsum.schedule.model.occupancy import meet
from rsum.schedule.model.site import Service, Site
from rsum.schedule.routing.neighbours import blockers, nearby
from rsum.schedule.routing.planner import Planner

PATTERNS = 6  # lanes drawn for each arrival and departure
HOT, COLD = 0.1, 0.005  # temperatures, as shares of uncovCost


def annealing(site: Site, run: Run) -> None:
    """The steps of their Figure 1."""
    plans, jobs = match(site, column_generation, run.part(0.5), run.seed, wish_turns=True)
    placed = _assign_platforms(site, plans, run)
    planner, platforms = Planner(site, run.seed), placed.names
    planner.board.planned_jobs = jobs
    reserved = Reservations(planner)
    _reserve_lanes(reserved, plans, platforms, run.part(0.2), timed=not run.repeatable)
    for stay, service in {stay: service for service, stay in placed.stays.items()}.items():
        reserved.hold_place(service, stay)
    _reserve_maintenance(reserved, plans)
    for plan in plans:
        if not run.budget.spent:
            reserved.insert(plan, platforms)
            planner.settle()
    run.keep(planner.board)
    while plans and not run.over:
        run.done += 1
        _reroute(planner, planner.random.choice(plans), site.rules.uncov_cost * HOT * (COLD / HOT) ** run.share)
        run.keep(planner.board)


def _assign_platforms(site: Site, plans: Sequence[Plan], run: Run) -> Platforms:
    """The platform assigner: platforms for as many of the plans' units as possible."""
    platforms, gain = Platforms(site, run.seed), 2 * site.rules.uncov_cost
    for some, budget in steps(portions(plans), run.part(0.2), timed=not run.repeatable):
        if not budget.spent:
            offers = [(-gain * load_of(plan).units, plan) for plan in some]
            platforms.choose(packing(offers), offers, budget)
    return platforms


def _reserve_lanes(
    reserved: Reservations, plans: Sequence[Plan], platforms: dict[Service, str], budget: Budget, timed: bool
) -> None:
    """The sequence assigner: at most one pattern for each service, no two in conflict, and as many as possible."""
    timing = reserved.planner.router.timing
    loads = {service: load_at(plan, service) for plan in plans for service in services_of(plan) if service in platforms}
    for services, share in steps(portions(sorted(loads, key=lambda service: service.number)), budget, timed):
        if share.spent:
            break
        model, patterns = Model(), {}
        for service in services:
            with timing.bound_by(reserved.occupancy, platforms):
                call = timing.call(service, loads[service])
            drawn = [timing.line(call, name, shuffle=n > 0) for name in call.lanes for n in range(PATTERNS)]
            distinct = {passage.lane: passage for passage in drawn}.values()
            patterns[service] = {model.add_column(-call.load.units): passage for passage in distinct}
            model.add_row(list(patterns[service]), upper=1)
        for ours, theirs in combinations(patterns.values(), 2):
            for column, passage in ours.items():
                if clashing := [number for number, other in theirs.items() if meet(passage, other)]:
                    model.add_row([column, *clashing], upper=1)
        ones = chosen(model, share) or set()
        for service, options in patterns.items():
            for column in ones & options.keys():
                reserved.hold_lane(service, options[column])


def _reserve_maintenance(reserved: Reservations, plans: Sequence[Plan]) -> None:
    router = reserved.planner.router
    with router.timing.bound_by(reserved.occupancy, {}):
        for plan in plans:
            for block in (block for block in plan if block.jobs):
                if stay := next(router.places.free((block,), block.jobs[-1], *router.places.wait((block,))), None):
                    reserved.hold_place(block.source, stay)
                    router.places.reserved[block.source] = stay.resource


def _reroute(planner: Planner, plan: Plan, temperature: float) -> None:
    """One step of their Algorithm 4.1: take out a train and its neighbours, and route them again, the train first."""
    board, random, before = planner.board, planner.random, planner.board.cost
    board.journal.clear()
    if duty := board.duty_of.get(plan[0].source):
        board.remove(duty)
    services = services_of(plan)
    moves = [move for service in services for move in blockers(board.occupancy, service, random)]
    moves += nearby(board.occupancy, random.choice(services), random, random.randint(0, 2))
    neighbours = list({move.owner: None for move in moves if move.owner})
    for neighbour in neighbours:
        board.remove(neighbour)
    if routed := planner.insert(plan):
        for neighbour in random.sample(neighbours, len(neighbours)):
            planner.insert(neighbour.blocks)
        planner.settle()
    if not routed or not accepts(board.cost - before, temperature, random):
        board.undo()
