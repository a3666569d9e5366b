"""A case's prices, and how exactly a cost is told. Nothing here depends on the unit in which they are given."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

from cases.model import columns
from cases.model.case import CaseTables

CENT = 0.01
MILLIONTH = 1e-6

Tables = TypeVar("Tables", bound=CaseTables)

_PRICED = {
    table: [column.field for column in its_columns if column.name.startswith("cost")]
    for table, its_columns in {
        "settings": columns.SETTINGS,
        "unit_types": columns.UNIT_TYPES,
        "trips": columns.TRIPS,
        "empty_runs": columns.EMPTY_RUNS,
        "workshop": columns.WORKSHOP,
    }.items()
}


def negligible(cost: float) -> float:
    """How far below this cost a bound may lie for the plan to be optimal: a cent at most, and a millionth at most."""
    return min(CENT, MILLIONTH * cost)


def denoised(cost: float, beside: float = 0) -> float:
    """Without the noise that sums leave in the last digits, and with all the rest however small the cost.

    A difference has the noise of the costs that it is taken `beside`.
    """
    size = max(abs(cost), beside)
    digits = 12 - math.floor(math.log10(size)) if 0 < size < math.inf else 0
    return round(cost, max(4, digits)) + 0.0


def prices_in(case: CaseTables) -> Iterator[float]:
    """Every price above 0."""
    for table, fields in _PRICED.items():
        records = [case.settings] if table == "settings" else getattr(case, table)
        yield from (price for record in records for field in fields if (price := getattr(record, field)))


def with_prices_times(case: Tables, factor: float) -> Tables:
    """The same case in another unit of cost."""

    def repriced(table: str, record: Any) -> Any:
        prices = {field: price * factor for field in _PRICED[table] if (price := getattr(record, field))}
        return replace(record, **prices) if prices else record

    if factor == 1:
        return case
    tables: dict[str, Any] = {
        table: [repriced(table, record) for record in getattr(case, table)] for table in _PRICED if table != "settings"
    }
    return replace(case, settings=repriced("settings", case.settings), **tables)
