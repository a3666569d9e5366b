"""A small station, and schedules for it written out stop by stop. Times are minutes.

boundary - Line - P1, P2 - Throat - Yard, Shed (type D), Siding
"""

from dataclasses import dataclass, replace

from rsum.instance import Arrival, Category, Departure, Gate, InitialTrain, Instance, Parameters, Resource
from rsum.schedule import Event, Schedule

END = 86_399 / 60
CATEGORIES = {
    "Short": Category("Short", 100, "Regional", 1000, 100_000, 3600, 1800),
    "Other": Category("Other", 100, "Express", 1000, 100_000, 3600, 1800),
}
NAMES = tuple(CATEGORIES)
RESOURCES = (
    Resource("Line", "track_group", NAMES, crossing_time=60, headway=120),
    Resource("Throat", "track_group", NAMES, crossing_time=60, headway=120),
    Resource("P1", "platform", NAMES, 400),
    Resource("P2", "platform", NAMES, 400),
    Resource("Yard", "yard", NAMES, capacity=3),
    Resource("Shed", "facility", NAMES, 400, job="D"),
    Resource("Siding", "single_track", NAMES, 400, 3),
)
THROAT = {"P1": "A1", "P2": "A2", "Yard": "B1", "Shed": "B2", "Siding": "B3"}


def gates():
    links = {Gate("Line", "A", 1): None, Gate("Line", "A", 2): None}
    pairs = [(Gate("Line", "B", n), Gate(f"P{n}", "A", 1)) for n in (1, 2)]
    for name, (side, index) in THROAT.items():
        pairs.append((Gate("Throat", side, int(index)), Gate(name, "B" if side == "A" else "A", 1)))
    return links | dict(pairs) | {far: near for near, far in pairs}


@dataclass
class Train:
    """Each stop is (resource, minute of leaving, *events), and each event (minute, kind, complement).

    A train that `arrives` at None is an initial one. One whose last stop ends at END has no departure.
    """

    name: str
    arrives: float | None
    stops: list
    joint_in: str | None = None
    joint_out: str | None = None

    def events(self):
        rows, time, gate = [], self.arrives or 0, "" if self.arrives is None else "A1"

        def cross(group, start, gate_in, gate_out):
            rows.extend(
                [(start, "EnterResource", group, gate_in, ""), (start + 1, "ExitResource", group, gate_out, "")]
            )

        if self.arrives is not None:
            cross("Line", time - 1, f"A{self.stops[0][0][1]}", f"B{self.stops[0][0][1]}")
        for number, (resource, until, *inside) in enumerate(self.stops):
            rows.append((time, "EnterResource", resource, gate, ""))
            if number == 0 and self.arrives is not None:
                rows.append((time, "Arrival", resource, "", f"Arr{self.name}"))
            rows.extend((minute, kind, resource, "", complement) for minute, kind, complement in inside)
            if number + 1 < len(self.stops):
                following = self.stops[number + 1][0]
                rows.append((until, "ExitResource", resource, "B1" if resource[0] == "P" else "A1", ""))
                cross("Throat", until, THROAT[resource], THROAT[following])
                time, gate = until + 1, "B1" if following[0] == "P" else "A1"
            elif until == END:
                rows.append((until, "ExitResource", resource, "", ""))
            else:
                rows.append((until, "Departure", resource, "", f"Dep{self.name}"))
                rows.append((until, "ExitResource", resource, "A1", ""))
                cross("Line", until, f"B{resource[1]}", f"A{resource[1]}")
        rows = [
            (rows[0][0], "EnterSystem", rows[0][2], "", ""),
            *rows,
            (rows[-1][0], "ExitSystem", rows[-1][2], "", ""),
        ]
        return [Event(self.name, round(60 * minute), *rest) for minute, *rest in rows]


def scenario(*trains):
    """An instance whose timetable is what the trains do, and their schedule. Joint trains are listed from side A."""
    arrivals, departures, initial, joints = {}, {}, {}, {}
    for train in trains:
        arrival, departure, (_, leaves, *_) = f"Arr{train.name}", f"Dep{train.name}", train.stops[-1]
        if train.arrives is None:
            initial[train.name] = InitialTrain(train.name, "Short", train.stops[0][0], 500, 50_000)
        else:
            time = round(60 * train.arrives)
            arrivals[arrival] = Arrival(
                arrival, train.name, time, "In", "Short", 500, 50_000, 300, 2400, train.joint_in
            )
        if leaves != END:
            time = round(60 * leaves)
            departures[departure] = Departure(departure, time, "Out", NAMES, 200, 10_000, 900, 2400, train.joint_out)
        for joint, event in (train.joint_in, arrival), (train.joint_out, departure):
            if joint:
                joints[joint] = (*joints.get(joint, ()), event)
    instance = Instance(
        CATEGORIES,
        arrivals,
        departures,
        initial,
        joints=joints,
        resources={resource.name: resource for resource in RESOURCES},
        gates=gates(),
        sequences={"In": ("Line",), "Out": ("Line",)},
        parameters=Parameters(nb_days=1),
    )
    return instance, Schedule(tuple(event for train in trains for event in train.events()))


def changed(instance, table, name, **fields):
    rows = getattr(instance, table)
    return replace(instance, **{table: {**rows, name: replace(rows[name], **fields)}})


def with_rules(instance, **fields):
    return replace(instance, parameters=replace(instance.parameters, **fields))


def operation(kind, start, before, after=None, minutes=5):
    return (start, f"Beg{kind}", before), (start + minutes, f"End{kind}", after or before)


def parked(name="X", arrives=60, leaves=300, place="Yard", inside=(), platform="P1", **joints):
    """Waits at a place between ideal dwells."""
    return Train(name, arrives, [(platform, arrives + 5), (place, leaves - 16, *inside), (platform, leaves)], **joints)


def maintained(minutes=60, kind="D", place="Shed"):
    return parked(place=place, inside=operation("Maintenance", 100, kind, minutes=minutes))


def split(x_leaves=300, y_leaves=400, place="Yard", minutes=5):
    return [
        parked(name, 60, leaves, place, operation("Disjunction", 70, "X+Y", name, minutes), joint_in="JA")
        for name, leaves in (("X", x_leaves), ("Y", y_leaves))
    ]


def joined(x_arrives=100, y_arrives=60, place="Yard", minutes=5):
    return [
        parked(name, arrives, 300, place, operation("Junction", 200, name, "X+Y", minutes), joint_out="JD")
        for name, arrives in (("X", x_arrives), ("Y", y_arrives))
    ]


def coupled():
    return [parked(name, joint_in="JA", joint_out="JD") for name in "XY"]


def distorted(instance, random):
    """Rules, headways, categories and starting places far from SNCF's, zeros included."""
    pick = random.choice
    times = ("jun_time", "disj_time", "rev_time", "min_asb_time", "min_res_time", "max_dwell_time")
    instance = with_rules(instance, **{name: pick((0, 60, 300, 900)) for name in times})
    places = [name for name, resource in instance.resources.items() if resource.kind != "track_group"]
    for name, resource in instance.resources.items():
        if name in places:
            instance = changed(instance, "resources", name, categories=resource.categories[: pick((2, 3, 3, 3))])
        else:
            instance = changed(
                instance, "resources", name, headway=pick((0, 60, 300)), crossing_time=pick((0, 30, 200))
            )
    for name, train in instance.initial_trains.items():
        fields = {"resource": pick(places), "dbm": pick((10, train.dbm)), "tbm": pick((10, train.tbm))}
        instance = changed(instance, "initial_trains", name, **fields)
    for table in "arrivals", "departures":
        for name, event in getattr(instance, table).items():
            fields = {"ideal_dwell": pick((0, 300, 900)), "max_dwell": pick((event.max_dwell, 20_000, 200))}
            instance = changed(instance, table, name, **fields)
    return instance
