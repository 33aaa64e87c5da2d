"""On the same draws, the engine agrees with the plain reference. REFERENCE_SYSTEMS sets how many systems are tried."""

import os

import numpy as np
import pandas as pd
import pytest

from tests.engine.random_systems import random_case
from tests.engine.reference import Reference
from tiebenefits.engine import evaluate
from tiebenefits.engine.sample import draw, hourly_outages
from tiebenefits.engine.system.build import build_system

SEEDS = range(int(os.environ.get("REFERENCE_SYSTEMS", "6")))


class Trial:
    """One year of a random system, screened at a lower adjustment than the one that is asked about."""

    def __init__(self, seed, **features):
        self.case = case = random_case(seed, **features)
        self.system = system = build_system(case)
        self.adjustment = np.random.default_rng(seed).integers(-1, 2, len(system.zones)) * 10.0
        self.by_zone = dict(zip(system.zones, self.adjustment, strict=True))
        self.sample = draw(system, self.adjustment - 7 * (seed % 4), seed, range(3, 4))
        failing = [
            sorted(case[table][case[table]["eford"] > 0][name])
            for table, name in (("links", "link"), ("storage", "unit"))
        ]
        outages = pd.DataFrame(hourly_outages(system, seed, 3), columns=[*system.zones, *failing[0], *failing[1]])
        self.reference = Reference(case, outages)
        self.level = seed // 2 % 2
        self.level_name = "high" if system.weight[0, self.level] == 0.25 else "low"

    def by_day(self, values):
        rows = self.sample.rows
        days = np.zeros((len(self.system.calendar.day_month), *values.shape[1:]), values.dtype)
        days[rows.day[rows.level == self.level]] = values[rows.level == self.level]
        return days

    def plain(self, ties_in=(), firm_mw=None):
        return self.reference.year(self.level_name, self.by_zone, ties_in, firm_mw)

    def check_shortfalls(self):
        system, rows, expected = self.system, self.sample.rows, self.plain(self.system.ties)
        areas, by_zone = evaluate.shortfalls(system, self.sample, self.adjustment)
        hour, level = rows.hour[rows.record][areas != 0], rows.level[self.sample.row_occasion][areas != 0]
        found = np.zeros(expected.shape)
        found[hour[level == self.level]] = by_zone[level == self.level]
        np.testing.assert_allclose(found, expected[list(system.zones)], atol=1e-3)
        lost = self.by_day(evaluate.lost_areas(system, self.sample, self.adjustment))
        assert lost.T.tolist() == [self.reference.lost_days(expected, area).tolist() for area in system.areas]
        assert len(by_zone), "the system should be short now and then"

    def check_states(self, count):
        states = np.arange(2 ** len(self.system.ties))
        lost = self.by_day(evaluate.lost_in_states(self.system, self.sample, self.adjustment, states))
        for state in np.random.default_rng(len(self.system.zones)).permutation(states)[:count]:
            ties_in = [tie for bit, tie in enumerate(self.system.ties) if state >> bit & 1]
            assert lost[:, state].tolist() == self.reference.lost_days(self.plain(ties_in), "A").tolist()

    def critical_mw(self):
        return self.by_day(evaluate.critical_mw(self.system, self.sample, self.adjustment))


@pytest.mark.parametrize("features", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_without_storage(seed, features):
    trial = Trial(seed, features=features)
    trial.check_shortfalls()
    trial.check_states(3)
    needed = np.array([trial.reference.needed_firm_mw(hour, trial.level_name, trial.by_zone) for hour in range(48)])
    np.testing.assert_allclose(trial.critical_mw(), needed[trial.reference.counted_hours("A")].max(axis=1), atol=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_storage(seed):
    trial = Trial(seed, features=seed % 3 == 0, storage=True)
    trial.check_shortfalls()
    trial.check_states(1)
    day, critical_mw = seed % 3, trial.critical_mw()[seed % 3]

    def lost_with(firm_mw):
        return trial.reference.lost_days(trial.plain(firm_mw=firm_mw), "A")[day]

    assert np.isinf(critical_mw) or not lost_with(critical_mw + 0.002)
    assert critical_mw == 0 or lost_with(min(critical_mw, 1e4) - 0.002)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 6])
def test_a_network_of_many_zones_and_links(seed):
    """The solver takes 64 columns and 32 rows at a time."""
    trial = Trial(seed, large=True)
    assert trial.system.network.columns.max() > 64
    assert trial.system.network.rows.max() > 32
    trial.check_shortfalls()
