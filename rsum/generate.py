"""Seeded, invented station sites, whole enough for both matching and scheduling.

The layout, from side A to side B:

    line 2 - TrackGroup5 - platforms - TrackGroup1 -+- TrackGroup2 - line 1
                                                    |
                                  SingleTrack1 -----+- TrackGroup3 -+- Yard1
                                                                    +- facilities, single tracks - TrackGroup4 - Yard2

A one-ended platform lacks its gate to TrackGroup5; a one-ended facility or single track, that to TrackGroup4.
"""

from collections import Counter
from dataclasses import dataclass, replace
from random import Random

from rsum.instance import (
    DAY,
    Arrival,
    Category,
    Closure,
    Departure,
    Gate,
    ImposedMove,
    InitialTrain,
    Instance,
    JobType,
    Parameters,
    Resource,
    Side,
)

MINUTE, HOUR = 60, 3600

_CATEGORIES = (
    Category("Cat1", 72, "CatGroup1", 1200, 48 * HOUR, 120 * MINUTE, 45 * MINUTE),
    Category("Cat2", 96, "CatGroup1", 1600, 60 * HOUR, 120 * MINUTE, 45 * MINUTE),
    Category("Cat3", 180, "CatGroup2", 4000, 72 * HOUR, 90 * MINUTE, 60 * MINUTE),
)
_NAMES = tuple(category.name for category in _CATEGORIES)


def generate_site(
    departures: int = 40,
    days: int = 2,
    seed: int = 0,
    *,
    linked: float = 0.4,
    reuses: float = 0.5,
    joint: float = 0.15,
    worn: float = 0.3,
    max_maint: int | None = None,
    one_ended: float = 0.5,
    closures: int = 0,
) -> Instance:
    """A site with `departures` departures over `days` days, and as many arrivals.

    The shares, each from 0 to 1: `linked`, departures whose unit comes back; `reuses`, arrivals with a wished
    departure; `joint`, trains of two units; `worn`, units that arrive close to a maintenance limit; `one_ended`,
    tracks with a single gate. `max_maint` is the daily limit on jobs: by default one for every two departures, which
    seldom binds, while one for every ten is tight. `closures` is the number of imposed consumptions, taken in turn
    on tracks, track groups and yards.
    """
    if departures < 1 or days < 1 or closures < 0 or (max_maint or 0) < 0:
        raise ValueError("departures and days must be at least 1, and closures and max_maint at least 0")
    if not all(0 <= share <= 1 for share in (linked, reuses, joint, worn, one_ended)):
        raise ValueError("linked, reuses, joint, worn and one_ended are shares, from 0 to 1")
    random, daily = Random(seed), -(-departures // days)
    site = Instance(
        categories={category.name: category for category in _CATEGORIES},
        arrivals={},
        departures={},
        parameters=Parameters(nb_days=days, max_maint=(daily + 1) // 2 if max_maint is None else max_maint),
        name=f"site-{departures}-{seed}",
    )
    site = _with_layout(site, random, daily, one_ended)
    site = _Timetable(site, random, linked, joint, worn).build(departures)
    return _with_closures(_with_fleet(site, random, reuses), random, closures)


def example_site() -> Instance:
    """The bundled example: two invented days with reuses, joint trains, closures and tight maintenance."""
    return replace(generate_site(40, 2, seed=2, worn=0.5, max_maint=3, closures=6), name="site")


def _with_layout(site: Instance, random: Random, daily: int, one_ended: float) -> Instance:
    gates: dict[Gate, Gate | None] = {}
    used: Counter[tuple[str, Side]] = Counter()

    def gate(resource: str, side: Side) -> Gate:
        used[resource, side] += 1
        return Gate(resource, side, used[resource, side])

    def link(west: str | None, east: str | None, times: int = 1) -> None:
        for _ in range(times):
            one, other = gate(west, "B") if west else None, gate(east, "A") if east else None
            gates.update({near: far for near, far in ((one, other), (other, one)) if near})

    platforms = [Resource(f"Platform{n}", "platform", _NAMES, 400) for n in range(1, 4 + daily // 12)]
    jobs: list[JobType] = ["D", "T"]
    sidings = [
        Resource(f"Facility{n + 1}", "facility", _NAMES, 380 if n < 2 else random.choice((200, 380)), job=jobs[n % 2])
        for n in range(2 + 2 * (daily // 25))
    ]
    sidings += [Resource(f"SingleTrack{n}", "single_track", _NAMES, 400, 2) for n in range(2, 3 + daily // 40)]
    through = [platform for platform in platforms if random.random() >= one_ended]
    width = 2 + daily // 40
    for platform in platforms:
        link(platform.name, "TrackGroup1")
    for platform in through:
        link("TrackGroup5", platform.name)
    link(None, "TrackGroup5", width)
    link("TrackGroup1", "TrackGroup2", width)
    link("TrackGroup2", None, width)
    link("TrackGroup1", "TrackGroup3", width)
    link("SingleTrack1", "TrackGroup3")
    link("TrackGroup3", "Yard1", width + 1)
    for siding in sidings:
        link("TrackGroup3", siding.name)
        if random.random() >= one_ended:
            link(siding.name, "TrackGroup4")
    link("TrackGroup4", "Yard2", 2)

    others = [
        Resource("SingleTrack1", "single_track", _NAMES, 400, 2),
        *(Resource(f"Yard{n}", "yard", _NAMES, capacity=4) for n in (1, 2)),
        *(
            Resource(f"TrackGroup{n}", "track_group", _NAMES, crossing_time=random.choice((30, 40, 60)), headway=120)
            for n in range(1, 6)
        ),
    ]
    sequences: dict[str, tuple[str, ...]] = {
        "ArrSeq1": ("TrackGroup2", "TrackGroup1"),
        "DepSeq1": ("TrackGroup1", "TrackGroup2"),
    }
    if len(through) >= 2:
        sequences |= {"ArrSeq2": ("TrackGroup5",), "DepSeq2": ("TrackGroup5",)}
    resources = {resource.name: resource for resource in (*platforms, *sidings, *others)}
    return replace(site, resources=resources, gates=gates, sequences=sequences)


@dataclass
class _Timetable:
    """Each train that leaves is answered, some hours later, by an arrival of its size and group."""

    site: Instance
    random: Random
    linked: float
    joint: float
    worn: float

    def __post_init__(self) -> None:
        self.arrivals: list[Arrival] = []
        self.departures: list[Departure] = []
        self.joints: dict[str, tuple[str, ...]] = {}
        self.busy_minutes: set[int] = set()

    def build(self, count: int) -> Instance:
        while (left := count - len(self.departures)) > 0:
            day = len(self.departures) * self.site.parameters.nb_days // count
            self._round_trip(day, 2 if left > 1 and self.random.random() < self.joint else 1)
        return replace(
            self.site,
            arrivals={arrival.name: arrival for arrival in sorted(self.arrivals, key=lambda event: event.time)},
            departures={dep.name: dep for dep in sorted(self.departures, key=lambda event: event.time)},
            joints=self.joints,
        )

    def _free_time(self, earliest: int, latest: int) -> int:
        """A whole minute, at least five from any other event unless the day is crowded."""
        for _ in range(20):
            minute = self.random.randint(earliest // MINUTE, latest // MINUTE)
            if minute not in self.busy_minutes:
                break
        self.busy_minutes.update(range(minute - 4, minute + 5))
        return minute * MINUTE

    def _round_trip(self, day: int, units: int) -> None:
        random = self.random
        allowed = random.choices((("Cat1", "Cat2"), ("Cat2",), ("Cat3",)), (6, 1, 3))[0]
        km = 10 * (random.randint(60, 180) if "Cat3" in allowed else random.randint(8, 50))
        leaves = self._free_time(day * DAY + 5 * HOUR, day * DAY + 20 * HOUR)
        returns = self._free_time(leaves + HOUR, min(leaves + 5 * HOUR, day * DAY + 23 * HOUR))
        line = 2 if "ArrSeq2" in self.site.sequences and random.random() < 0.25 else 1
        platforms = [p.name for p in self.site.resources_of("platform")]
        platforms = [name for name in platforms if line == 1 or Gate(name, "A", 1) in self.site.gates]
        preferred = tuple(sorted(random.sample(platforms, (len(platforms) + 1) // 2)))
        linked, category = random.random() < self.linked, self.site.categories[random.choice(allowed)]
        numbers = range(len(self.departures) + 1, len(self.departures) + 1 + units)
        joint = len(self.joints) // 2 + 1 if units > 1 else 0
        if joint:
            self.joints |= {f"Joint{kind}{joint}": tuple(f"{kind}{n}" for n in numbers) for kind in ("Arr", "Dep")}
        for number in numbers:
            departure = Departure(
                *(f"Dep{number}", leaves, f"DepSeq{line}", allowed, km, 2 * (returns - leaves)),
                ideal_dwell=10 * MINUTE,
                max_dwell=90 * MINUTE,
                joint=f"JointDep{joint}" if joint else None,
                preferred_platforms=preferred,
            )
            arrival = Arrival(
                *(f"Arr{number}", f"Train{number}", returns, f"ArrSeq{line}", category.name, *self._wear(category)),
                ideal_dwell=5 * MINUTE,
                max_dwell=40 * MINUTE,
                joint=f"JointArr{joint}" if joint else None,
                linked_departure=departure.name if linked else None,
                preferred_platforms=preferred,
            )
            self.departures.append(departure)
            self.arrivals.append(arrival)

    def _wear(self, category: Category) -> tuple[int, int]:
        shares = [self.random.uniform(0.3, 1), self.random.uniform(0.2, 1)]
        if self.random.random() < self.worn:
            shares[self.random.random() < 0.3] = self.random.uniform(0, 0.12)
        return int(category.max_dbm * shares[0]) // 10 * 10, int(category.max_tbm * shares[1]) // 600 * 600


def _with_fleet(site: Instance, random: Random, reuse_share: float) -> Instance:
    """Adds enough initial trains for every departure were no maintenance needed, and wishes for part of that plan."""
    waiting = list(site.arrivals.values())
    trains: dict[str, InitialTrain] = {}
    reuses = {}
    for departure in site.departures.values():
        fit = [a for a in waiting if a.time + 30 * MINUTE <= departure.time and a.category in departure.categories]
        if fit:
            waiting.remove(arrival := random.choice(fit[-3:]))
            if random.random() < reuse_share:
                reuses[arrival.name] = departure.name
        else:
            name = f"Train{len(site.arrivals) + len(trains) + 1}"
            category = site.categories[random.choice(departure.categories)]
            trains[name] = InitialTrain(name, category.name, "Yard1", category.max_dbm, category.max_tbm)
    yard = replace(site.resources["Yard1"], capacity=len(trains) + 3)
    return replace(site, initial_trains=trains, reuses=reuses, resources={**site.resources, "Yard1": yard})


def _with_closures(site: Instance, random: Random, count: int) -> Instance:
    tracks = [name for name, resource in site.resources.items() if resource.is_track]
    closures, moves = [], []
    for number in range(count):
        begin = random.randrange(site.parameters.nb_days) * DAY + random.randint(5 * 60, 21 * 60) * MINUTE
        end = begin + random.randint(15, 120) * MINUTE
        if number % 3 == 0:
            closures.append(Closure(random.choice(tracks), begin, end))
        elif number % 3 == 1:
            group = random.choice(("TrackGroup1", "TrackGroup2", "TrackGroup3"))
            ends = [random.choice([g for g in site.gates if (g.resource, g.side) == (group, side)]) for side in "AB"]
            random.shuffle(ends)
            moves.append(ImposedMove(ends[0], ends[1], begin))
        else:
            closures.append(Closure(random.choice(("Yard1", "Yard2")), begin, end, places=1))
    return replace(site, closures=tuple(closures), imposed_moves=tuple(moves))
