"""ELCC and equivalent firm capacity, against exact convolution and against what they must be."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import bisect
from scipy.stats import binom

from tests.engine.cases import fleet, hourly, make_case, rows, three_areas
from tiebenefits.engine.capacity_value import value
from tiebenefits.engine.capacity_value.curve import Risk
from tiebenefits.engine.capacity_value.removal import remove
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.sample import outage_rows
from tiebenefits.engine.system.build import build_system, maintenance_schedule

PEAKS = np.linspace(800, 1010, 150)
SUN = np.random.default_rng(2).uniform(0.1, 0.9, len(PEAKS))
BOTH = ("elcc", "efc")


def at_five(values, otherwise=0.0):
    return np.where(np.arange(24) == 17, np.asarray(values)[:, None], otherwise).ravel()


def one_bus(*added, **tables):
    """Only one hour of each day is at risk, so convolution gives LOLE and EUE exactly."""
    units = pd.concat([fleet("A", 22, 53.0, 0.08), *added], ignore_index=True)
    return make_case(hourly(A=at_five(PEAKS, 100)), units, **tables)


def unit(mw, eford, zone="A", **more):
    return pd.DataFrame([{"unit": "new", "zone": zone, "capacity_mw": mw, "eford": eford, "mttr_hours": 10, **more}])


def store(power_mw, energy_mwh, zone="A"):
    return rows("unit zone power_mw energy_mwh efficiency", ("new", zone, power_mw, energy_mwh, 0.9))


def valued(case, names=("new",), **options):
    return compared(build_system(case), remove(case, names), **options)


def compared(system, removal, metric="lole", years=500, seed=1, workers=1):
    risk = Risk(0, metric)
    with LocalPool(workers) as pool:
        by_block = risk.of(Draws(pool, system, seed, years, pieces=workers), system.no_adjustment)
        reference = value.Reference(system, system.no_adjustment, risk, seed, years, by_block)
        return value.capacity_value(pool, reference, removal)


def exact_values(states, metric, peaks=PEAKS, weights=1.0):
    """`states` are the resource's (MW on each day, probability)."""

    def risk(load_mw):
        short = np.maximum(load_mw[:, None] - 53.0 * np.arange(23), 0)
        return (weights * ((short > 0 if metric == "lole" else short) @ binom.pmf(np.arange(23), 22, 0.92))).sum()

    def risk_with(added_mw):
        return sum(chance * risk(peaks + added_mw - mw) for mw, chance in states)

    return {
        "elcc": bisect(lambda mw: risk_with(mw) - risk(peaks), 0, 400, xtol=1e-3),
        "efc": bisect(lambda mw: risk(peaks - mw) - risk_with(0), 0, 400, xtol=1e-3),
    }


def assert_agrees(found, exact, largest_error_mw):
    for name in BOTH:
        assert 0 < found[f"{name}_se_mw"] < largest_error_mw
        assert found[f"{name}_mw"] == pytest.approx(exact[name], abs=3.5 * found[f"{name}_se_mw"])


@pytest.mark.parametrize("metric", ["lole", "eue"])
def test_a_unit_agrees_with_exact_convolution(metric):
    found = valued(one_bus(unit(150, 0.15)), metric=metric, years=1000)
    assert_agrees(found.figures, exact_values([(150, 0.85), (0, 0.15)], metric), 3)
    assert found.warnings == []


def test_a_unit_with_partial_outages_agrees_with_exact_convolution():
    states = rows("unit outage_mw probability", ("new", 50, 0.2), ("new", 120, 0.1))
    found = valued(one_bus(unit(120, np.nan), unit_states=states), years=1000)
    assert_agrees(found.figures, exact_values([(120, 0.7), (70, 0.2), (0, 0.1)], "lole"), 2.5)


def test_a_profile_in_weighted_weather_years_agrees_with_exact_convolution():
    def two_years(**columns):
        starts = {"mild": "2021-07-01", "hot": "2022-07-01"}
        years = [
            hourly(start, **{key: values[year] for key, values in columns.items()}).assign(weather_year=name)
            for year, (name, start) in enumerate(starts.items())
        ]
        return pd.concat(years, ignore_index=True)

    case = one_bus(unit(200, 0.0, rating_profile="sun")).with_tables(
        load=two_years(A=[at_five(PEAKS), at_five(PEAKS + 30)]),
        profiles=two_years(sun=[at_five(SUN), at_five(SUN / 2)]),
        weather_years=rows("weather_year weight", ("mild", 0.8), ("hot", 0.2)),
    )
    peaks, weights = np.r_[PEAKS, PEAKS + 30], np.repeat([0.8, 0.2], len(PEAKS))
    exact = exact_values([(200 * np.r_[SUN, SUN / 2], 1.0)], "lole", peaks, weights)
    assert_agrees(valued(case, years=1000).figures, exact, 1.5)


def test_standard_errors_match_the_spread_between_seeds():
    case = one_bus(unit(150, 0.15))
    systems = build_system(case), remove(case, ["new"])
    found = pd.DataFrame([compared(*systems, years=100, seed=seed).figures for seed in range(16)])
    for name in BOTH:
        assert 0.6 < found[f"{name}_mw"].std() / found[f"{name}_se_mw"].mean() < 1.6


@pytest.mark.parametrize("metric", ["lole", "eue"])
@pytest.mark.parametrize("case", [one_bus(unit(47.3, 0.0)), one_bus(storage=store(47.3, 1e9))], ids=["unit", "store"])
def test_a_perfect_unit_and_a_bottomless_store_are_worth_their_mw(case, metric):
    found = valued(case, metric=metric, years=200).figures
    assert [found[f"{name}_mw"] for name in BOTH] == pytest.approx([47.3, 47.3], abs=1e-6)
    assert [found[f"{name}_se_mw"] for name in BOTH] == [0, 0]


def test_perfect_units_are_worth_their_mw_behind_constraints_and_among_neighbours():
    case = three_areas()
    added = pd.concat([unit(7.0, 0.0, "A1"), unit(13.0, 0.0, "A2").assign(unit="other")])
    short = case.with_tables(load=case["load"].assign(A1=case["load"]["A1"] + 200))
    found = valued(short.with_tables(units=pd.concat([case["units"], added])), ["new", "other"], years=100)
    assert [found.figures[f"{name}_mw"] for name in BOTH] == pytest.approx([20, 20])
    assert found.zones.set_index("zone")["share"].to_dict() == pytest.approx({"A1": 0.35, "A2": 0.65})


def test_a_store_is_worth_only_what_it_can_sustain():
    """Load is 120 MW for four hours a day against 100 MW that never fails: 80 MWh short, less the store's 40."""
    load = np.tile(np.where(np.arange(24) // 4 == 4, 120, 20), 5)
    case = make_case(hourly(A=load), fleet("A", 1, 100.0), storage=store(30, 40))
    found = valued(case, metric="eue", years=20).figures
    assert [found[f"{name}_mw"] for name in BOTH] == pytest.approx([10, 10], abs=0.01)


def test_removal_moves_no_other_units_maintenance_or_outages():
    load = 900 + 150 * np.sin(np.arange(24 * 140) / 500)
    units = pd.concat([fleet("A", 12, 53.0, 0.08), unit(400, 0.1)]).assign(maintenance_weeks=3)
    case = make_case(hourly(A=load), units)
    deleted = case.with_tables(units=units[units["unit"] != "new"])
    schedule = maintenance_schedule(case).set_index("unit")
    assert not maintenance_schedule(deleted).set_index("unit").equals(schedule.drop("new"))

    fixed = build_system(deleted.with_tables(maintenance=schedule.drop("new").reset_index()[["unit", "start", "end"]]))
    removed = remove(case, ["new"]).system
    np.testing.assert_allclose(removed.supply.base_mw, fixed.supply.base_mw)
    np.testing.assert_array_equal(outage_rows(removed, 1, 0), outage_rows(fixed, 1, 0))


def test_a_large_class_takes_fewer_years_for_elcc_and_all_of_them_for_efc(monkeypatch):
    case = one_bus(unit(150, 0.15))
    whole = valued(case, years=1000).figures
    monkeypatch.setattr(value, "_COMFORTABLE_HOURS", 5000)
    found = valued(case, years=1000, workers=2).figures
    assert found["elcc_years"] < whole["elcc_years"] == 1000
    assert found["efc_mw"] == pytest.approx(whole["efc_mw"], abs=0.02)
    assert_agrees(found, exact_values([(150, 0.85), (0, 0.15)], "lole"), 5)


def test_the_number_of_workers_and_chunks_changes_no_digit():
    case = one_bus(
        unit(150, 0.15), load_levels=rows("level probability area multiplier", (1, 0.3, "A", 1.03), (2, 0.7, "A", 1))
    )
    one, three = (valued(case, metric="eue", years=600, workers=workers).figures for workers in (1, 3))
    assert one == three


def test_a_resource_that_never_helps_is_worth_nothing():
    night = hourly(sun=at_five(0 * SUN, 1.0))
    found = valued(one_bus(unit(200, 0.0, rating_profile="sun"), profiles=night), years=50)
    assert [found.figures[f"{name}_mw"] for name in BOTH] == [0, 0]
    assert "made no difference" in found.warnings[0]


def test_what_cannot_be_measured_is_blank_and_says_why():
    everything = valued(one_bus(), list(one_bus()["units"]["unit"]), years=20)
    assert np.isnan(everything.figures["elcc_mw"])
    assert 800 < everything.figures["efc_mw"] < 1010
    assert "lost every day" in everything.warnings[0]

    ample = valued(one_bus(unit(2000, 0.0)), years=20)
    assert np.isnan(ample.figures["efc_mw"])
    assert ample.figures["elcc_mw"] == pytest.approx(2000)
    assert "has no EFC" in ample.warnings[0]


def test_equal_risks_are_equal_however_their_probabilities_were_rounded():
    """With it, one day is lost at 0.001 + 0.002. With 10 MW in its place, three days are lost at 0.001."""
    levels = rows("level probability area multiplier", (1, 0.997, "A", 1), (2, 0.002, "A", 1.1), (3, 0.001, "A", 1.2))
    units = pd.concat([fleet("A", 1, 100.0), unit(30, 0.0, rating_profile="sun")])
    case = make_case(hourly(A=at_five([100] * 3)), units, profiles=hourly(sun=at_five([0, 1, 1])), load_levels=levels)
    assert valued(case, years=20).figures["efc_mw"] == pytest.approx(10, abs=0.01)


def test_a_shared_store_that_never_runs_low_is_worth_what_a_unit_is():
    case = three_areas(days=10)
    case = case.with_tables(units=case["units"].iloc[3:])
    as_store = valued(case.with_tables(storage=store(40, 1e6, "A1").assign(shared=True, eford=0.1, mttr_hours=10)))
    as_unit = valued(case.with_tables(units=pd.concat([case["units"], unit(40, 0.1, "A1")], ignore_index=True)))
    for name in BOTH:
        assert 20 < as_store.figures[f"{name}_mw"] == pytest.approx(as_unit.figures[f"{name}_mw"], abs=0.02)


def test_without_its_unit_a_conditional_limit_always_holds():
    case = three_areas(days=2).with_tables(limit_conditions=rows("unit link forward_mw", ("A1 53.0 0", "c", 25)))
    limits = remove(case, ["A1 53.0 0"]).system.limits
    assert (limits.upper_mw[:, 2] == 25).all()
    assert (build_system(case).limits.upper_mw[:, 2] == 70).all()
