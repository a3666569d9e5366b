"""Each depot's day as the plan states it, whether or not that keeps the rules."""

from collections.abc import Iterable
from typing import Any

from cases import Move, Start, Track

Record = dict[str, Any]


def depot_days(tracks: Iterable[Track], start: Iterable[Start], moves: Iterable[Move]) -> list[Record]:
    """`moves` are in the order in which they happen.

    A stay is on its track once `enters` of its depot's moves have been made, and until `leaves` have. A track's units
    stand in the order of their `rank`, from end B. A track that does not exist has no length.
    """
    days = _Days(tracks)
    for row in sorted(start, key=lambda row: row.position):
        days.enter(row.unit, row.station, row.track, None, "A")
    for move in moves:
        days.make(move)
    return [depot | {"tracks": list(depot["tracks"].values())} for depot in days.depots.values()]


class _Days:
    def __init__(self, tracks: Iterable[Track]) -> None:
        self.depots: dict[str, Record] = {}
        self._standing: dict[str, tuple[Record, Record]] = {}
        for track in tracks:
            self._depot(track.station, track.name)["tracks"][track.name] |= {
                "length": track.length_m,
                "twoEnded": track.access == "free",
            }

    def make(self, move: Move) -> None:
        row = {name: getattr(move, name) for name in ("time", "move", "unit", "track", "end", "trip")}
        self._depot(move.station, move.track)["moves"].append(row)
        if move.move == "in":
            self.enter(move.unit, move.station, move.track, move.time, move.end)
        else:
            self._lift(move.unit, move.time)

    def enter(self, unit: str, station: str, track: str, time: int | None, end: str) -> None:
        self._lift(unit, time)
        depot = self._depot(station, track)
        rank = (len(depot["stays"]) + 1) * (-1 if end == "B" else 1)
        stay = {"unit": unit, "track": track, "rank": rank, "start": time, "enters": len(depot["moves"])}
        depot["stays"].append(stay)
        self._standing[unit] = depot, stay

    def _lift(self, unit: str, time: int | None) -> None:
        if unit not in self._standing:
            return
        depot, stay = self._standing.pop(unit)
        if time is None:
            depot["stays"].remove(stay)
            return
        # In a faulty plan a unit can turn up elsewhere with no move out of here: then only its time ends the stay.
        last = depot["moves"][-1] if depot["moves"] else {}
        stay["end"] = time
        if (last.get("unit"), last.get("time")) == (unit, time):
            stay["leaves"] = len(depot["moves"])

    def _depot(self, station: str, track: str) -> Record:
        depot = self.depots.setdefault(station, {"station": station, "tracks": {}, "moves": [], "stays": []})
        depot["tracks"].setdefault(track, {"name": track, "length": None, "twoEnded": False})
        return depot
