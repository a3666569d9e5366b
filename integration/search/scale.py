"""The unit of cost in which the search works. The engines' tolerances are absolute, and suit only costs near 1,000."""

import math
from statistics import fmean

from cases import Case
from cases.model.prices import prices_in

# What running a trip may cost for a case to be left as it is, and what it is brought to otherwise.
USUAL = (1.0, 1e5)
AIM = 1e3
# The costs, in the search's unit, at which the engines are exact enough to prove a plan optimal.
PROVABLE = (0.1, 1e12)
LARGEST_PRICE = 1e10


def cost_scale(case: Case) -> float:
    """The factor for all prices. It is a power of two, so that scaling and scaling back lose no digit."""
    prices = list(prices_in(case))
    yardstick = _running_cost(case) or min(prices, default=AIM)
    if USUAL[0] <= yardstick <= USUAL[1]:
        return 1.0
    if yardstick > AIM:
        # A small price beside large ones must not sink into the tolerances.
        wanted = min(1.0, max(AIM / yardstick, 0.1 / min(prices)))
    else:
        wanted = max(1.0, min(AIM / yardstick, LARGEST_PRICE / max(prices), 1e300))
    return 2.0 ** math.floor(math.log2(wanted))


def engine_error(bound: float) -> float:
    """What to take off a bound that no scale could bring into range, because the case's prices lie too far apart."""
    if bound < PROVABLE[0]:
        return 1e-4
    return 1e-9 * bound if PROVABLE[1] < bound < math.inf else 0.0


def _running_cost(case: Case) -> float:
    """Of a usual trip with the cheapest unit. Penalties are left out, since a good plan may pay none."""
    settings, km = case.settings, fmean([trip.km for trip in case.trips] or [0])
    return settings.cost_move + min(
        kind.cost_unit + km * (settings.cost_km if kind.cost_km is None else kind.cost_km) for kind in case.unit_types
    )
