"""Why a yard cannot be parked, in the yard's own names."""

from typing import Any

from cases import Yard
from cases.model.times import format_time
from milp import Budget
from tusp.depot import TOLERANCE, Cause, Depot
from tusp.diagnose.obstacle import Obstacle, find_obstacle
from tusp.measure import stocks
from tusp.search.cause import find_cause
from tusp.search.verdict import search

SHARE_FOR_THE_MOVE = 0.7


def reason_for(yard: Yard, depot: Depot, order: list[int], failing: int, budget: Budget) -> dict[str, Any]:
    """The first `failing` moves are known to fail. Movements are numbered from 1, as the yard lists them."""
    verdict = search(depot.prefix(failing), budget.within(SHARE_FOR_THE_MOVE * budget.left))
    failing = failing if verdict.failing is None else verdict.failing
    if not failing:
        return {"cause": "room", "first": True, "message": "The starting units do not fit on the tracks."}
    movement = yard.movements[order[failing - 1]]
    obstacle = find_obstacle(depot, failing, budget) if verdict.shortest else None
    cause = find_cause(depot, failing, budget) if verdict.shortest else None
    number, time = order[failing - 1] + 1, format_time(movement.time, True)
    what = f"{number}, the {'arrival' if movement.move == 'in' else 'departure'} of type {movement.type} at {time}"
    if verdict.shortest:
        message = f"Movement {what}, is the first that cannot be made, however the earlier ones are parked."
    else:
        message = f"No parking gets past movement {what}. Time ran out before an earlier failure was ruled out."
    reason = {"movement": number, "time": time, "move": movement.move, "type": movement.type}
    reason |= {"first": verdict.shortest, "cause": cause}
    reason["message"] = f"{message} {_because(yard, depot.prefix(failing), cause)}" if cause else message
    return reason | (_picture(yard, order, obstacle) if obstacle else {})


def _because(yard: Yard, depot: Depot, cause: Cause) -> str:
    *_, before, after = stocks(depot)
    out, (index,) = depot.moves[-1]
    kind = yard.unit_types[index]
    if cause == "no unit":
        return f"The yard then holds no unit of type {kind.name}."
    if out:
        return f"The cause is order: the yard holds {before[index]} of that type, but always behind other units."
    if cause == "order":
        return "The cause is order: there would be room if the earlier departures could take units from behind others."
    longest = max((track.length_m for track in yard.tracks), default=0)
    if kind.length_m > longest + TOLERANCE:
        return f"The cause is room: at {kind.length_m:.10g} m it is longer than every track (at most {longest:.10g} m)."
    needed = sum(units * length for units, length in zip(after, depot.lengths))
    total = sum(track.length_m for track in yard.tracks)
    load = f"The cause is room: it brings the yard to {needed:.10g} m of units on {total:.10g} m of track"
    if needed > total + TOLERANCE:
        return f"{load}."
    return f"{load}, but no one track has {kind.length_m:.10g} m free, even if units could pass each other."


def _picture(yard: Yard, order: list[int], obstacle: Obstacle) -> dict[str, Any]:
    """One parking of the earlier movements, and the tracks as it leaves them, from end B."""
    tracks = [
        {
            "track": track.name,
            "types": [yard.unit_types[kind].name for kind in kinds],
            "free_m": round(max(0, track.length_m - sum(yard.unit_types[kind].length_m for kind in kinds)), 6),
            "in_the_way": sorted(position + 1 for home, position in obstacle.in_the_way if home == index),
        }
        for index, (track, kinds) in enumerate(zip(yard.tracks, obstacle.contents))
    ]
    earlier = [
        {"movement": row + 1, "track": yard.tracks[track].name, "end": end}
        for row, (track, end) in zip(order, obstacle.parking.places)
    ]
    return {"tracks": tracks, "earlier": earlier}
