"""The bundled cases are what their generators make, and hold the published figures that they claim."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.convolution import available, chance_below
from tiebenefits.data import DEFAULT_EXAMPLE, example_path, examples
from tiebenefits.data.generators import GENERATORS, write_tables
from tiebenefits.flows import api
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.inputs import read_case


@pytest.fixture(scope="module")
def case():
    return read_case(example_path(DEFAULT_EXAMPLE), "study")


@pytest.fixture(scope="module")
def zones(case):
    return list(case["zones"]["zone"][case["zones"]["area"] == "New England"])


def test_every_example_says_where_its_figures_come_from():
    assert {"new-england", "fca10-published", "rts79", "rts79-two-areas"} <= set(examples())
    assert [name for name in examples() if not (example_path(name) / "README.md").is_file()] == []


@pytest.mark.parametrize("name", ["new england", "generators", "../data/rts79"])
def test_an_unknown_example_lists_the_known_ones(name):
    with pytest.raises(InputError, match=r"The examples are .*new-england"):
        example_path(name)


@pytest.mark.parametrize("name", ["new-england", "coming-grid", "fca10-published", "rts79", "rts79-two-areas"])
def test_examples_are_read_without_warnings(name):
    assert read_case(example_path(name), None).warnings == ()


@pytest.mark.parametrize("name", GENERATORS)
def test_the_files_are_what_the_generator_makes(name, tmp_path):
    write_tables(name, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in example_path(name).glob("*.csv")}
    for path in tmp_path.iterdir():
        pd.testing.assert_frame_equal(pd.read_csv(example_path(name) / path.name), pd.read_csv(path), check_exact=True)


@pytest.mark.parametrize("name", ["fca10-published", "rts79", "rts79-two-areas"])
def test_published_cases_match_an_independent_copy(name, shared):
    tables = list((shared / "cases" / name).glob("*.csv"))
    assert tables
    for path in tables:
        pd.testing.assert_frame_equal(pd.read_csv(path), pd.read_csv(example_path(name) / path.name), rtol=1e-12)


def test_rts79_has_its_published_lole_by_convolution():
    units, load = (pd.read_csv(example_path("rts79") / f"{name}.csv") for name in ("units", "load"))
    short = chance_below(available(units), load["A"])
    assert short.reshape(-1, 24).max(axis=1).sum() == pytest.approx(1.368863, abs=1e-6)
    assert short.sum() == pytest.approx(9.394175, abs=1e-6)


def test_the_default_case_is_labelled_synthetic(case):
    assert "Synthetic" in case.settings.note
    assert case["units"]["unit"].str.startswith("Synthetic").all()
    assert case["rights_holders"]["holder"].str.startswith("Fictional").all()


def test_the_fleet_adds_up_to_the_icr_reports_totals(case, zones):
    units = case["units"][case["units"]["zone"].isin(zones)]
    by_class = {
        "combined cycle": 11_407, "fossil": 9_421, "nuclear": 4_630, "hydro": 3_073, "combustion turbine": 2_915,
        "diesel": 232, "miscellaneous": 133, "intermittent": 1_111, "passive demand": 1_301, "demand response": 1_488,
    }  # fmt: skip
    assert len(zones) == 13
    assert units.groupby("category")["capacity_mw"].sum().to_dict() == pytest.approx(by_class, abs=1)
    generators = units[units["maintenance_weeks"] > 0]
    assert np.average(generators["eford"], weights=generators["capacity_mw"]) == pytest.approx(0.051, abs=0.0005)
    connecticut = generators[generators["zone"].isin(["CT", "SWCT", "NOR"])]
    assert connecticut["capacity_mw"].sum() == pytest.approx(7_994, abs=1)


def test_the_load_reaches_the_published_peaks(case, zones):
    load = case["load"][zones].sum(axis=1)
    summer = case["load"]["timestamp"].dt.tz_convert(case.settings.timezone).dt.month.between(6, 9)
    assert (load[summer].max(), load[~summer].max()) == pytest.approx((29_025, 22_505), abs=len(zones) / 2)


@pytest.mark.parametrize("season", ["mw", "winter_mw"])
def test_reserve_is_held_and_then_released_down_to_200_mw(case, zones, season):
    steps = case["emergency_steps"]
    reserve = steps[steps["zone"].isin(zones) & steps["step"].str.endswith("reserve")][season]
    assert (reserve[reserve < 0].sum(), reserve.sum()) == pytest.approx((-2_375, -200))


def test_voltage_reduction_inputs_give_the_icr_reports_figures(case):
    total = case["voltage_reduction"].sum(numeric_only=True)
    assert round(0.015 * (total["peak_50_50_mw"] - total["passive_mw"])) == 416
    assert round(0.015 * (total["winter_peak_50_50_mw"] - total["winter_passive_mw"])) == 318


def test_water_limits_the_coming_grids_neighbour_in_the_dry_year_alone():
    case = read_case(example_path("coming-grid"), "study")
    limits = api.assess(case, years=5, workers=1).tables["energy_limits"].query("area == 'North'")
    assert "Synthetic" in case.settings.note
    assert set(limits["weather_year"][limits["energy_limited_hours"] > 0]) == {"dry"}
