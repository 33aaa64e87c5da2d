"""Slips of letter case, and rows of totals."""

import shutil

import pytest

from tests.tasks.inputs.small_case import SETTINGS, TABLES, assert_same_case, errors_of, load_text, write_case
from tiebenefits.data import example_path
from tiebenefits.tasks.inputs import read_case

UNITS = TABLES["units"]


def test_a_name_in_another_case_is_that_name(tmp_path):
    settings = SETTINGS + '[allocation]\nhqicc_tie = "HQ"\n'
    more = {
        "ties": "tie,area\nHQ,Away\n",
        "imports": "name,tie,mw\nX,HQ,5\n",
        "unit_states": "unit,outage_mw,probability\nB,9,0.1\n",
    }
    right = read_case(write_case(tmp_path / "right", settings, **more))
    slips = {name: text.lower() for name, text in more.items()} | {"imports": "name,tie,mw\nX,Hq,5\n"}
    slips |= {"units": UNITS.replace("Québec", "QUÉBEC"), "load": load_text().replace("NA", "na")}
    case = read_case(write_case(tmp_path / "slips", settings.replace("Home", "HOME").replace("HQ", "hq"), **slips))
    assert_same_case(case, right)
    for note in ("units.csv: 'QUÉBEC' is taken to be 'Québec'", "study.toml: 'HOME'", "load.csv: the heading 'na'"):
        assert note in "\n".join(map(str, case.notes))


@pytest.mark.parametrize("is_simulated", [True, False])
def test_the_study_areas_demand_curve_in_another_case(tmp_path, is_simulated):
    folder = shutil.copytree(example_path("synthetic-project"), tmp_path / "case")
    if not is_simulated:
        for name in ("zones", "units", "load", "links", "project_links"):
            (folder / f"{name}.csv").unlink()
        (folder / "zone_impacts.csv").write_text("zone,mw\nCity,100\nWest,50\n")
    right, curves = read_case(folder), folder / "demand_curves.csv"
    curves.write_text(curves.read_text().replace("Example State", "EXAMPLE STATE"))
    case = read_case(folder)
    assert_same_case(case, right)
    assert "'EXAMPLE STATE' is taken to be 'Example State'" in "\n".join(map(str, case.notes))


def test_names_stay_distinct_where_a_case_defines_both(tmp_path):
    tables = {name: text.replace("01,", "Na,") for name, text in TABLES.items()} | {
        "load": load_text().replace(",01,", ",Na,")
    }
    tables["profiles"] = load_text().replace("NA,01,Québec", "sun,Sun,other")
    tables["units"] = "unit,zone,capacity_mw,eford,rating_profile\nA,NA,1,0,sun\nB,Na,1,0,\nC,Québec,1,0,OTHER\n"
    case = read_case(write_case(tmp_path, **tables))
    assert list(case["units"]["zone"]) == ["NA", "Na", "Québec"]
    assert (case["profiles"]["sun"].iloc[0], case["profiles"]["Sun"].iloc[0]) == (900, 300)
    (error,) = errors_of(write_case(tmp_path, **tables | {"units": UNITS.replace("01", "na")}))
    assert "value 'na': is not a zone" in error


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("units", "Total,,3650.5,"),
        ("units", 'TOTAL:,,"3,651",0.039'),
        ("units", "Grand total,NA,3650.5,0.171"),
        ("load", "Total,43752,14400,72000"),
    ],
)
def test_a_last_row_of_sums_is_passed_over(tmp_path, table, row):
    case = read_case(write_case(tmp_path / "summed", **{table: f"{TABLES[table]}{row}\n"}))
    assert_same_case(case, read_case(write_case(tmp_path / "plain")))
    assert "holds the totals" in str(case.notes)


def test_a_row_called_total_that_is_no_sum_is_read(tmp_path):
    case = read_case(write_case(tmp_path, units=UNITS + "Total,NA,40,0.1\n"))
    assert len(case["units"]) == 4
    assert "40 is not the sum of the rows above, 3,650.5" in str(case.warnings)
    assert "row 5, column zone: is blank" in errors_of(write_case(tmp_path, units=UNITS + "Total,,3000,\n"))[0]


def test_an_interface_called_total_that_another_table_names_is_kept(tmp_path):
    interfaces = "interface,forward_mw\nA,100\nB,200\nTotal,300\n"
    members = "interface,link,sign\nA,In,1\nB,Out,1\nTotal,In,1\nTotal,Out,1\n"
    case = read_case(write_case(tmp_path, interfaces=interfaces, interface_links=members))
    assert list(case["interfaces"]["forward_mw"]) == [100, 200, 300]
    assert "total" not in str((case.notes, case.warnings)).lower()
