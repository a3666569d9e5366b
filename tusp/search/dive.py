"""Depth-first search over a depot's states. It is complete, so it also proves a depot infeasible."""

from collections.abc import Hashable

from tusp.depot import Parking
from tusp.search.space import Space
from tusp.search.state import Option, State, by_rank

MOST_REMEMBERED = 600_000


class Dive:
    """Call `run` until `done`; `parking` is then None only if there is none."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.done = False
        self.parking: Parking | None = None
        self._failed: dict[int, set[Hashable]] = {}
        self._remembered = 0
        self._path: list[tuple[State, list[Option]]] = []
        if space.root:
            self._enter(space.root)

    def run(self, steps: int) -> None:
        """Goes on for about this many steps."""
        space, path, effort = self.space, self._path, self.space.effort
        until = effort.steps + steps
        while path and not self.parking and effort.steps < until:
            state, options = path[-1]
            if not options:
                path.pop()
                self._fail(state, len(path))
                continue
            effort.step()
            after = space.take(options.pop(), len(path))
            if after:
                self._enter(after)
        self.done = not path or self.parking is not None

    def _enter(self, state: State) -> None:
        space, moves = self.space, len(self._path)
        failed = self._failed.get(moves)
        if failed and space.key(state, moves) in failed:
            return
        if space.is_last(state, moves):
            self.parking = space.finish(state, moves)
            options = []
        else:
            options = space.options(state, moves)
            options.sort(key=by_rank, reverse=True)
        self._path.append((state, options))

    def _fail(self, state: State, moves: int) -> None:
        likeness = self.space.likeness
        self._remembered += 1
        if self._remembered + likeness.size > MOST_REMEMBERED:
            self._failed.clear()
            self._remembered = 0
            likeness.forget()
        self._failed.setdefault(moves, set()).add(self.space.key(state, moves))
