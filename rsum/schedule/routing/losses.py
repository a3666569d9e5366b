"""Says why a schedule leaves departures uncovered."""

from rsum.schedule.model.occupancy import Occupancy
from rsum.schedule.routing.candidates import longest_platform
from rsum.schedule.routing.planner import Planner
from rsum.schedule.routing.timing import Timing

REASONS = ("barred", "blocked", "no_unit")


def why_uncovered(planner: Planner) -> dict[str, str]:
    """One of `REASONS` for each departure that the planner's board does not cover.

    `barred`: imposed moves and closures leave it no way out. `blocked`: the schedule's other trains hold every
    platform or lane that it could use. `no_unit`: it has a way out, but no unit was brought to it.
    """
    site, board, reasons = planner.site, planner.board, dict[str, str]()
    empty = Timing(site, Occupancy(site), planner.random)
    for departure in site.departures:
        duty = board.duty_of.get(departure)
        if not (seats := [seat.name for seat in departure.seats if not duty or seat not in duty.seats.values()]):
            continue
        if not duty and not longest_platform(empty, departure):
            reason = "barred"
        elif not duty and not longest_platform(planner.router.timing, departure):
            reason = "blocked"
        else:
            reason = "no_unit"
        reasons |= dict.fromkeys(seats, reason)
    return reasons
