"""Many independent solves of one timetable: from free and fixed starts, on this machine or on a Dask cluster."""
