"""Both ICAP metrics on `icap_case`, where prices fall by $1,000 a MW in NYCA and by $5,000 in City."""

import numpy as np
import pytest

from tests.engine.project.cases import icap_case, table
from tiebenefits.engine.project.icap import icap_metrics


def metrics(case):
    tables = icap_metrics(case, case["zone_impacts"])
    yearly = tables["icap_by_year"]
    rest, city = (yearly[yearly["region"] == name].set_index("year") for name in ("Rest of State", "City"))
    return rest, city, tables["icap_metrics"].set_index("region")


def test_variant_1_prices_each_regions_own_impact_for_ten_years():
    rest, city, totals = metrics(icap_case())
    assert list(rest["price_without"]) == pytest.approx([40_000, 60_000, 80_000] + [100_000] * 7)
    assert list(city["price_without"]) == pytest.approx([125_000, 150_000, 175_000] + [200_000] * 7)
    assert list(totals["variant_1"]) == pytest.approx([8 * 880_000, 2 * 1_850_000])


def test_variant_2_takes_half_the_capacity_until_lole_with_the_project_reaches_the_target():
    rest, city, _ = metrics(icap_case())
    # All 10 MW move NYCA's curve, and 2 MW City's. Rest of State has NYCA's capacity less City's.
    assert list(rest["variant_2"]) == pytest.approx([10_000 * mw / 2 for mw in (845, 830, 815, 800, 800)] + [0] * 5)
    assert list(city["variant_2"]) == pytest.approx([10_000 * mw / 2 for mw in (215, 210, 205, 200, 200)] + [0] * 5)


def test_variant_2_runs_for_ten_years_if_the_target_is_never_reached():
    case = icap_case()
    rest, _, _ = metrics(case.with_tables(lole_forecast=case["lole_forecast"].assign(lole_with=0.01)))
    assert (rest["variant_2"] > 0).sum() == 10


def test_a_localitys_price_does_not_fall_below_rest_of_states():
    _, city, _ = metrics(icap_case().with_tables(zone_impacts=table("zone,mw\nA,0\nJ,30")))
    row = city.loc[2033]
    assert list(row[["curve_price_with", "price_with", "variant_2"]]) == pytest.approx([50_000, 70_000, 130_000 * 100])


def test_escalation_and_discounting():
    rest, _, totals = metrics(icap_case(escalation_rate=0.1, net_cone_year=2028, discount_rate=0.1))
    assert rest.loc[2031, "price_without"] == pytest.approx(60_000 * 1.331)
    assert totals.loc["Rest of State", "variant_1"] == pytest.approx(8 * 880_000 * 1.21)


def test_price_is_zero_beyond_the_zero_point_and_never_above_net_cone():
    case = icap_case()
    forecast = case["capacity_forecast"].copy()
    forecast.loc[[2, 3, 4], "capacity_mw"] = [1300, 1095, 996]
    rest, _, _ = metrics(case.with_tables(capacity_forecast=forecast))
    assert list(rest["price_without"][:3]) == pytest.approx([0, 5_000, 100_000])
    assert list(rest["price_with"][:3]) == pytest.approx([0, 0, 94_000])


def test_a_given_slope_is_used_as_far_as_the_zero_point():
    curves = table("region,net_cone,zero_point,slope\nNYCA,100000,1.05,500\nCity,200000,,16000")
    rest, city, _ = metrics(icap_case().with_tables(demand_curves=curves))
    assert list(rest["price_without"][:3]) == pytest.approx([0, 80_000, 90_000])
    assert list(city["price_without"][:3]) == pytest.approx([0, 40_000, 120_000])


def test_a_margin_requirement_grows_with_the_peak():
    case = icap_case(proxy_requirement="margin")
    forecast = case["capacity_forecast"]
    peak = np.where(forecast["year"] < 2033, 768, 800)
    flat = forecast.assign(capacity_mw=np.where(forecast["region"] == "NYCA", 1000, 200), peak_mw=peak)
    rest, _, _ = metrics(case.with_tables(capacity_forecast=flat))
    assert list(rest.loc[2030, ["requirement_mw", "price_without"]]) == pytest.approx([960, 100_000 * (1 - 40 / 96)])


def test_no_impact_is_worth_nothing():
    _, _, totals = metrics(icap_case().with_tables(zone_impacts=table("zone,mw\nA,0\nJ,0")))
    assert not totals.to_numpy().any()
