"""Finds states in a `states` table, after checking that the tables can be allocated at all."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tiebenefits.engine.allocation.states import Flags, needed_state_count, needed_states, state_name
from tiebenefits.schemas.errors import InputError, Problem

_MOST_NAMED = 20
_MOST_LISTED = 2**14


class StateRows:
    """The row of each state. Raises `InputError` unless every state that `method` reads is there exactly once."""

    def __init__(self, states: pd.DataFrame, ties: pd.DataFrame, method: str) -> None:
        self._ties = list(ties["tie"])
        self._rows: dict[bytes, int] = {}
        problems = []
        for row, state in enumerate(_flags(states, self._ties)):
            if self._rows.setdefault(state.tobytes(), row) != row:
                problems.append(f'the state "{self.name(state)}" appears more than once. Keep one row for it.')
        problems += self._missing(ties, method)
        unknown = ~np.isfinite(states["equivalent_mw"].to_numpy(dtype=float))
        problems += [
            f'the state "{self.name(state)}" has no finite equivalent_mw.'
            for state in _flags(states[unknown], self._ties)
        ]
        if len(problems) > _MOST_NAMED:
            problems[_MOST_NAMED:] = [f"and {len(problems) - _MOST_NAMED:,} more problems like these."]
        if problems:
            raise InputError(Problem(message, "states") for message in problems)

    def __call__(self, states: Flags) -> NDArray[np.intp]:
        return np.array([self._rows[state.tobytes()] for state in states], dtype=np.intp)

    def name(self, state: Flags) -> str:
        return state_name(self._ties, state)

    def _missing(self, ties: pd.DataFrame, method: str) -> list[str]:
        count = needed_state_count(ties, method)
        if count > max(len(self._rows), _MOST_LISTED):
            return [f"the {method} method needs {count:,} states for these ties, and there are {len(self._rows):,}."]
        return [
            f'the state "{self.name(state)}" is missing, and the {method} method needs it.'
            for state in needed_states(ties, method)
            if state.tobytes() not in self._rows
        ]


def check_ties(ties: pd.DataFrame, imports: pd.DataFrame) -> None:
    if ties.empty:
        raise InputError(Problem("there are no ties, so there is nothing to allocate.", "ties"))
    faults = {
        "appears more than once": ties["tie"].duplicated(),
        "needs an area": ties["area"].isna() | (ties["area"] == ""),
        "needs an import_capability_mw of 0 or more": ~(ties["import_capability_mw"] >= 0),
    }
    problems = [
        Problem(f'the tie "{tie}" {fault}.', "ties") for fault, rows in faults.items() for tie in ties["tie"][rows]
    ]
    problems += [
        Problem(f'"{tie}" is not a tie. The ties are {", ".join(ties["tie"])}.', "imports", column="tie")
        for tie in sorted(set(imports["tie"]) - set(ties["tie"]))
    ]
    if problems:
        raise InputError(problems)


def _flags(states: pd.DataFrame, tie_names: list[str]) -> Flags:
    problems = [
        Problem("every tie needs a column of 1 (in) and 0 (out).", "states", column=tie)
        for tie in tie_names
        if tie not in states or not states[tie].isin([0, 1, False, True]).all()
    ]
    if problems:
        raise InputError(problems)
    return states[tie_names].to_numpy(dtype=bool)
