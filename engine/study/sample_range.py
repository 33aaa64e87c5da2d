"""The pilot's findings, and how far below its adjustments the full sample should reach."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tiebenefits.engine.calibration.pilot import Estimate, pilot_years
from tiebenefits.engine.calibration.proxies import estimate_with_proxies, spread_for
from tiebenefits.engine.calibration.search import scale_mw
from tiebenefits.engine.kernels.arrays import Floats
from tiebenefits.engine.pool import Pool
from tiebenefits.engine.sample import draw
from tiebenefits.engine.study.scope import Season
from tiebenefits.engine.system.model import System
from tiebenefits.engine.uncertainty import NUDGE
from tiebenefits.schemas.case import Case

_SPARE_SCALES = (0.1, 0.6, 2.0)  # A sample that reaches further survives larger edits to the ties, but is larger.
_TRIAL_YEARS = 20


def _bytes_a_year(system: System, lowest_mw: Floats, seed: int) -> float:
    sample = draw(system, lowest_mw, seed, range(_TRIAL_YEARS))
    return sum(values.nbytes for values in (*sample.records, *sample.rows[2:])) / _TRIAL_YEARS


def find_range(case: Case, system: System, pool: Pool, season: Season, proxies: Mapping[str, int]) -> dict[str, Any]:
    """Plain values: the estimate, the proxy units, the floor that is `needed`, and `choices` of floors with sizes."""
    simulation, floors = case.settings.simulation, [system.no_adjustment]
    found, needed = Estimate(np.zeros(0), np.zeros((0, 0)), np.zeros(0)), system.no_adjustment
    if case.settings.calibration.conditions != "none":
        found, proxies, system = estimate_with_proxies(case, system, pool, season.months, season.target_lole, proxies)
        spread, scale = spread_for(case, system), scale_mw(found.slopes)
        doubt = np.minimum(3 * found.noise / np.sqrt(pilot_years(system, season.target_lole, simulation.years)), 1.5)

        def floor(scales: Floats | float) -> Floats:
            return spread.by_zone(np.maximum(found.adjustment_mw - (NUDGE + scales) * scale, spread.lowest_mw))

        needed, floors = floor(0.0), [floor(doubt + spare) for spare in _SPARE_SCALES]
    shared = pool.put(system)
    sizes = pool.gather([pool.submit(_bytes_a_year, shared, lowest_mw, simulation.seed) for lowest_mw in floors])
    return {
        "estimate": {name: values.tolist() for name, values in vars(found).items()},
        "proxies": dict(proxies),
        "needed": needed.tolist(),
        "choices": [[lowest_mw.tolist(), size] for lowest_mw, size in zip(floors, sizes, strict=True)],
    }
