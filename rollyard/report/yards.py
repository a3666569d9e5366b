"""A yard's result in the terms of a plan, so that both are drawn alike."""

from cases import Move, Start, Yard, YardResult


def as_moves(yard: Yard, result: YardResult) -> tuple[dict[str, str], list[Start], list[Move]]:
    """Each unit's type, the start, and the moves in the order in which they happen."""
    kinds = {unit.name: unit.type for unit in yard.units}
    start = {u.name: Start(u.name, "", u.track, u.position) for u in yard.units if u.track and u.position}
    start |= {row.unit: Start(row.unit, "", row.track, row.position) for row in result.start}
    moves = []
    for row in result.movements:
        if row.unit and row.track:
            kinds.setdefault(row.unit, row.type)
            moves.append(Move(row.time, "", row.track, row.unit, row.move, "", row.end))
    # Units that arrive together go in so that the last to leave is deepest, and the last in is the first out.
    stays = sorted(result.stays, key=lambda stay: (stay.arrival, -stay.departure))
    kinds |= {stay.unit: stay.type for stay in stays}
    moves += [Move(stay.arrival, "", stay.track, stay.unit, "in", "") for stay in stays if stay.track]
    moves += [Move(stay.departure, "", stay.track, stay.unit, "out", "") for stay in stays[::-1] if stay.track]
    return kinds, list(start.values()), sorted(moves, key=lambda move: (move.time, move.move))
