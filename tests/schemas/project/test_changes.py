"""A project's rows against the tables that they change."""

import pytest

from tests.engine.project.cases import blank_case, hourly, hours_of, table
from tiebenefits.schemas.project.changes import describe_changes, with_project
from tiebenefits.schemas.project.checks import project_problems, project_warnings

LINK = "change,link,from_zone,to_zone,forward_mw,reverse_mw\n"
UNIT = "change,unit,zone,capacity_mw,eford\n"


def network(**tables):
    return blank_case().with_tables(
        zones=table("zone,area\nA,NYCA\nB,NYCA\nC,NYCA"),
        units=table("unit,zone,capacity_mw,eford\nbig,A,400,"),
        unit_states=table("unit,outage_mw,probability\nbig,400,0.1"),
        load=hourly(hours_of(2030, 2030)[:24], A=1, B=1, C=1),
        links=table("link,from_zone,to_zone,forward_mw,reverse_mw,eford\nold,A,B,100,100,0.02\nother,B,C,5,5,0"),
        **tables,
    )


def seasonal(text):
    limits = table("link,forward_mw\n" + text)
    return limits.assign(months=[(1, 2)] * len(limits))


def test_rows_are_replaced_whole_or_added_and_every_change_is_listed():
    case = network(project_links=table(LINK + "add,new,A,C,7,7\nreplace,old,A,B,150,100"))
    links = with_project(case)["links"][["link", "forward_mw", "eford"]]
    assert links.to_numpy().tolist() == [["other", 5, 0], ["new", 7, 0], ["old", 150, 0]]
    changes = describe_changes(case).query("name == 'old'")[["column", "without", "with"]]
    assert changes.to_numpy().tolist() == [["forward_mw", "100", "150"], ["eford", "0.02", "0"]]


def test_seasonal_limits_must_be_restated_and_then_replace_the_old_ones():
    case = network(limits=seasonal("old,80\nother,4"), project_links=table(LINK + "replace,old,A,B,150,100"))
    assert "restate them in project_limits" in str(project_problems(case)[0])
    case = case.with_tables(project_limits=seasonal("old,130"))
    assert project_problems(case) == []
    assert list(with_project(case)["limits"]["forward_mw"]) == [4, 130]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("project_links", LINK + "replace,odl,A,B,1,1", "row 2, column link, value 'odl': is not in links"),
        ("project_links", LINK + "add,old,A,B,1,1", "is in links already"),
        ("project_links", LINK + "add,loop,A,A,1,1", "project_links, row 2, column to_zone"),
        ("project_units", UNIT + "add,new,A,10,", "project_units, row 2, column eford"),
        ("project_units", UNIT + "replace,big,A,300,", "with the project, is more than the unit's"),
        ("project_interface_links", "interface,link,sign\nnone,old,1", "is not in interfaces or project_interfaces"),
    ],
)
def test_mistakes(name, text, message):
    assert message in str(project_problems(network(**{name: table(text)}))[0])


def test_a_new_outage_rate_replaces_a_units_outage_states():
    assert with_project(network(project_units=table(UNIT + "replace,big,A,400,0.02")))["unit_states"].empty
    assert len(with_project(network(project_units=table(UNIT + "replace,big,A,500,")))["unit_states"]) == 1


def test_impacts_are_given_or_simulated_but_not_both():
    case = network(project_links=table(LINK + "add,new,A,B,1,1"), zone_impacts=table("zone,mw\nA,1"))
    assert "ask to simulate them too" in str(project_problems(case)[0])


def test_a_new_link_that_bypasses_an_interface_is_flagged():
    case = network(
        interface_links=table("interface,link,sign\ncut,old,1"), project_links=table(LINK + "add,new,B,A,1,1")
    )
    assert any("in no interface itself" in str(warning) for warning in project_warnings(case))
