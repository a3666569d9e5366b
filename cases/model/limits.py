"""How large an input may be. Each limit is far above real use; docs/spreadsheets.md lists them."""

MB = 1_000_000

TABLE_BYTES = 50 * MB
"""One table of a case, yard or plan, or one workbook as it is stored."""
WORKBOOK_UNPACKED_BYTES = 300 * MB
WORKBOOK_MEMORY_BYTES = 800 * MB
WORKBOOK_SECONDS = 120
ZIP_UNPACKED_BYTES = 2000 * MB
ZIP_ENTRIES = 10_000
LINE_CHARACTERS = 100_000
TABLE_LINES = 2_200_000
TABLE_CELLS = 15_000_000

ROWS = {
    "unit_types": 200,
    "tracks": 50_000,
    "units": 50_000,
    "trips": 200_000,
    "stations": 50_000,
    "targets": 50_000,
    "empty_runs": 200_000,
    "formations": 10_000,
    "workshop": 50_000,
    "closures": 50_000,
    "events": 50_000,
    "settings": 1000,
    "movements": 200_000,
    "stays": 200_000,
    "summary": 1000,
    "notes": 1000,
    "trains": 200_000,
    "start": 50_000,
    "moves": 1_000_000,
    "empties": 400_000,
    "visits": 50_000,
    "rotations": 50_000,
    "itineraries": 1_000_000,
}

MAX_UNITS = 50

SECONDS = 400 * 24 * 3600
MINUTES = 100_000
AMOUNT = 1e6
"""Seats, demand, a trip's km and a unit's length."""
ROOM = 1e9
"""Lengths and km that only ever bound something, where a large number may stand for "no limit"."""
COST = 1e12
ID_CHARACTERS = 500
