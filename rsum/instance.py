"""A station site and its traffic, as the 18 files of the ROADEF/EURO 2014 challenge give them.

Instants are seconds from `d1 00:00:00`, and durations are seconds. DBM is the distance before maintenance, in km;
TBM is the time before maintenance, in seconds. A "train" is one stay of one unit on the site.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

DAY = 86_400

Side = Literal["A", "B"]
JobType = Literal["D", "T"]
Kind = Literal["platform", "single_track", "facility", "yard", "track_group"]


def day_of(instant: int) -> int:
    """The calendar day of an instant, from 1."""
    return instant // DAY + 1


@dataclass(frozen=True)
class Category:
    name: str
    length: float
    group: str
    max_dbm: float
    max_tbm: int
    maint_time_d: int
    maint_time_t: int

    def maint_time(self, job: JobType) -> int:
        return self.maint_time_d if job == "D" else self.maint_time_t


@dataclass(frozen=True)
class Arrival:
    """One unit's arrival at a platform.

    If `linked_departure` is covered, that unit comes back here, and `category`, `dbm` and `tbm` do not apply.
    """

    name: str
    train: str
    time: int
    sequence: str
    category: str
    dbm: float
    tbm: int
    ideal_dwell: int
    max_dwell: int
    joint: str | None = None
    linked_departure: str | None = None
    preferred_platforms: tuple[str, ...] = ()


@dataclass(frozen=True)
class Departure:
    """One unit's departure from a platform."""

    name: str
    time: int
    sequence: str
    categories: tuple[str, ...]
    req_dbm: float
    req_tbm: int
    ideal_dwell: int
    max_dwell: int
    joint: str | None = None
    preferred_platforms: tuple[str, ...] = ()


@dataclass(frozen=True)
class InitialTrain:
    """A unit on the site at the start. Those on one track are listed from side A."""

    name: str
    category: str
    resource: str
    dbm: float
    tbm: int


@dataclass(frozen=True)
class Resource:
    """A platform, single track, facility, yard or track group. What its kind lacks is None or 0."""

    name: str
    kind: Kind
    categories: tuple[str, ...]
    length: float | None = None
    capacity: int | None = None
    job: JobType | None = None
    crossing_time: int = 0
    headway: int = 0

    @property
    def is_track(self) -> bool:
        return self.kind in ("platform", "single_track", "facility")


@dataclass(frozen=True, order=True)
class Gate:
    resource: str
    side: Side
    index: int

    @property
    def label(self) -> str:
        return f"{self.side}{self.index}"


@dataclass(frozen=True)
class Closure:
    """Over [begin, end) a track is closed, or `places` of a yard's places are taken."""

    resource: str
    begin: int
    end: int
    places: int | None = None


@dataclass(frozen=True)
class ImposedMove:
    """Another operator's train, which enters a track group at `time`."""

    origin: Gate
    destination: Gate
    time: int

    @property
    def resource(self) -> str:
        return self.origin.resource


@dataclass(frozen=True)
class Parameters:
    """The challenge's parameters under their own names. The defaults are those of SNCF's published week."""

    nb_days: int = 7
    max_maint: int = 30
    jun_time: int = 300
    disj_time: int = 300
    rev_time: int = 180
    min_asb_time: int = 600
    min_res_time: int = 60
    max_dwell_time: int = 300
    jun_cost: float = 100
    disj_cost: float = 100
    rem_d_cost: float = 0.2
    rem_t_cost: float = 5e-5
    plat_asg_cost: float = 100
    dwell_cost: float = 0.5
    reuse_cost: float = 100
    uncov_cost: float = 1000


@dataclass(frozen=True)
class Instance:
    """Every table is keyed by name, in the order of its file.

    `gates` gives each gate's neighbour, in both directions; None is the site's boundary. `sequences` lists track
    groups in travel order, `joints` the arrivals or departures of each joint train from side A of the platform, and
    `reuses` the departure wished for an arrival.
    """

    categories: Mapping[str, Category]
    arrivals: Mapping[str, Arrival]
    departures: Mapping[str, Departure]
    initial_trains: Mapping[str, InitialTrain] = field(default_factory=dict)
    reuses: Mapping[str, str] = field(default_factory=dict)
    joints: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    resources: Mapping[str, Resource] = field(default_factory=dict)
    gates: Mapping[Gate, Gate | None] = field(default_factory=dict)
    sequences: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    closures: tuple[Closure, ...] = ()
    imposed_moves: tuple[ImposedMove, ...] = ()
    parameters: Parameters = Parameters()
    name: str = field(default="", compare=False)

    @property
    def horizon_end(self) -> int:
        """The last second of the last day."""
        return self.parameters.nb_days * DAY - 1

    @cached_property
    def arrival_of_train(self) -> Mapping[str, Arrival]:
        return {arrival.train: arrival for arrival in self.arrivals.values()}

    @cached_property
    def linked_arrival(self) -> Mapping[str, Arrival]:
        """For each departure whose unit comes back, the arrival by which it does."""
        return {a.linked_departure: a for a in self.arrivals.values() if a.linked_departure is not None}

    def resources_of(self, kind: Kind) -> tuple[Resource, ...]:
        return tuple(resource for resource in self.resources.values() if resource.kind == kind)
