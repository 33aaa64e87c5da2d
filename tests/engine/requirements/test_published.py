"""The formulas and the bundled case against ISO New England's ICR report for 2014/15."""

import pytest

from tests.engine.requirements.cases import found
from tiebenefits.data import example_path
from tiebenefits.engine.requirements import formulas
from tiebenefits.engine.system.steps import voltage_reduction
from tiebenefits.tasks.requirements.reading import read_years


@pytest.fixture(scope="module")
def case():
    return read_years(example_path("icr-2014-15"), None, 8, None)[0]


def test_table_4_and_the_resulting_reserves():
    icr = formulas.installed_capacity_requirement(38_603, 1_689, 416 - 200, 3_058, 29_025, 954)
    assert (icr, icr - 954) == pytest.approx((34_154, 33_200), abs=1)
    assert formulas.resulting_reserves(icr - 954, 29_025) == pytest.approx(0.144, abs=0.0005)


@pytest.mark.parametrize(
    ("resources", "surplus", "firm_load", "outage_rate", "published"),
    [
        (9_505, 0, 1_935, 0.0653, 7_434),
        (3_943, 0, 1_275, 0.0857, 2_549),
        (33_127, 3_409, -5, 0.0618, 29_498),
        (9_337, 0, 1_950, 0.0583, 7_266),
        (3_960, 0, 1_290, 0.0859, 2_549),
    ],
)
def test_tables_5_and_21(resources, surplus, firm_load, outage_rate, published):
    lra = formulas.local_resource_adequacy(resources, 0, surplus, firm_load, outage_rate)
    assert lra == pytest.approx(published, abs=1)


def test_table_22():
    assert formulas.maximum_capacity_limit(33_200, 29_498) == 3_702
    assert formulas.maximum_capacity_limit(32_127, 28_940) == 3_187


def test_table_15(case):
    assert voltage_reduction(case)[["mw", "winter_mw"]].sum().round().tolist() == [416, 318]


def test_the_bundled_case_runs_whole_with_the_reports_totals(case):
    result = found(case)
    figures, capacity = result.summary["requirements"], result.tables["icr_capacity"].set_index("group")["mw"]
    assert case.warnings == ()
    assert (figures["capacity_mw"], figures["peak_mw"], figures["load_relief_mw"]) == pytest.approx(
        (38_603, 29_025, 216), abs=1
    )
    assert capacity[["Generation", "Intermittent resources"]].sum() == pytest.approx(32_922, abs=1)
    assert (capacity["Demand resources"], capacity["Imports"] + capacity["Sales"]) == pytest.approx((3_603, 173), abs=1)
    assert figures["icr_mw"] - figures["net_icr_mw"] == pytest.approx(954)
    zones = figures["zones"]
    assert {name: zone["peak_mw"] for name, zone in zones.items()} == pytest.approx(
        {"Connecticut": 7_585, "NEMA/Boston": 5_805, "Maine": 2_185}, abs=1
    )
    assert zones["NEMA/Boston"]["lsr_mw"] == zones["NEMA/Boston"]["tsa_mw"] == 3_046
    assert zones["Maine"]["mcl_mw"] > 0
    assert zones["Maine"]["lra_mw"] is zones["Connecticut"]["mcl_mw"] is None
