"""Searches with the relaxation in `prices`: improves the prices, and tries them as a proof and as a guide."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from tusp.depot import Parking, Place
from tusp.search.prices import Array, Relaxation, count_contents
from tusp.search.space import Space

MEMORY = 20
LONGEST_STRIDE = 8.0
NARROWEST, WIDEST = 100, 20_000
MOST_TRAILS = 4_000_000
ROUNDS = 6
CONTENTS_PER_STEP = 12
DRAWS_PER_START = 100


def priced_search(space: Space) -> Iterator[Parking | int | None]:
    """Yields None at each pause, and perhaps at last a parking or the length of a prefix that has none."""
    contents = count_contents(space)
    if contents is None:
        return
    space.effort.step(contents // CONTENTS_PER_STEP)
    yield None
    relaxation, random = Relaxation(space), np.random.default_rng(0)
    descent, prices = _descend(relaxation), np.zeros(len(relaxation.wanted))
    width, widest = NARROWEST, min(WIDEST, MOST_TRAILS // len(space.moves))
    while True:
        for _ in range(ROUNDS):
            prices = next(descent, prices)
            yield None
        yield relaxation.refuted_prefix(prices)
        yield _beam(relaxation, prices, width, random)
        width = min(widest, width * 3 // 2)


def _descend(relaxation: Relaxation) -> Iterator[Array]:
    """L-BFGS with a backtracking line search."""
    prices = np.zeros(len(relaxation.wanted))
    value, gradient = relaxation.evaluate(prices)
    history: deque[tuple[Array, Array]] = deque(maxlen=MEMORY)
    while np.abs(gradient).max() > 1e-3:
        stride = _direction(gradient, history)
        stride *= min(1, LONGEST_STRIDE / np.abs(stride).max())
        while (trial := relaxation.evaluate(prices + stride))[0] > value + 1e-4 * stride @ gradient:
            stride /= 3
            if np.abs(stride).max() < 1e-6:
                return
        if stride @ (trial[1] - gradient) > 1e-10:
            history.append((stride, trial[1] - gradient))
        prices, (value, gradient) = prices + stride, trial
        yield prices


def _direction(gradient: Array, history: deque[tuple[Array, Array]]) -> Array:
    direction, shares = -gradient, []
    for stride, change in reversed(history):
        shares.append(stride @ direction / (stride @ change))
        direction = direction - shares[-1] * change
    if history:
        stride, change = history[-1]
        direction = direction * (stride @ change) / (change @ change)
    for (stride, change), share in zip(history, reversed(shares)):
        direction = direction + stride * (share - change @ direction / (stride @ change))
    return direction


def _beam(relaxation: Relaxation, prices: Array, width: int, random: np.random.Generator) -> Parking | None:
    """A state is a row with each track's contents. Those with the best prospects go on."""
    space, prospects = relaxation.space, relaxation.prospects(prices)
    states = starts = _draw_starts(relaxation, prices, prospects, width, random)
    marks, trail = _marks(relaxation, random), []
    for index, move in enumerate(relaxation.moves):
        space.effort.step(4 + states.size // 100)
        arcs, later = relaxation.arcs[move], prospects[index + 1]
        following = np.full((len(arcs), relaxation.size), -1)
        for row, (_, before, after) in zip(following, arcs):
            row[before] = after
        options = following[:, states]
        end, parent, track = np.nonzero(options >= 0)
        if not len(parent):
            return None
        old, new = states[parent, track], options[end, parent, track]
        _, distinct = np.unique(marks[states].sum(axis=1)[parent] - marks[old] + marks[new], return_index=True)
        promise = (later[states].sum(axis=1)[parent] - later[old] + later[new])[distinct]
        kept = distinct[np.argsort(-promise - 0.1 * random.gumbel(size=len(promise)))[:width]]
        states = states[parent[kept]]
        states[np.arange(len(kept)), track[kept]] = new[kept]
        trail.append(np.array([parent[kept], track[kept], end[kept]], dtype=np.int32))
        space.reached = max(space.reached, index + 1)
    state, places = 0, list[Place]()
    for layer in reversed(trail):
        state, used, side = layer[:, state].tolist()
        places.append((used, "B" if side else "A"))
    start = tuple(relaxation.contents[number] for number in starts[state] - relaxation.firsts)
    return Parking(start, tuple(places[::-1]))


def _draw_starts(
    relaxation: Relaxation, prices: Array, prospects: Array, width: int, random: np.random.Generator
) -> Array:
    """Each track draws its own start; the draws that place exactly the loose units are kept."""
    draws = min(DRAWS_PER_START * width, 200_000) if relaxation.loose.any() else 1
    relaxation.space.effort.step(draws * len(relaxation.starts) // 200)
    columns, placed = [], np.zeros((draws, len(relaxation.loose)), dtype=int)
    for (numbers, drawn), (_, chances) in zip(relaxation.starts, relaxation.start_chances(prices, prospects)):
        chosen = random.choice(len(numbers), draws, p=chances / chances.sum())
        columns.append(numbers[chosen])
        placed += drawn[chosen]
    return np.stack(columns, axis=1)[(placed == relaxation.loose).all(axis=1)]


def _marks(relaxation: Relaxation, random: np.random.Generator) -> Array:
    """Random numbers whose sum tells states apart, but not those that only exchange the contents of equal tracks."""
    space = relaxation.space
    shapes = [(length, track.two_ended) for length, track in zip(space.lengths, space.depot.tracks)]
    counts = np.diff(relaxation.firsts, append=relaxation.size)
    marks = {shape: random.integers(1 << 48, size=count) for shape, count in zip(shapes, counts)}
    return np.concatenate([marks[shape] for shape in shapes])
