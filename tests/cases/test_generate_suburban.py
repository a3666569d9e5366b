from collections import Counter

import networkx as nx
import pytest

import rollyard
from cases import InputError, format_of, read_case, stranded_trips
from cases.generate.stock import depot_stock
from cases.generate.suburban import LENGTHS, suburban_case


def fill(case):
    lengths = {kind.name: kind.length_m for kind in case.unit_types}
    return sum(lengths[unit.type] for unit in case.units) / sum(track.length_m for track in case.tracks)


def parts(case):
    return nx.number_connected_components(nx.Graph((trip.origin, trip.destination) for trip in case.trips))


def test_a_seed_gives_one_case():
    assert suburban_case(1, starts="given") == suburban_case(1, starts="given")
    assert suburban_case(1).trips != suburban_case(2).trips


def test_the_default_is_the_size_of_a_suburban_weekday():
    case = suburban_case()
    assert len(case.trips) == 1056
    assert 120 <= len(case.units) <= 160
    assert 0.85 <= fill(case) <= 0.95
    assert [kind.length_m for kind in case.unit_types] == [83.78, 42.58]
    assert len(suburban_case(lines=4, first_day="sat").trips) == 600


def test_starts_and_prices_change_nothing_else():
    plain, other = suburban_case(lines=2), suburban_case(lines=2, starts="given", pricing="peak")
    assert (plain.trips, plain.tracks, plain.targets) == (other.trips, other.tracks, other.targets)
    assert not any(unit.track for unit in plain.units)
    assert all(unit.track and unit.position for unit in other.units)
    assert (plain.settings.cost_seat_km, other.settings.cost_seat_km) == (0, 0.2)


def test_ten_thousand_trips_can_be_one_network():
    case = suburban_case(lines=57, connected=True, starts="given")
    assert (len(case.trips), parts(case)) == (10_062, 1)
    assert parts(suburban_case()) == 4


def test_a_week_has_a_weekend_and_trains_rest_at_night():
    case = suburban_case(lines=1, days=7)
    assert list(Counter(trip.departure // 86400 for trip in case.trips).values()) == [186] * 5 + [150] * 2
    departure = {trip.name: trip.departure for trip in case.trips}
    assert all(6 * 60 <= departure[trip.next] - trip.arrival <= 25 * 60 for trip in case.trips if trip.next)


@pytest.mark.parametrize(("seed", "types", "max_units"), [(0, 1, 1), (1, 2, 2), (2, 4, 4), (3, 8, 1), (4, 3, 3)])
def test_every_depot_has_its_trains_and_can_be_full(seed, types, max_units):
    case = suburban_case(seed, lengths=LENGTHS[:types], max_units=max_units, tightness=1, starts="given")
    units = Counter(unit.station for unit in case.units)
    assert all(units[depot] > stock.start for depot, stock in depot_stock(case.trips, 240).items())
    assert len({unit.type for unit in case.units}) == types
    assert 0.97 < fill(case) <= 1
    assert {(t.station, t.type): t.units for t in case.targets} == Counter((u.station, u.type) for u in case.units)


@pytest.mark.parametrize(
    "options",
    [{"lines": 0}, {"days": 10**6}, {"tightness": float("nan")}, {"lengths": ()}, {"max_units": 0}, {"starts": "x"}],
)
def test_senseless_options_are_refused(options):
    with pytest.raises(InputError):
        suburban_case(**options)


def test_peak_prices_bring_out_nearly_the_whole_fleet_and_cancel_nothing():
    case = suburban_case(lines=1, pricing="peak")
    result = rollyard.solve(case, gap=0.01)
    assert not result.audit.cancelled
    assert not result.audit.missed_targets
    assert len({unit for train in result.plan.trains.values() for unit in train}) >= 0.85 * len(case.units)


def test_yards_away_from_the_termini_are_reached_by_empty_runs():
    plain, case = suburban_case(lines=4, connected=True), suburban_case(lines=4, connected=True, yards="away")
    yards, termini = {track.station for track in case.tracks}, {trip.origin for trip in case.trips}
    assert case.trips == plain.trips and (format_of(plain), format_of(case)) == (1, 2)
    assert not yards & termini and len(yards) < len(termini) / 2
    assert all(len({run.origin, run.destination} & yards) == 1 for run in case.empty_runs)
    assert not stranded_trips(case)


@pytest.mark.parametrize("yards", ["termini", "away"])
def test_free_turns_allow_the_timetables_own(yards):
    given, case = suburban_case(lines=4, yards=yards), suburban_case(lines=4, yards=yards, free_turns=True)
    assert case.settings.free_turns and not any(trip.next for trip in case.trips)
    assert (case.units, case.tracks) == (given.units, given.tracks)
    departure = {trip.name: trip.departure for trip in given.trips}
    for trip in (trip for trip in given.trips if trip.next):
        station = case.station(trip.destination)
        assert station.turn_seconds <= departure[trip.next] - trip.arrival <= station.max_wait_seconds


def test_a_workshop_has_slots_every_day_for_more_km_than_the_timetable_has():
    case = suburban_case(lines=3, days=2, connected=True, yards="away", workshop=True, km_between=5000)
    assert all(0 < unit.km_left <= 5000 for unit in case.units)
    assert {slot.start // 86400 for slot in case.workshop} == {0, 1}
    assert len(case.workshop) * 5000 >= case.settings.max_units * sum(trip.km for trip in case.trips)


def test_a_case_that_repeats_says_nothing_of_one_day():
    case = suburban_case(lines=1, days=2, workshop=True, repeat=True)
    assert case.settings.repeat_h == 48 and case.workshop
    assert not case.targets and all(unit.km_left is None for unit in case.units)


def test_the_command_writes_the_case(cli, tmp_path):
    result = cli("generate", "case", "--lines", 1, "--lengths", "84,42,60", "--starts", "given", "--out", tmp_path)
    assert result.exit_code == 0
    assert "186 trips" in result.stdout
    written, made = read_case(tmp_path), suburban_case(lines=1, lengths=(84, 42, 60), starts="given")
    assert (written.trips, written.units, written.tracks) == (made.trips, made.units, made.tracks)
    assert cli("generate", "case", "--unit-types", 3, "--lengths", "84,42", "--out", tmp_path).exit_code == 2
