"""Solves an integer program a few hours of the horizon at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeVar

from milp import Budget, Model, solve
from rsum.schedule.model.duty import services_of
from rsum.schedule.routing.candidates import Offer

STEP = 24  # departures, plans or services in one program
GAP = 0.002

T = TypeVar("T")


def portions(items: Sequence[T]) -> list[Sequence[T]]:
    """The items in order, as many at a time as one program takes."""
    return [items[first : first + STEP] for first in range(0, len(items), STEP)]


def steps(parts: Sequence[T], budget: Budget, timed: bool) -> Iterator[tuple[T, Budget]]:
    """Each part, and its budget: if `timed`, about twice its share of what is left."""
    for done, part in enumerate(parts):
        yield part, budget.within(2 * budget.left / (len(parts) - done + 1)) if timed else budget


def chosen(model: Model, budget: Budget) -> set[int] | None:
    """The columns at 1 in the best solution found in time."""
    values = None if budget.spent else solve(model, budget=budget, gap=GAP, light=True).values
    return None if values is None else set((values > 0.5).nonzero()[0].tolist())


def packing(offers: Sequence[Offer]) -> Model:
    """A model whose first columns are the offers, and in which no service is used twice."""
    model, users = Model(), defaultdict(list)
    for cost, plan in offers:
        column = model.add_column(cost)
        for service in services_of(plan):
            users[service].append(column)
    for columns in users.values():
        model.add_row(columns, upper=1)
    return model
