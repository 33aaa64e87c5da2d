"""What limits the tie benefits, in cases whose answer is known by construction."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import firm, hourly, make_case, rows, shuffled, studied, three_areas
from tests.engine.random_systems import random_case
from tiebenefits.engine.draws import Draws
from tiebenefits.engine.limited_by import hours, short_hours
from tiebenefits.engine.limited_by.tables import limit_tables
from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.system.build import build_system
from tiebenefits.schemas.artifacts.limited_by import LIMIT_TABLES

LINKS = "link from_zone to_zone forward_mw reverse_mw tie"
STORES = "unit zone power_mw energy_mwh efficiency charge_mw shared"
DAY = pd.Timestamp("2021-07-01")


class Found:
    def __init__(self, case, years=1, workers=1, pieces=1):
        system = build_system(case)
        with LocalPool(workers) as pool:
            tables, self.values = limit_tables(case, Draws(pool, system, 1, years, pieces=pieces), system.no_adjustment)
        self.table, self.curves = (LIMIT_TABLES[name].validate(tables[name]) for name in LIMIT_TABLES)
        self.summary = self.values["summary"]
        self.shares = {(row.name, row.cause): pytest.approx(row.share, abs=1e-4) for row in self.table.itertuples()}


def steady(margins, *links, areas=None, **tables):
    """A day on which each zone has this margin, or these by hour. The first letter of a zone is its area."""
    load = hourly(**{zone: 1000 - np.resize(margin, 24) for zone, margin in margins.items()})
    areas = areas or {zone: zone[0] for zone in margins}
    return make_case(load, firm(**dict.fromkeys(margins, 1000.0)), areas, links=rows(LINKS, *links), **tables)


def interface(name, forward_mw, *links):
    return {
        "interfaces": rows("interface forward_mw", (name, forward_mw)),
        "interface_links": rows("interface link sign", *((name, link, 1) for link in links)),
    }


def tie(start, end, mw, reverse_mw=None):
    return f"{start}-{end}", start, end, mw, mw if reverse_mw is None else reverse_mw, f"{start} tie"


def link(start, end, mw):
    return f"{start}-{end}", start, end, mw, mw, ""


def test_a_small_tie_from_a_rich_neighbour_is_limited_by_the_tie():
    found = Found(steady({"A": -100, "B": 900}, tie("B", "A", 30)))
    assert found.summary["limited_by"] == {"ties": {"B tie": 1.0}, "interfaces": {}, "links": {}, "supply": {}}
    assert found.curves[["deliverable_mw", "tie_limit_mw"]].eq(30).all(axis=None)


def test_a_huge_tie_from_a_tight_neighbour_is_limited_by_its_supply():
    found = Found(steady({"A": -100, "B": [10, 20, 40]}, tie("B", "A", 5000)))
    assert found.shares == {("B", "no spare"): 1}
    curve = found.curves.set_index("share_of_hours")["deliverable_mw"]
    assert curve[[0.0, 0.32, 0.34, 0.66, 0.68, 1.0]].tolist() == [40, 40, 20, 20, 10, 10]


def test_a_neighbour_behind_its_own_interface_is_limited_by_that_interface():
    links = tie("B1", "A", 500), link("B2", "B1", 500)
    found = Found(steady({"A": -100, "B1": 5, "B2": 900}, *links, **interface("Inner", 40, "B2-B1")))
    assert found.shares == {("Inner", "full"): 1}
    assert found.summary["own_bottleneck"] == {"share": 0.0, "links": [], "interfaces": []}
    assert found.values["binding_interfaces"] == {"Inner": "forward"}
    assert set(found.curves["deliverable_mw"]) == {45}


def test_an_interface_that_binds_only_with_other_ties_out_is_listed_with_its_direction():
    limit = {
        "interfaces": rows("interface reverse_mw", ("Export", 40)),
        "interface_links": rows("interface link sign", ("Export", "B-A", -1)),
    }
    found = Found(steady({"A": -100, "B": 900, "C": 900}, tie("B", "A", 500), tie("C", "A", 500), **limit))
    assert found.table.empty
    assert found.values["binding_interfaces"] == {"Export": "reverse"}


def test_the_study_areas_own_bottleneck():
    links = tie("B", "A2", 500), link("A2", "A1", 50)
    case = steady({"A1": -100, "A2": 0, "B": [900, 900, 900, 10]}, *links)
    assert Found(case).summary["own_bottleneck"] == {"share": 0.75, "links": ["A2-A1"], "interfaces": []}
    found = Found(case.with_tables(**interface("Import", 20, "A2-A1")))
    assert found.summary["own_bottleneck"] == {"share": 0.75, "links": [], "interfaces": ["Import"]}


@pytest.mark.parametrize(
    "held",
    [
        {"emergency_steps": rows("step zone mw", ("voltage", "A2", 300))},
        {"storage": rows(STORES, ("battery", "A2", 300, 9000, 1.0, 0, False))},
    ],
)
def test_own_steps_and_stores_that_cannot_get_through_blame_the_link_and_not_the_neighbour(held):
    case = steady({"A1": -100, "A2": 0, "B": 0}, tie("B", "A2", 500), link("A2", "A1", 50), **held)
    assert Found(case).shares == {("A2-A1", "full"): 1}


def test_help_that_went_to_another_short_area():
    case = steady({"A": -100, "B": 120, "C": -100}, tie("B", "A", 500), link("B", "C", 500))
    assert Found(case).shares == {("B", "no spare"): 0.5, ("C", "took help"): 0.5}


def test_a_full_tie_is_the_cause_even_if_the_area_behind_it_is_short():
    """B is the better off, so a wider tie would pass on more of C's help, while a wider link would bring A nothing."""
    case = steady({"A": -100, "B": -100, "C": 900}, tie("B", "A", 10), link("C", "B", 90))
    assert Found(case).shares == {("B tie", "full"): 1}


def test_a_link_that_would_serve_only_an_area_that_is_worse_off_is_no_cause():
    links = tie("B", "A", 100), tie("C", "A", 10), link("D", "C", 10)
    found = Found(steady({"A": -100, "B": 900, "C": -100, "D": 900}, *links))
    assert found.shares == {("B tie", "full"): 0.5, ("C", "took help"): 0.5}


def test_equal_limits_in_series_share_the_hour():
    case = steady({"A": -100, "B": 900}, tie("B", "A", 30), **interface("Same", 30, "B-A"))
    assert Found(case).shares == {("B tie", "full"): 0.5, ("Same", "full"): 0.5}


def test_a_tie_that_is_out_is_the_cause_only_with_something_behind_it():
    out = rows("link start end", ("B-A", DAY, DAY))
    case = steady({"A": -100, "B": [900, 900, 900, 0]}, tie("B", "A", 500), maintenance=out)
    assert Found(case).shares == {("B tie", "out"): 0.75, ("B", "no spare"): 0.25}
    case = steady({"A": -100, "B": 900}, tie("B", "A", 500))
    assert Found(case.with_tables(links=case["links"].assign(eford=0.3)), 20).shares == {("B tie", "out"): 1}
    assert Found(steady({"A": -100, "B": 900}, tie("B", "A", 0, 50))).shares == {("B tie", "zero limit"): 1}


def test_a_zone_that_no_link_reaches():
    found = Found(steady({"A1": -100, "A2": 0, "B": 900}, tie("B", "A2", 500)))
    assert found.shares == {("A", "out of reach"): 1}
    assert found.summary["own_bottleneck"]["share"] == 1


def test_load_levels_are_weighted_and_daily_peak_counts_only_its_hour():
    usual = ("usual", 0.9, "A", 1.0), ("usual", 0.9, "B", 1.0)
    levels = rows("level probability area multiplier", *usual, ("high", 0.1, "A", 1.0), ("high", 0.1, "B", 2.0))
    case = steady({"A": -100, "B": 500}, tie("B", "A", 30), load_levels=levels)
    assert Found(case).shares == {("B tie", "full"): 0.9, ("B", "no spare"): 0.1}
    case = steady({"A": [-100] * 23 + [-200], "B": [900] * 23 + [10]}, tie("B", "A", 30))
    assert Found(case).shares == {("B tie", "full"): 23 / 24, ("B", "no spare"): 1 / 24}
    assert Found(case.with_settings("simulation", lole="daily-peak")).shares == {("B", "no spare"): 1}


def test_weather_years_are_weighted():
    case = steady({"A": -100, "B": 900}, tie("B", "A", 30))
    load = pd.concat([case["load"].assign(weather_year="mild"), case["load"].assign(weather_year="hot", B=990.0)])
    case = case.with_tables(load=load, weather_years=rows("weather_year weight", ("mild", 0.8), ("hot", 0.2)))
    assert Found(case).shares == {("B tie", "full"): 0.8, ("B", "no spare"): 0.2}


def test_hours_that_storage_saves_do_not_count_and_a_drained_store_is_reported():
    battery = rows(STORES, ("battery", "A", 90, 12 * 70, 1.0, 0, False))
    found = Found(steady({"A": -100, "B": [900] * 18 + [10] * 6}, tie("B", "A", 30), storage=battery))
    assert found.shares == {("B tie", "full"): 0.5, ("B", "no spare"): 0.5}
    assert "In 100% of the hours" in found.values["warnings"][0]


def test_a_shared_store_counts_for_what_it_can_deliver_in_each_hour():
    reservoir = rows(STORES, ("reservoir", "B", 60, 6 * 30, 1.0, 0, True))
    found = Found(steady({"A": -100, "B": 0}, tie("B", "A", 30), storage=reservoir))
    assert found.table.set_index("cause")["share"].to_dict() == {"stores low": 19 / 24, "full": 5 / 24}
    assert found.curves["deliverable_mw"].tolist() == [30] * 13 + [0] * 38


def test_no_losses_at_all():
    found = Found(steady({"A": 100, "B": 900}, tie("B", "A", 30)), 60)
    assert found.summary["limited_by"] == {"ties": {}, "interfaces": {}, "links": {}, "supply": {}}
    assert found.table.empty
    assert found.curves.empty
    helped = Found(steady({"A": -10, "B": 900}, tie("B", "A", 30)))
    assert helped.table.empty
    assert len(helped.curves) == 51


def test_twelve_ties():
    names = "BCDEFGHIJKLM"
    margins = {"A": -900} | {name: 900 if place % 3 else 5 for place, name in enumerate(names)}
    shares = Found(steady(margins, *(tie(name, "A", 30) for name in names))).summary["limited_by"]
    assert shares["supply"] == pytest.approx(dict.fromkeys("BEHK", 1 / 12))
    assert list(shares["ties"].values()) == pytest.approx([1 / 12] * 8)


def _reversed_names(case):
    """Zones, links and interfaces sort the other way. Links that fail keep their names, which their draws depend on."""
    steady_links = case["links"]["link"][case["links"]["eford"] == 0]
    old = sorted({*case["zones"]["zone"], *steady_links, *case["interfaces"]["interface"]})
    new = {name: f"{999 - place} {name}" for place, name in enumerate(old)}
    columns = ("zone", "from_zone", "to_zone", "link", "interface")
    tables = {
        name: table.replace({column: new for column in columns if column in table}).rename(columns=new)
        for name, table in case.tables.items()
    }
    return case.with_tables(**tables), new


@pytest.mark.parametrize("seed", range(4))
def test_shares_sum_to_one_whatever_the_order_of_rows_and_names_and_the_workers(seed, monkeypatch):
    case = random_case(seed, features=True, changing=True, storage=seed > 1, shared=seed > 2)
    found = Found(case, 6)
    assert sum(sum(group.values()) for group in found.summary["limited_by"].values()) == pytest.approx(1)
    renamed, new = _reversed_names(case)
    other = Found(renamed, 6)
    assert {(new.get(name, name), cause): share for (name, cause), share in found.shares.items()} == {
        (row.name, row.cause): row.share for row in other.table.itertuples()
    }
    assert other.values["binding_interfaces"] == {
        new[name]: way for name, way in found.values["binding_interfaces"].items()
    }
    pd.testing.assert_frame_equal(other.curves, found.curves, atol=1e-3)
    monkeypatch.setattr(hours, "_MOST_VALUES", 1)
    monkeypatch.setattr(short_hours, "_USUAL_ROOM", 1)
    split = Found(shuffled(case), 6, workers=2, pieces=3)
    assert split.values == found.values
    assert split.curves.equals(found.curves)


def test_a_study_has_the_keys_and_tables():
    result = studied(three_areas(simulation={"years": 500}))
    assert sum(sum(group.values()) for group in result.summary["limited_by"].values()) == pytest.approx(1)
    assert result.summary["own_bottleneck"]["links"] in ([], ["inner"])
    assert set(result.tables["help_duration"]["area"]) == {"B", "C"}
