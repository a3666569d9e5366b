"""An explanation in plain sentences. Each says no more than was proved."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from cases import Trip
from cases.model.times import format_time
from cases.model.words import amount, counted
from rollyard.explanation.records import CENT, Amount, Blocker, Change, Explanation, Failure


class Paragraph(NamedTuple):
    lead: str
    points: Sequence[str] = ()


def paragraphs(found: Explanation) -> Iterator[Paragraph]:
    if not (found.with_order and found.without_order and found.price):
        yield Paragraph(" ".join(["There is no plan to explain.", *found.result.notes]))
        return
    yield Paragraph(_costs(found.without_order, found.with_order, found.price))
    figures = [found.without_order, found.with_order]
    figures += [saving for f in found.failures for saving in (f.free_start, f.one_more_track) if saving]
    if not all(figure.exact for figure in figures):
        why = "The run was interrupted" if found.interrupted else "The time limit or the gap ended a search"
        yield Paragraph(f"{why} before every figure was proved. Where a range is given, the true value lies in it.")
    for failure in found.failures:
        yield Paragraph(_failure(failure), list(_remedies(failure)))
    if found.undecided:
        yield Paragraph(f"Time ran out before the trains-first plan was checked at {_listed(found.undecided)}.")
    elif not found.failures:
        yield Paragraph(_no_failure(found))
    yield _changes(found)


def _costs(without_order: Amount, with_order: Amount, price: Amount) -> str:
    costs = (
        f"With parking ignored, so that only each depot's total length counts, the cheapest plan costs "
        f"{_figure(without_order)}. With every unit parked on a track, it costs {_figure(with_order)}."
    )
    share = f", or {price.high / without_order.low:,.2%} more" if price.exact and without_order.low else ""
    share = share.replace(" 0.00%", " under 0.01%") if price.high else ""
    return f"{costs} So track order costs {_figure(price)}{share}."


def _no_failure(found: Explanation) -> str:
    if not (found.without_order and found.without_order.exact):
        return "No depot was found to fail under the best trains-first plan so far."
    if found.price and found.price.high and any(unit.km_left is not None for unit in found.case.units):
        doubt = "not" if found.price.low else "perhaps not"
        return (
            f"Every depot can hand out the types that the trains-first plan needs, but {doubt} units with the km left."
        )
    return "The trains-first plan can be parked at every depot."


def _failure(failure: Failure) -> str:
    opening = f"The trains-first plan fails at {failure.station}"
    if failure.avoidable:
        opening = (
            f"One trains-first plan fails at {failure.station}, though trains that cost no more can be parked there"
        )
    if failure.move == "start":
        return f"{opening}. The units that start there fit its total length, but not its tracks."
    whole, out = len(failure.types) > 1, failure.move == "out"
    who = f"the train {_train(failure.types)}" if whole else f"a unit of type {failure.types[0]}"
    must = f"must {'come out' if out else 'go in'}{' whole' * whole} {'for' if out else 'after'} trip {failure.trip}"
    move = f"At {format_time(failure.time, True)} {who} {must}"
    return f"{opening}. {move}, {_obstruction(failure)}.{_in_the_way(failure)}"


def _obstruction(failure: Failure) -> str:
    if not failure.first:
        return "and no parking gets past that move; time ran out before an earlier failure was ruled out"
    however = "" if failure.only_parking else ", however the earlier moves are parked"
    if failure.move == "out":
        if len(failure.types) > 1:
            return f"but no track has those units in that order at an open end{however}"
        return f"but none stands at an open end{however}"
    if failure.cause == "order":
        return "but no track has room for it, because of where units had to stand for earlier departures"
    return f"but no one track has room for it{however}"


def _in_the_way(failure: Failure) -> str:
    if not failure.in_the_way:
        return ""
    blockers = _listed([_blocker(blocker) for blocker in failure.in_the_way])
    verb = "is" if len(failure.in_the_way) == 1 else "are"
    sentence = f"n track {failure.in_the_way[0].track}, {blockers} {verb} in the way."
    return f" O{sentence}" if failure.only_parking else f" In one such parking, o{sentence}"


def _blocker(blocker: Blocker) -> str:
    if blocker.unit:
        return f"unit {blocker.unit} (type {blocker.type}{f', from trip {blocker.trip}' if blocker.trip else ''})"
    return f"a unit of type {blocker.type} " + (f"from trip {blocker.trip}" if blocker.trip else "that starts there")


def _remedies(failure: Failure) -> Iterator[str]:
    if failure.free_start is None:
        yield f"The starting order at {failure.station} is free already."
    else:
        yield f"A free starting order at {failure.station} would save {_figure(failure.free_start)}."
    if failure.one_more_track:
        track = f"One more dead-end track of {amount(failure.new_track_m)} m"
        yield f"{track} at {failure.station} would save {_figure(failure.one_more_track)}."


def _changes(found: Explanation) -> Paragraph:
    if found.given_invalid:
        return Paragraph("This plan breaks rules, so its trains are not compared with the trains-first plan.")
    plan, extra = "Our plan" if found.given_cost is None else "This plan", ""
    if found.given_cost is not None and found.with_order and found.given_cost > found.with_order.high + CENT:
        extra = f"This plan costs {amount(found.given_cost - found.with_order.high)} more than the best one found. "
    if not found.changes:
        best = (
            "a cheapest trains-first plan"
            if found.without_order and found.without_order.exact
            else "the best trains-first plan found"
        )
        return Paragraph(f"{extra}{plan} runs the same trains as {best}.")
    trips = {trip.name: trip for trip in found.case.trips}
    points = [
        "; ".join(_change(change, trips) for change in changes) + "."
        for _, changes in groupby(found.changes, key=lambda change: change.train)
    ]
    size = f"{counted(len(points), 'train')} ({counted(sum(len(change.trips) for change in found.changes), 'trip')})"
    ties = "No equally cheap trains-first plan is closer to it." if found.fewest_changes else "Some may be mere ties."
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


def _figure(figure: Amount) -> str:
    if figure.exact:
        return amount(figure.high) if figure.high else "nothing"
    low, high = math.floor(figure.low * 100 + 1e-6) / 100, math.ceil(figure.high * 100 - 1e-6) / 100
    return f"between {amount(low)} and {amount(high)}"


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
