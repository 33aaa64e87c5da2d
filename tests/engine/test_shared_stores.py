"""Stores that help other areas and charge from imports."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import assessed, firm, hourly, make_case, rows, shuffled, studied, three_areas
from tests.engine.random_systems import random_case
from tests.engine.requirements.cases import UNITS, figures, small_case
from tiebenefits.data import example_path
from tiebenefits.engine import evaluate, sample_size
from tiebenefits.engine.kernels.screen import Records
from tiebenefits.engine.sample import Sample, draw, outage_rows
from tiebenefits.engine.store_use import season_warnings
from tiebenefits.engine.study.sample_range import with_ties_closed
from tiebenefits.engine.system.build import build_system
from tiebenefits.flows import api
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.inputs import read_case

STORE = "unit zone power_mw energy_mwh efficiency"
LINK = "link from_zone to_zone forward_mw reverse_mw tie"
TIE = rows(LINK, ("tie", "B", "A", 50, 50, "T"))
YEARS = range(8)


def shared(*stores, **columns):
    return rows(STORE, *stores).assign(shared=True, **columns)


def two_areas(load, storage, **tables):
    return make_case(hourly(**load), firm(A=100, B=100), links=TIE, storage=storage, **tables)


def unserved(*arguments, **tables):
    return assessed(two_areas(*arguments, **tables))["eue_mwh"].to_dict()


def as_units(case):
    stores = case["storage"].rename(columns={"power_mw": "capacity_mw"})
    units = pd.concat(
        [case["units"], stores[["unit", "zone", "capacity_mw", "eford", "mttr_hours"]]], ignore_index=True
    )
    return case.with_tables(units=units, storage=pd.DataFrame())


@pytest.mark.parametrize(
    ("is_shared", "exact"), [(True, [0.2, 0.255341, 1.581902, 1.597387]), (False, [0.2, 0.38, 1.7, 2.47])]
)
def test_the_exact_system_of_pras(is_shared, exact):
    outages = {"eford": 0.1, "mttr_hours": 0.05}
    case = make_case(
        hourly(A=[8, 9], B=[6, 7]),
        rows("unit zone capacity_mw", ("unit", "A", 25)).assign(**outages),
        links=rows(LINK, ("link", "A", "B", 15, 15, "T")).assign(**outages),
        storage=rows(STORE, ("store", "B", 10, 10, 1.0)).assign(initial_fraction=0.0, shared=is_shared, **outages),
    )
    found = assessed(case, 200_000)
    error = np.r_[found["lolh_se"], found["eue_mwh_se"]]
    assert (np.abs(np.r_[found["lolh"], found["eue_mwh"]] - exact) < 4 * error).all()
    assert (error < 0.01 * np.array(exact)).all()


def test_a_store_helps_after_generation_and_charges_from_imports():
    load = {"A": [110, 110, 90, 110], "B": [90, 100, 100, 100]}
    assert unserved(load, shared(("store", "B", 10, 10, 0.5))) == pytest.approx({"A": 5, "B": 0})


@pytest.mark.parametrize("step_is_shared", [False, True])
def test_no_store_charges_from_an_emergency_step_or_from_another_store(step_is_shared):
    steps = rows("step zone mw shared", ("appeal", "B", 30, step_is_shared))
    stores = shared(("empty", "A", 40, 40, 1.0), ("full", "B", 10, 500, 1.0), initial_fraction=[0.0, 1.0])
    found = unserved({"A": [100, 200], "B": [95, 100]}, stores, emergency_steps=steps)
    assert found["A"] == pytest.approx(100 - 5 - 10 - 30 * step_is_shared)


def test_an_unshared_store_does_not_charge_from_a_shared_one():
    stores = rows(
        f"{STORE} shared initial_fraction", ("own", "A", 9, 9, 1.0, False, 0), ("big", "A", 9, 1e6, 1.0, True, 1)
    )
    assert unserved({"A": [100, 118], "B": [100, 100]}, stores)["A"] == pytest.approx(9)


def test_use_and_what_limits_the_neighbour():
    load = {"A": [100, 130, 170, 130], "B": [120, 110, 100, 100]}
    result = api.assess(two_areas(load, shared(("lake", "B", 60, 120, 1.0), charge_mw=0.0)), years=2, workers=1)
    use, limits = result.tables["store_use"].iloc[0], result.tables["energy_limits"].iloc[0]
    assert list(use[["own_area_mwh", "other_areas_mwh", "empty_hours"]]) == pytest.approx([30, 90, 1])
    assert list(limits[["area", "short_area", "month"]]) == ["B", "A", 7]
    assert list(limits[["shortfall_hours", "energy_limited_hours", "energy_limited_mwh"]]) == pytest.approx([2, 1, 20])


def answers(case, seed, sampled=None):
    """By year, level and day: the areas that are short, the study area's loss in each state, and its critical MW."""
    system = build_system(case)
    sample = draw(build_system(sampled or case), system.no_adjustment - 5, seed, YEARS)
    return by_day(system, Sample.of(system, YEARS, sample.records))


def by_day(system, sample):
    zero, states = system.no_adjustment, np.arange(2 ** len(system.ties))
    short, by_zone = evaluate.shortfalls(system, sample, zero)
    found = np.c_[
        evaluate.lost_areas(system, sample, zero),
        evaluate.lost_in_states(system, sample, zero, states),
        np.minimum(evaluate.critical_mw(system, sample, zero), 1e6),
        np.bincount(sample.row_occasion[short != 0], by_zone.sum(axis=1), len(sample.rows.day)),
    ]
    days = np.zeros((len(YEARS), system.weight.shape[1], len(system.calendar.day_month), found.shape[1]))
    days[sample.rows.year, sample.rows.level, sample.rows.day] = found
    return days


def every_hour(system, seed):
    """A sample with no screen, in which every store is followed."""
    outage = np.concatenate([outage_rows(system, seed, year) for year in YEARS])
    year, hour = np.indices((len(YEARS), len(system.hour_of_day)), np.int32).reshape(2, -1)
    levels = np.full(len(year), 2 ** system.weight.shape[1] - 1)
    return Sample.of(
        system,
        YEARS,
        Records(year, hour, levels, levels * (hour == 0), 0 * levels, np.ascontiguousarray(outage)),
    )


def random_shared_case(seed):
    case = random_case(seed, features=seed % 3 != 1, storage=True, shared=True, changing=seed % 7 in (2, 3, 5))
    # Stronger systems leave the screen more hours to drop.
    strength = {name: case["units"][name] * (1 + seed % 11 / 10) for name in ("capacity_mw", "winter_mw")}
    return case.with_tables(units=case["units"].assign(**strength), unit_states=pd.DataFrame())


# In the last three, flow between two neighbours relieves an interface of the study area.
@pytest.mark.parametrize("seed", [*range(12), 55, 200, 208])
def test_the_screen_and_a_sample_drawn_with_the_ties_closed_change_nothing(seed):
    case = random_shared_case(seed)
    system = build_system(case)
    expected = by_day(system, every_hour(system, seed))
    np.testing.assert_allclose(answers(case, seed, with_ties_closed(case)), expected, atol=0.0011)


@pytest.mark.parametrize("seed", range(6))
def test_stores_that_never_run_low_are_units_and_those_with_no_energy_are_nothing(seed):
    case = random_case(seed, features=seed % 2 == 1, storage=True, changing=seed % 3 == 0)
    stores = case["storage"].assign(shared=True, max_calls=np.nan, initial_fraction=1.0)
    endless = case.with_tables(storage=stores.assign(energy_mwh=1e6))
    expected = answers(as_units(endless), seed)
    assert expected.any()
    np.testing.assert_allclose(answers(endless, seed), expected, atol=1e-5)
    followed = build_system(endless)
    np.testing.assert_allclose(by_day(followed, every_hour(followed, seed)), expected, atol=1e-5)
    case = case.with_tables(limit_conditions=case["limit_conditions"].query("not unit.str.startswith('store')"))
    dry = case.with_tables(storage=stores.assign(energy_mwh=0.0, inflow_mw=0.0))
    np.testing.assert_allclose(answers(dry, seed), answers(case.with_tables(storage=pd.DataFrame()), seed), atol=1e-5)


def test_a_fleet_of_reservoirs_is_ample_only_if_none_ever_runs_low():
    """None could carry the load alone, so this rests on the bound for a fleet."""
    load = hourly(A=np.full(2400, 50), B=np.random.default_rng(0).uniform(100, 300, 2400))
    flags = []
    for hours in range(700, 1500, 100):
        stores = shared(*((f"lake {mw}", "B", mw, mw * hours, 1.0) for mw in range(20, 70, 5)))
        stores = stores.assign(charge_mw=0.0, eford=0.1, inflow_mw=stores["power_mw"] / 10)
        system = build_system(make_case(load, firm(A=50), links=TIE, storage=stores))
        sample = draw(system, system.no_adjustment, 1, YEARS)
        np.testing.assert_allclose(by_day(system, sample), by_day(system, every_hour(system, 1)), atol=1e-5)
        flags.append(sample.rows.ample.mean())
    assert (flags[0], flags[-1]) == (0, 1)


def test_a_reservoir_neighbour_gives_what_a_unit_does():
    case = read_case(example_path("rts79-two-areas")).with_settings("calibration", conditions="as-is")
    lake = shared(("lake", "B", 3405, 1e8, 1.0), charge_mw=0.0)
    case = case.with_tables(units=case["units"].query("zone == 'A'"), storage=lake).with_overrides(500, None)
    assert 280 < studied(case).summary["total_mw"] == studied(as_units(case)).summary["total_mw"]


def test_an_area_of_shared_stores_alone_is_calibrated_as_one_of_units_is():
    case = three_areas(days=10, simulation={"years": 500})
    hydro = case["units"].query("zone == 'B'").rename(columns={"capacity_mw": "power_mw"})
    lakes = hydro[["unit", "zone", "power_mw", "eford", "mttr_hours"]].assign(energy_mwh=1e6, efficiency=1, shared=True)
    found, expected = studied(case.with_tables(units=case["units"].query("zone != 'B'"), storage=lakes)), studied(case)
    for table in ("states", "calibration", "tie_benefits"):
        pd.testing.assert_frame_equal(found.tables[table], expected.tables[table], atol=1e-6)
    delivered = found.tables["store_use"]["own_area_mwh"].sum()
    assert 0.5 * case["load"]["B"].sum() < delivered < case["load"]["B"].sum()


def test_each_weather_year_starts_afresh_and_a_season_says_that_it_spares_the_water():
    load = hourly("2021-09-30", A=np.tile([130, 100], 48), B=np.full(96, 100))
    load = load.assign(weather_year=np.repeat(["dry", "wet"], 48))
    case = make_case(
        load,
        firm(A=100, B=100),
        settings={"simulation": {"years": 500}, "calibration": {"conditions": "none"}},
        links=TIE,
        weather_years=rows("weather_year weight", ("dry", 0.25), ("wet", 0.75)),
        profiles=load[["timestamp", "weather_year"]].assign(rain=np.repeat([0.0, 1.0], 48)),
        storage=shared(
            ("lake", "B", 30, 6000, 1.0), charge_mw=0, initial_fraction=0.1, inflow_mw=15, inflow_profile="rain"
        ),
    )
    assert assessed(case)["eue_mwh"]["A"] == pytest.approx(0.25 * (24 * 30 - 600))
    assert "30 MW of shared reservoirs may hold more" in season_warnings(case)[0]
    assert season_warnings(case.with_tables(storage=case["storage"].assign(initial_fraction=1.0))) == []


def test_results_depend_on_neither_workers_nor_row_order():
    stores = shared(("one", "A1", 40, 80, 0.85), ("two", "A2", 30, 60, 0.8), ("three", "B", 50, 100, 0.9), eford=0.05)
    conditions = rows("unit link forward_mw", ("A1 53.0 0", "c", 25), ("B 61.0 1", "c", 40), ("one", "b1", 30))
    case = three_areas(days=8, simulation={"years": 500}).with_tables(
        storage=stores.assign(shared=[True, False, True]), limit_conditions=conditions
    )
    one, other = studied(case), studied(shuffled(case), workers=2)
    assert one.summary == other.summary
    pd.testing.assert_frame_equal(one.tables["store_use"], other.tables["store_use"], check_exact=True)
    assert one.tables["store_use"].set_index("unit")["other_areas_mwh"].gt(0).to_dict() == {
        "one": True,
        "three": True,
        "two": False,
    }


def test_the_requirement_counts_a_store_that_never_runs_low_as_a_unit():
    case = small_case(years=500, units=UNITS.iloc[1:], storage=shared(("lake", "City", 37, 1e6, 1.0), eford=0.08))
    assert figures(case)["icr_mw"] == pytest.approx(figures(as_units(case))["icr_mw"], abs=0.002)


def test_a_case_too_large_to_follow_is_refused_with_the_years_that_would_do(monkeypatch):
    monkeypatch.setattr(sample_size, "_MOST_ROWS", 100_000)
    case = three_areas(days=10)
    lake = shared(("lake", "B", 1100, 100_000, 1.0), charge_mw=0.0)
    with pytest.raises(InputError, match=re.escape("through 240 hours of each simulated year") + ".*at most 416 years"):
        studied(case.with_tables(units=case["units"].query("zone != 'B'"), storage=lake))


def test_limits_follow_a_profile_after_the_months_value_and_the_lowest_condition():
    case = make_case(
        hourly("2021-07-01 22:00", A=[200] * 4, B=[0] * 4),
        pd.concat([firm(A=100, B=100), rows("unit zone capacity_mw eford", ("support", "B", 1, 0.0))]),
        links=TIE.assign(forward_profile="heat"),
        profiles=hourly("2021-07-01 22:00", heat=[1.5, 0.5, 1.0, 0.25]),
        limits=rows("link months forward_mw", ("tie", (7,), 40.0)),
        limit_conditions=rows("unit link forward_mw", ("support", "tie", 30), ("support", "tie", 25)),
        maintenance=rows("unit start end", ("support", "2021-07-02", "2021-07-02")),
    )
    assert assessed(case)["eue_mwh"]["A"] == pytest.approx(400 - (60 + 20 + 25 + 10))
