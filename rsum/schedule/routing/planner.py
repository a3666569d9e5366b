"""The steps that every method takes on a board: add a plan, settle linked arrivals, park the trains left over."""

import math
from random import Random

from milp.budget import Budget
from rsum.schedule.model.board import Board
from rsum.schedule.model.duty import Duty, Plan
from rsum.schedule.model.site import Service, Site
from rsum.schedule.routing.router import Router


class Planner:
    def __init__(self, site: Site, seed: int | str) -> None:
        self.site, self.board, self.random = site, Board(site), Random(seed)
        self.router = Router(self.board, self.random)

    def route(self, plan: Plan, most: float = math.inf, enough: float = 0.0) -> Duty | None:
        """Routes a plan that was made earlier, if its services are still free and its units still suit it."""
        if any(block.source in self.board.duty_of or block.departure in self.board.duty_of for block in plan):
            return None
        renewed = self.board.renewed(plan)
        duty = renewed and self.router.route(renewed, most, enough)
        return duty if duty and duty.cost() < 0 else None

    def insert(self, plan: Plan) -> Duty | None:
        if duty := self.route(plan):
            self.board.add(duty)
        return duty

    def settle(self) -> list[Duty]:
        """Routes the stale duties anew, earliest first. Returns those that had to be cancelled."""
        board, lost = self.board, []
        while board.stale:
            duty = board.stale[min(board.stale, key=lambda train: self.site.source_of[train].number)]
            board.remove(duty)
            if not self.insert(duty.blocks):
                lost.append(duty)
        return lost

    def park(self, source: Service) -> Duty | None:
        """Keeps a train on the site to the end, which saves the cost of cancelling it."""
        block = self.board.block(source, source.trains, None)
        return self.insert((block,)) if block else None

    def park_all(self, budget: Budget | None = None) -> None:
        """Latest arrivals first: they take the least room."""
        for source in reversed(self.site.sources):
            if source not in self.board.duty_of and not (budget and budget.spent):
                self.park(source)
