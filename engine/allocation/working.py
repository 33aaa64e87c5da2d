"""Runs Processes 2 to 7 in order, and keeps every intermediate value."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebenefits.engine.allocation import processes
from tiebenefits.engine.allocation.lookup import StateRows
from tiebenefits.engine.allocation.processes import MW, PairRows, Scaling
from tiebenefits.engine.allocation.states import Flags, StatePairs, area_members, area_pairs, tie_pairs
from tiebenefits.schemas.settings import Allocation


@dataclass(frozen=True)
class Working:
    """Arrays that depend on the states have the sample as their first axis; sample 0 is the estimate."""

    members: dict[str, Flags]
    area_pairs: dict[str, StatePairs]
    tie_pairs: dict[str, StatePairs]
    capability_mw: MW
    imports_mw: MW
    equivalent_mw: MW
    cut_none_mw: float
    cut_all_mw: float
    initial_total_mw: MW
    areas: Scaling
    ties: Scaling
    capped_tie_mw: MW
    capped_area_mw: MW
    capped_total_mw: MW
    limit_factor: MW
    tie_mw: MW
    area_mw: MW
    total_mw: MW


def work_out(
    equivalent_mw: MW, rows: StateRows, ties: pd.DataFrame, imports: pd.DataFrame, settings: Allocation
) -> Working:
    members = area_members(ties)
    groups = list(members.values())
    by_area, by_tie = area_pairs(ties, settings.method), tie_pairs(ties, settings.method)
    area_rows, tie_rows = ([PairRows(*map(rows, pairs)) for pairs in each.values()] for each in (by_area, by_tie))
    cut_none, cut_all = rows(np.array([[True] * len(ties), [False] * len(ties)]))
    capability_mw = ties["import_capability_mw"].to_numpy(dtype=float)
    area_capability_mw = np.array([math.fsum(capability_mw[own]) for own in groups])
    imports_mw = np.array([math.fsum(imports["mw"][imports["tie"] == tie]) for tie in ties["tie"]])

    initial_total_mw = processes.process_2_initial_total(equivalent_mw, cut_none, cut_all)
    areas = processes.process_3_areas(equivalent_mw, area_rows, initial_total_mw, area_capability_mw)
    scaled_ties = processes.process_4_ties(equivalent_mw, tie_rows, areas.initial_mw, groups, capability_mw)
    capped_tie_mw = processes.process_5_import_cap(scaled_ties.initial_mw, capability_mw, imports_mw)
    capped_area_mw = processes.process_6_area_sums(capped_tie_mw, groups, areas.initial_mw)
    capped_total_mw = processes.process_7_total(capped_area_mw, initial_total_mw)
    factor = processes.upper_limit_factor(capped_total_mw, settings.upper_limit_mw)

    return Working(
        members=members,
        area_pairs=by_area,
        tie_pairs=by_tie,
        capability_mw=capability_mw,
        imports_mw=imports_mw,
        equivalent_mw=equivalent_mw,
        cut_none_mw=float(equivalent_mw[0, cut_none]),
        cut_all_mw=float(equivalent_mw[0, cut_all]),
        initial_total_mw=initial_total_mw,
        areas=areas,
        ties=scaled_ties,
        capped_tie_mw=capped_tie_mw,
        capped_area_mw=capped_area_mw,
        capped_total_mw=capped_total_mw,
        limit_factor=factor,
        tie_mw=capped_tie_mw * factor[:, np.newaxis],
        area_mw=capped_area_mw * factor[:, np.newaxis],
        total_mw=np.minimum(capped_total_mw, np.inf if settings.upper_limit_mw is None else settings.upper_limit_mw),
    )
