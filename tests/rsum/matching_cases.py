"""Small matching instances, and brute force that knows only the checker."""

from itertools import product
from random import Random

from rsum.instance import DAY, Arrival, Category, Departure, InitialTrain, Instance, Parameters
from rsum.matching import Job, Match, check_matching

HOUR = 3600


def category(name, dbm=1000, tbm=100 * HOUR, d=2 * HOUR, t=HOUR):
    return Category(name, 100, "group", dbm, tbm, d, t)


def arrival(name, hour, cat="c", dbm=1000, tbm=100 * HOUR, link=None):
    return Arrival(f"arr-{name}", name, round(hour * HOUR), "in", cat, dbm, tbm, 0, 0, linked_departure=link)


def departure(name, hour, cats=("c",), dbm=0, tbm=0):
    return Departure(name, round(hour * HOUR), "out", tuple(cats), dbm, tbm, 0, 0)


def site(categories, arrivals, departures, initial=(), reuses=(), **parameters):
    tables = ({each.name: each for each in table} for table in (categories, arrivals, departures, initial))
    return Instance(*tables, reuses=dict(reuses), parameters=Parameters(**parameters))


def random_site(seed, size=4):
    """Events crowd around midnight, limits are tight, and some units have more left than a job would give them."""
    random = Random(seed)
    lengths = [0, HOUR, 2 * HOUR, 3 * HOUR] + [25 * HOUR] * (seed % 7 == 0)
    categories = [
        category(name, random.randint(4, 9) / 10, random.randint(4, 9), *random.choices(lengths, k=2)) for name in "ab"
    ]

    def hour():
        return random.choice((24, 24, 48)) + random.randint(-5, 5)

    def unit():
        return random.choice("aab"), random.randint(0, 7) / 10, random.randint(0, 7)

    departures = [
        departure(
            f"D{n}", hour(), random.choice(("a", "ab", "ab", "b")), random.randint(0, 4) / 10, random.randint(0, 4)
        )
        for n in range(size)
    ]
    arrivals = [arrival(f"T{n}", hour() - 4, *unit()) for n in range(random.randint(0, (size + 1) // 2))]
    arrivals += [
        arrival(f"L{n}", trip.time / HOUR + random.randint(1, 2), *unit(), link=trip.name)
        for n, trip in enumerate(departures)
        if random.random() < 0.65
    ]
    name, dbm, tbm = unit()
    initial = [InitialTrain("I", name, "yard", dbm, tbm)] * (random.random() < 0.7)
    wishes = zip(random.sample(arrivals, len(arrivals)), random.sample(departures, size))
    reuses = [(a.name, d.name) for a, d in wishes if random.random() < 0.6]
    uncov_cost, reuse_cost = random.choice([(1000, 100)] * 5 + [(100, 250), (7.5, 0), (0, 3)])
    limits = {"max_maint": random.choice((0, 1, 1, 1, 2)), "uncov_cost": uncov_cost, "reuse_cost": reuse_cost}
    return site(categories, arrivals, departures, initial, reuses, nb_days=3, **limits)


def brute_force(instance, turnaround=0):
    """The least cost of all matchings. In time order, a valid matching's beginnings are valid too."""
    trips = sorted(instance.departures.values(), key=lambda trip: trip.time)
    trains = dict.fromkeys(instance.initial_trains, 0) | {a.train: a.time for a in instance.arrivals.values()}

    def least(matching, rest):
        audit = check_matching(instance, matching, turnaround)
        if not audit.valid or not rest:
            return audit.cost if audit.valid else float("inf")
        trip, used = rest[0], {match.train for match in matching.values()}
        costs = [least(matching, rest[1:])]
        for train in (name for name, time in trains.items() if time <= trip.time and name not in used):
            days = range(trains[train] // DAY + 1, trip.time // DAY + 2)
            for order in "", "D", "T", "DT", "TD":
                for chosen in product(days, repeat=len(order)):
                    costs.append(least(matching | {trip.name: Match(train, tuple(map(Job, order, chosen)))}, rest[1:]))
        return min(costs)

    return least({}, trips)
