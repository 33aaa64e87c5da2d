"""Calibration, the states and equivalent MW, in whole studies."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import assessed, firm, fleet, hourly, make_case, rows, shuffled, studied, three_areas
from tiebenefits.engine import draws
from tiebenefits.engine.study import scope
from tiebenefits.engine.study.scope import check_years
from tiebenefits.schemas.errors import InputError, UnreachableTargetError
from tiebenefits.tasks.outputs.folder import write_result

LINK = "link from_zone to_zone forward_mw reverse_mw tie"
NONE = {"calibration": {"conditions": "none"}, "simulation": {"years": 500}}


@pytest.fixture(scope="module")
def base():
    return studied(three_areas())


def zone_mw(result):
    return result.tables["calibration_zones"].set_index("zone")["adjustment_mw"]


def adjusted(result, less=None):
    """The case with its calibration as firm steps, and with 0.002 MW less in the zones of the area `less`."""
    zones = result.tables["calibration_zones"]
    steps = zones.assign(step="firm", shared=True, mw=zones["adjustment_mw"] - 0.002 * (zones["area"] == less))
    return three_areas().with_tables(emergency_steps=steps[["step", "zone", "mw", "shared"]])


def test_every_area_is_at_the_target_or_at_a_jump_when_assessed_with_its_adjustment(base):
    for area, lole in assessed(adjusted(base), 1000)["lole"].items():
        assert lole == pytest.approx(base.summary["calibration"][area]["lole"])
        assert lole == pytest.approx(0.1, rel=0.001) or lole < 0.1 < assessed(adjusted(base, area), 1000)["lole"][area]
    assert zone_mw(base)["A1"] / zone_mw(base)["A2"] == pytest.approx(13 * 53 / (11 * 47))


def test_each_states_lole_is_that_of_the_case_without_its_cut_ties(base):
    case = adjusted(base)
    for _, state in base.tables["states"].iterrows():
        links = case["links"][[not tie or state[tie] == 1 for tie in case["links"]["tie"]]]
        assert assessed(case.with_tables(links=links), 1000)["lole"]["A"] == pytest.approx(state["lole"])


def test_results_do_not_depend_on_workers_chunks_or_row_order(base, monkeypatch, tmp_path):
    monkeypatch.setattr(draws, "CHUNK_YEARS", 37)
    write_result(base, tmp_path / "one")
    write_result(studied(shuffled(three_areas()), workers=3), tmp_path / "other")
    assert (tmp_path / "one/summary.json").read_text() == (tmp_path / "other/summary.json").read_text()


def test_as_is_adjusts_the_study_area_alone():
    found = studied(three_areas(calibration={"conditions": "as-is"})).summary["calibration"]
    assert found["A"]["lole"] == pytest.approx(0.1, rel=0.001)
    assert (found["B"]["adjustment_mw"], found["C"]["adjustment_mw"]) == (0, 0)


def test_a_firm_neighbour_is_worth_its_tie_and_a_tie_of_no_capacity_nothing():
    load = hourly(A=np.random.default_rng(1).uniform(700, 900, 480), B=np.zeros(480))
    links = rows(LINK, ("one", "B", "A", 80, 0, "real"), ("two", "B", "A", 0, 0, "empty"))
    ties = studied(
        make_case(load, pd.concat([fleet("A", 20, 50, 0.05), firm(B=500)]), settings=NONE, links=links)
    ).summary["ties"]
    assert 77 < ties["real"]["final_mw"] <= 80
    assert (ties["empty"]["final_mw"], ties["empty"]["se_mw"]) == (0, 0)


def test_firm_supply_lands_at_every_ties_zone_and_cannot_pass_a_constraint():
    """Three days lack 10 MW at each landing zone, 25 at one, and 40 behind a link of 30."""
    load = hourly(
        A1=np.repeat([10, 25, 0], 24), A2=np.repeat([10, 0, 0], 24), A3=np.repeat([0, 0, 40], 24), B=np.zeros(72)
    )
    links = rows(
        LINK, ("one", "B", "A1", 12, 0, "one"), ("two", "B", "A2", 10, 0, "two"), ("inner", "A1", "A3", 30, 0, "")
    )
    result = studied(make_case(load, firm(B=99), dict.fromkeys(("A1", "A2", "A3"), "A"), NONE, links=links))
    assert result.tables["states"][["lole", "equivalent_mw"]].to_numpy().tolist() == [[3, 0], [2, 20], [3, 0], [3, 0]]


def test_a_zone_short_behind_a_constraint_is_named():
    case = three_areas()
    zones, load = pd.concat([case["zones"], rows("zone area", ("Island", "B"))]), case["load"].assign(Island=50.0)
    links = pd.concat([case["links"], rows(LINK, ("cable", "B", "Island", 40, 40, ""))])
    with pytest.raises(UnreachableTargetError, match=r"B cannot reach.*Zone Island is short on 20 days"):
        studied(case.with_tables(zones=zones, load=load, links=links))


def test_floors_hold_and_one_that_bars_the_target_is_named():
    case = three_areas().with_tables(units=pd.concat([three_areas()["units"], firm(A1=200)]))
    found = zone_mw(
        studied(case.with_tables(zones=case["zones"].assign(min_capacity_mw=[np.nan, 500, np.nan, np.nan])))
    )
    assert found["A2"] == pytest.approx(500 - 11 * 47)
    assert found["A1"] < -150
    with pytest.raises(UnreachableTargetError, match="min_capacity_mw"):
        studied(case.with_tables(zones=case["zones"].assign(min_capacity_mw=[880, 500, np.nan, np.nan])))


def test_removal_by_surplus():
    case = three_areas(calibration={"removal": "surplus"})
    case = case.with_tables(units=pd.concat([case["units"], firm(A1=200)]))
    found, peak = zone_mw(studied(case)), case["load"].max()
    assert found["A1"] / found["A2"] == pytest.approx((889 - peak["A1"]) / (517 - peak["A2"]))


def test_proxy_units_go_to_the_worst_zone_and_the_surplus_is_then_removed():
    case = three_areas()
    proxies = rows("area capacity_mw eford", ("A", 60, 0.05), ("C", 60, 0.05))
    result = studied(case.with_tables(load=case["load"].assign(A2=case["load"]["A2"] * 1.8), proxy_units=proxies))
    zones, area = result.tables["calibration_zones"].set_index("zone"), result.summary["calibration"]["A"]
    assert zones["proxy_units"]["A2"] >= 2
    assert zones["proxy_units"]["A2"] > zones["proxy_units"]["A1"]
    assert area["proxy_mw"] == 60 * zones["proxy_units"][["A1", "A2"]].sum()
    assert -90 < area["adjustment_mw"] <= 0
    assert area["lole"] == pytest.approx(0.1, rel=0.011)


def test_a_jump_in_lole_is_reported():
    """On one flat day A is short with one unit out, or with two: an LOLE of 0.19 or 0.01."""
    links = rows(LINK, ("tie", "B", "A", 30, 0, "T"))
    units = pd.concat([fleet("A", 2, 100, 0.1, 1e5), firm(B=50)])
    settings = {"calibration": {"conditions": "as-is"}, "simulation": {"years": 2000}}
    result = studied(make_case(hourly(A=[150] * 24, B=[0] * 24), units, settings=settings, links=links))
    assert result.summary["calibration"]["A"]["adjustment_mw"] == pytest.approx(20, abs=0.002)
    assert result.summary["total_mw"] == pytest.approx(30, abs=0.002)
    assert any("jumps" in warning for warning in result.summary["warnings"])


def test_years_are_added_until_the_standard_error_is_met_or_the_ceiling_is(base):
    wanted = 0.7 * base.summary["total_se_mw"]
    met = studied(three_areas(simulation={"target_se_mw": wanted})).summary
    assert met["years"] > 1000
    assert met["total_se_mw"] <= wanted
    capped = studied(three_areas(simulation={"target_se_mw": wanted / 10, "max_years": 1500})).summary
    assert capped["years"] == 1500
    assert any("imprecise" in warning and "max_years" in warning for warning in capped["warnings"])


def test_too_few_losses_carry_a_warning():
    case = three_areas(calibration={"target_lole": 0.02}, simulation={"years": 500})
    assert any("imprecise" in warning for warning in studied(case).summary["warnings"])
    with pytest.raises(InputError, match="at least 500 years"):
        studied(three_areas(simulation={"years": 499}))


@pytest.mark.parametrize(("weights", "least"), [([0.5, 0.5], 250), ([0.9, 0.1], 410), ([0.05] * 20, 100)])
def test_weather_years_allow_fewer_years(weights, least):
    case = three_areas().with_tables(weather_years=pd.DataFrame({"weather_year": "any", "weight": weights}))
    check_years(case.with_overrides(least, None))
    with pytest.raises(InputError, match=f"at least {least} years"):
        check_years(case.with_overrides(least - 1, None))


def test_each_weather_year_has_the_benefits_of_a_study_of_it_alone():
    case = three_areas(calibration={"conditions": "none"})
    hot = case["load"].assign(A1=case["load"]["A1"] * 1.15, B=case["load"]["B"][::-1].to_numpy())
    load = pd.concat([case["load"].assign(weather_year="mild"), hot.assign(weather_year="hot")])
    both = studied(
        case.with_tables(load=load, weather_years=rows("weather_year weight", ("mild", 0.75), ("hot", 0.25)))
    )
    alone = {"mild": studied(case).summary, "hot": studied(case.with_tables(load=hot)).summary}
    totals = both.tables["by_weather_year"].query("scope == 'total'").set_index("weather_year")["final_mw"]
    assert totals.to_dict() == pytest.approx({name: summary["total_mw"] for name, summary in alone.items()})
    assert both.summary["isolated_lole"] == pytest.approx(
        0.75 * alone["mild"]["isolated_lole"] + 0.25 * alone["hot"]["isolated_lole"]
    )


def test_seasons_split_the_target_and_show_what_a_winter_peaking_neighbour_can_spare():
    case = three_areas(
        seasons={"summer_share": 0.7}, calibration={"conditions": "as-is"}, allocation={"hqicc_tie": "C tie"}
    )
    load = case["load"].assign(timestamp=case["load"]["timestamp"] + pd.Timedelta(days=82))  # ten days in each season
    result = studied(case.with_tables(load=load.assign(C=load["C"] * np.repeat([0.5, 2], 240))))
    lole = result.tables["season_calibration"].query("area == 'A'")["lole"]
    assert lole.tolist() == pytest.approx([0.07, 0.03], rel=0.04)
    by_season = {name: summary["ties"]["C tie"]["final_mw"] for name, summary in result.summary["seasons"].items()}
    assert by_season["summer"] > 50 > 10 > by_season["winter"]
    assert result.tables["hqicc"]["hqicc_mw"].iloc[[0, 6]].tolist() == [by_season["winter"], by_season["summer"]]


def test_with_many_ties_only_the_needed_states_give_the_same_benefits(base, monkeypatch):
    case = three_areas(allocation={"method": "marginal"})
    every = studied(case)
    monkeypatch.setattr(scope, "MOST_TIES_FOR_ALL_STATES", 2)
    needed = studied(case)
    assert len(needed.tables["states"]) < len(every.tables["states"])
    assert [tie["final_mw"] for tie in needed.summary["ties"].values()] == [
        tie["final_mw"] for tie in every.summary["ties"].values()
    ]


def test_too_many_states_are_refused():
    links = rows(LINK, *((f"link {n}", "B", "A1", 5, 5, f"tie {n}") for n in range(30)))
    case = three_areas()
    with pytest.raises(InputError, match="30 ties need 1,073,741,824 states"):
        studied(make_case(case["load"], case["units"], links=links))


def test_a_state_whose_lole_equals_a_step_of_the_isolated_curve_gets_that_step():
    pairs = ((0.1, 1.3, 1), (0.3, 1.2, 1), (0.4, 1.1, 2), (0.2, 1, 1))
    levels = [(str(a), odds, area, factor) for odds, a, b in pairs for area, factor in (("A", a), ("B", b))]
    tables = {
        "links": rows(LINK, ("t", "B", "A", 50, 0, "T")),
        "load_levels": rows("level probability area multiplier", *levels),
    }
    case = make_case(hourly(A=[100] * 24, B=[100] * 24), firm(A=100, B=200), settings=NONE, **tables)
    assert studied(case).summary["total_mw"] == pytest.approx(10)


@pytest.mark.parametrize(("held_mw", "needed_mw"), [(0, 100), (-20, 120)])
def test_an_area_may_need_as_much_firm_mw_as_its_load_and_reserve(held_mw, needed_mw):
    tables = {
        "links": rows(LINK, ("t", "B", "A", 0, 0, "T")),
        "emergency_steps": rows("step zone mw", ("hold", "A", held_mw)),
    }
    settings = {"calibration": {"conditions": "as-is"}, "simulation": {"years": 500}}
    case = make_case(hourly(A=[100] * 24, B=[0] * 24), fleet("A", 1, 100, 0.5), settings=settings, **tables)
    assert studied(case).summary["calibration"]["A"]["adjustment_mw"] == pytest.approx(needed_mw, abs=1e-4)
