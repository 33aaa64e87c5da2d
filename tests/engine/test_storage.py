"""Storage and other energy-limited resources."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import assessed, firm, fleet, hourly, make_case, rows, studied, three_areas

STORE = "unit zone power_mw energy_mwh efficiency"


def unserved(load, start="2021-07-01", profiles=None, **columns):
    store = rows(STORE, ("store", "A", 10, 20, 1.0)).assign(**columns)
    tables = {"profiles": profiles} if profiles is not None else {}
    return assessed(make_case(hourly(start, A=load), firm(A=100), storage=store, **tables)).iloc[0]["eue_mwh"]


def test_power_and_energy_both_limit():
    assert unserved([115, 108, 108]) == pytest.approx(5 + 0 + 6)


def test_efficiency_applies_on_charging_and_charge_carries_over_days():
    load = [110, 110, 96, *[100] * 70, 90, 110, 110]
    assert unserved(load, efficiency=0.5) == pytest.approx(20 - (4 + 10) * 0.5)


def test_a_store_may_start_empty():
    assert unserved([97, 110], initial_fraction=0.0) == pytest.approx(7)


def test_a_reservoir_fills_only_from_its_inflow():
    rain = hourly(rain=[0, 0, 1, 3, 0])
    assert unserved(
        [110, 110, 50, 50, 110], profiles=rain, charge_mw=0.0, inflow_mw=2.0, inflow_profile="rain"
    ) == pytest.approx(2)


def test_a_monthly_budget_returns_each_month():
    assert unserved([110] * 6, "2021-07-31 21:00", charge_mw=0.0, refill="monthly") == pytest.approx(20)


def test_demand_response_runs_out_of_calls():
    load = np.tile([110, 110, 110, *[50] * 21], 4)
    assert unserved(load, charge_mw=0.0, refill="daily", max_calls=3) == pytest.approx(3 * 10 + 30)


def test_the_longest_lasting_store_goes_first():
    stores = rows(STORE, ("brief", "A", 10, 10, 1.0), ("lasting", "A", 10, 30, 1.0))
    assert assessed(make_case(hourly(A=[110, 110, 120]), firm(A=100), storage=stores)).iloc[0]["eue_mwh"] == 0


def test_storage_comes_after_help_is_never_exported_and_charges_only_at_home():
    links = rows("link from_zone to_zone forward_mw reverse_mw tie", ("tie", "B", "A", 50, 50, "T"))
    load = hourly(A=[110, 100, 110, 100, 110], B=[90, 110, 100, 50, 100])
    found = assessed(make_case(load, firm(A=100, B=100), links=links, storage=rows(STORE, ("store", "A", 10, 10, 1.0))))
    assert found["eue_mwh"].to_dict() == pytest.approx({"A": 10, "B": 10})


def test_in_one_zone_bottomless_storage_equals_firm_mw():
    load, units = hourly(A=np.random.default_rng(1).uniform(600, 950, 240)), fleet("A", 10, 100, 0.1)
    stored = assessed(make_case(load, units, storage=rows(STORE, ("store", "A", 75, 1e6, 0.8))), 300)
    pd.testing.assert_frame_equal(stored, assessed(make_case(load, pd.concat([units, firm(A=75)])), 300))
    assert stored.iloc[0]["lole"] > 1


def test_a_study_with_bottomless_storage_has_the_benefits_of_one_with_unshared_firm_mw():
    case = three_areas(calibration={"conditions": "none"})
    links = case["links"].assign(forward_mw=[1e4, 60, 0, 70], reverse_mw=[1e4, 0, 45, 0])  # so that A never exports
    case = case.with_tables(links=links, units=case["units"].iloc[1:].replace({"eford": {0.05: 0.1}}))
    stored = studied(case.with_tables(storage=rows(STORE, ("store", "A1", 20, 1e6, 1.0)))).tables["states"]
    relieved = studied(case.with_tables(emergency_steps=rows("step zone mw", ("firm", "A1", 20)))).tables["states"]
    assert stored["equivalent_mw"].max() > 50
    pd.testing.assert_frame_equal(stored, relieved, atol=0.002)


def test_a_study_with_batteries_is_calibrated():
    stores = rows(STORE, ("one", "A1", 40, 80, 0.85), ("two", "A2", 30, 120, 0.8), ("three", "B", 50, 100, 0.9))
    plain, stored = (studied(case).summary for case in (three_areas(), three_areas().with_tables(storage=stores)))
    assert [area["lole"] for area in stored["calibration"].values()] == pytest.approx([0.1] * 3, rel=0.011)
    assert -70 < stored["calibration"]["A"]["adjustment_mw"] - plain["calibration"]["A"]["adjustment_mw"] < -20


def test_a_day_that_more_supply_makes_worse_is_reported():
    """It is whole with 7.5 MW. With a little more, the stores take other turns, and it is short again up to 10 MW."""
    stores = rows(STORE, ("a", "A", 20, 50, 1.0), ("b", "A", 50, 80, 1.0), ("c", "A", 30, 40, 1.0))
    links = rows("link from_zone to_zone forward_mw reverse_mw tie", ("tie", "B", "A", 90, 90, "T"))
    settings = {"simulation": {"years": 500}, "calibration": {"conditions": "none"}}
    load = hourly(A=[130, 110, 160, 190], B=[0, 0, 0, 0])
    result = studied(make_case(load, firm(A=100, B=100), settings=settings, links=links, storage=stores))
    error_mw = result.tables["search_check"]["error_mw"].max()
    assert result.summary["total_mw"] - 7.5 <= error_mw < 3
    assert any(f"within {error_mw:.2f} MW" in warning for warning in result.summary["warnings"])


def test_a_store_cannot_be_built_in_code_without_its_efficiency():
    stores = rows("unit zone power_mw energy_mwh", ("store", "A", 10, 20))
    with pytest.raises(ValueError, match="efficiency"):
        make_case(hourly(A=[1] * 24), firm(A=5), storage=stores)
