"""Changes as a controller would be told them, and the tables in which they are shown."""

from collections import Counter
from collections.abc import Iterable, Sequence

from cases.model.prices import denoised
from cases.model.times import format_time
from cases.model.words import counted, money
from rollyard.replanning.difference import Change, Difference

NOUNS = {
    "train": "trip",
    "turn": "turn",
    "empty": "empty run",
    "track": "depot move",
    "visit": "workshop visit",
    "start": "starting place",
}


def clock(time: int | None) -> str:
    """A change's time; "start" for one that comes before all moves."""
    return "start" if time is None else format_time(time, short=True)


def instruction(change: Change) -> str:
    """What to do differently, as one sentence."""
    words = {"train": _train, "turn": _turn, "empty": _empty, "track": _track, "visit": _visit, "start": _start}
    return words[change.kind](change)


def tally(changes: Iterable[Change]) -> str:
    """How many changes there are of each kind."""
    counts = Counter(change.kind for change in changes)
    return ", ".join(counted(counts[kind], noun) for kind, noun in NOUNS.items() if counts[kind]) or "none"


def cost_table(difference: Difference, titles: tuple[str, str] = ("old", "new")) -> str:
    """The parts of the cost that either plan has, and the total."""
    costs = {part: pair for part, pair in difference.costs.items() if any(pair)}
    costs["total"] = difference.old.cost, difference.new.cost
    rows = [
        [part, money(old), money(new), signed(denoised(new - old, beside=old))] for part, (old, new) in costs.items()
    ]
    return table(["cost", *titles, "difference"], rows, numbers=3)


def signed(amount: float) -> str:
    """A difference in cost."""
    return "+" * (amount > 0) + money(amount)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], numbers: int = 0) -> str:
    """Text in columns, of which the last `numbers` are set to the right."""
    from tabulate import tabulate

    sides = ["left"] * (len(header) - numbers) + ["right"] * numbers
    return tabulate(rows, header, colalign=sides, disable_numparse=True)


def _train(change: Change) -> str:
    if not change.new:
        return f"Cancel {change.name} (was {_joined(change.old)})"
    return f"Run {change.name} with {_joined(change.new)} (was {_joined(change.old) or 'cancelled'})"


def _turn(change: Change) -> str:
    if not change.new:
        return f"Do not turn {change.name} into {change.old[0]}"
    return f"Turn {change.name} into {change.new[0]}" + "".join(f" (was {trip})" for trip in change.old)


def _empty(change: Change) -> str:
    when = f"{'after' if change.move == 'in' else 'for'} {change.name}"
    if not change.new:
        return f"Do not run empty {_way(change.old)} {when}"
    was = f" (was {_way(change.old)})" if change.old else ""
    return f"Run {_joined(change.units)} empty {_way(change.new)} {when}{was}"


def _way(way: tuple[str, ...]) -> str:
    origin, destination, *onward = way
    return f"from {origin} to {destination}" + "".join(f" for {trip}" for trip in onward)


def _track(change: Change) -> str:
    going_in = change.move == "in"
    if not change.new:
        return f"Put nothing in after {change.name}" if going_in else f"Take nothing out for {change.name}"
    others = "" if change.old_units == change.units else f"{_joined(change.old_units)}, "
    was = f" (was {others}{_tracks(change.old)})" if change.old else ""
    if going_in:
        return f"Put {_joined(change.units)} on {_tracks(change.new)} after {change.name}{was}"
    return f"Take {_joined(change.units)} from {_tracks(change.new)} for {change.name}{was}"


def _tracks(places: tuple[str, ...]) -> str:
    return f"track {places[0]}" if len(set(places)) == 1 else f"tracks {', '.join(places)}"


def _visit(change: Change) -> str:
    if not change.new:
        return f"Leave workshop slot {change.name} empty (was {change.old[0]})"
    return f"Send {change.new[0]} to workshop slot {change.name} (was {_joined(change.old) or 'empty'})"


def _start(change: Change) -> str:
    if not change.new:
        return f"Leave {change.name} out of the plan"
    _, track, position = change.new
    if not change.old:
        return f"Bring in the spare {change.name}, on track {track} at position {position}"
    return f"Start {change.name} on track {track} at position {position} (was {change.old[0]} track {change.old[1]})"


def _joined(units: tuple[str, ...]) -> str:
    return "|".join(units)
