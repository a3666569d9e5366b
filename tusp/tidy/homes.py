"""Layouts for a tidy depot: each track is the home of one type, is shared by all, or stays empty."""

from collections.abc import Iterable, Iterator, Sequence
from operator import le, mul

from tusp.measure import Counts
from tusp.search.packing import pack
from tusp.search.space import Space

SHARED, EMPTY = -1, -2
MOST_PEAKS = 8

Layout = tuple[int, ...]


def layout_of(visitors: Iterable[Iterable[int]]) -> Layout:
    """The layout in which each track sees these types."""
    sets = map(set, visitors)
    return tuple(EMPTY if not kinds else SHARED if len(kinds) > 1 else min(kinds) for kinds in sets)


def pack_at_home(space: Space, layout: Layout, counts: Counts, rooms: Sequence[int]) -> list[list[int]] | None:
    """Like `pack`, for a layout: the homes are filled first, and the rest must fit on the shared tracks."""
    left, at_home = list(counts), []
    for home, room, track in zip(layout, rooms, space.depot.tracks):
        units = min(left[home], room // space.bounds.sizes[home]) if home >= 0 and track.admits([home]) else 0
        left[home if units else 0] -= units
        at_home.append([home] * units)
    shared = [room * (home == SHARED) for home, room in zip(layout, rooms)]
    loads = pack(space.bounds, tuple(left), shared, space.effort, space.admitted)
    return None if loads is None else [own + load for own, load in zip(at_home, loads)]


def tighter_layouts(space: Space, current: Layout) -> Iterator[Layout]:
    """Layouts that hold the stock at its fullest, with no more shared or used tracks than now; the boldest first."""
    peaks = _fullest(space)
    given = layout_of(track.start for track in space.depot.tracks)
    by_length = sorted(range(len(current)), key=space.lengths.__getitem__)

    def changed(layout: Layout, tracks: list[int], emptied: int, homed: int) -> Layout:
        """Empty tracks until there are `emptied`, then make shared ones homes until `homed` have become so."""
        for track in tracks:
            if layout.count(EMPTY) < emptied and given[track] == EMPTY != layout[track]:
                layout = next(holding(layout, track, [EMPTY]), layout)
        for track in tracks[::-1]:
            if homed and layout[track] == SHARED != given[track]:
                kinds = [given[track]] if given[track] >= 0 else by_fit(track)
                layout = next(holding(layout, track, kinds), layout)
                homed -= layout[track] != SHARED
        return layout

    def by_fit(track: int) -> list[int]:
        sizes = space.bounds.sizes
        return sorted(range(len(sizes)), key=lambda kind: (space.lengths[track] % sizes[kind], -sizes[kind]))

    def holding(layout: Layout, track: int, homes: list[int]) -> Iterator[Layout]:
        trials = ((*layout[:track], home, *layout[track + 1 :]) for home in homes)
        return (trial for trial in trials if all(pack_at_home(space, trial, peak, space.lengths) for peak in peaks))

    every, empty = len(current), current.count(EMPTY)
    shared = (SHARED,) * every
    recipes = (shared, every, every), (shared, empty, every), (current, every, every), (current, empty, 1)
    for base, emptied, homed in recipes:
        layout = changed(base, by_length, emptied, homed)
        if layout.count(SHARED) <= current.count(SHARED) and layout.count(EMPTY) >= empty:
            yield layout


def _fullest(space: Space) -> list[Counts]:
    """The longest few stocks that no other one contains."""
    kept: list[Counts] = []
    for stock in sorted(dict.fromkeys(space.stocks), key=lambda stock: -sum(map(mul, stock, space.bounds.sizes))):
        if len(kept) < MOST_PEAKS and not any(all(map(le, stock, other)) for other in kept):
            kept.append(stock)
    return kept
