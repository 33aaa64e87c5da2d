"""On the same draws, the engine agrees with the plain reference. REFERENCE_SYSTEMS sets how many systems are tried."""

import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import hourly_outages
from tests.engine.random_systems import random_case
from tests.engine.reference import Reference
from tiebenefits.engine import evaluate
from tiebenefits.engine.sample import draw
from tiebenefits.engine.system.build import build_system

SEEDS = range(int(os.environ.get("REFERENCE_SYSTEMS", "6")))


def _outages(case, seed):
    """From systems that use no shared store and no condition, so that the engine's handling of those is tested too."""
    plain = case.with_tables(storage=case["storage"].assign(shared=False), limit_conditions=pd.DataFrame())
    system = build_system(plain)
    failing = [
        sorted(case[table][case[table]["eford"] > 0][name]) for table, name in (("links", "link"), ("storage", "unit"))
    ]
    outages = pd.DataFrame(hourly_outages(system, seed, 3), columns=[*system.zones, *failing[0], *failing[1]])
    for name in set(case["limit_conditions"]["unit"]) & set(case["units"]["unit"]):
        unit = case["units"][case["units"]["unit"] == name]
        alone = build_system(plain.with_tables(units=unit.assign(winter_mw=np.nan), maintenance=pd.DataFrame()))
        lost_mw = hourly_outages(alone, seed, 3)[:, : len(system.zones)].sum(axis=1)
        outages[name] = lost_mw > unit["capacity_mw"].iloc[0] - 1e-3
    return outages


class Trial:
    """One year of a random system, screened at a lower adjustment than the one that is asked about."""

    def __init__(self, seed, **features):
        self.case = case = random_case(seed, **features)
        self.system = system = build_system(case)
        self.adjustment = np.random.default_rng(seed).integers(-1, 2, len(system.zones)) * 10.0
        self.by_zone = dict(zip(system.zones, self.adjustment, strict=True))
        self.sample = draw(system, self.adjustment - 7 * (seed % 4), seed, range(3, 4))
        self.reference = Reference(case, _outages(case, seed))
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

    def check_use(self):
        """After `check_shortfalls`. Every reservoir is followed, as it is for the energy in a result."""
        stores, weight = self.system.stores, np.eye(2)[[self.level]]
        system = replace(self.system, stores=stores._replace(reservoir=stores.reservoir & False), weight=weight)
        sample = draw(system, self.adjustment, self.case.settings.simulation.seed, range(3, 4))
        use = evaluate.new_use(system, sample)
        evaluate.shortfalls(system, sample, self.adjustment, use)
        own_mwh, others_mwh, empty_hours = use.by_store[0]
        np.testing.assert_allclose(own_mwh + others_mwh, [one.delivered for one in self.reference.stores], atol=0.01)
        assert empty_hours.tolist() == [one.empty_hours for one in self.reference.stores]

    def check_critical_mw(self, day):
        critical_mw = self.critical_mw()[day]

        def lost_with(firm_mw):
            lost = self.reference.lost_days(self.plain(firm_mw=firm_mw), "A")
            direct = evaluate.lost_in_isolation(self.system, self.sample, self.adjustment, firm_mw)
            assert self.by_day(direct).tolist() == lost.tolist()
            return lost[day]

        assert np.isinf(critical_mw) or not lost_with(critical_mw + 0.002)
        assert critical_mw == 0 or lost_with(min(critical_mw, 1e4) - 0.002)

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
    trial = Trial(seed, features=features, changing=features and seed % 3 > 0)
    trial.check_shortfalls()
    trial.check_states(3)
    needed = np.array([trial.reference.needed_firm_mw(hour, trial.level_name, trial.by_zone) for hour in range(48)])
    np.testing.assert_allclose(trial.critical_mw(), needed[trial.reference.counted_hours("A")].max(axis=1), atol=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_storage(seed):
    trial = Trial(seed, features=seed % 3 == 0, storage=True)
    trial.check_shortfalls()
    trial.check_use()
    trial.check_states(1)
    trial.check_critical_mw(seed % 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_shared_stores(seed):
    trial = Trial(seed, features=seed % 3 != 1, storage=True, shared=True, changing=seed % 7 in (2, 3, 5))
    trial.check_shortfalls()
    trial.check_use()
    trial.check_states(1)
    trial.check_critical_mw(seed % 3)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 6])
def test_a_network_of_many_zones_and_links(seed):
    """The solver takes 64 columns and 32 rows at a time."""
    trial = Trial(seed, large=True)
    assert trial.system.network.columns.max() > 64
    assert trial.system.network.rows.max() > 32
    trial.check_shortfalls()
