"""Cases from GTFS timetables."""

from cases.gtfs.importer import GtfsImport, import_gtfs

__all__ = ["GtfsImport", "import_gtfs"]
