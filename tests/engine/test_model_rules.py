"""Each rule of the system model, on a case small enough to work on paper."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import assessed, firm, fleet, hourly, make_case, rows
from tiebenefits.engine.emergency import steps_needed
from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.system.build import build_system, maintenance_schedule
from tiebenefits.engine.system.levels import levels_from_percentiles
from tiebenefits.engine.system.steps import voltage_reduction

LINK = "link from_zone to_zone forward_mw reverse_mw tie"
STEP = "step zone mw winter_mw load_fraction shared availability"


def unserved(case):
    return assessed(case, table="reliability_zones")["eue_mwh"].to_dict()


def pair(load_a=(130,), load_b=(50,), start="2021-07-01", **tables):
    """A lacks 30 MW and B can spare 50, over a tie of 100."""
    tables = {"links": rows(LINK, ("tie", "B", "A", 100, 100, "T"))} | tables
    return make_case(hourly(start, A=load_a, B=load_b), firm(A=100, B=100), **tables)


def test_equal_supply_and_load_is_not_short():
    found = assessed(make_case(hourly(A=[100, 100.0000005, 100.00001]), firm(A=100))).iloc[0]
    assert (found["lolh"], found["lole"]) == (1, 1)


def test_an_area_serves_itself_before_it_helps_and_help_is_shared_in_proportion():
    links = rows(LINK, ("a", "S", "A", 99, 99, "T"), ("b", "S", "B", 99, 99, ""), ("own", "S", "S2", 99, 99, ""))
    load = hourly(A=[40], B=[20], S=[0], S2=[70])
    found = unserved(make_case(load, firm(S=100), {"S2": "S"}, links=links))
    assert found == pytest.approx({"A": 20, "B": 10, "S": 0, "S2": 0})


def test_daily_peak_looks_only_at_the_areas_highest_hour():
    wind = firm(A=100).assign(rating_profile="wind")
    case = make_case(hourly(A=[50, 90]), wind, profiles=hourly(wind=[0.4, 1]))
    found = assessed(case).iloc[0]
    assert (found["lole_any_hour"], found["lole_daily_peak"], found["eue_mwh"]) == pytest.approx((1, 0, 10))


def test_days_are_cut_in_the_cases_time_zone():
    load = hourly("2021-07-01 23:00", A=[101, 101])
    assert assessed(make_case(load, firm(A=100))).iloc[0]["lole"] == 2
    assert assessed(make_case(load, firm(A=100), settings={"timezone": "America/New_York"})).iloc[0]["lole"] == 1


def test_winter_ratings_and_monthly_load_levels():
    levels = rows(
        "level probability area multiplier month",
        ("hot", 0.1, "A", 1.2, np.nan),
        ("hot", 0.1, "A", 1.5, 10),
        ("mild", 0.9, "A", 1, np.nan),
    )
    case = make_case(hourly("2021-09-30 23:00", A=[100, 100]), firm(A=100).assign(winter_mw=110), load_levels=levels)
    assert unserved(case)["A"] == pytest.approx(0.1 * (20 + 40))


def test_percentiles_become_levels():
    levels = levels_from_percentiles(rows("area percentile peak_mw", ("A", 10, 90), ("A", 50, 100), ("A", 95, 120)))
    assert levels[["probability", "multiplier"]].to_numpy() == pytest.approx(
        np.array([[0.3, 0.9], [0.425, 1], [0.275, 1.2]])
    )


@pytest.mark.parametrize(("shared", "expected"), [(False, 10), (True, 0)])
def test_only_a_shared_step_is_exported(shared, expected):
    case = pair(load_b=[80], emergency_steps=rows(STEP, ("relief", "B", 25, np.nan, 0, shared, 1)))
    assert unserved(case) == pytest.approx({"A": expected, "B": 0})


def test_held_reserve_always_applies_and_its_unshared_release_helps_only_at_home():
    steps = rows(STEP, ("hold", "B", -45, np.nan, 0, False, 1), ("release", "B", 40, np.nan, 0, False, 1))
    assert unserved(pair([130, 100], [50, 98], emergency_steps=steps)) == pytest.approx({"A": 25, "B": 3})


def test_a_step_has_an_availability_a_winter_value_and_a_share_of_load():
    steps = rows(STEP, ("generation", "A", 99, 20, 0, False, 0.5), ("voltage", "A", 0, np.nan, 0.1, False, 1))
    assert unserved(pair(load_b=[100], start="2021-01-01", emergency_steps=steps))["A"] == pytest.approx(30 - 10 - 13)


def test_days_on_which_each_step_is_needed():
    steps = rows(
        "step zone mw order", ("third", "A", 10, 3), ("hold", "A", -5, 0), ("first", "A", 10, 1), ("second", "A", 10, 2)
    )
    case = make_case(hourly(A=np.repeat([95, 100, 110, 120, 140], 24)), firm(A=100), emergency_steps=steps)
    with LocalPool(1) as pool:
        found = steps_needed(case.with_settings("simulation", years=2), pool)
    assert found[["step", "days"]].to_numpy().tolist() == [["first", 4], ["second", 3], ["third", 2]]


def test_voltage_reduction_by_the_icr_reports_formula_gives_its_table_15():
    inputs = rows(
        "zone peak_50_50_mw winter_peak_50_50_mw passive_mw winter_passive_mw", ("A", 29025, 22505, 1301, 1283)
    )
    case = pair(voltage_reduction=inputs).with_settings("voltage_reduction", formula="50/50")
    assert voltage_reduction(case)[["mw", "winter_mw"]].round().to_numpy().tolist() == [[416, 318]]


def test_voltage_reduction_by_the_90_10_formula_caps_emergency_generation():
    columns = "zone peak_90_10_mw passive_mw demand_response_mw emergency_generation_mw"
    inputs = rows(columns, ("A", 10_000, 500, 300, 600), ("B", 5000, 0, 100, 200))
    case = make_case(hourly(A=[1200], B=[0]), firm(A=1000), {"B": "A"}, voltage_reduction=inputs)
    assert voltage_reduction(case)["mw"].tolist() == pytest.approx([0.015 * (9200 - 450), 0.015 * (4900 - 150)])
    assert unserved(case)["A"] == pytest.approx(200 - 131.25)


def test_contracts_move_supply_and_use_up_their_link():
    sales = rows("contract from_zone to_zone mw link", ("Ontario", "", "B", 100, ""), ("firm", "B", "A", 60, "tie"))
    assert unserved(pair([250], contracts=sales)) == pytest.approx({"A": 250 - 100 - 60 - 40, "B": 0})
    assert unserved(pair(contracts=rows("contract from_zone to_zone mw", ("PJM", "B", "", 45))))["A"] == pytest.approx(
        25
    )


def test_limits_by_month_and_a_ties_maintenance():
    limits = rows("link months forward_mw", ("tie", (10,), 20))
    assert unserved(pair([130] * 2, [50] * 2, "2021-09-30 23:00", limits=limits))["A"] == pytest.approx(10)
    day = pd.Timestamp("2021-07-02")
    case = pair([130] * 72, [50] * 72, maintenance=rows("tie start end", ("T", day, day)))
    assert unserved(case)["A"] == pytest.approx(24 * 30)


def test_a_tie_fails_at_its_outage_rate():
    case = pair([130] * 24, [50] * 24)
    found = assessed(case.with_tables(links=case["links"].assign(eford=0.1, mttr_hours=2)), 3000).loc["A"]
    assert found["lolh"] == pytest.approx(2.4, abs=4 * found["lolh_se"])


def test_an_interface_binds_unless_it_is_relaxed():
    case = pair(
        interfaces=rows("interface reverse_mw", ("out of A", 12)),
        interface_links=rows("interface link sign", ("out of A", "tie", -1)),
    )
    assert unserved(case)["A"] == pytest.approx(18)
    assert unserved(case.with_settings("network", relaxed_interfaces=["out of A"]))["A"] == 0


def test_an_interface_may_have_a_limit_in_some_months_only():
    case = pair(
        [130] * 2,
        [50] * 2,
        "2021-09-30 23:00",
        interfaces=rows("interface", ("into A",)),
        interface_links=rows("interface link sign", ("into A", "tie", 1)),
        limits=rows("interface months forward_mw", ("into A", (9,), 12)),
    )
    assert unserved(case.with_tables(load=case["load"].assign(A=[130, 160])))["A"] == pytest.approx(18 + 10)


def test_maintenance_levels_the_reserve_around_fixed_dates():
    units = fleet("A", 4, 100).assign(maintenance_weeks=[2, 1, 1, 3])
    load = hourly("2021-03-01", A=np.repeat([390, 290, 190, 290, 390, 290], 168))
    fixed = rows("unit start end", ("A 100 3", pd.Timestamp("2021-04-05"), pd.Timestamp("2021-04-11")))
    case = make_case(load, units, maintenance=fixed)
    assert build_system(case).supply.base_mw[::168, 0].tolist() == [400, 300, 200, 300, 400, 300]
    schedule = maintenance_schedule(case).set_index("unit")
    assert (schedule["end"] - schedule["start"]).dt.days.tolist() == [13, 6, 6, 6]
    assert schedule["fixed"].tolist() == [False, False, False, True]


def test_shortfall_events_and_the_tail_of_unserved_energy():
    load = hourly("2021-07-01 22:00", A=[110, 130, 105, 100, 120])
    levels = rows("level probability area multiplier", ("as given", 0.04, "A", 1), ("low", 0.96, "A", 0.5))
    case = make_case(load, firm(A=100), load_levels=levels)
    events = assessed(case, 3, table="shortfall_events").set_index("measure")
    assert events["events_per_year"].tolist() == pytest.approx([0.08] * 3)
    assert events[["mean", "largest"]].to_numpy() == pytest.approx(np.array([[2, 3], [25, 30], [32.5, 45]]))
    tail = assessed(case, 3, table="unserved_tail").set_index("percentile")
    assert tail["eue_mwh"].tolist() == pytest.approx([0, 0, 65, 65])
    assert tail["mean_beyond_mwh"].tolist() == pytest.approx([26, 52, 65, 65])
