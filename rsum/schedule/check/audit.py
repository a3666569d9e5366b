"""What the checker finds."""

from collections.abc import Mapping
from dataclasses import dataclass

from rsum.files.layout import format_instant

RULES = {
    1: "entry",
    2: "exit",
    3: "pairing",
    4: "transition",
    5: "maintenance",
    6: "coupling",
    7: "crossing",
    8: "reversal",
    9: "one-train",
    10: "range",
    11: "departure-category",
    12: "resource-category",
    13: "track-capacity",
    14: "dwell",
    15: "minimum-stay",
    16: "closure",
    17: "length",
    18: "maintenance-limit",
    19: "passing",
    20: "junction-order",
    21: "disjunction-order",
    22: "convoy",
    23: "joint-departure",
    24: "joint-arrival",
    25: "conflict",
    26: "yard-capacity",
}


@dataclass(frozen=True)
class Fault:
    """`rule` is a key of `RULES`: the challenge's 24 hard constraints, and the two that its final phase adds."""

    rule: int
    train: str
    resource: str
    time: int
    message: str

    def __str__(self) -> str:
        place = f"{self.train}, {self.resource}, {format_instant(self.time)}"
        return f"rule {self.rule} ({RULES[self.rule]}): {place}: {self.message}"


@dataclass(frozen=True)
class Audit:
    """`costs` are the parts of the final phase's objective; `qualification` is that phase's (f1, f2, f3).

    `covered` gives each covered departure's train. `cancelled` lists the trains, arriving or initial, with no events.
    """

    faults: tuple[Fault, ...]
    costs: Mapping[str, float]
    qualification: tuple[int, int, float]
    covered: Mapping[str, str]
    uncovered: tuple[str, ...]
    cancelled: tuple[str, ...]

    @property
    def valid(self) -> bool:
        return not self.faults

    @property
    def cost(self) -> float:
        return round(sum(self.costs.values()), 6)

    @property
    def coverage(self) -> float:
        """The share of departures that are covered."""
        return len(self.covered) / (len(self.covered) + len(self.uncovered)) if self.uncovered else 1.0
