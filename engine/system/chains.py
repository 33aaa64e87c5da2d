"""Units, links and stores as the Markov chains that the sampler draws."""

import hashlib
from collections.abc import Mapping

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import Calendar, Chains
from tiebenefits.engine.system.flags import column_and_bit
from tiebenefits.engine.system.fleet import Fleet

_FINEST_QUANTUM_MW = 1e-4
_MOST_QUANTA = 2e9  # An outage is a 32-bit integer.


def outage_quantum_mw(fleet: Fleet, shared: pd.DataFrame) -> float:
    """Whole quanta add up exactly in any order. A quantum is 0.1 kW unless a zone has over 200 GW."""
    multiplier = np.r_[fleet.profiles.max(axis=1, initial=0), 1.0][fleet.units["rating_number"]]
    highest_mw = np.r_[fleet.rating_mw.max(axis=1, initial=0) * multiplier, shared["power_mw"]]
    by_zone = np.bincount(np.r_[fleet.units["column"], shared["column"]].astype(np.int64), highest_mw)
    quantum = _FINEST_QUANTUM_MW
    while by_zone.max(initial=0) / quantum > _MOST_QUANTA:
        quantum *= 10
    return quantum


def _key(name: str) -> int:
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest(), "little")


def build_chains(
    fleet: Fleet, others: pd.DataFrame, unit_flag: Mapping[str, int], calendar: Calendar, quantum_mw: float
) -> Chains:
    """`others` are the links and stores that can fail: `name`, `column`, `eford`, `mttr_hours` and `quanta` when out.

    Chains of one name have the same draws. A unit in `unit_flag` comes again, to set that flag while wholly out.
    """
    rows, state_counts = np.unique(fleet.states["row"].to_numpy(int), return_counts=True)
    states = fleet.states.assign(bound=fleet.states.groupby("row")["probability"].cumsum().clip(upper=1.0))
    units, ones = fleet.units.iloc[rows], np.ones(len(others), np.int64)
    is_marked = units["unit"].isin(list(unit_flag)).to_numpy()
    marked, marked_states = units[is_marked], states[states["row"].isin(rows[is_marked])]
    days = len(calendar.day_month)
    marked_column, marked_bit = column_and_bit(marked["unit"].map(unit_flag).to_numpy())
    steady = np.r_[others["quanta"], marked_bit].astype(float)
    ends_segment = np.zeros((len(rows) + len(steady), days), bool)
    ends_segment[: len(rows), :-1], ends_segment[:, -1] = (
        (fleet.rating_mw[:, 1:] != fleet.rating_mw[:, :-1])[rows],
        True,
    )
    chain, last_day = np.nonzero(ends_segment)
    of_unit = chain < len(rows)
    names = [*("unit " + units["unit"]), *others["name"], *("unit " + marked["unit"])]
    sums = np.ascontiguousarray(np.pad(fleet.profiles.cumsum(axis=1), ((0, 0), (1, 0))))
    marks = [np.searchsorted(row, np.linspace(0, row[-1], len(row)) * (1 - 1e-12)).clip(1) - 1 for row in sums]
    return Chains(
        key=np.array([_key(name) for name in names], np.uint64),
        column=np.r_[units["column"], others["column"], marked_column].astype(np.int64),
        mttr_hours=np.r_[units["mttr_hours"], others["mttr_hours"], marked["mttr_hours"]].astype(float),
        first_state=np.r_[0, state_counts, ones, state_counts[is_marked]].cumsum().astype(np.int64),
        state_bound=np.r_[states["bound"], others["eford"], marked_states["bound"]].astype(float),
        state_share=np.r_[states["share"], ones, marked_states["share"] > 1 - 1e-9].astype(float),
        first_segment=np.searchsorted(
            chain * days + last_day, np.arange(len(names)) * days + calendar.weather_start[:-1, None]
        ),
        segment_end=calendar.day_start[last_day + 1],
        segment_rating=np.r_[fleet.rating_mw[rows[chain[of_unit]], last_day[of_unit]] / quantum_mw, steady],
        rating_profile=np.r_[units["rating_number"], np.full(len(steady), -1)].astype(np.int64),
        outage_profile=np.r_[units["outage_number"], -ones, marked["outage_number"]].astype(np.int64),
        profiles=fleet.profiles,
        profile_sums=sums,
        profile_marks=np.array(marks, np.int32).reshape(sums.shape),
    )
