"""Each mistake in a project's inputs is named, with its place."""

import pytest

from tests.engine.project.cases import blank_case, hourly, hours_of, icap_case, market, one_hour, table
from tiebenefits.schemas.project.checks import project_problems, project_warnings
from tiebenefits.schemas.project.parts import skipped_parts

DAY = hours_of(2030, 2030)[:24]
TCC = "tcc,kind,mw,injection,withdrawal,owner,zone,start,end\n"
BLOCK = "contract,zone,kind,energy_mwh,mw,share,generator,indexed,year,start,end\n"


def said(case, find=project_problems):
    return "\n".join(map(str, find(case)))


def test_a_case_without_a_project_has_no_problems_or_warnings():
    assert project_problems(blank_case()) == project_warnings(blank_case()) == []


def test_sound_cases_have_no_problems():
    contracts = table(BLOCK + "c,East,,,,0.6,Gas,,,,2030-01-01\nd,West,,,,0.6,Gas,,,2030-01-02,")
    assert said(market(hours_of(2030, 2030)[:48]).with_tables(bilateral_contracts=contracts)) == said(icap_case()) == ""


def test_the_hours_that_ten_years_lack_are_named():
    case = market(hours_of(2030, 2039)[:-24], partial_years=False)
    assert "24 hour(s) of 2030 to 2039 are missing: 2039-12-31 00:00 EST to 2039-12-31 23:00 EST" in said(case)


def test_fewer_years_need_the_setting_and_are_flagged():
    assert "partial_years = true" in said(market(DAY, partial_years=False))
    assert "covers 24 of the 87,648 hours" in said(market(DAY), project_warnings)


@pytest.mark.parametrize(
    ("name", "frame", "message"),
    [
        ("lbmp_with", hourly(DAY.delete(3), West=1, East=1), "market_load has are missing: 2030-01-01 03:00 EST"),
        ("lbmp_with", hourly(hours_of(2030, 2030)[:25], West=1, East=1), "not in market_load: 2030-01-02 00:00"),
        ("lbmp_with", hourly(DAY, West=1), "lbmp_with: has no column for East"),
        ("generation_with", hourly(DAY, Dam=1, Gass=1), "generation_with: unknown bus or zone: Gass"),
        ("congestion_with", hourly(DAY, West=0, East=1, Dam=0), "congestion_with: has no column for Gas"),
        ("market_load", hourly(DAY, West=1, East=1, Dam=1), "of the kind zone, but has Dam"),
        ("exports_with", hourly(DAY, Border=1), "needs exports_without"),
    ],
)
def test_hourly_mistakes(name, frame, message):
    assert message in said(market(DAY).with_tables(**{name: frame}))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("transmission_owners", "owner,residual_share\nA,0.5\nB,0.4", "shares sum to 0.9"),
        ("transmission_owners", "owner,residual_share,charge\nA,0.5,ntac\nB,0.5,ntac", "row 3, column charge"),
        (
            "districts",
            "zone,owner,share\nWest,A,1\nEast,B,0.8",
            "row 3, column share: the shares of zone East sum to 0.8",
        ),
        ("districts", "zone,owner,share\nWest,A,0.5\nWest,B,0.5", "zone East has no district"),
        ("districts", "zone,owner,share,tsc_exempt\nWest,A,1,\nEast,B,1,1", "B has TCC revenue, but no load pays"),
        ("tccs", TCC + "t,etcnl,1,West,East,,,,", "row 2, column owner"),
        ("tccs", TCC + "t,grandfathered,1,West,East,A,East,,", "not both"),
        ("tccs", TCC + "t,project,1,West,East,A,,,", "offset no TSC"),
        ("tccs", TCC + "t,grandfathered,1,West,East,,Dam,,", "is a bus"),
        ("tccs", TCC + "t,grandfathered,1,West,West,,,,", "same as the point of injection"),
        ("tccs", TCC + "t,grandfathered,1,West,East,,,2031-01-01,2030-01-01", "before its start"),
        ("bilateral_contracts", BLOCK + "c,East,,5,5,,,,,,", "exactly one of"),
        ("bilateral_contracts", BLOCK + "c,East,,,,0.5,,,,,", "needs a generator"),
        ("bilateral_contracts", BLOCK + "c,East,,5,,,Gas,,,,", "not with energy_mwh"),
        ("bilateral_contracts", BLOCK + "c,East,,,5,,Border,,,,", "no column in generation_without"),
        ("bilateral_contracts", BLOCK + "c,East,own-generation,,5,,,0.5,,,", "not indexed"),
        ("bilateral_contracts", BLOCK + "c,East,,5,,,,,2030,2031-01-01,", "outside the row's start and end"),
        ("bilateral_contracts", BLOCK + "c,East,,,,0.6,Gas,,,,\nc,West,,,,0.6,Gas,,,,", "sum to 1.2"),
    ],
)
def test_market_mistakes(name, text, message):
    assert message in said(one_hour().with_tables(**{name: table(text)}))


def test_whole_lbmps_are_refused_as_congestion_when_there_are_losses():
    case = market(DAY, congestion="lbmp").with_tables(generation_with=hourly(DAY, West=100, East=43))
    assert "generation_with, row 2: differs from load and exports in 24 hour(s), here by +3 MWh" in said(
        case.with_tables(generation_without=hourly(DAY, West=100, East=40))
    )


def test_later_years_need_a_discount_rate():
    assert said(market(DAY, discount_rate=None)) == ""
    assert "discount_rate" in said(market(hours_of(2030, 2031)[[0, -1]], discount_rate=None))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("lole_forecast", lambda rows: rows.assign(lole_without=0.01), "never reaches 0.1"),
        ("lole_forecast", lambda rows: rows[rows["year"] != 2032], "has no row for 2032"),
        ("capacity_forecast", lambda rows: rows[:-1], "City has no row for 2039"),
        ("capacity_forecast", lambda rows: rows.replace({1060: 100}), "row 2, column capacity_mw"),
        ("demand_curves", lambda rows: rows[1:], "needs a row for the study area"),
        ("demand_curves", lambda rows: rows.drop(columns="zero_point"), "needs a zero_point or a slope"),
        ("localities", lambda rows: rows.assign(zone="K"), "has no megawatt impact"),
        ("localities", lambda rows: rows[:0], "has no zone in localities"),
    ],
)
def test_icap_mistakes(name, change, message):
    case = icap_case()
    assert message in said(case.with_tables(**{name: change(case[name])}))


@pytest.mark.parametrize("setting", ["first_year", "escalation_rate", "discount_rate"])
def test_icap_assumes_no_rate_or_year(setting):
    assert f"project.{setting} is needed" in said(icap_case(**{setting: None}))


def test_a_part_that_was_begun_is_a_warning_and_one_that_was_not_is_only_skipped():
    case = one_hour()
    case = case.with_tables(districts=case["districts"][:0])
    assert set(skipped_parts(case)) == {"tcc_revenue_impact", "net_zonal_savings", "megawatt_impact", "icap"}
    assert "TCC revenue impact did not run: it needs the table districts" in said(case, project_warnings)
    assert "ICAP" not in said(case, project_warnings)
