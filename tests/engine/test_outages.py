"""The outage chains, against their exact statistics."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import assessed, firm, fleet, hourly, hourly_outages, make_case, rows
from tiebenefits.engine.system.build import build_system

YEARS = 4000


def traces(case, years=YEARS, seed=1):
    system = build_system(case)
    return np.array([hourly_outages(system, seed, year) for year in range(years)])


def one_unit(hours=96, start="2021-07-01", **columns):
    return make_case(hourly(start, Z=np.zeros(hours)), fleet("Z", 1, 100, 0.2, 10).assign(**columns))


def test_a_chain_is_stationary_from_the_first_hour_and_forgets_at_the_markov_rate():
    out = traces(one_unit())[:, :, 0] > 0
    assert out.mean(axis=0)[[0, 1, 50, 95]] == pytest.approx(0.2, abs=4 * np.sqrt(0.16 / YEARS))
    for lag in (1, 10):
        correlation = np.corrcoef(out[:, :-lag].ravel(), out[:, lag:].ravel())[0, 1]
        assert correlation == pytest.approx(np.exp(-lag / (10 * 0.8)), abs=0.02)


def test_each_outage_state_has_its_probability_and_scales_with_the_winter_rating():
    case = one_unit(start="2021-01-01", winter_mw=120.0)
    states = rows("unit outage_mw probability", ("Z 100 0", 100, 0.1), ("Z 100 0", 25, 0.3), ("Z 100 0", 0, 0.6))
    sizes, counts = np.unique(traces(case.with_tables(unit_states=states)), return_counts=True)
    assert sizes == pytest.approx([0, 30, 120])
    assert counts / counts.sum() == pytest.approx([0.6, 0.3, 0.1], abs=0.012)


@pytest.mark.parametrize("eford", [0.0, 1.0])
def test_the_extremes_never_change(eford):
    assert np.unique(traces(one_unit(eford=eford), 20)) == pytest.approx([100 * eford])


def test_draws_depend_on_seed_name_and_year_alone():
    load = hourly(Y=np.zeros(200), Z=np.zeros(200))
    units = fleet("Z", 5, 100, 0.2)
    before = traces(make_case(load, units), 5)
    after = traces(make_case(load, pd.concat([fleet("Y", 3, 50, 0.3), units[::-1]])), 5)
    assert (before[:, :, 1] == after[:, :, 1]).all()
    assert (before[0] != before[1]).any()
    assert (before != traces(make_case(load, units), 5, seed=2)).any()


def test_units_are_independent_of_one_another_and_of_neighbouring_years():
    load = hourly(Y=np.zeros(24), Z=np.zeros(24))
    out = traces(make_case(load, pd.concat([fleet("Y", 1, 1, 0.5), fleet("Z", 1, 1, 0.5)])))[:, 0]
    assert abs(np.corrcoef(out.T)[0, 1]) < 4 / np.sqrt(YEARS)
    assert abs(np.corrcoef(out[1:, 0], out[:-1, 0])[0, 1]) < 4 / np.sqrt(YEARS)


def test_an_outage_profile_multiplies_the_failure_rate():
    multiplier = np.r_[np.zeros(24), np.full(24, 6.0), np.ones(48)]
    case = one_unit(outage_profile="cold").with_tables(profiles=hourly(cold=multiplier))
    expected, out = [], 0.0
    for failure in multiplier * 0.2 / 0.8 / 10:
        expected.append(out)
        settled = failure / (failure + 0.1)
        out = settled + (out - settled) * np.exp(-(failure + 0.1))
    assert (traces(case)[:, :, 0] > 0).mean(axis=0) == pytest.approx(expected, abs=4 * np.sqrt(0.25 / YEARS))


def test_an_outage_takes_the_hours_profiled_rating():
    output = np.random.default_rng(1).uniform(0.1, 1, 96).round(3)
    case = one_unit(rating_profile="wind").with_tables(profiles=hourly(wind=output))
    assert traces(case, 50)[:, :, 0] == pytest.approx(traces(one_unit(), 50)[:, :, 0] * output)
    assert build_system(case).supply.base_mw[:, 0] == pytest.approx(100 * output)


def test_a_unit_on_maintenance_cannot_also_be_forced_out():
    day = pd.Timestamp("2021-07-02")
    found = traces(one_unit().with_tables(maintenance=rows("unit start end", ("Z 100 0", day, day))), 50)
    assert (found == traces(one_unit(), 50) * np.repeat([1, 0, 1, 1], 24)[:, None]).all()


def test_each_of_many_links_keeps_its_own_outages_and_they_reach_the_dispatch():
    """More than two columns of flags. Link n carries n MW, so a flag in the wrong place changes the energy."""
    columns = "link from_zone to_zone forward_mw reverse_mw tie eford mttr_hours"
    links = rows(columns, *((f"{n:02}", "B", "A", n, 0, "T", 0.3, 3.0) for n in range(1, 71)))
    case = make_case(hourly(A=np.full(72, 1800), B=np.zeros(72)), firm(B=9000), links=links)
    out = traces(case, 3)[:, :, 2:]
    for link in (0, 29, 30, 69):
        alone = case.with_tables(links=links[link : link + 1])
        np.testing.assert_array_equal(out[:, :, link], traces(alone, 3)[:, :, 2])
    unserved_mwh = np.maximum(1800 - (1 - out) @ np.arange(1, 71), 0).sum() / 3
    assert unserved_mwh > 0
    assert assessed(case, years=3).loc["A", "eue_mwh"] == pytest.approx(unserved_mwh)
