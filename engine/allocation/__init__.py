"""Processes 2 to 7: from each state's equivalent MW to the tie benefits of each area and tie."""

from tiebenefits.engine.allocation.allocated import Allocated, allocate
from tiebenefits.engine.allocation.hqicc import credits
from tiebenefits.engine.allocation.states import all_states, needed_state_count, needed_states, state_name

__all__ = ["Allocated", "all_states", "allocate", "credits", "needed_state_count", "needed_states", "state_name"]
