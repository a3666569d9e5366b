"""One disruption: how it is drawn, the job that replans it, and what the study remembers of it."""

from dataclasses import dataclass
from random import Random
from typing import Any

from cases import Case, Plan, check_plan
from cases.model.prices import denoised
from rollyard.replanning.drawing import draw_delays, draw_failure, draw_now
from rollyard.replanning.events import Event
from rollyard.replanning.result import Replanning
from rollyard.studies.jobs import USUAL_METHOD, Job, Outcome


@dataclass(frozen=True)
class Trouble:
    """A disruption has from one to `delays` delays, each in the range of `minutes`, and by chance a failure."""

    delays: int
    minutes: tuple[int, int]
    failure_rate: float

    def draw(self, case: Case, plan: Plan, seed: int, number: int) -> tuple[int, tuple[Event, ...]]:
        """The time and the events. They depend on the seed and the number alone, so a study can be made larger."""
        rng = Random(f"disruption {seed} {number}")
        now = draw_now(case, plan, rng)
        events = draw_delays(case, plan, now, rng, rng.randint(min(1, self.delays), self.delays), self.minutes)
        if rng.random() < self.failure_rate:
            events += draw_failure(case, plan, now, rng)
        return now, tuple(events)


@dataclass(frozen=True)
class Recovered(Outcome):
    """The outcome of a `Disruption`."""

    replanning: Replanning | None = None


@dataclass(frozen=True, kw_only=True)
class Disruption(Job):
    """Replans `plan` after the `events`."""

    plan: Plan
    now: int
    events: tuple[Event, ...]
    spares: bool
    method: str | None = USUAL_METHOD

    def solve(self) -> Outcome:
        """Runs in the solver's process."""
        from rollyard.replanning.replanner import replan

        options = {name: getattr(self.options, name) for name in ("solver", "gap", "time_limit", "threads")}
        found = replan(self.case, self.plan, now=self.now, events=self.events, spares=self.spares, **options)
        return Recovered(dict(found.result.summary), note=" ".join(found.result.notes), replanning=found)


@dataclass(frozen=True)
class DisruptionRun:
    """A row of disruptions.csv. `status` is the replanning's, or "failed".

    The plan `holds` if it stays valid as it is. `extra_cost` is the new plan's over the old one's, without the price of
    changes. `broken_by` has the delayed trips at which the old plan breaks, and `broken_depots` the depots whose moves
    it can no longer make. `changed` and `cancelled` name trips, and `changed_depots` those with other moves.
    """

    number: int
    now: int
    events: tuple[str, ...]
    status: str
    holds: bool | None = None
    extra_cost: float | None = None
    seconds: float | None = None
    delayed: tuple[str, ...] = ()
    broken_by: tuple[str, ...] = ()
    changed: tuple[str, ...] = ()
    cancelled: tuple[str, ...] = ()
    broken_depots: tuple[str, ...] = ()
    changed_depots: tuple[str, ...] = ()
    folder: str = ""
    note: str = ""


def record_of(number: int, job: Disruption, outcome: Outcome, folder: str) -> DisruptionRun:
    """What came of a job."""
    facts: dict[str, Any] = {"delayed": tuple(event.trip for event in job.events if event.kind == "delay")}
    if found := outcome.replanning if isinstance(outcome, Recovered) else None:
        facts |= {"holds": found.holds, "seconds": outcome.summary.get("seconds")} | _breaks(found) | _recovery(found)
    events, note = tuple(map(str, job.events)), " ".join(outcome.note.split())
    return DisruptionRun(number, job.now, events, outcome.summary["status"], **facts, folder=folder, note=note)


def _breaks(found: Replanning) -> dict[str, Any]:
    """Where the old plan breaks. A late train that misses its turn is no fault of a depot."""
    faults = check_plan(found.case, found.old_plan).faults
    served = {run.name: run.after or run.before for run in found.old_plan.empties}
    trips = {served.get(fault.trip or "", fault.trip) for fault in faults if fault.rule != "due"}
    units = {fault.unit for fault in faults if fault.track}
    culprits = (
        event.trip
        for late in found.late
        if late.trip in trips or units.intersection(found.old_plan.trains[late.trip])
        for event in late.events
    )
    depots = (fault.station for fault in faults if fault.track)
    return {"broken_by": tuple(dict.fromkeys(culprits)), "broken_depots": tuple(dict.fromkeys(depots))}


def _recovery(found: Replanning) -> dict[str, Any]:
    if (difference := found.difference) is None:
        return {}
    old_price, new_price = difference.costs["changes"]
    return {
        "extra_cost": denoised(difference.extra_cost - (new_price - old_price), beside=difference.old.cost),
        "changed": tuple(change.name for change in difference.of_kind("train")),
        "cancelled": found.cancelled,
        "changed_depots": tuple(dict.fromkeys(change.station for change in difference.of_kind("track"))),
    }
