"""Cases from GTFS timetables, and plans back into them."""

from cases.gtfs.exporter import export_gtfs
from cases.gtfs.importer import GtfsImport, import_gtfs

__all__ = ["GtfsImport", "export_gtfs", "import_gtfs"]
