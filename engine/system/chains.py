"""Units, links and stores as the Markov chains that the sampler draws."""

import hashlib

import numpy as np
import pandas as pd

from tiebenefits.engine.kernels.arrays import Calendar, Chains
from tiebenefits.engine.system.fleet import Fleet

_FINEST_QUANTUM_MW = 1e-4
_MOST_QUANTA = 2e9  # An outage is a 32-bit integer.


def outage_quantum_mw(fleet: Fleet) -> float:
    """Whole quanta add up exactly in any order. A quantum is 0.1 kW unless a zone has over 200 GW."""
    multiplier = np.r_[fleet.profiles.max(axis=1, initial=0), 1.0][fleet.units["rating_number"]]
    by_zone = np.bincount(fleet.units["column"], fleet.rating_mw.max(axis=1, initial=0) * multiplier)
    quantum = _FINEST_QUANTUM_MW
    while by_zone.max(initial=0) / quantum > _MOST_QUANTA:
        quantum *= 10
    return quantum


def _key(name: str) -> int:
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest(), "little")


def build_chains(fleet: Fleet, others: pd.DataFrame, calendar: Calendar, quantum_mw: float) -> Chains:
    """`others` are the links and stores that can fail: `name`, `column`, `eford` and `mttr_hours`."""
    rows, state_counts = np.unique(fleet.states["row"].to_numpy(int), return_counts=True)
    units, ones = fleet.units.iloc[rows], np.ones(len(others), np.int64)
    rating = np.vstack([fleet.rating_mw[rows] / quantum_mw, np.ones((len(others), len(calendar.day_month)))])
    ends_segment = np.c_[rating[:, 1:] != rating[:, :-1], np.ones(len(rating), bool)]
    chain, last_day = np.nonzero(ends_segment)
    bounds = fleet.states.groupby("row")["probability"].cumsum().clip(upper=1.0)
    names = [*("unit " + units["unit"]), *others["name"]]
    return Chains(
        key=np.array([_key(name) for name in names], np.uint64),
        column=np.r_[units["column"], others["column"]].astype(np.int64),
        mttr_hours=np.r_[units["mttr_hours"], others["mttr_hours"]].astype(float),
        first_state=np.r_[0, state_counts, ones].cumsum().astype(np.int64),
        state_bound=np.r_[bounds, others["eford"]].astype(float),
        state_share=np.r_[fleet.states["share"], ones].astype(float),
        first_segment=np.searchsorted(chain, range(len(names))).astype(np.int64),
        segment_end=calendar.day_start[last_day + 1],
        segment_rating=rating[chain, last_day],
        rating_profile=np.r_[units["rating_number"], -ones].astype(np.int64),
        outage_profile=np.r_[units["outage_number"], -ones].astype(np.int64),
        profiles=fleet.profiles,
        profile_sums=np.ascontiguousarray(np.pad(fleet.profiles.cumsum(axis=1), ((0, 0), (1, 0)))),
    )
