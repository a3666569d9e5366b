"""How long each trip is. GTFS does not say in which unit its distances are."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from statistics import median

from cases.gtfs.feed.journeys import Journey
from cases.gtfs.feed.places import straight_km
from cases.gtfs.feed.stops import Stop
from cases.model.words import counted

UNITS_KM = {"feet": 0.0003048, "metres": 0.001, "km": 1.0, "miles": 1.609344}
# Track length over the straight lines from stop to stop. Below 1, since stops are only roughly placed.
LEAST_DETOUR, MOST_DETOUR = 0.85, 2.7


def journey_km(journeys: Sequence[Journey], notes: list[str]) -> list[float]:
    """The feed's own distance where it is plausible, and else the straight lines from stop to stop.

    Each agency's unit is the smallest that makes its typical trip no shorter than the straight lines.
    """
    straights = list(map(cache(_straight), (journey.stops for journey in journeys)))
    ratios = defaultdict(list)
    for journey, straight in zip(journeys, straights):
        if journey.distance and straight:
            ratios[journey.listing.route.agency].append(journey.distance / straight)
    units = {agency: _unit(median(own)) for agency, own in ratios.items()}
    kms, sources = [], Counter[str]()
    for journey, straight in zip(journeys, straights):
        unit = units.get(journey.listing.route.agency)
        km = journey.distance * UNITS_KM[unit] if unit and journey.distance else 0.0
        if km > 0 and (not straight or LEAST_DETOUR <= km / straight <= MOST_DETOUR):
            sources[f"are the feed's own, read as {unit}"] += 1
        elif km := straight:
            sources["are straight lines from stop to stop, so a little short"] += 1
        else:
            sources["are 0, since stops.txt does not say where the stops are"] += 1
        kms.append(round(km, 3))
    for source, count in sources.items():
        which = f" of {counted(count, 'trip')} in the feed" if len(sources) > 1 else ""
        notes.append(f"Distances{which} {source}.")
    return kms


def _straight(stops: tuple[Stop, ...]) -> float:
    if stops[0].point is None or stops[-1].point is None:
        return 0.0
    return sum(straight_km(*pair) for pair in pairwise(stop.point for stop in stops if stop.point))


def _unit(ratio: float) -> str | None:
    return next((unit for unit, km in UNITS_KM.items() if LEAST_DETOUR <= ratio * km <= MOST_DETOUR), None)
