"""From a timetable to a case."""
