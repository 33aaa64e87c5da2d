"""Simulating some days and load levels in fewer years leaves every expectation as it was."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import firm, fleet, hourly, make_case, rows, studied, three_areas
from tests.engine.convolution import available, chance_below
from tests.engine.random_systems import random_case
from tiebenefits.engine import evaluate
from tiebenefits.engine.sample import draw
from tiebenefits.engine.study.scope import most_pilot_years
from tiebenefits.engine.system.build import build_system
from tiebenefits.engine.system.focus import can_cut_years
from tiebenefits.engine.system.model import Focus
from tiebenefits.engine.uncertainty import Resamples

LEVELS = {1.1: 0.01, 1.05: 0.2, 1.0: 0.79}
DAILY_MW = np.random.default_rng(3).uniform(0.9, 1, 122) * np.repeat([730, 880, 700, 720], [30, 31, 31, 30])
UNITS = pd.concat([fleet("A", 14, 50, 0.05), fleet("A", 11, 37, 0.05)])
TIE_MW = 40


def hot_july(years=8000, **simulation):
    """June to September, with one hour at risk in each day and a firm neighbour."""
    load = hourly("2021-06-01", A=np.outer(DAILY_MW, np.arange(24) == 17).ravel(), B=np.zeros(122 * 24))
    levels = ((str(level), chance, "A", level) for level, chance in LEVELS.items())
    return make_case(
        load,
        pd.concat([UNITS, firm(B=500)]),
        settings={"calibration": {"conditions": "as-is"}, "simulation": {"years": years, **simulation}},
        links=rows("link from_zone to_zone forward_mw reverse_mw tie", ("tie", "B", "A", TIE_MW, 0, "T")),
        load_levels=rows("level probability area multiplier", *levels),
    )


def exact_lole(firm_mw, daily_mw=DAILY_MW):
    odds = available(UNITS)
    return sum(
        chance * chance_below(odds, daily_mw.ravel() * level - firm_mw).sum() for level, chance in LEVELS.items()
    )


@pytest.fixture(scope="module")
def reduced():
    return studied(hot_july(variance_reduction=True))


def test_the_risky_month_and_the_likely_levels_keep_every_year(reduced):
    years = reduced.tables["variance_reduction"].set_index("part")["years"]
    assert years["July"] == years["Load level 3, from the highest"] == 8000
    assert years[["June", "August", "September"]].max() <= 2000
    assert years["Load level 1, from the highest"] < 8000


def test_each_states_lole_agrees_with_convolution(reduced):
    adjustment_mw = reduced.summary["calibration"]["A"]["adjustment_mw"]
    for state, tie_mw in zip(reduced.tables["state_details"].itertuples(), (0, TIE_MW), strict=True):
        assert state.lole == pytest.approx(exact_lole(adjustment_mw + tie_mw), abs=3 * state.lole_se)
        assert 0 < state.lole_se < 0.04 * state.lole


def test_the_reliability_tables_are_those_of_the_whole_years_and_say_so(reduced):
    whole = reduced.tables["variance_reduction"]["years"].min()
    assert any(f"first {whole:,} of the 8,000 years" in warning for warning in reduced.summary["warnings"])
    system = build_system(hot_july())
    zone_mw = reduced.tables["calibration_zones"]["adjustment_mw"].to_numpy()
    days = evaluate.loss_days(system, draw(system, zone_mw, 1, range(whole)), zone_mw[None])
    assert reduced.summary["reliability"]["A"]["lole"] == pytest.approx(days[0, 0] / whole)


def test_the_result_does_not_depend_on_the_workers(reduced):
    assert studied(hot_july(variance_reduction=True), workers=3).summary == reduced.summary


def test_it_changes_nothing_where_no_year_can_be_spared():
    plain, asked = (studied(three_areas(simulation={"years": 500, "variance_reduction": on})) for on in (False, True))
    assert asked.summary == plain.summary
    assert "variance_reduction" not in asked.tables


def test_a_month_drawn_by_itself_has_its_own_ratings_and_its_long_run_outages():
    """One unit is out a third of the time, for weeks on end. Only its summer rating can carry the load."""
    unit = rows("unit zone capacity_mw winter_mw eford mttr_hours", ("one", "A", 100, 50, 1 / 3, 2000.0))
    system = build_system(make_case(hourly("2021-05-30", A=[80] * 96), unit))
    focused = replace(system, focus=Focus(np.array([500, 500, 4000, 4000]), np.array([4000])))
    sample = draw(focused, system.no_adjustment, 1, range(4000))
    lost = evaluate.lost_areas(focused, sample, system.no_adjustment)[:, 0]
    chances = np.bincount(sample.rows.day, sample.weight(focused) * lost) / 4000
    assert chances == pytest.approx([1, 1, 1 / 3, 1 / 3], abs=0.025)


@pytest.mark.parametrize("seed", range(12))
def test_what_is_kept_of_whole_weather_years_is_as_in_a_plain_sample(seed):
    system = build_system(random_case(seed, features=seed % 2 == 0, storage=True))
    assert not can_cut_years(system) or not len(system.stores.zone)
    weathers, levels = system.weight.shape
    weather_years, level_years = np.roll([12, *[4] * (weathers - 1)], seed), np.roll([12, *[6] * (levels - 1)], seed)
    focused = replace(system, focus=Focus(weather_years[system.calendar.day_weather], level_years))

    def losses(system):
        sample = draw(system, system.no_adjustment, seed, range(12))
        table = pd.DataFrame({name: getattr(sample.rows, name) for name in ("year", "level", "day")})
        table = table.assign(weather=sample.weather(system), weight=sample.weight(system))
        return table[evaluate.lost_areas(system, sample, system.no_adjustment).any(axis=1)]

    plain = losses(system)
    years = np.minimum(weather_years[plain["weather"]], level_years[plain["level"]])
    expected = plain.assign(weight=plain["weight"] * 12 / years)[plain["year"] < years]
    assert len(expected)
    pd.testing.assert_frame_equal(losses(focused).reset_index(drop=True), expected.reset_index(drop=True))


def twenty_weathers(years):
    """Ten days of each, and a hot year in every four."""
    daily_mw = np.random.default_rng(5).uniform(0.9, 1, (20, 10)) * np.resize([880, 760, 760, 760], 20)[:, None]
    names = [str(2001 + number) for number in range(20)]
    load = (
        hourly(f"{name}-07-01", A=np.outer(mw, np.arange(24) == 17).ravel(), B=np.zeros(240)).assign(weather_year=name)
        for name, mw in zip(names, daily_mw, strict=True)
    )
    case = hot_july(years, variance_reduction=True).with_tables(
        load=pd.concat(load, ignore_index=True), weather_years=pd.DataFrame({"weather_year": names, "weight": 0.05})
    )
    return case, daily_mw


def test_many_weather_years_are_reduced_within_a_few_hundred_years():
    case, daily_mw = twenty_weathers(310)
    result = studied(case)
    years = result.tables["variance_reduction"].set_index("part")["years"]
    assert years["July of 2001"] == 310
    assert years["July of 2002"] <= 100
    assert set(years) <= {310, *range(25, 300, 25)}
    adjustment_mw = result.summary["calibration"]["A"]["adjustment_mw"]
    for state, tie_mw in zip(result.tables["state_details"].itertuples(), (0, TIE_MW), strict=True):
        assert state.lole == pytest.approx(exact_lole(adjustment_mw + tie_mw, daily_mw) / 20, abs=3 * state.lole_se)
        assert 0 < state.lole_se < 0.2 * state.lole


@pytest.mark.parametrize(("years", "fewer"), [(300, 50), (1300, 125), (1301, 625), (2000, 500)])
def test_what_only_some_years_simulate_adds_its_own_spread_and_no_more(years, fewer):
    """The part has a large mean, which plain resampling would mistake for spread among the years."""
    random = np.random.default_rng(years + fewer)
    yearly = random.normal(0, 1, years)
    yearly[:fewer] += random.normal(10, 1, fewer) * years / fewer
    by_block = np.bincount(np.arange(years) % evaluate.BLOCKS, yearly, evaluate.BLOCKS)[:, None]
    resamples = Resamples(1, years, Focus(np.array([years]), np.array([fewer, years])))
    exact = np.sqrt(years + years**2 / fewer)
    assert resamples.standard_error(by_block)[0] == pytest.approx(exact, rel=0.25)
    assert (resamples.counts @ by_block).std() == pytest.approx(exact, rel=0.25)


def test_only_a_study_that_the_first_release_could_not_run_has_a_shorter_pilot():
    case, _ = twenty_weathers(500)
    assert [most_pilot_years(case, years, focused=False) for years in (499, 500, 3000)] == [50, 500, 3000]
    assert most_pilot_years(case, 3000, focused=True) == 50
    assert most_pilot_years(hot_july(), 3000, focused=True) == 3000
