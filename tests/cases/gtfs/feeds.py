"""Small, invented feeds."""

import zipfile

from cases.gtfs import import_gtfs
from cases.model.times import format_time

MONDAY = "2024-01-08"
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n"
TRIPS = "trip_id,route_id,service_id,block_id\n"
STOPS = "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
ROUTES = "route_id,route_short_name,route_long_name,route_type,agency_id\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
TRANSFERS = "from_trip_id,to_trip_id,transfer_type\n"
EXCEPTIONS = "service_id,date,exception_type\n"
# The stops lie 1.6 km apart on a line going north.
FEED = {
    "agency": "agency_id,agency_name\nN,Northern\n",
    "routes": ROUTES + "r,R,Red,2,N\n",
    "stops": STOPS + "a,Ås,55,12,\nb,Bro,55.0144,12,\nc,Cove,55.0288,12,\n",
    "calendar": WEEK + "wk,1,1,1,1,1,0,0,20240101,20240131\n",
    "trips": TRIPS + "t,r,wk,\n",
    "stop_times": CALLS + "t,06:00:00,06:00:00,a,1,\nt,06:10:00,06:10:00,b,2,\n",
}


def calls(*rows):
    """Stop times of trip t, from (time, stop, sequence) and perhaps a distance."""
    return CALLS + "".join(f"t,{time},{time},{stop},{n},{''.join(far)}\n" for time, stop, n, *far in rows)


def timetable(*trips):
    """The files for trips given as (id, from, to, minute of departure, minute of arrival) and perhaps a block."""
    rows = [
        f"{name},{format_time(minute * 60)},{format_time(minute * 60)},{stop},{n},\n"
        for name, origin, destination, departure, arrival, *_ in trips
        for n, stop, minute in ((1, origin, departure), (2, destination, arrival))
    ]
    listed = "".join(f"{trip[0]},r,wk,{''.join(trip[5:])}\n" for trip in trips)
    return {"trips": TRIPS + listed, "stop_times": CALLS + "".join(rows)}


def trips(path, date=MONDAY, **options):
    return import_gtfs(path, date, **options).case.trips


def notes(path, **options):
    return "\n".join(import_gtfs(path, MONDAY, **options).notes)


def links(path, **options):
    return {trip.name: trip.next for trip in trips(path, **options) if trip.next}


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def stops_at(**places):
    """stops.txt for stops that are named as their ids, each at (km east, km north) and perhaps with another name."""
    rows = (
        f"{key},{''.join(name) or key},{north / 111.195},{10 + east / 111.195},\n"
        for key, (east, north, *name) in places.items()
    )
    return STOPS + "".join(rows)


def schedule(*trips):
    """The files for trips given as "id: stop minute, stop minute ...". After the id may come route, service, block."""
    listed, rows = TRIPS, CALLS
    for trip in trips:
        head, stops = trip.split(":")
        name, *given = head.split()
        listed += ",".join([name, *given, *["r", "wk", ""][len(given) :]]) + "\n"
        for n, (stop, *minute) in enumerate(map(str.split, stops.split(","))):
            time = format_time(int(minute[0]) * 60) if minute else ""
            rows += f"{name},{time},{time},{stop},{n},\n"
    return {"trips": listed, "stop_times": rows}
