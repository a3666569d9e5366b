"""An explanation, and its plain sentences. Each says no more than was proved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from cases import Case, Trip
from cases.model.prices import negligible
from cases.model.times import format_time
from cases.model.words import amount, counted
from integration.result import Result
from rollyard.explanation.records import Amount, Blocker, Change, Failure, Paragraph

MOST_CHANGES = 40


@dataclass(frozen=True)
class Explanation:
    """`result` is the solve with parking. If it has no plan, there are no costs and nothing else was asked.

    `undecided` names the depots whose check ran out of time. `fewest_changes` says that no trains-first plan that is
    as cheap differs from ours on fewer trips. `given_cost` is that of the plan that was given, if any.
    `maintenance` is what the limits add to the cost. `answers` are the paragraphs on that, or on the one trip or unit
    that was asked about; then there are no other figures.
    """

    case: Case
    result: Result
    without_order: Amount | None = None
    with_order: Amount | None = None
    failures: tuple[Failure, ...] = ()
    undecided: tuple[str, ...] = ()
    changes: tuple[Change, ...] = ()
    fewest_changes: bool = False
    given_cost: float | None = None
    given_invalid: bool = False
    interrupted: bool = False
    maintenance: Amount | None = None
    answers: tuple[Paragraph, ...] = ()

    @property
    def price(self) -> Amount | None:
        """What track order costs."""
        return self.with_order.above(self.without_order) if self.with_order and self.without_order else None

    def paragraphs(self) -> list[Paragraph]:
        """All of it in sentences."""
        return list(paragraphs(self))

    def __str__(self) -> str:
        return "\n\n".join("\n  - ".join([lead, *points]) for lead, points in self.paragraphs())


def paragraphs(found: Explanation) -> Iterator[Paragraph]:
    """Track order first, and then the other answers."""
    if found.result.plan is None:
        yield Paragraph(" ".join(["There is no plan to explain.", *found.result.notes]))
    elif found.result.status in ("time_limit", "interrupted") and not any(found.result.plan.trains.values()):
        yield Paragraph("The search ended before it had a plan that runs any trip. More time would tell more.")
    yield from _track_order(found)
    yield from found.answers


def _track_order(found: Explanation) -> Iterator[Paragraph]:
    if not (found.with_order and found.without_order and found.price):
        return
    yield Paragraph(_costs(found.without_order, found.with_order, found.price))
    figures = [found.without_order, found.with_order, found.maintenance or Amount(0, 0)]
    figures += [saving for f in found.failures for saving in (f.free_start, f.one_more_track) if saving]
    if not all(figure.exact for figure in figures):
        why = "The run was interrupted" if found.interrupted else "The time limit or the gap ended a search"
        yield Paragraph(f"{why} before every figure was proved. Where a range is given, the true value lies in it.")
    for failure in found.failures:
        yield Paragraph(_failure(found.case, failure), list(_remedies(failure)))
    if found.undecided:
        yield Paragraph(f"Time ran out before the trains-first plan was checked at {_listed(found.undecided)}.")
    elif not found.failures:
        yield Paragraph(_no_failure(found))
    yield _changes(found)


def _costs(without_order: Amount, with_order: Amount, price: Amount) -> str:
    costs = (
        f"With parking ignored, so that only each depot's total length counts, the cheapest plan costs "
        f"{without_order}. With every unit parked on a track, it costs {with_order}."
    )
    share = f", or {price.high / without_order.low:,.2%} more" if price.exact and without_order.low else ""
    share = share.replace(" 0.00%", " under 0.01%") if price.high else ""
    return f"{costs} So track order costs {price}{share}."


def _no_failure(found: Explanation) -> str:
    if not (found.without_order and found.without_order.exact):
        return "No depot was found to fail under the best trains-first plan so far."
    if found.price and found.price.high and found.maintenance:
        doubt = "not" if found.price.low else "perhaps not"
        lead = "Every depot can hand out the types that the trains-first plan needs"
        return f"{lead}, but {doubt} units with the km or time left."
    return "The trains-first plan can be parked at every depot."


def _failure(case: Case, failure: Failure) -> str:
    opening = f"The trains-first plan fails at {failure.station}"
    if failure.avoidable:
        opening = (
            f"One trains-first plan fails at {failure.station}, though trains that cost no more can be parked there"
        )
    if failure.move == "start":
        return f"{opening}. The units that start there fit its total length, but not its tracks."
    if failure.move == "repeat":
        return f"{opening}. No parking of its moves there leaves every track as it began, so it cannot be repeated."
    if failure.move == "clear":
        return f"{opening}. No parking leaves empty the track that must be clear at {format_time(failure.time, True)}."
    whole, out = len(failure.types) > 1, failure.move == "out"
    who = f"the train {_train(failure.types)}" if whole else f"a unit of type {failure.types[0]}"
    must = f"must {'come out' if out else 'go in'}{' whole' * whole} {'for' if out else 'after'}"
    move = f"At {format_time(failure.time, True)} {who} {must} {_job(case, failure.trip)}"
    return f"{opening}. {move}, {_obstruction(failure)}.{_in_the_way(case, failure)}"


def _obstruction(failure: Failure) -> str:
    if not failure.first:
        return "and no parking gets past that move; time ran out before an earlier failure was ruled out"
    however = "" if failure.only_parking else ", however the earlier moves are parked"
    if failure.barred:
        however = f" (of the tracks that are open and take its type){however}"
    if failure.move == "out":
        if len(failure.types) > 1:
            return f"but no track has those units in that order at an open end{however}"
        return f"but none stands at an open end{however}"
    if failure.cause == "order":
        return "but no track has room for it, because of where units had to stand for earlier departures"
    return f"but no one track has room for it{however}"


def _in_the_way(case: Case, failure: Failure) -> str:
    if not failure.in_the_way:
        return ""
    blockers = _listed([_blocker(case, blocker) for blocker in failure.in_the_way])
    verb = "is" if len(failure.in_the_way) == 1 else "are"
    sentence = f"n track {failure.in_the_way[0].track}, {blockers} {verb} in the way."
    return f" O{sentence}" if failure.only_parking else f" In one such parking, o{sentence}"


def _blocker(case: Case, blocker: Blocker) -> str:
    origin = f"from {_job(case, blocker.trip)}" if blocker.trip else ""
    if blocker.unit:
        return f"unit {blocker.unit} (type {blocker.type}{origin and f', {origin}'})"
    return f"a unit of type {blocker.type} {origin or 'that starts there'}"


def _job(case: Case, name: str) -> str:
    return f"workshop slot {name}" if any(slot.name == name for slot in case.workshop) else f"trip {name}"


def _remedies(failure: Failure) -> Iterator[str]:
    if failure.free_start is None:
        yield f"The starting order at {failure.station} is free already."
    else:
        yield f"A free starting order at {failure.station} would save {failure.free_start}."
    if failure.one_more_track:
        track = f"One more dead-end track of {amount(failure.new_track_m)} m"
        yield f"{track} at {failure.station} would save {failure.one_more_track}."


def _changes(found: Explanation) -> Paragraph:
    if found.given_invalid:
        return Paragraph("This plan breaks rules, so its trains are not compared with the trains-first plan.")
    plan, extra = "Our plan" if found.given_cost is None else "This plan", ""
    given, lowest = found.given_cost, found.with_order
    if given is not None and lowest and given > lowest.high + negligible(given):
        extra = f"This plan costs {amount(given - lowest.high)} more than the best one found. "
    if not found.changes:
        best = (
            "a cheapest trains-first plan"
            if found.without_order and found.without_order.exact
            else "the best trains-first plan found"
        )
        chooses = found.case.settings.free_turns or found.case.empty_runs
        return Paragraph(
            f"{extra}{plan} runs the same trains as {best}." + " Turns and empty runs may differ." * bool(chooses)
        )
    trips = {trip.name: trip for trip in found.case.trips}
    points = [
        "; ".join(_change(change, trips) for change in changes) + "."
        for _, changes in groupby(found.changes, key=lambda change: change.train)
    ]
    size = f"{counted(len(points), 'train')} ({counted(sum(len(change.trips) for change in found.changes), 'trip')})"
    ties = "No equally cheap trains-first plan is closer to it." if found.fewest_changes else "Some may be mere ties."
    if len(points) > MOST_CHANGES:
        points[MOST_CHANGES:] = [f"And {len(points) - MOST_CHANGES:,} more."]
    return Paragraph(f"{extra}{plan} runs {size} differently. {ties} Types are listed front first.", points)


def _change(change: Change, trips: dict[str, Trip]) -> str:
    first, last = trips[change.trips[0]], trips[change.trips[-1]]
    names = first.name if first is last else f"{first.name} to {last.name}"
    count = f"{len(change.trips)} trips, " * (first is not last)
    which = f"{names} ({count}{format_time(first.departure, True)} from {first.origin})"
    if not change.ours:
        return f"{which}: not run, instead of {_train(change.trains_first)}"
    return f"{which}: {_train(change.ours)} instead of {_train(change.trains_first) or 'not being run'}"


def _train(types: Sequence[str]) -> str:
    return "+".join(types)


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
