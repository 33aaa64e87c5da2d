"""Refusing, before the work starts, a sample that is too large to hold or to follow shared stores through."""

from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import draw_batches
from tiebenefits.engine.system.model import System
from tiebenefits.schemas.errors import InputError

_ALWAYS_ALLOWED_BYTES = 16e9
_SHARE_OF_MEMORY = 0.6
_MOST_ROWS = 200e6  # A study passes over them about a hundred times, at about a microsecond each.
_PASSES = 100
_STORES_IN_A_ROW = 30  # More stores than this make each row dearer.
_TRIAL_YEARS = 4


def room_for(pool: Pool, size: float) -> float:
    """The most bytes that a sample may take. The workers are asked only if `size` is large, since that starts them."""
    if size <= _ALWAYS_ALLOWED_BYTES:
        return _ALWAYS_ALLOWED_BYTES
    return max(_SHARE_OF_MEMORY * pool.memory_bytes, _ALWAYS_ALLOWED_BYTES)


def _trial(system: System, lowest_mw: Floats, seed: int, ties_in: bool) -> tuple[float, float]:
    rows = size = 0
    for sample in draw_batches(system, lowest_mw, seed, range(_TRIAL_YEARS), ties_in=ties_in):
        rows, size = rows + len(sample.rows.record), size + sample.bytes
    return rows / _TRIAL_YEARS, size / _TRIAL_YEARS


def _measured(pool: Pool, system: System, lowest_mw: Floats, seed: int, ties_in: bool) -> tuple[float, float]:
    return pool.gather([pool.submit(_trial, pool.put(system), lowest_mw, seed, ties_in)])[0]


def rows_a_year(pool: Pool, system: System, lowest_mw: Floats, seed: int, *, ties_in: bool) -> float:
    """The hours that are kept, counting each load level and weather year."""
    return _measured(pool, system, lowest_mw, seed, ties_in)[0]


def check_size(pool: Pool, system: System, lowest_mw: Floats, seed: int, years: int, *, one_pass: bool = False) -> None:
    """With `one_pass`, the years are followed once with all ties in, and none is kept."""
    if not system.has_shared_stores:
        return
    most_rows = _MOST_ROWS * (_PASSES if one_pass else 1) / max(len(system.stores.zone) / _STORES_IN_A_ROW, 1)
    hours = len(system.hour_of_day)
    all_rows = hours * system.weight.shape[1]
    all_bytes = 0 if one_pass else 4 * (hours * (system.outage_columns + 8) + 2 * all_rows)
    if all_rows * years <= most_rows and all_bytes * years <= _ALWAYS_ALLOWED_BYTES:
        return
    rows, size = _measured(pool, system, lowest_mw, seed, one_pass)
    most_years = int(min(most_rows / max(rows, 1), years if one_pass else room_for(pool, size * years) / max(size, 1)))
    if years > most_years:
        raise InputError(
            f"the shared stores have to be followed through {rows:,.0f} hours of each simulated year, counting every "
            f"load level and weather year, and that allows at most {most_years:,} years. Simulate fewer years, or use "
            "fewer load levels, weather years or stores. A reservoir that never runs low costs least as a row of "
            "`units`."
        )
