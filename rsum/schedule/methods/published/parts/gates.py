"""Adds a train in spite of conflicts, and clears them by tabu search on the gates (Buljubašić et al., section 4.3).

Times and resources stay as they are. A move gives one passage its gates again, and takes them from the passages
that it then conflicts with. A passage cannot lose its gates for as many moves as it has had them added.
"""

from collections import Counter
from random import Random

from rsum.schedule.model.corridor import Passage
from rsum.schedule.model.duty import Duty, Plan, services_of
from rsum.schedule.model.occupancy import Occupancy
from rsum.schedule.routing.neighbours import blockers, nearby
from rsum.schedule.routing.planner import Planner

MOST_CONFLICTS = 3
MOST_MOVES = 30

Run = tuple[Duty, Passage]


def force(planner: Planner, plan: Plan) -> bool:
    """Whether the plan was added. If not, the board is as it was."""
    board, timing, random = planner.board, planner.router.timing, planner.random
    services = services_of(plan)
    moves = [move for service in services for move in blockers(board.occupancy, service, random)]
    if len(moves) > MOST_CONFLICTS:
        return False
    moves += nearby(board.occupancy, random.choice(services), random, random.randint(0, MOST_CONFLICTS - len(moves)))
    timing.ignored = {move.passage for move in moves}
    duty = planner.route(plan)
    timing.ignored = ()
    if duty is None or (changes := _Regating(board.occupancy, random).clear(duty)) is None:
        return False
    for other in list(changes)[1:]:
        board.remove(other)
    for other, passages in changes.items():
        board.add(other.regated(passages))
    return True


class _Regating:
    def __init__(self, occupancy: Occupancy, random: Random) -> None:
        self._occupancy, self._random = occupancy, random
        self._was: dict[Run, Passage] = {}  # the passages placed by this search, and what each one replaces
        self._added, self._tabu_until = Counter[Run](), dict[Run, int]()

    def clear(self, duty: Duty) -> dict[Duty, dict[Passage, Passage]] | None:
        """New passages for the duty and others, free of conflicts. The occupancy ends as it began."""
        occupancy, partial, lifted = self._occupancy, [(duty, passage) for passage in duty.passages], []
        for step in range(MOST_MOVES + len(partial)):
            if not partial or (found := self._best_lane(partial[-1], step)) is None:
                break
            (owner, original), (passage, dropped) = partial.pop(), found
            for other, theirs in dropped:
                occupancy.remove_passage(theirs, other)
                if (other, theirs) not in self._was:
                    lifted.append((other, theirs))
                partial.append((other, self._was.pop((other, theirs), theirs)))
            occupancy.add_passage(passage, owner)
            self._was[owner, passage] = original
            self._added[owner, original] += 1
            self._tabu_until[owner, passage] = step + self._added[owner, original]
        changes: dict[Duty, dict[Passage, Passage]] = {duty: {}}
        for (owner, passage), original in self._was.items():
            occupancy.remove_passage(passage, owner)
            changes.setdefault(owner, {})[original] = passage
        for owner, passage in lifted:
            occupancy.add_passage(passage, owner)
        return None if partial else changes

    def _best_lane(self, run: Run, step: int) -> tuple[Passage, list[Run]] | None:
        """The lane with the fewest conflicts, none of them with an imposed or a tabu move, and those conflicts."""
        corridor, lane, start = run[1].corridor, run[1].lane, run[1].start
        free, closing = corridor.alike(lane), dict[Run, int]()
        for _, _, lanes, (*_, passage, owner) in self._occupancy.moves(corridor, start, start):
            if passage is None or owner is None or self._tabu_until.get((owner, passage), -1) >= step:
                free &= ~lanes
            else:
                closing[owner, passage] = closing.get((owner, passage), 0) | lanes
        at_most = [free] * (MOST_CONFLICTS + 1)
        for lanes in closing.values():
            at_most = [fewer | (some & ~lanes) for fewer, some in zip([0, *at_most], at_most)]
        if not (best := next(filter(None, at_most), 0)):
            return None
        lane = ((best & ((2 << self._random.randrange(best.bit_length())) - 1)) or best).bit_length() - 1
        if at_most[0]:
            lane = best.bit_length() - 1
        return Passage(corridor, lane, start), [other for other, lanes in closing.items() if lanes >> lane & 1]
