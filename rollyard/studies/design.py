"""What a study is to run: each variant of the case, from each start, by each method."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import MISSING, astuple, dataclass, field, fields, replace
from typing import Any, NamedTuple

from cases import Case, InputError, Plan, Start
from cases.generate.starts import random_start
from cases.tables.schema import CASE, Train
from rollyard.studies.jobs import Job, Options
from rollyard.studies.starts import carried_over, started, tactical

BASE = "base"
TACTICAL = "tactical"
RANDOM = re.compile(r"random-(\d+)")
SEEDS_APART = 1_000_000
USUAL = "the usual one"
LATER_OPTIONS = {"depot_solver": USUAL, "swap": True}
"""What a study of the first release, which knew nothing of these, ran with."""


class RunName(NamedTuple):
    """Which run of a study."""

    variant: str
    start: str
    method: str


@dataclass(frozen=True)
class Design:
    """`cases` holds the case itself as `BASE`, and then its variants. `depot_solvers` are by method, if named."""

    cases: Mapping[str, Case]
    starts: int
    seed: int
    own_starts: Mapping[str, Sequence[Start]]
    methods: tuple[str, ...]
    options: Options
    depot_solvers: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Tries each kind of start on each variant, so that bad input shows before any solve."""
        for name, start in self.own_starts.items():
            with about(f"Start {name}"):
                if name == TACTICAL or RANDOM.fullmatch(name) or not name.strip():
                    raise InputError("the study keeps this name for its own starts; choose another")
                started(self.cases[BASE], start)
        for variant in self.cases:
            for name in [*self.own_starts, *["random-1"][: self.starts]]:
                with about(f"Start {name}" + f" of variant {variant}" * (variant != BASE)):
                    self.case(variant, name)

    def runs(self) -> Iterator[RunName]:
        """Start by start, so that a study that is cut short has covered its variants and methods alike."""
        for start in (TACTICAL, *self.own_starts, *(f"random-{n + 1}" for n in range(self.starts))):
            yield from (RunName(variant, start, method) for variant in self.cases for method in self.methods)

    def case(self, variant: str, start: str) -> Case:
        """A random start has the same seed in every variant, so it differs only at the depots that do."""
        case = self.cases[variant]
        if drawn := RANDOM.fullmatch(start):
            return random_start(case, self.seed * SEEDS_APART + int(drawn[1]))
        return tactical(case) if start == TACTICAL else carried_over(case, self.own_starts[start])

    def job(self, run: RunName) -> Job:
        """Planning the trains first does not depend on the method, so it goes with the first."""
        swap = self.options.swap or run.method == "rlm"  # only RFM has swaps to switch off
        options = replace(self.options, depot_solver=self.depot_solvers.get(run.method), swap=swap)
        return Job(self.case(run.variant, run.start), options, run.method, run.method == self.methods[0])

    def description(self) -> dict[str, Any]:
        """All that decides the results, with a digest in place of each table."""
        options = {name: getattr(self.options, name) for name in ("solver", "gap", "time_limit", "published")}
        options |= {
            "depot_solver": " and ".join(sorted(self.depot_solvers.values())) or USUAL,
            "swap": self.options.swap,
        }
        return {
            "starts": self.starts,
            "options": {"method": " and ".join(self.methods), "seed": self.seed, **options},
            "cases": {name: digest_of_case(case) for name, case in self.cases.items()},
            "own_starts": {
                name: _digest(sorted(start, key=lambda place: place.unit)) for name, start in self.own_starts.items()
            },
        }


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    """Why the runs of one description cannot serve another. More starts, random or own, are no reason."""
    for name, value in new["options"].items():
        if (before := (LATER_OPTIONS | old["options"])[name]) != value:
            yield f"{name.replace('_', '-')} was {before}, and is now {value}"
    if new["starts"] < old["starts"]:
        yield f"it has {old['starts']} random starts, and only {new['starts']} are asked for"
    for name in {**old["cases"], **new["cases"]}:
        if name not in old["cases"] or name not in new["cases"]:
            yield f"the variant {name} is {'new' if name in new['cases'] else 'no longer asked for'}"
        elif tables := _changed_tables(old["cases"][name], new["cases"][name]):
            yield f"{'the case' if name == BASE else f'the variant {name}'} has changed in {', '.join(tables)}"
    for name, digest in old["own_starts"].items():
        if new["own_starts"].get(name) != digest:
            yield f"the start {name} {'has changed' if name in new['own_starts'] else 'is no longer asked for'}"


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Says what any input error in the block is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {problem}" for problem in error.problems) from None


def digest_of_case(case: Case) -> dict[str, str]:
    """A table of format 2 counts only if it has rows, so that a study of format 1 is described as it always was."""
    tables = [table.name for table in CASE if table.since == 1 or getattr(case, table.name)]
    return {table: _digest(getattr(case, table)) for table in tables} | {"settings": _digest([case.settings])}


def digest_of_plan(plan: Plan) -> list[str]:
    """Of its decisions, without the summary."""
    trains = [Train(trip, tuple(units), plan.next.get(trip)) for trip, units in plan.trains.items()]
    moves = sorted(plan.moves, key=astuple)
    return [_hashed(trains), *map(_digest, (plan.start, moves, plan.empties, plan.visits))]


def _changed_tables(old: dict[str, str], new: dict[str, str]) -> list[str]:
    return [table for table in new | old if old.get(table) != new.get(table)]


def _digest(records: Sequence[Any]) -> str:
    """Defaults are left out, so that a digest outlives the adding of a column. So is what no rule reads."""
    columns = [each for each in fields(records[0]) if each.name not in ("extra", "format")] if records else []
    rows = [
        {
            column.name: float(value) if isinstance(value, int) else value
            for column in columns
            if (value := getattr(record, column.name)) != column.default or column.default is MISSING
        }
        for record in records
    ]
    return _hashed(rows)


def _hashed(rows: Sequence[Any]) -> str:
    return hashlib.sha256(json.dumps(rows, sort_keys=True, default=float).encode()).hexdigest()[:16]
