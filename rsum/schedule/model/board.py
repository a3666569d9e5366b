"""A schedule in the making: its duties, its cost, and the condition in which each linked arrival comes back."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from rsum.instance import Departure, JobType
from rsum.schedule.model.corridor import Load
from rsum.schedule.model.duty import Block, Duty, Outline, Plan
from rsum.schedule.model.occupancy import Occupancy
from rsum.schedule.model.site import Condition, Service, Site

RECATEGORISED = 0.1  # the harm of a change of category, where that of a lost departure is 1


def maintained(condition: Condition, jobs: Sequence[JobType]) -> Condition:
    if not jobs:
        return condition
    category, dbm, tbm = condition
    return Condition(category, category.max_dbm if "D" in jobs else dbm, category.max_tbm if "T" in jobs else tbm)


def serves(condition: Condition, seat: Departure) -> bool:
    return (
        condition.dbm >= seat.req_dbm and condition.tbm >= seat.req_tbm and condition.category.name in seat.categories
    )


def returned(condition: Condition, seat: Departure) -> Condition:
    return Condition(condition.category, condition.dbm - seat.req_dbm, condition.tbm - seat.req_tbm)


class Board:
    """Adding or removing a duty changes the arrivals linked to its departures. A later duty that no longer suits its
    unit is `stale`, and the schedule is valid only while none is. `journal` lets a series of changes be undone.

    A train gets the jobs that its departure needs, and any that `planned_jobs` lists for it.
    """

    def __init__(self, site: Site) -> None:
        self.site, self.occupancy = site, Occupancy(site)
        self.condition = dict(site.listed)
        self.duties: dict[Duty, float] = {}
        self.duty_of: dict[Service, Duty] = {}
        self.stale: dict[str, Duty] = {}
        self.journal: list[Duty] = []
        self.planned_jobs: Mapping[str, Sequence[JobType]] = {}
        self.cost, self.covered = site.empty_cost, 0
        self._use: dict[str, tuple[Duty, Block]] = {}
        self._upkeep = dict.fromkeys(site.listed, 0.0)

    def add(self, duty: Duty) -> None:
        self.occupancy.book(duty)
        self.journal.append(duty)
        self.duties[duty] = cost = duty.cost()
        self.cost += cost
        self.covered += len(duty.seats)
        for service in duty.services:
            self.duty_of[service] = duty
        for block in duty.blocks:
            for train in block.trains:
                self._use[train] = duty, block
                self._carry(train)

    def remove(self, duty: Duty) -> None:
        self.occupancy.release(duty)
        self.journal.append(duty)
        self.cost -= self.duties.pop(duty)
        self.covered -= len(duty.seats)
        for service in duty.services:
            del self.duty_of[service]
        for train in (train for block in duty.blocks for train in block.trains):
            del self._use[train]
            self.stale.pop(train, None)
            self._charge(train, 0.0)
            if train in duty.seats and (later := self.site.returns_as.get(duty.seats[train].name)):
                self.condition[later] = self.site.listed[later]
                self._carry(later)

    def undo(self, length: int = 0) -> None:
        """Goes back to when the journal had this length."""
        self._toggle(self.journal[length:])
        del self.journal[length:]

    def restore(self, duties: Iterable[Duty]) -> None:
        self._toggle([*self.duties, *duties])
        self.journal.clear()

    def _toggle(self, duties: Iterable[Duty]) -> None:
        odd: dict[Duty, bool] = {}
        for duty in duties:
            odd[duty] = not odd.get(duty)
        absent = [duty for duty in odd if odd[duty] and duty not in self.duties]
        for duty in [duty for duty in odd if odd[duty] and duty in self.duties]:
            self.remove(duty)
        for duty in absent:
            self.add(duty)

    def _charge(self, train: str, upkeep: float) -> None:
        self.cost += upkeep - self._upkeep[train]
        self._upkeep[train] = upkeep

    def _carry(self, train: str | None) -> None:
        """Follows a unit down its chain of linked arrivals."""
        while train in self._use:
            (duty, block), condition = self._use[train], self.condition[train]
            seat, leaving = duty.seats.get(train), maintained(condition, block.jobs)
            if block.jobs:
                self._charge(train, self.upkeep(condition, block.jobs))
            if condition.category is block.categories[block.trains.index(train)] and (
                not seat or serves(leaving, seat)
            ):
                self.stale.pop(train, None)
            else:
                self.stale[train] = duty
            if not seat or not (train := self.site.returns_as.get(seat.name)):
                return
            self.condition[train] = returned(leaving, seat)

    def upkeep(self, condition: Condition, jobs: Sequence[JobType]) -> float:
        rules = self.site.rules
        return rules.rem_d_cost * condition.dbm * ("D" in jobs) + rules.rem_t_cost * condition.tbm * ("T" in jobs)

    def harm(self, leaving: Condition, seat: Departure) -> float:
        """What a unit that leaves in this condition does to the duties of its later arrivals."""
        harm = 0.0
        while (train := self.site.returns_as.get(seat.name)) in self._use:
            duty, block = self._use[train]
            if leaving.category is not block.categories[block.trains.index(train)]:
                harm += RECATEGORISED
            if train not in duty.seats:
                break
            leaving, seat = maintained(returned(leaving, seat), block.jobs), duty.seats[train]
            if not serves(leaving, seat):
                return harm + 1
        return harm

    def block(
        self, source: Service, trains: tuple[str, ...], departure: Service | None, first: int = 0
    ) -> Block | None:
        """These units, with the jobs that they need to fill a departure's seats from the `first` on, if they can."""
        conditions = [self.condition[train] for train in trains]
        lead, needs_d, needs_t = conditions[0].category, False, False
        for (category, dbm, tbm), seat in zip(conditions, departure.seats[first:] if departure else ()):
            if category.name not in seat.categories or category.group != lead.group:
                return None
            if seat.req_dbm > max(dbm, category.max_dbm) or seat.req_tbm > max(tbm, category.max_tbm):
                return None
            needs_d, needs_t = needs_d or dbm < seat.req_dbm, needs_t or tbm < seat.req_tbm
        if self.planned_jobs and departure:
            planned = [job for train in trains for job in self.planned_jobs.get(train, ())]
            needs_d, needs_t = needs_d or "D" in planned, needs_t or "T" in planned
        jobs = _JOBS[needs_d, needs_t]
        categories = tuple([condition.category for condition in conditions])
        if any(category.maint_time(job) != lead.maint_time(job) for job in jobs for category in categories):
            return None
        load = Load(
            frozenset([each.name for each in categories]), sum([each.length for each in categories]), len(trains)
        )
        return Block(source, trains, departure, categories, jobs, load)

    def renewed(self, plan: Sequence[Outline]) -> Plan | None:
        """The same matching, for the units' present condition."""
        blocks = []
        for outline in plan:
            source, trains, departure = outline.source, outline.trains, outline.departure
            firsts = range(len(departure.seats) - len(trains) + 1 if departure else 1)
            options = [block for first in firsts if (block := self.block(source, trains, departure, first))]
            if not options:
                return None
            blocks.append(min(options, key=lambda block: len(block.jobs)))
        return tuple(blocks)

    def seat(self, duty: Duty) -> bool:
        """Gives each train of a routed duty its departure, in the order in which the trains stand, if that can be."""
        rules, wished = self.site.rules, self.site.wished
        leaving = {t: maintained(self.condition[t], block.jobs) for block in duty.blocks for t in block.trains}

        def regret(seats: dict[str, Departure]) -> float:
            return sum(
                rules.uncov_cost * self.harm(leaving[train], seat) - rules.reuse_cost * (wished.get(train) == seat.name)
                for train, seat in seats.items()
            )

        for departure, convoy in duty.convoys():
            options = [dict(zip(convoy, seats)) for seats in combinations(departure.seats, len(convoy))]
            options = [seats for seats in options if all(serves(leaving[t], seat) for t, seat in seats.items())]
            if not options or len({leaving[train].category.group for train in convoy}) > 1:
                return False
            duty.seats |= options[0] if len(options) == 1 else min(options, key=regret)
        return True


_JOBS: dict[tuple[bool, bool], tuple[JobType, ...]] = {
    (False, False): (),
    (True, False): ("D",),
    (False, True): ("T",),
    (True, True): ("D", "T"),
}
