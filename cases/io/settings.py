"""Reads the table `settings`, in which each row is read as a column of its own would be."""

import math
from dataclasses import replace
from typing import Any

from cases.errors import InputError, Problem, nearest
from cases.io.loading import Loader
from cases.io.sources import key
from cases.model.case import FORMAT, Settings
from cases.model.values import unchecked
from cases.tables import schema
from cases.validate.ranges import newer_format


def read_settings(loader: Loader) -> Settings:
    """The settings. Faults are left with the loader, which also learns where each setting was given."""
    values: dict[str, Any] = {}
    places = loader.settings_at
    grid = loader.grids.get("settings")
    if grid is None or "settings" in loader.broken:
        return Settings()
    columns = {key(column.name): column for column in schema.SETTING_VALUES}
    for row, name, text in zip(grid.rows, grid.cells.get("setting", ()), grid.cells.get("value", ())):
        column = columns.get(key(name))
        if column is None:
            loader.problems.append(Problem(_no_such_setting(name), grid.table.name, row, "setting", name))
        elif column.name in places:
            fault = f"repeated: row {places[column.name].row} has the same setting"
            loader.problems.append(Problem(fault, grid.table.name, row, "setting", name))
        else:
            places[column.name] = Problem("", grid.table.name, row, "value", text)
            try:
                if text:
                    values[column.name] = grid.spelling.value(column, text)
            except ValueError as error:
                loader.problems.append(replace(places[column.name], message=f"{column.name}: {error}"))
    if FORMAT < values.get("format", FORMAT) < math.inf:
        # Whatever else looks wrong may be right in that format.
        raise InputError(replace(places["format"], message=newer_format(values["format"])))
    with unchecked():
        return Settings(**values)


def _no_such_setting(name: str) -> str:
    names = [each.name for each in schema.SETTING_VALUES]
    slip = nearest(name, names, 0.7)
    return f"no such setting; {f'did you mean {slip}?' if slip else 'there are ' + ', '.join(names)}"
