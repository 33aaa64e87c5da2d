"""The layouts are those of the publishers; the units in the small files are made up."""

import datetime as dt

import pytest

from tests.tasks.inputs.importing.test_load import saved
from tests.tasks.inputs.small_case import write_case, write_sheets
from tiebenefits.data.generators.new_england.published import UNIT_CLASSES
from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.errors import InputError, ServiceError
from tiebenefits.tasks.inputs import read_case, writing
from tiebenefits.tasks.inputs.importing.units import Wanted, import_units, write_fleet
from tiebenefits.tasks.inputs.importing.units.classes import class_table

HEADER = [
    "Plant Code", "Plant Name", "State", "County", "Generator ID", "Status", "Technology", "Prime Mover",
    "Summer Capacity (MW)", "Winter Capacity (MW)", "Operating Year",
]  # fmt: skip
BATTERY = [3, "Bay", "MA", "Suffolk", "B", "OP", "Batteries", "BA", 10, 10, 2018]
OPERABLE = [
    [1, "Mill", "MA", "Essex", "1", "OP", "Petroleum Liquids", "GT", 50, 60, 1990, 2021],
    [1, "Mill", "MA", "Essex", "2", "SB", "Petroleum Liquids", "ST", 400, 410, 1970, " "],
    [1, "Mill", "MA", "Essex", "3", "OS", "Petroleum Liquids", "IC", 2, 2, 1970, " "],
    [2, "Ridge", "ME", "Oxford", "W", "OP", "Onshore Wind Turbine", "WT", 100, 100, 2019, " "],
    [*BATTERY, " "],
    [4, "Far", "NY", "Erie", "1", "OP", "Nuclear", "ST", 900, 900, 1980, " "],
]
RETIRED = [1, "Mill", "MA", "Essex", "0", "RE", "Conventional Steam Coal", "ST", 80, 80, 1950, 2019]


@pytest.fixture(scope="module")
def eia(tmp_path_factory):
    folder = tmp_path_factory.mktemp("eia860")
    plants = [["Plant Code", "Balancing Authority Code"], [1, "ISNE"], [2, "ISNE"], [3, "ISNE"], [4, "NYIS"]]
    write_sheets(folder / "2_Plant.xlsx", Plant=[["A title"], *plants])
    write_sheets(
        folder / "3_1_Generator.xlsx",
        Operable=[["A title"], [*HEADER, "Planned Retirement Year"], *OPERABLE, ["NOTE: a footnote."]],
        Retired=[["A title"], [*HEADER, "Retirement Year"], RETIRED],
    )
    write_sheets(folder / "3_4_Storage.xlsx", Operable=[[*HEADER, "Nameplate Energy Capacity (MWh)"], [*BATTERY, 40]])
    return folder


def imported(*paths, **wanted):
    return import_units(paths, Wanted(**wanted))


def cells(table, *columns):
    return {
        row[0]: row[1:] if len(columns) > 1 else row[1] for row in table[["unit", *columns]].itertuples(index=False)
    }


def refusal(*paths, **wanted):
    with pytest.raises(InputError) as caught:
        imported(*paths, **wanted)
    (problem,) = caught.value.problems
    return str(problem)


def test_eia_860_with_every_row_accounted_for(eia):
    fleet = imported(eia, authorities=["isne"])
    assert cells(fleet.units, "zone", "capacity_mw", "winter_mw", "eford", "maintenance_weeks", "rating_profile") == {
        "EIA 1-1": ("MA", 50, 60, 0.067, 1.9, ""),
        "EIA 1-2": ("MA", 400, 410, 0.077, 4.3, ""),
        "EIA 2-W": ("ME", 100, 100, 0, 0, "wind"),
    }
    assert cells(fleet.storage, "power_mw", "energy_mwh", "efficiency") == {"EIA 3-B": (10, 40, 0.85)}
    assert cells(fleet.left_out, "reason") == {
        "EIA 1-3": "status OS",
        "EIA 4-1": "in another balancing authority",
        "EIA 1-0": "status RE",
        "EIA 3-B": "listed twice",
    }
    assert fleet.totals["capacity_mw"].sum() == 560


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [({"year": 2018}, "1-0 1-1 1-2"), ({"year": 2021}, "1-2 2-W"), ({"statuses": ["os", "SB"]}, "1-2 1-3")],
)
def test_years_and_statuses(eia, wanted, expected):
    assert list(imported(eia, authorities=["ISNE"], **wanted).units["unit"].str[4:]) == expected.split()


def test_eia_860m_gives_the_same_names_though_a_plant_is_renamed(tmp_path):
    header = [
        "Generator ID", "Plant ID", "Plant Name", "Plant State", "Balancing Authority Code", "Technology",
        "Prime Mover Code", "Net Summer Capacity (MW)",
    ]  # fmt: skip
    unit = [1, "New Mill", "MA", "ISNE", "Natural Gas Fired Combined Cycle", "CT", 55]
    path = write_sheets(
        tmp_path / "860m.xlsx",
        Operating=[["Title"], [], [*header, "Status", "Operating Year"], [1, *unit, "(OP) Operating", 1990]],
        Planned=[[*header, "Status", "Planned Operation Year"], [5, *unit, "(V) Under construction", 2027]],
        Retired=[[*header, "Operating Year", "Retirement Year"], [6, *unit, 1960, 2010]],
        Canceled=[header, [7, *unit]],
    )
    fleet = imported(path, authorities=["ISNE"])
    assert cells(fleet.units, "category") == {"EIA 1-1": "combined cycle"}
    assert list(fleet.left_out["reason"]) == ["status V", "status RE", "status CN"]
    assert list(imported(path, statuses=["OP", "V"], year=2027).units["unit"]) == ["EIA 1-1", "EIA 1-5"]


def test_codes_that_were_saved_as_numbers_and_a_list_with_no_rows(tmp_path):
    header = ",".join(HEADER) + "\n"
    assert "list no units" in refusal(saved(tmp_path, "a.csv", header))
    fleet = imported(saved(tmp_path, "a.csv", header + "1588.0,Mill,MA,Essex,2.0,OP,Nuclear,ST,5,5,1990\n"))
    assert list(fleet.units["unit"]) == ["EIA 1588-2"]


def test_lists_of_two_years_do_not_mix(eia, tmp_path):
    later = write_sheets(tmp_path / "later.xlsx", Operable=[HEADER, [*BATTERY[:8], 12, 12, 2018]])
    assert "EIA 3-B has another rating" in refusal(eia, later)


def test_the_narrowest_place_gives_the_zone(eia, tmp_path):
    def zones(text):
        return saved(tmp_path, "map.csv", "state,county,zone\n" + text)

    fleet = imported(eia, zones=zones("MA,SUFFOLK County,Boston\nma,,Rest\nME,,North\nNY,,\nMA,Esex,Boston\n"))
    assert (list(fleet.units["zone"]), list(fleet.storage["zone"])) == (["North", "Rest", "Rest"], ["Boston"])
    assert cells(fleet.left_out, "reason")["EIA 4-1"] == "given no zone by map.csv"
    assert "MA Esex (row 6)" in str(fleet.findings.warnings)
    assert "ME Oxford, NY Erie" in refusal(eia, zones=zones("MA,,A\n"))
    assert "row 3: gives a second zone" in refusal(eia, zones=zones("MA,,A\nMA,,B\n"))
    assert "not its state" in refusal(eia, zones=zones(",Essex,A\n"))


def test_the_usual_classes_are_table_17_and_can_be_replaced(eia, tmp_path):
    usual = class_table(Wanted(), Findings()).set_index("category")
    for name, published in UNIT_CLASSES.items():
        assert tuple(usual.loc[name, ["eford", "maintenance_weeks"]]) == tuple(published)[1:]
    classes = saved(
        tmp_path, "own.csv", "category,EFORd (%),maintenance_weeks\nPetroleum Liquids,20,1\nWind,3,0\nbattery,2,0\n"
    )
    units = imported(eia, authorities=["ISNE"], classes=classes).units
    assert cells(units, "eford", "rating_profile") == {
        "EIA 1-1": (0.2, ""),
        "EIA 1-2": (0.2, ""),
        "EIA 2-W": (0.03, "wind"),
    }


def test_wind_is_firm_only_at_a_stated_share(eia, tmp_path):
    case = write_case(tmp_path, units=None)
    write_fleet(imported(eia, one_zone="NA"), case, [], overwrite=False)
    with pytest.raises(InputError, match="value 'wind': is not a column in `profiles`"):
        read_case(case)
    write_fleet(imported(eia, one_zone="NA", firm_shares={"Wind": "15%"}), case, [], overwrite=True)
    assert cells(read_case(case)["units"], "capacity_mw", "winter_mw")["EIA 2-W"] == (15, 15)
    assert cells(read_case(case)["storage"], "shared") == {"EIA 3-B": True}
    assert "must be from 0 to 1" in refusal(eia, firm_shares={"wind": "15"})


def test_a_gold_book_with_two_pairs_of_seasons(tmp_path):
    day = dt.date(1990, 1, 1)
    rows = [
        ["", "", "", "", "CRIS", "", "Capability", "", "Unit", "Fuel"],
        ["Station   Unit", "Zone", "PTID", "YY-MM-DD", "SUM", "WIN", "SUM", "WIN", "Type", "Type 1"],
        list("abcdefghij"),
        ["Falls", "A", 7, day, 9, 9, 2, 3, "HY", "WAT"],
        ["Falls", "A", 7, day, 9, 9, 1, 1, "HY", "WAT"],
        ["Burner (RET - 3/1/16)", "B", 8, day, 9, 9, 5, 5, "ST", "REF"],
        ["Lake", "B", 9, day, 9, 9, 100, 100, "PS", "WAT"],
        ["Wheel", "B", 10, day, 9, 9, 20, 20, "ES", "FW"],
        ["", "", "", "", 45, 45, 128, 129],
    ]
    fleet = imported(write_sheets(tmp_path / "gold.xlsx", units=rows), storage_hours={"pumped storage": "8"})
    assert cells(fleet.units, "capacity_mw", "category") == {
        "Falls (7)": (1, "hydro"),
        "Falls (7) #2": (2, "hydro"),
        "Burner (8)": (5, "miscellaneous"),
    }
    assert cells(fleet.storage, "energy_mwh") == {"Lake (9)": 800}
    assert cells(fleet.left_out, "reason") == {"Wheel (10)": "storage with no MWh"}
    assert "add up to the total in row 9" in str(fleet.findings.notes)
    plants = saved(tmp_path, "plants.csv", "Plant Code,Balancing Authority Code\n1,ISNE\n7,PJM\n")
    mill = saved(tmp_path, "eia.csv", ",".join(HEADER) + "\n1,Mill,MA,Essex,2,OP,Nuclear,ST,5,5,1990\n")
    beside_eia = imported(tmp_path / "gold.xlsx", plants, mill, authorities=["ISNE"])
    assert set(beside_eia.units["unit"]) == {*fleet.units["unit"], "Lake (9)", "EIA 1-2"}


def test_any_sheet_whose_columns_are_named(tmp_path):
    path = saved(tmp_path, "own.csv", "Asset;Kind;Rating\n=A;CCGT;1.250,5\n007;Wind farm;30\nC;Gas;9\nTotal;;1.289,5\n")
    assert "--column unit=HEADING and --column capacity_mw=HEADING" in refusal(path)
    columns = {"unit": "asset", "capacity_mw": "Rating", "category": "kind"}
    assert "--one-zone" in refusal(path, columns=columns)
    assert "row 4: C has no EFORd" in refusal(path, columns=columns, one_zone="NA")
    classes = saved(tmp_path, "classes.csv", "category,eford\ngas,0.1\n")
    fleet = imported(path, columns=columns, one_zone="NA", classes=classes, firm_shares={"wind": "0.5"})
    write_fleet(fleet, write_case(tmp_path / "case", units=None), [], overwrite=False)
    assert "'=A" in (tmp_path / "case/units.csv").read_text()
    units = read_case(tmp_path / "case")["units"]
    assert cells(units, "capacity_mw", "eford") == {"=A": (1250.5, 0.042), "007": (15, 0), "C": (9, 0.1)}


def test_an_isos_own_words_and_codes(tmp_path):
    text = """Generator Name,Load Zone,Unit Type,Energy Source,Summer SCC,Winter SCC,Status,Retired
A,N,GAS-CC,NG,100,110,Online,9999
B,N,Steam turbine,SUN,10,0,In-Service,12/31/9999
C,N,ST,Uranium,900,910,Commissioned,
Thermal Total (all zones),,,,1010,1020,,
D,N,ST,WDS,5,5,Decommissioned,2010
"""
    fleet = imported(saved(tmp_path, "own.csv", text), columns={"capacity_mw": "Summer SCC"}, year=2020)
    assert cells(fleet.units, "winter_mw", "eford", "rating_profile") == {
        "A": (110, 0.042, ""),
        "B": (0, 0, "solar"),
        "C": (910, 0.018, ""),
    }
    assert list(fleet.left_out["unit"]) == ["D"]


def test_a_state_spelt_two_ways_is_one_zone(tmp_path):
    rows = "".join(f"{name},{state},9,0.1,ＯＰ\n" for name, state in zip("ABC", ["ma.", "MA", "MA"], strict=True))
    fleet = imported(saved(tmp_path, "own.csv", "unit,state,capacity_mw,eford,status\n" + rows))
    assert list(fleet.units["zone"]) == ["MA"] * 3


def test_a_list_with_no_categories_does_not_make_wind_firm_silently(tmp_path):
    fleet = imported(saved(tmp_path, "own.csv", "unit,zone,capacity_mw,eford\nHill Wind,A,9,0\nWindsor,A,5,0.1\n"))
    assert cells(fleet.units, "rating_profile") == {"Hill Wind": "wind", "Windsor": ""}
    assert "5.0 MW of no known class" in str(fleet.findings.warnings)


def test_nothing_is_written_or_lost_unless_all_is_written(eia, tmp_path, monkeypatch):
    fleet, write = imported(eia), writing.write_atomically
    saved(tmp_path, "storage.csv", "mine")
    with pytest.raises(InputError, match="already exists"):
        write_fleet(fleet, tmp_path, [], overwrite=False)

    def write_unless_locked(path, content):
        if path.name == "left-out.csv":
            raise PermissionError(13, "in use")
        write(path, content)

    monkeypatch.setattr(writing, "write_atomically", write_unless_locked)
    with pytest.raises(ServiceError, match="close it"):
        write_fleet(fleet, tmp_path, [], overwrite=True)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"storage.csv": "mine"}
    saved(tmp_path, "Units.xlsx", "mine")
    with pytest.raises(InputError, match="is the units table already"):
        write_fleet(fleet, tmp_path, [], overwrite=True)


def test_the_gold_book_adds_up_to_nyisos_totals(shared):
    fleet = imported(shared / "samples/2016_NYCA_Generators.xls")
    assert list(fleet.units[["capacity_mw", "winter_mw"]].sum().round(1)) == [38_575.5, 40_994.7]
    assert (fleet.units["unit"].nunique(), list(fleet.left_out["reason"])) == (533, ["no capability"] * 186)


def test_new_england_in_eia_860(shared):
    fleet = imported(shared / "samples/eia860-2019", authorities=["ISNE"])
    kept = fleet.totals.groupby("category")["capacity_mw"].sum().round(1).to_dict()
    assert kept == {"wind": 1421.2 - 4, "solar": 1208.2, "battery": 63.1}
    assert list(fleet.left_out.query("reason == 'status OS'")["capacity_mw"]) == [2, 2]
