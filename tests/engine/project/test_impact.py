"""Megawatt impact on two zones, against exact convolution."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import bisect
from scipy.stats import binom

from tests.engine.project.cases import blank_case, hourly, hours_of, table
from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.project.impact import loss_days, megawatt_impact
from tiebenefits.engine.system.build import build_system
from tiebenefits.schemas.errors import UnreachableTargetError
from tiebenefits.schemas.project.changes import with_project

UNITS = {"North": (12, 100), "South": (12, 50)}
EFORD = 0.08
PEAKS = np.linspace(0.85, 1, 60)
LOAD = {"North": 803.0, "South": 597.0}
LINK = "change,link,from_zone,to_zone,forward_mw,reverse_mw\n"


def two_zones():
    times = hours_of(2030, 2030)[: 24 * len(PEAKS)]
    shape = np.outer(PEAKS, np.where(np.arange(24) == 17, 1, 0.3)).ravel()
    units = [(f"{zone} {n}", zone, mw, EFORD) for zone, (count, mw) in UNITS.items() for n in range(count)]
    case = blank_case().with_settings("simulation", lole="daily-peak")
    return case.with_tables(
        zones=table("zone,area\nNorth,NYCA\nSouth,NYCA"),
        units=pd.DataFrame(units, columns=["unit", "zone", "capacity_mw", "eford"]),
        load=hourly(times, **{zone: peak * shape for zone, peak in LOAD.items()}).assign(weather_year=""),
        links=table("link,from_zone,to_zone,forward_mw,reverse_mw\nmain,North,South,100,100"),
    )


def exact_lole(limit_mw, removed_mw=0.0):
    """The area is short if the zones together are, or if either lacks more than the link can bring."""
    margins, chances = [], []
    for (zone, (count, mw)), share in zip(UNITS.items(), (2 / 3, 1 / 3), strict=True):
        running = np.arange(count + 1)
        margins.append(running * mw - share * removed_mw - LOAD[zone] * PEAKS[:, None])
        chances.append(binom.pmf(running, count, 1 - EFORD))
    north, south = margins[0][:, :, None], margins[1][:, None, :]
    short = np.minimum(north + south, np.minimum(north, south) + limit_mw) < -1e-6
    return (short * np.outer(*chances)).sum()


def impact_of(case, years, seed=1, workers=1):
    base, changed = build_system(case), build_system(with_project(case))
    with LocalPool(workers) as pool:
        return megawatt_impact(pool, base, changed, seed, years, loss_days(pool, base, seed, years))


def upgraded(mw):
    return two_zones().with_tables(project_links=table(f"{LINK}replace,main,North,South,{mw},{mw}"))


def test_an_upgrade_agrees_with_exact_convolution():
    exact_mw = bisect(lambda mw: exact_lole(200, mw) - exact_lole(100), 0, 500, xtol=1e-3)
    impact = impact_of(upgraded(200), years=2500)
    summary, zones = impact.summary, impact.tables["megawatt_impact"]
    assert summary["total_se_mw"] < 0.03 * exact_mw
    assert summary["total_mw"] == pytest.approx(exact_mw, abs=4 * summary["total_se_mw"] + 0.02)
    assert summary["lole_without"] == pytest.approx(exact_lole(100), abs=4 * summary["lole_without_se"])
    assert summary["lole_with"] == pytest.approx(exact_lole(200), abs=4 * summary["lole_with_se"])
    assert list(zones["mw"]) == pytest.approx(np.array([2, 1]) / 3 * summary["total_mw"])


def test_the_standard_error_matches_the_spread_over_seeds():
    case = upgraded(200)
    base, changed = build_system(case), build_system(with_project(case))
    with LocalPool(1) as pool:
        runs = [megawatt_impact(pool, base, changed, n, 40, loss_days(pool, base, n, 40)).summary for n in range(12)]
    spread = np.std([run["total_mw"] for run in runs], ddof=1)
    assert 0.55 < np.mean([run["total_se_mw"] for run in runs]) / spread < 1.8


def test_shared_draws_give_firm_capacity_its_own_size_even_in_few_years():
    firm = table("change,unit,zone,capacity_mw,eford\nadd,n,North,60,0\nadd,s,South,30,0")
    summary = impact_of(two_zones().with_tables(project_units=firm), years=200).summary
    assert summary["total_mw"] == pytest.approx(90, abs=0.5)


@pytest.mark.parametrize("mw", [100, 50])
def test_a_project_that_does_not_help_gets_zero(mw):
    summary = impact_of(upgraded(mw), years=100).summary
    assert (summary["total_mw"], summary["total_se_mw"]) == (0, 0)


def test_an_interface_change_equals_the_same_change_to_its_only_link():
    case = two_zones().with_tables(
        links=table("link,from_zone,to_zone,forward_mw,reverse_mw\nmain,North,South,900,900"),
        interfaces=table("interface,forward_mw,reverse_mw\ncut,100,100"),
        interface_links=table("interface,link,sign\ncut,main,1"),
        project_interfaces=table("change,interface,forward_mw,reverse_mw\nreplace,cut,200,200"),
    )
    assert impact_of(case, 100, workers=2).summary == impact_of(upgraded(200), 100).summary


def with_neighbour(tie_mw):
    case = two_zones()
    return case.with_tables(
        zones=table("zone,area\nNorth,NYCA\nSouth,NYCA\nAbroad,Neighbour"),
        units=pd.concat([case["units"], table("unit,zone,capacity_mw,eford\nvast,Abroad,9000,0")]),
        load=case["load"].assign(Abroad=1.0),
        project_links=table(f"{LINK}add,a,Abroad,South,{tie_mw},0\nadd,b,Abroad,North,{tie_mw},0").assign(tie="new"),
    )


def test_only_the_study_areas_generation_is_removed():
    zones = impact_of(with_neighbour(30), years=50).tables["megawatt_impact"]
    assert dict(zip(zones["zone"], zones["share"], strict=True)) == pytest.approx({"North": 2 / 3, "South": 1 / 3})


def test_a_project_that_outweighs_the_whole_fleet_is_refused():
    with pytest.raises(UnreachableTargetError, match="all 1,800 MW"):
        impact_of(with_neighbour(4000), years=5)
