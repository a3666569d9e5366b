"""Whether a depot fails for want of a unit, of room, or of the right order."""

from typing import TYPE_CHECKING

from tusp.depot import Cause, Depot, Parking
from tusp.measure import first_shortage
from tusp.search.effort import Effort, Exhausted
from tusp.search.proof import settle
from tusp.search.space import Space

if TYPE_CHECKING:
    from milp.budget import Budget


def find_cause(depot: Depot, failing: int, budget: "Budget") -> Cause | None:
    """Why the shortest failing prefix fails; None if the budget ran out.

    "no unit": the depot holds none of the type. "room": the prefix would fail even if no unit blocked another.
    Room that is closed or kept for other types does not count. "order": it would not.
    """
    depot = depot.prefix(failing)
    if not failing:
        return "room"
    if first_shortage(depot) is not None:
        return "no unit"
    if depot.moves[-1].out and len(depot.moves[-1].types) == 1 and not depot.has_closures:
        return "order"
    try:
        space = Space(depot, Effort(budget), unordered=True)
        outcome = space.first_broken_bound() or settle(space)
    except Exhausted:
        return None
    return "order" if isinstance(outcome, Parking) else "room"
