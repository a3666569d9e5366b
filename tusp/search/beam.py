"""Beam search over a depot's states, which finds the parkings that a dive misses by an early mistake."""

import random
from collections.abc import Hashable, Iterator

from tusp.depot import Parking
from tusp.search.space import Space
from tusp.search.state import State

NARROWEST = 3
WIDEST = 4000
FIRST_RETREAT = 16
GROW = 2
NOISE = 2.0


class Beam:
    """Keeps the best few states after each move. Where all of them die, it goes back further and further, wider each
    time, and narrows again once it is past that move. So the effort goes to the hard hours of a long sequence.
    """

    def __init__(self, space: Space, narrowest: int = NARROWEST) -> None:
        self.space, self._narrowest = space, narrowest
        self.parking: Parking | None = None
        self._random = random.Random(space.seed)
        self._work = self._sweep()

    def run(self, steps: int) -> None:
        """Goes on for about this many steps, or until it has a `parking`."""
        until = self.space.effort.steps + steps
        for _ in self._work:
            if self.space.effort.steps >= until:
                return

    def _sweep(self) -> Iterator[None]:
        space = self.space
        assert space.root
        kept, states = [[space.root]], [space.root]
        obstacle, tries = 0, 0
        while True:
            moves = len(kept) - 1
            if moves > obstacle + 8:
                tries = 0
            self.parking = self._finish(states, moves)
            if self.parking:
                return
            states = self._advance(states, moves, min(WIDEST, int(self._narrowest * GROW ** min(tries, 30))))
            if states:
                kept.append(states[: 2 * NARROWEST])
            else:
                obstacle = max(obstacle, moves)
                del kept[max(1, moves - int(FIRST_RETREAT * 1.5 ** min(tries, 30))) :]
                tries += 1
                states = kept[-1]
            yield

    def _finish(self, states: list[State], moves: int) -> Parking | None:
        if moves < self.space.tail:
            return None
        parkings = (self.space.finish(state, moves) for state in states if self.space.is_last(state, moves))
        return next(filter(None, parkings), None)

    def _advance(self, states: list[State], moves: int, width: int) -> list[State]:
        space, noise = self.space, self._random.random
        options = []
        for state in states:
            space.effort.step()
            if not space.is_last(state, moves):
                options += space.options(state, moves)
        options.sort(key=lambda option: option[0] + NOISE * noise())
        best: dict[Hashable, State] = {}
        for option in options:
            after = space.take(option, moves + 1)
            if after:
                best.setdefault(space.key(after, moves + 1), after)
                if len(best) == width:
                    break
        return list(best.values())
