"""Cambazard and Catusse's method, sections 3 and 4: platforms come with the assignment, and routes in turn."""

from rsum.schedule.methods.published.assignment import Assignment
from rsum.schedule.methods.run import Run
from rsum.schedule.model.site import Site
from rsum.schedule.routing.planner import Planner


def propagation(site: Site, run: Run) -> None:
    """Routes from the earliest arrival to the latest, and cancels a train whose domains of lanes and times empty."""
    assignment = Assignment(site, run.seed, timed=not run.repeatable)
    assignment.match(run.part(0.6), run.part(0.75), with_platforms=True)
    planner = Planner(site, run.seed)
    planner.router.timing.pinned = {service: stay.resource for service, stay in assignment.platforms.items()}
    for plan in sorted(assignment.plans, key=lambda plan: max(block.source.number for block in plan)):
        if not run.budget.spent:
            planner.insert(plan)
            planner.settle()
    run.keep(planner.board)
