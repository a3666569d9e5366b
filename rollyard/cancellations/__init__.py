"""Why each trip of a plan is cancelled."""

from rollyard.cancellations.causes import CAUSES, Cancellation, cancellations, is_optional

__all__ = ["CAUSES", "Cancellation", "cancellations", "is_optional"]
