"""The slopes behind the standard errors, against plain passes over the whole sample."""

import numpy as np
import pytest

from tests.engine.cases import rows, tight_areas
from tiebenefits.engine import evaluate, slopes
from tiebenefits.engine.calibration.proxies import spread_for
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.sample import draw
from tiebenefits.engine.system.build import build_system

ADJUSTMENT_MW, STATES, SUPPLY_MW = np.array([500.0, 550, 150, -350]), np.array([0, 5, 31]), np.array([0.0, 250, 450])
BATTERY = rows("unit zone power_mw energy_mwh efficiency", ("battery", "A1", 100, 150, 0.85))


def measured_and_plain(case, years, relative_error):
    system = build_system(case)
    spread = spread_for(case, system)
    points = slopes.nudges(spread, ADJUSTMENT_MW, np.full(4, 200.0))
    by_zone = spread.by_zone(points)
    sample = draw(system, by_zone.min(axis=0), 1, range(years))
    weight, trace = sample.weight(system), system.weight.max() / 2
    in_states = np.array([weight @ evaluate.lost_in_states(system, sample, one, STATES) for one in by_zone])
    alone = np.array([weight @ (evaluate.critical_mw(system, sample, one)[:, None] > SUPPLY_MW) for one in by_zone])
    areas, in_states_slope, alone_slope = (
        np.log((days[:4] + trace) / (days[4:] + trace)).T / 100
        for days in (evaluate.loss_days(system, sample, by_zone), in_states, alone)
    )
    state_days = in_states.mean(axis=0)
    found = slopes.Estimates(ADJUSTMENT_MW, state_days[-1], np.full(4, relative_error), STATES, state_days, SUPPLY_MW)
    with LocalPool(1) as pool:
        measured = slopes.measure_slopes(Draws(pool, system, 1, years), spread, points, found)
    return measured, areas, in_states_slope - alone_slope


@pytest.mark.parametrize("stores", [BATTERY[:0], BATTERY, BATTERY.assign(shared=True)])
def test_with_every_loss_kept_the_slopes_are_those_of_plain_passes(stores, monkeypatch):
    monkeypatch.setattr(slopes, "_LOSSES_KEPT", (1e12, 1e12))
    measured, areas, states = measured_and_plain(tight_areas(days=30).with_tables(storage=stores), 60, 0.0)
    np.testing.assert_allclose(measured.areas, areas, rtol=0.02)
    np.testing.assert_allclose(measured.states, states, atol=1e-4)


def test_a_share_of_the_losses_gives_nearly_the_same_slopes():
    measured, areas, states = measured_and_plain(tight_areas(), 2000, 0.01)
    assert not np.array_equal(measured.areas, areas)
    np.testing.assert_allclose(measured.areas, areas, atol=0.12 / 200)
    np.testing.assert_allclose(measured.states, states, atol=0.15 / 200)
    assert np.abs(measured.states[0]).max() < 1e-12  # With no ties the state is the isolated area.
