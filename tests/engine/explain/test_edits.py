import itertools

import numpy as np
import pandas as pd
import pytest

from tests.engine.cases import fleet, rows, shuffled, three_areas
from tiebenefits.engine.explain.edits import Edits
from tiebenefits.engine.explain.split import split_change, subsets_needed
from tiebenefits.schemas.checks.whole_case import require_sound
from tiebenefits.tasks.inputs.ties import with_ties

OLD = three_areas(days=2)


def added(case, **tables):
    return case.with_tables(
        **{name: pd.concat([case[name], table], ignore_index=True) for name, table in tables.items()}
    )


def relinked(case):
    return with_ties(case.with_tables(ties=pd.DataFrame()))


def groups(old, new):
    """Their names, once every set of them has been seen to make a sound case, in both directions."""
    found = Edits(old, new)
    for edits in (found, Edits(new, old)):
        for size in range(len(edits.groups) + 1):
            for some in itertools.combinations(edits.groups, size):
                require_sound(mixed := edits.case_with(some), "study")
                assert set(mixed["ties"]["tie"]) == set(mixed["links"]["tie"]) - {""}
                assert set(mixed["load"]) == {"timestamp", "weather_year", *mixed["zones"]["zone"]}
    return list(found.groups)


def test_order_titles_and_sampling_are_no_edits():
    assert groups(OLD, shuffled(OLD).with_settings("simulation", seed=9).with_settings("review", threshold_mw=1)) == []


def test_groups_are_named_after_tables_and_for_load_and_units_the_area():
    new = relinked(OLD.with_tables(links=OLD["links"].replace({70: 80}), load=OLD["load"].eval("A2 = A2 + 1")))
    new = new.with_tables(units=OLD["units"].iloc[:-1]).with_settings("calibration", target_lole=0.2)
    assert groups(OLD, new) == ["links", "load: A", "settings: calibration", "units: C"]
    mixed = Edits(OLD, new).case_with(["links", "load: A"])
    assert mixed["ties"].set_index("tie")["import_capability_mw"]["C tie"] == 80
    assert (mixed["load"]["A2"] == new["load"]["A2"]).all()
    assert (len(mixed["units"]), mixed.settings.calibration.target_lole) == (len(OLD["units"]), 0.1)


def test_a_stated_capability_is_an_edit_of_its_own():
    assert groups(OLD, OLD.with_tables(ties=OLD["ties"].replace({70: 50}))) == ["ties"]


def test_a_new_area_takes_its_load_units_ties_and_imports_along_and_nothing_else():
    new = added(
        OLD.with_tables(load=OLD["load"].assign(D=100.0)),
        zones=rows("zone area", ("D", "D")),
        units=pd.concat([fleet("D", 3, 50.0), fleet("B", 1, 7.0)]),
        links=rows("link from_zone to_zone forward_mw reverse_mw tie", ("d", "D", "A1", 20, 20, "D tie")),
        imports=rows("name tie mw", ("sale", "D tie", 5)),
    )
    assert groups(OLD, relinked(new)) == ["units: B", "zones (with imports, links, load, units)"]


def test_a_unit_takes_its_states_and_its_profile_along():
    new = added(
        OLD.with_tables(profiles=OLD["load"][["timestamp", "weather_year"]].assign(wind=0.3)),
        units=pd.concat([fleet("B", 1, 7.0).assign(rating_profile="wind"), fleet("C", 1, 9.0)]),
        unit_states=rows("unit outage_mw probability", ("C 9.0 0", 9, 0.1)),
    )
    assert groups(OLD, new) == ["profiles (with units)", "units: C (with unit_states)"]


def test_a_load_for_another_year_is_one_group():
    later = three_areas(days=3)["load"].assign(timestamp=lambda load: load["timestamp"] + pd.Timedelta(days=365))
    assert groups(OLD, OLD.with_tables(load=later, units=OLD["units"].iloc[1:])) == ["load", "units: A"]


@pytest.mark.parametrize("count", [1, 3, 4, 6])
def test_parts_sum_to_the_change_and_an_idle_group_gets_none(count):
    names, random = [*"bcdef"[: count - 1], "idle"], np.random.default_rng(count)
    worth = {}
    for some in subsets_needed(names):
        worth.setdefault(some - {"idle"}, pd.DataFrame(random.normal(size=(3, 5))))
    figures = {some: worth[some - {"idle"}] for some in subsets_needed(names)}
    parts = split_change(names, figures)
    assert np.allclose(sum(parts.values()), figures[frozenset(names)] - figures[frozenset()])
    assert np.allclose(parts["idle"], 0)
    assert all(np.allclose(part, parts[name]) for name, part in split_change(names[::-1], figures).items())


def test_the_glove_game_has_its_textbook_shapley_values():
    names = ["left", "other left", "right"]
    figures = {some: pd.DataFrame([[float("right" in some and len(some) > 1)]]) for some in subsets_needed(names)}
    assert [part.iloc[0, 0] for part in split_change(names, figures).values()] == pytest.approx([1 / 6, 1 / 6, 2 / 3])
