"""Results that need no simulation: an allocation of given states, and an earlier result brought up to date."""

from tiebenefits.tasks.allocation.changes import Changes
from tiebenefits.tasks.allocation.given_states import allocate_case
from tiebenefits.tasks.allocation.reconfiguration import reconfigure

__all__ = ["Changes", "allocate_case", "reconfigure"]
