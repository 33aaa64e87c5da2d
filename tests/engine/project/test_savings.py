"""Adjusted LBMP savings and Net Zonal Savings, against sums that can be followed on paper."""

import numpy as np
import pytest

from tests.engine.project.cases import hourly, hours_of, market, market_tables, one_hour, table
from tiebenefits.engine.project.savings import project_tcc_revenue


def east(case):
    return market_tables(case)["energy_savings"].query("zone == 'East'")


def test_prices_are_weighted_by_load():
    times = hours_of(2030, 2030)[:2]
    case = market(times).with_tables(
        market_load=hourly(times, West=40, East=[100, 300]), lbmp_without=hourly(times, West=20, East=[30, 50])
    )
    row = east(case).iloc[0]
    assert (row["lbmp_without"], row["energy_savings"]) == (45, 400 * 20)


def test_contracts_indexing_and_own_generation_reduce_the_exposed_load():
    contracts = table("""
        contract,zone,kind,energy_mwh,mw,share,generator,indexed
        fixed,East,contract,87600,,,,0
        mostly indexed,East,contract,,50,,,0.8
        fully indexed,East,contract,,99,,,1
        own,East,own-generation,,,0.25,Gas,
        more than it makes,East,contract,,70,,Gas,0.5
    """)
    row = east(market(hours_of(2030, 2030)).with_tables(bilateral_contracts=contracts)).iloc[0]
    # Of 100 MWh an hour, contracts hedge 10 + 10 + 0 + 20 and own generation 10. The price falls by $5.
    hourly_figures = row[["contracted_mwh", "own_generation_mwh", "energy_savings"]] / 8760
    assert list(hourly_figures) == pytest.approx([40, 10, 50 * 5])


def test_a_zone_that_is_more_than_hedged_neither_gains_nor_loses():
    contracts = table("contract,zone,mw\nlarge,East,150\nlarge,West,150")
    assert not market_tables(one_hour().with_tables(bilateral_contracts=contracts))["energy_savings"][
        "energy_savings"
    ].any()


def test_terms_prorate_a_full_years_energy_but_not_a_named_years():
    contracts = table("""
        contract,zone,energy_mwh,indexed,year,start,end
        rolling,East,8760,0,,2030-12-22,2032-01-01
        rolling,East,500,0.5,2031,,
        named,East,300,0,2030,2030-07-01,
    """)
    rows = east(market(hours_of(2030, 2032)).with_tables(bilateral_contracts=contracts))
    assert list(rows["contracted_mwh"]) == pytest.approx([240 + 300, 250, 8760 * 24 / 8784])


def test_ten_years_are_discounted_to_the_first_and_an_eleventh_is_left_out():
    case = market(hours_of(2029, 2039), first_year=2030, discount_rate=0.1, partial_years=False)
    hours = sum((8784 if year % 4 == 0 else 8760) / 1.1 ** (year - 2030) for year in range(2030, 2040))
    zones = market_tables(case)["zone_benefits"]
    assert list(zones["energy_savings"]) == pytest.approx([-40 * hours, 500 * hours])
    assert list(zones["net_zonal_savings"]) == pytest.approx([0, (500 - 42 - 75.6 - 36) * hours])
    assert list(zones["share"]) == [0, 1]


def test_a_bad_year_counts_against_a_good_one():
    times = hours_of(2030, 2031)[[0, -1]]
    case = market(times, tcc_revenue_factor=0).with_tables(lbmp_with=hourly(times, West=20, East=[25, 33]))
    assert list(market_tables(case)["zone_benefits"]["net_zonal_savings"]) == [0, 500 - 300]


def test_a_project_that_changes_nothing_has_no_beneficiary():
    case = one_hour()
    same = case.with_tables(
        **{f"{name}_with": case[f"{name}_without"] for name in ("lbmp", "congestion", "generation")}
    )
    assert not market_tables(same)["zone_benefits"][["net_benefit", "share"]].to_numpy().any()


def test_a_zone_without_load_saves_nothing():
    case = one_hour().with_tables(market_load=hourly(hours_of(2030, 2030)[:1], West=0, East=100))
    zones = market_tables(case)["zone_benefits"].set_index("zone")
    assert zones.loc["West", "energy_savings"] == 0
    assert np.isfinite(zones.to_numpy()).all()


def test_the_projects_own_tccs_count_only_for_a_zone_that_is_named():
    tccs = table("tcc,kind,mw,injection,withdrawal,zone\nnew,project,20,West,East,")
    apart, credited = (one_hour().with_tables(tccs=tccs.assign(zone=zone)) for zone in ("", "East"))
    before, after = market_tables(apart), market_tables(credited)
    change = after["zone_benefits"]["net_benefit"] - before["zone_benefits"]["net_benefit"]
    assert list(change) == pytest.approx([0, 80])
    assert project_tcc_revenue(apart, before["step_02_holder_payments"]) == 80
