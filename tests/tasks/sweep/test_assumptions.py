"""What each value of a sweep does to the case."""

import math

import pytest

from tests.engine.cases import rows, three_areas
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.sweep.assumptions import find_assumption
from tiebenefits.tasks.sweep.points import changed_limits
from tiebenefits.tasks.sweep.values import read_values


def network(b1_mw=60, b2_mw=40, interface_mw=80):
    """Tie B has two links, of which b2 points away from the study area, as does the interface over both."""
    return three_areas(days=1).with_tables(
        links=rows(
            "link from_zone to_zone forward_mw reverse_mw tie",
            ("inner", "A1", "A2", 150, 150, ""),
            ("b1", "B", "A1", b1_mw, 11, "B"),
            ("b2", "A2", "B", 12, b2_mw, "B"),
            ("c", "C", "A2", 70, 40, "C tie"),
        ),
        interfaces=rows("interface forward_mw reverse_mw", ("To B", 13, interface_mw), ("Into A2", None, 90)),
        interface_links=rows(
            "interface link sign", ("To B", "b1", -1), ("To B", "b2", 1), ("Into A2", "b2", -1), ("Into A2", "c", 1)
        ),
        limits=rows(
            "link interface months forward_mw reverse_mw", ("b1", "", (7, 8), 30, 5), ("", "To B", (1,), 6, 50)
        ),
        ties=rows("tie area import_capability_mw", ("B", "B", 70 if b1_mw else 0), ("C tie", "C", 70)),
    )


def changes(case, value, **what):
    table = changed_limits(case, find_assumption(case, **what), [value])
    return {(row.table, row.name, row.column): row.used_mw for row in table.itertuples()}


def test_a_ties_links_interface_months_and_capability_follow_it_toward_the_study_area():
    tie = find_assumption(network(), tie="B")
    assert tie.given == 80
    assert tie.notes == ("The interface Into A2 also limits flow on B, and stays as given.",)
    assert changes(network(), 120, tie="B") == {
        ("links", "b1", "forward_mw"): 90,
        ("links", "b2", "reverse_mw"): 60,
        ("interfaces", "To B", "reverse_mw"): 120,
        ("limits", "b1", "forward_mw"): 45,
        ("limits", "To B", "reverse_mw"): 75,
        ("ties", "B", "import_capability_mw"): 105,
    }


def test_a_relaxed_or_blank_interface_is_not_the_ties_limit():
    for case in (network().with_settings("network", relaxed_interfaces=["To B"]), network(interface_mw=None)):
        assert find_assumption(case, tie="B").given == 100
        assert ("interfaces", "To B", "reverse_mw") not in changes(case, 50, tie="B")


def test_a_tie_at_zero_is_raised_until_it_can_carry_the_value():
    case = network(0, 0, 0)
    assert changes(case, 50, tie="B") == {
        ("links", "b1", "forward_mw"): 25,
        ("links", "b2", "reverse_mw"): 25,
        ("interfaces", "To B", "reverse_mw"): 50,
        ("ties", "B", "import_capability_mw"): 50,
    }
    assert "monthly limits of b1 stay" in find_assumption(case, tie="B").notes[0]


def test_a_link_moves_import_capability_only_where_that_is_the_sum_of_the_links():
    assert changes(network(), 10, link="c") == {
        ("links", "c", "forward_mw"): 10,
        ("ties", "C tie", "import_capability_mw"): 10,
    }
    assert changes(network(), 10, link="c", reverse=True) == {("links", "c", "reverse_mw"): 10}
    assert changes(network(), 20, link="b1") == {("links", "b1", "forward_mw"): 20, ("limits", "b1", "forward_mw"): 10}


def test_an_interface_with_no_limit_can_be_given_one():
    assert read_values(["5"], find_assumption(network(), interface="Into A2")) == [5, math.inf]
    assert changes(network(), 5, interface="Into A2") == {("interfaces", "Into A2", "forward_mw"): 5}


@pytest.mark.parametrize(("name", "scaled"), [("A", "A1 A2"), ("A2", "A2"), ("B", "B"), ("all", "A1 A2 B C")])
def test_load_is_scaled_in_the_named_zones_alone(name, scaled):
    case, zones = network(), ["A1", "A2", "B", "C"]
    ratio = (find_assumption(case, load=name).change(1.1)["load"][zones] / case["load"][zones]).mean()
    assert ratio.to_dict() == pytest.approx({zone: 1.1 if zone in scaled.split() else 1 for zone in zones})


def test_a_name_of_both_an_area_and_one_of_its_zones_must_be_qualified():
    case = network()
    case = case.with_tables(zones=case["zones"].replace({"area": {"A": "A1"}}))
    with pytest.raises(InputError, match="'area:A1' or 'zone:A1'"):
        find_assumption(case, load="A1")
    assert find_assumption(case, load="zone:A1").change(2)["load"]["A2"].equals(case["load"]["A2"])


@pytest.mark.parametrize(
    ("what", "message"),
    [
        ({"tie": "c tie"}, "Did you mean 'C tie'"),
        ({"tie": "b1"}, "Did you mean --link 'b1'"),
        ({"interface": "Into A"}, "Did you mean 'Into A2'"),
        ({"load": "ALL"}, "Did you mean 'all'"),
        ({}, "exactly one"),
        ({"tie": "B", "load": "A"}, "exactly one"),
        ({"tie": "B", "reverse": True}, "--reverse goes with"),
    ],
)
def test_a_mistaken_assumption_is_explained(what, message):
    with pytest.raises(InputError, match=message):
        find_assumption(network(), **what)


def test_values_are_numbers_shares_and_ranges():
    assert read_values(["200", "50%", "0:100:40"], find_assumption(network(), tie="B")) == [0, 40, 80, 200]
    assert read_values(["0.9:1.2:0.1", "105%"], find_assumption(network(), load="all")) == [0.9, 1, 1.05, 1.1, 1.2]


@pytest.mark.parametrize(
    "text", ["1,400", "nan", "-5", "", "1:2", "2:1:1", "0:1:0", "1:2:1e-9", "1:200%:1", "1", "105"]
)
def test_a_doubtful_value_is_refused(text):
    with pytest.raises(InputError):
        read_values([text], find_assumption(network(), load="all"))
