"""Plans which train units run which trips, and on which depot track each waits, as one problem.

Names are imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cases import Case, InputError, Plan, check_plan, read_case, read_plan, write_case
    from integration.result import Progress, Result
    from integration.solving import solve

__all__ = [
    "Case",
    "InputError",
    "Plan",
    "Progress",
    "Result",
    "check_plan",
    "read_case",
    "read_plan",
    "solve",
    "write_case",
]

_HOMES = {"Progress": "integration.result", "Result": "integration.result", "solve": "integration.solving"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'rollyard' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "cases")), name)


def __dir__() -> list[str]:
    return __all__
