"""Cambazard and Catusse's method: an assignment with platforms (section 3), and then routes in turn (section 4).

The assignment has a column for each plan, so that a joint train is matched whole, split or joined. As in their section
3.3, it is solved step by step, and a linked arrival comes in once its departure is settled.
"""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement

from milp import Model
from rsum.schedule.methods.published.parts.ledger import Ledger, job_windows
from rsum.schedule.methods.published.parts.platforms import Platforms
from rsum.schedule.methods.published.parts.programs import STEP, packing, steps
from rsum.schedule.methods.run import Run
from rsum.schedule.model.duty import Plan
from rsum.schedule.model.site import Service, Site
from rsum.schedule.model.workshop import Workshop
from rsum.schedule.routing.candidates import Offer
from rsum.schedule.routing.planner import Planner

WIDTH = 5  # sources offered to each departure


def propagation(site: Site, run: Run) -> None:
    """Routes from the earliest arrival to the latest, and cancels a train whose domains of lanes and times empty.

    The assignment's platforms show that its trains have room. The routes choose their own, along with the gates.
    """
    plans = _assign(site, run)
    planner = Planner(site, run.seed)
    for plan in sorted(plans, key=lambda plan: max(block.source.number for block in plan)):
        if not run.budget.spent:
            planner.insert(plan)
            planner.settle()
    run.keep(planner.board)


def _assign(site: Site, run: Run) -> list[Plan]:
    """A step whose program gets no solution in its time is taken greedily."""
    ledger, platforms, whole = Ledger(site, run.seed), Platforms(site, run.seed), run.part(0.75)
    for departures, budget in steps(_independent_departures(site), run.part(0.6), timed=not run.repeatable):
        if whole.spent:
            break
        offers = _offers(ledger, departures)
        model = packing(offers)
        _add_job_limits(model, offers, ledger.planner.board.occupancy.workshop)
        if (plans := platforms.choose(model, offers, budget)) is None:
            for departure in departures:
                ledger.cover(departure, WIDTH)
        for plan in plans or ():
            ledger.add(plan)
    return ledger.plans


def _independent_departures(site: Site) -> list[list[Service]]:
    """The departures in portions, none of which lasts until a unit that left in it comes back."""
    parts, back, returning = list[list[Service]](), -1.0, site.instance.linked_arrival
    for departure in site.departures:
        if departure.time > back or len(parts[-1]) == STEP:
            parts.append([])
            back = math.inf
        parts[-1].append(departure)
        back = min([back, *(returning[seat.name].time for seat in departure.seats if seat.name in returning)])
    return parts


def _offers(ledger: Ledger, departures: Sequence[Service]) -> list[Offer]:
    wanting = [each for each in departures if each in ledger.candidates.possible and each not in ledger.taken]
    return [offer for departure in wanting for offer in ledger.candidates.offers(departure, WIDTH)]


def _add_job_limits(model: Model, offers: Sequence[Offer], workshop: Workshop) -> None:
    """The jobs that must start within days a to b are at most (b - a + 1) maxMaint: their constraint (13)."""
    windows = [(column, window) for column, (_, plan) in enumerate(offers) for window in job_windows(plan)]
    last_day = max((window.last for _, window in windows), default=-1)
    for first, last in combinations_with_replacement(range(last_day + 1), 2):
        if columns := [column for column, window in windows if first <= window.first and window.last <= last]:
            model.add_row(columns, upper=max(0, workshop.room(first, last)))
