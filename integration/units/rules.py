"""The limits and pins that single units must keep, for one schedule."""

import math
from collections.abc import Iterable, Sequence

from cases.model.case import TOLERANCE
from integration.depots.check import Parked
from integration.plans.stints import Stint, Stints
from rsp.network.limits import HOUR, Allowance, after_visit, at_first
from tusp.depot import Parking, Place

UNLIMITED = Allowance(math.inf, math.inf)


class UnitRules:
    """Units are rows of `case.units`."""

    def __init__(self, stints: Stints) -> None:
        self.stints, self.case = stints, stints.network.case
        self.period = (self.case.settings.repeat_h or 0) * HOUR
        self.kinds = [stints.network.graph.type_number[unit.type] for unit in self.case.units]
        self.row = {unit.name: row for row, unit in enumerate(self.case.units)}
        types = [self.case.unit_types[kind] for kind in self.kinds]
        self.first = [UNLIMITED if self.period else at_first(*pair) for pair in zip(types, self.case.units)]

    def after(self, left: Allowance, stint: Stint, delay: float = 0) -> Allowance | None:
        """What a unit has left once it has done the stint, that much later. None if it may not."""
        if stint.visit_end is not None:
            return after_visit(self.case.unit_types[stint.kind], stint.visit_end + delay)
        if stint.km > left.km + TOLERANCE or stint.arrival + delay > left.due + TOLERANCE:
            return None
        return Allowance(left.km - stint.km, left.due)

    def keeps_rotation(self, duties: Sequence[Iterable[int]]) -> bool:
        """Whether a unit can do these periods' stints in turn, for ever."""
        work = [(self.stints.all[stint], day) for day, duty in enumerate(duties) for stint in duty]
        if not work or not self.case.unit_types[work[0][0].kind].has_limits:
            return True
        if all(stint.visit_end is None for stint, _ in work):
            return False
        left: Allowance | None = UNLIMITED
        # The second lap tests what comes before the first visit.
        for lap in 0, len(duties):
            for stint, day in work:
                if not (left := left and self.after(left, stint, (lap + day) * self.period)):
                    return False
        return True

    def parked(self, starts: Sequence[Sequence[Sequence[int]]], places: Sequence[Place]) -> tuple[Parked, ...]:
        """From each depot's and track's first units, and each event's place."""
        by_depot: list[list[Place]] = [[] for _ in starts]
        for event, place in zip(self.stints.events, places):
            by_depot[event.depot].append(place)
        depots = []
        for old, tracks, own in zip(self.stints.schedule.depots, starts, by_depot):
            kinds = tuple(tuple(self.kinds[unit] for unit in units) for units in tracks)
            names = tuple(tuple(self.case.units[unit].name for unit in units) for units in tracks)
            depots.append(Parked(old.demands, Parking(kinds, tuple(own)), names))
        return tuple(depots)
