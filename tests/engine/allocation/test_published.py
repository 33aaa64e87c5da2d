"""The allocation against ISO New England's published figures."""

import pytest

from tests.engine.allocation.tables import allocated, fca10, figures, tie_table
from tiebenefits.engine.allocation import allocate
from tiebenefits.schemas.artifacts.allocation import ALLOCATION_TABLES
from tiebenefits.schemas.settings import Allocation


@pytest.fixture(scope="module")
def result():
    return allocate(*fca10(), Allocation())


def values(result, scope, key):
    """In the study's order."""
    column = scope.removesuffix("s")
    return [result.summary[scope][name][key] for name in result.tables[f"{column}_benefits"][column]]


def test_fca10_results(result):
    assert result.summary["total_mw"] == result.summary["initial_total_mw"] == 1990
    assert figures(result, "areas", "rounded_mw") == {"Maritimes": 519, "Quebec": 1117, "New York": 354}
    assert figures(result, "ties", "rounded_mw") == {
        "New Brunswick": 519, "Phase II": 975, "Highgate": 142, "New York AC": 354, "Cross Sound Cable": 0
    }  # fmt: skip
    assert result.warnings == []


def test_fca10_averages_and_scaling(result):
    assert values(result, "areas", "average_mw") == [508.75, 1093.75, 346.25]
    assert values(result, "ties", "average_mw") == [508.75, 955, 138.75, 346.25, 0]
    assert values(result, "areas", "initial_mw") == pytest.approx([519.52, 1116.90, 353.58], abs=0.005)
    assert values(result, "ties", "initial_mw") == pytest.approx([519.52, 975.21, 141.69, 353.58, 0], abs=0.005)


@pytest.mark.parametrize(
    ("scope", "name", "differences"),
    [
        ("area", "Maritimes", [625, 475, 420, 515]),
        ("area", "Quebec", [1270, 1000, 945, 1160]),
        ("area", "New York", [570, 205, 245, 365]),
        ("tie", "Phase II", [1135, 885, 845, 865, 830, 1000, 1075, 1005]),
        ("tie", "Highgate", [195, 135, 115, 115, 100, 155, 135, 160]),
        ("tie", "New York AC", [570, 205, 245, 205, 245, 365, 570, 365]),
        ("tie", "Cross Sound Cable", [0] * 8),
    ],
)
def test_fca10_pairs(result, scope, name, differences):
    pairs = result.tables[f"{scope}_pairs"]
    assert sorted(pairs["difference_mw"][pairs[scope] == name]) == sorted(differences)


def test_pairs_name_their_states(result):
    pairs = result.tables["tie_pairs"].set_index(["tie", "with_state"])
    assert pairs.loc["Phase II", "Cut Highgate"].tolist() == ["Quebec", "Cut Phase II & Highgate", 1855, 990, 865]


def test_fca10_remaining_capability(result):
    assert result.tables["import_caps"]["remaining_mw"].tolist() == pytest.approx([700, 1400, 194, 1317.2, 0])
    highgate = result.tables["tie_benefits"].set_index("tie").loc["Highgate"]
    assert highgate["left_for_imports_mw"] == pytest.approx(200 - 141.69, abs=0.005)
    assert highgate["left_for_new_imports_mw"] == pytest.approx(194 - 141.69, abs=0.005)


def test_tables_match_their_schemas(result):
    for name, table in result.tables.items():
        ALLOCATION_TABLES[name].validate(table)
    assert set(ALLOCATION_TABLES) - set(result.tables) == {"hqicc", "hqicc_holders", "changes"}


def test_marginal_method_on_the_fca10_states():
    result = allocate(*fca10(), Allocation(method="marginal"))
    assert values(result, "areas", "final_mw") == pytest.approx([562.65, 1184.52, 242.83], abs=0.005)
    assert values(result, "ties", "average_mw") == [475, 885, 135, 205, 0]
    assert result.summary["ties"]["Phase II"]["final_mw"] == pytest.approx(1990 * 1000 / 1680 * 885 / 1020)


def test_fca5_imports_leave_highgate_6_mw():
    # FCA5's states are not published. These are made to give its uncapped ties, with 140 MW assumed for Highgate.
    worth = {"New Brunswick": 439, "Phase II": 954, "Highgate": 140, "New York AC": 290, "Cross Sound Cable": 0}
    imports = {"Highgate": 194, "Phase II": 39, "New York AC": 79.8}
    ties = tie_table(*fca10()[1].to_numpy())
    result = allocated(ties, lambda connected: sum(worth[tie] for tie in connected), imports)
    assert figures(result, "ties") == pytest.approx(worth | {"Highgate": 6})
    assert figures(result, "areas", "rounded_mw") == {"Maritimes": 439, "Quebec": 960, "New York": 290}
    assert (result.summary["initial_total_mw"], result.summary["total_mw"]) == pytest.approx((1823, 1689))
