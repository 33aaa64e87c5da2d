"""The parts of the ten steps that Attachment III leaves out. In `market`, rents are $600 an hour, then $320."""

import numpy as np
import pytest

from tests.engine.project.cases import hourly, hours_of, market, market_tables, one_hour, table

HOLDINGS = table("""
    tcc,kind,mw,injection,withdrawal,owner,zone
    new,project,20,Dam,East,,
    earlier for B,incremental,5,West,East,B,
    earlier for East,incremental,4,West,East,,East
    merchant,incremental,3,West,East,,
    right,grandfathered,2,Border,East,NYPA,
    municipal,grandfathered,1,East,West,,West
    residual,original-residual,10,West,East,NYPA,
    native,etcnl,6,West,Gas,A,
""")


def test_each_kind_of_holding_reaches_its_own_charge():
    tables = market_tables(one_hour(tcc_revenue_factor=0.5).with_tables(tccs=HOLDINGS))
    # Without: (600 - 120 - 14 + 10) / 2 = 238, less 50 and 30. With: (320 - 80 - 48 - 4 + 4) / 2 = 96, less 20 and 12.
    assert list(tables["step_05_residual_revenue"]["residual_revenue"]) == pytest.approx([158, 64])
    assert list(tables["step_07_tsc_offsets"]["impact"]) == pytest.approx([-18 - 47, -30 - 28.2])
    assert list(tables["step_08_ntac_offset"]["impact"]) == pytest.approx([-10 - 30 - 18.8])
    assert list(tables["step_09_direct_payments"]["impact"]) == pytest.approx([6, -24])
    west = -65 * 40 / 60 - 58.8 * 40 / 140 + 6
    east = -65 * 20 / 60 - 58.2 - 58.8 * 100 / 140 - 24
    assert list(tables["step_10_zone_impacts"]["tcc_revenue_impact"]) == pytest.approx([west, east])


def test_proxy_buses_pay_for_exports_and_are_paid_for_imports():
    times = hours_of(2030, 2030)[:1]
    case = market(times).with_tables(
        generation_without=hourly(times, Dam=100, Gas=40, Border=10),
        exports_without=hourly(times, Border=4),
        exports_with=hourly(times, Border=5),
    )
    rents = market_tables(case)["step_03_auction_revenue"]["congestion_rents"]
    assert list(rents) == pytest.approx([600 - 3 * 10 + 3 * 4, 320 + 2 * 5])


def test_holdings_start_expire_and_keep_to_their_months_on_the_local_clock():
    tccs = table("""
        tcc,kind,mw,injection,withdrawal,start,end
        expires,grandfathered,1,West,East,,2030-03-31
        starts,incremental,1,West,East,2031-12-31,
        november,grandfathered,1,West,East,,
    """).assign(months=[np.nan, np.nan, (11,)])
    held = market_tables(market(hours_of(2030, 2031)).with_tables(tccs=tccs))["step_02_holder_payments"]
    hours = held.query("scenario == 'without'")["payment"] / 10
    assert list(hours) == [90 * 24 - 1, 0, 30 * 24 + 1, 0, 24, 30 * 24 + 1]


def test_exempt_load_and_nypas_district_bear_none_of_a_charge():
    districts = table("""
        zone,owner,share,tsc_exempt,ntac_exempt
        West,A,0.5,0.5,1
        West,NYPA,0.5,,
        East,A,0.2,,
        East,B,0.8,,0.25
    """)
    zones = market_tables(one_hour().with_tables(districts=districts))["step_10_zone_impacts"]
    # Residual revenue falls by 252. A's TSC falls on 10 and 20 MWh, and the NTAC on 20 and 80.
    assert list(zones["tsc_impact"]) == pytest.approx([-126 / 3, -126 * 2 / 3 - 75.6])
    assert list(zones["ntac_impact"]) == pytest.approx([-50.4 * 0.2, -50.4 * 0.8])


def test_a_years_districts_replace_the_usual_ones():
    districts = table("zone,owner,share,year\nWest,A,1,\nEast,A,0.2,\nEast,B,0.8,\nEast,B,1,2031")
    times = hours_of(2030, 2031)[[0, -1]]
    tsc = market_tables(market(times).with_tables(districts=districts))["step_07_tsc_offsets"]
    assert list(tsc["load_mwh"]) == pytest.approx([60, 80, 40, 100])


def test_nyisos_posted_sign_gives_the_same_answer():
    case = one_hour().with_tables(tccs=HOLDINGS)
    flipped = {
        name: case[name].apply(lambda column: column if column.name == "timestamp" else -column)
        for name in ("congestion_without", "congestion_with")
    }
    posted = case.with_tables(**flipped).with_settings("project", congestion="subtracted")
    assert market_tables(posted)["zone_benefits"].equals(market_tables(case)["zone_benefits"])


@pytest.mark.parametrize("seed", range(2))
def test_load_bears_the_whole_change_in_rents_that_outsiders_do_not(seed):
    random, times = np.random.default_rng(seed), hours_of(2030, 2031)[8750:8770]
    places = ("West", "East", "Dam", "Gas", "Border")
    prices = [hourly(times, **{place: random.normal(0, 9, 20) for place in places}) for _ in range(2)]
    case = market(times, tcc_revenue_factor=1).with_tables(
        tccs=HOLDINGS,
        congestion_without=prices[0],
        congestion_with=prices[1],
        market_load=hourly(times, West=random.uniform(1, 90, 20), East=random.uniform(1, 90, 20)),
        districts=table("zone,owner,share,tsc_exempt\nWest,A,1,0.3\nEast,A,0.333333,0\nEast,B,0.666666,0.1"),
    )
    expected = 0
    for sign, scenario, price in zip((-1, 1), ("without", "with"), prices, strict=True):
        load, output = case["market_load"], case[f"generation_{scenario}"]
        rents = load.West @ price.West + load.East @ price.East - output.Dam @ price.Dam - output.Gas @ price.Gas
        outsiders = 3 * (price.East - price.West).sum() + 20 * (price.East - price.Dam).sum() * (sign > 0)
        expected += sign * (rents - outsiders)
    assert market_tables(case)["zone_benefits"]["tcc_revenue_impact"].sum() == pytest.approx(expected)
