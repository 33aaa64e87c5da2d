"""Each short hour's prices, and the duration curves, against a general LP solver on random systems."""

import os

import numpy as np
import pytest

from tests.engine.reference import Network
from tests.engine.test_against_reference import Trial
from tiebenefits.engine.kernels.kept_hours import HELPED, SUPPLY
from tiebenefits.engine.limited_by.causes import Causes
from tiebenefits.engine.limited_by.deliverable import deliverable_mw, neighbours
from tiebenefits.engine.limited_by.marks import cut_marks
from tiebenefits.engine.limited_by.short_hours import follow_stores, short_alone, still_short
from tiebenefits.engine.limited_by.tables import planned_out

SEEDS = range(int(os.environ.get("REFERENCE_SYSTEMS", "4")))
STEP_MW = 1e-3


class Looked(Trial):
    """The short hours of one load level, with their marks."""

    def __init__(self, seed, **features):
        super().__init__(seed, **features)
        system, sample = self.system, self.sample
        self.stores = follow_stores(system, sample, self.adjustment)
        self.hours = still_short(system, sample, self.adjustment, self.stores)
        self.causes = Causes(self.case, system)
        self.marks = cut_marks(system, self.hours, planned_out(self.case))
        self.own = self.reference.zones_in("A")

    def at_level(self, hours):
        return np.flatnonzero(hours.weight == self.system.weight[0, self.level])

    def counted(self):
        return self.reference.counted_hours("A").ravel()

    def first_step(self, hour):
        margin, relief, _ = self.reference.margins(hour, self.level_name, self.by_zone)
        alone, supply = {}, {}
        for area in self.system.areas:
            network = self.reference.network(hour, self.reference.zones_in(area), ())
            relieved = {zone: margin[zone] + relief[zone] for zone in network.zones}
            alone |= network.shared(relieved, {zone: -mw for zone, mw in relieved.items()})
            called = network.shared({zone: margin[zone] + alone[zone] + 1e-7 for zone in network.zones}, relief)
            supply |= {zone: margin[zone] + called[zone] + 3e-7 for zone in network.zones}
        return supply, alone

    def short_hours(self):
        """Each with its place among the engine's, which must be the same hours with the same shortfalls."""
        short = self.plain(self.system.ties)[self.own]
        hours, places = [hour for hour in self.counted() if short.loc[hour].max() > 1e-5], self.at_level(self.hours)
        np.testing.assert_allclose(self.hours.short_mw[places, : len(self.own)], short.loc[hours], atol=1e-3)
        return list(zip(hours, places, strict=True))

    def whole(self, hour):
        return self.reference.network(hour, self.system.zones, self.system.ties)

    def widened(self, network, limits):
        """By a step each way. `limits` are the engine's numbers for them."""
        links = sorted(self.case["links"]["link"])
        steps = [STEP_MW * (links.index(one["name"]) in limits) for one in network.links]
        wider = [
            one | {"low": one["low"] - step, "high": one["high"] + step}
            for one, step in zip(network.links, steps, strict=True)
        ]
        steps = [STEP_MW * (len(links) + place in limits) for place in range(len(network.interfaces))]
        interfaces = [
            (signs, low - step, high + step) for (signs, low, high), step in zip(network.interfaces, steps, strict=True)
        ]
        return Network(network.zones, wider, interfaces)


@pytest.mark.parametrize("seed", [2 * seed + 3 for seed in SEEDS[: len(SEEDS) // 2]])
def test_prices_are_in_proportion_to_what_a_wider_limit_saves_under_the_whole_rule(seed):
    trial = Looked(seed)
    plain = [one for one in trial.short_hours() if not trial.causes.rests_on_uneven_exchange(trial.marks[one[1]])]
    assert plain
    for hour, place in plain[:2]:
        line, network, first_step = trial.marks[place], trial.whole(hour), trial.first_step(hour)
        prices = np.abs(trial.causes.pricing.of(line).limit)
        networks = [network, *(trial.widened(network, [limit]) for limit in range(len(prices)))]
        short = [sum(map(one.shared(*first_step).get, trial.own)) for one in networks]
        saved = (short[0] - np.array(short[1:])) / STEP_MW
        assert (saved > 0.01).tolist() == (prices > 0).tolist()
        np.testing.assert_allclose(saved * prices.max(), prices * saved.max(), atol=0.01)


@pytest.mark.parametrize("seed", SEEDS)
def test_only_what_has_a_price_lessens_the_shortfall_with_stores_steps_and_changing_limits(seed):
    trial = Looked(seed, features=True, changing=True, storage=seed % 4 > 0, shared=seed % 4 > 1)
    hours, zones = trial.hours, trial.system.zones
    for hour, place in trial.short_hours():
        prices, network = trial.causes.pricing.with_first_call(trial.marks[place]), trial.whole(hour)
        held = hours.by_zone[place, HELPED, : len(zones)] * (trial.system.zone_area != trial.system.study)
        supply = (hours.by_zone[place, SUPPLY] + hours.own_stores_mw[place])[: len(zones)] + held + 1e-7
        short = [(zone, 0, mw) for zone, mw in zip(trial.own, hours.short_mw[place], strict=False)]

        def saved(limits, more_mw, network=network, supply=supply, short=short):
            margin = dict(zip(zones, supply + STEP_MW * more_mw, strict=True))
            left = trial.widened(network, limits).solve(margin, short, np.ones(len(short)))
            return (sum(mw for *_, mw in short) - left.sum()) / STEP_MW

        assert saved(np.flatnonzero(prices.limit == 0), prices.zone == 0) < 0.01
        assert 0.1 < saved(range(len(prices.limit)), 1.0) < np.abs(prices.limit).sum() + prices.zone.sum() + 0.01


@pytest.mark.parametrize("seed", SEEDS)
def test_what_each_neighbour_could_deliver(seed):
    trial = Looked(seed, features=True, changing=True)
    system, expected, ties = trial.system, [], trial.case["ties"]
    for hour in trial.counted():
        supply, alone = trial.first_step(hour)
        if max(map(alone.get, trial.own)) <= 1e-5:
            continue
        margin = {zone: (supply[zone] + alone[zone]) * (zone not in trial.own) for zone in system.zones}
        for area in neighbours(system):
            network = trial.reference.network(hour, system.zones, set(ties["tie"][ties["area"] == system.areas[area]]))
            links = [link for link in network.links if not {link["from"], link["to"]} <= set(trial.own)]
            sinks = [(zone, -np.inf, 0) for zone in trial.own]
            expected.append(
                -Network(system.zones, links, network.interfaces).solve(margin, sinks, np.ones(len(sinks))).sum()
            )
    hours = short_alone(system, trial.sample, trial.adjustment, None, 4)
    np.testing.assert_allclose(deliverable_mw(system, hours)[0][trial.at_level(hours)].ravel(), expected, atol=1e-3)
