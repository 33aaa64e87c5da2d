import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from tests.tasks.inputs.small_case import SETTINGS, TABLES, assert_same_case, errors_of, load_text, write_case
from tiebenefits.tasks.inputs import case_files, read_case
from tiebenefits.tasks.inputs.descriptions import reference_page
from tiebenefits.tasks.inputs.template import write_workbook

STATES = "HQ,equivalent_mw\n0,0\n1,500\n"


def test_a_case_is_completed(tmp_path):
    case = read_case(write_case(tmp_path), "study")
    assert list(case["load"].columns) == ["timestamp", "weather_year", "NA", "01", "Québec"]
    assert case["load"].loc[2, "timestamp"] == pd.Timestamp("2019-07-15 04:00Z")
    assert case["ties"].to_numpy().tolist() == [["HQ", 1400, "Away"]]
    assert list(case["units"]["mttr_hours"]) == [50] * 3
    assert not case.warnings


def test_saving_again_changes_nothing(tmp_path):
    clean = read_case(write_case(tmp_path / "clean"))
    folder = write_case(tmp_path / "saved", zones=None, load=None, links=None)
    (folder / "study.toml").unlink()
    (folder / "study.toml.txt").write_bytes(SETTINGS.replace("\n", "\r\n").encode("utf-16"))
    (folder / "Zones.CSV").write_bytes(TABLES["zones"].replace(",", ";").encode("cp1252"))
    load = pd.read_csv(tmp_path / "clean/load.csv", parse_dates=["timestamp"])
    load.rename(columns={"NA": "na (MW)", "Québec": "QUE\u0301BEC"}).iloc[:, ::-1].to_excel(folder / "load.xlsx")
    pd.read_csv(tmp_path / "clean/links.csv", dtype=str, keep_default_na=False).to_parquet(folder / "links.parquet")
    (folder / "~$load.xlsx").write_bytes(b"locked")
    saved = read_case(folder)
    assert_same_case(saved, clean)
    assert saved.warnings == clean.warnings
    assert [file.name for file in case_files(folder)] == [
        "study.toml.txt",
        "Zones.CSV",
        "units.csv",
        "load.xlsx",
        "links.parquet",
    ]


def test_all_problems_come_at_once_and_none_twice(tmp_path):
    folder = write_case(
        tmp_path,
        SETTINGS + "[simulation]\nyeers = 10\n",
        units="unit,zone,capacity_mw,eford\nA,NA,100,12\nA,Quebec,x,0.1\n",
        load=load_text().replace("2019-07-15 03:00,903,300,1500\n", ""),
        links=TABLES["links"].replace("HQ", ""),
    )
    expected = [
        "study.toml, row 6: `simulation.yeers` is not a setting. Did you mean 'years'?",
        "units.csv, row 3, column capacity_mw, value 'x'",
        "units.csv, row 2, column eford, value '12'",
        "load.csv, row 5: the hour beginning 2019-07-15 03:00 EDT is missing",
        "units.csv, row 3, column unit, value 'A': row 2 has the same unit",
        "units.csv, row 3, column zone, value 'Quebec': is not a zone in zones.csv. Did you mean 'Québec'?",
        "links.csv, row 3, column tie: is blank",
    ]
    errors = errors_of(folder)
    assert [error[: len(start)] for error, start in zip(errors, expected, strict=True)] == expected


def test_an_unreadable_table_does_not_make_others_look_wrong(tmp_path):
    assert len(errors_of(write_case(tmp_path, zones="zone;region\nNA;Home\n"))) == 1


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("format = 2\nsomething = 1", "newer format"),
        (SETTINGS + "years = 10", "Put `years` under [simulation]"),
        (SETTINGS + "[simulaton]\nyears = 10", "Did you mean 'simulation'?"),
        (SETTINGS + "[simulation]\nyears = 0", "row 6, value '0': `simulation.years` should be greater"),
        (SETTINGS + "[simulation]\nyears = true", "cannot be true or false"),
        (SETTINGS + "[simulation]\nyears = 5,000", "no thousands separator"),
        (SETTINGS + "[simulation]\nsummer_months = [6, 13]", "less than or equal to 12"),
        (SETTINGS + "[calibration]\ntarget_lole = nan", "finite"),
        (SETTINGS + "simulation = 3", "is a section"),
        (SETTINGS + "note = “curly”", "straight quotation marks"),
        (SETTINGS + '[reading]\nencoding = "hex"', "is not an encoding"),
        (SETTINGS.replace("America/New_York", "Eastern"), "is not a time zone"),
        (SETTINGS.replace('"Home"', '"Hom"'), "Did you mean 'Home'?"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_wrong_setting_is_named(tmp_path, settings, expected):
    (error,) = errors_of(write_case(tmp_path, settings))
    assert expected in error


def test_a_name_that_is_nearly_a_table_is_never_passed_over(tmp_path):
    folder = write_case(tmp_path, link=TABLES["links"], links=None)
    (error,) = errors_of(folder, "study")
    assert error.startswith("link.csv: is not read. If it is the `links` table")
    (folder / "link.csv").rename(folder / "links.csv")
    for name in ("units (2).csv", "storage_2030.csv", "imports.json"):
        (folder / name).write_text("x")
    assert "imports.json" in errors_of(folder)[0]
    (folder / "imports.json").unlink()
    assert [warning.file for warning in read_case(folder).warnings] == ["storage_2030.csv", "units (2).csv"]


def test_two_files_for_a_table_must_agree(tmp_path):
    folder = write_case(tmp_path, states=STATES)
    pd.DataFrame({"equivalent_mw": [0.0, 500], "HQ": [0, 1]}).to_parquet(folder / "states.parquet")
    assert list(read_case(folder, "allocate")["states"]["HQ"]) == [False, True]
    (folder / "states.csv").write_text(STATES.replace("500", "501"))
    assert "different content" in errors_of(folder, "allocate")[0]


def test_each_purpose_needs_only_its_own_tables(tmp_path):
    alone = write_case(tmp_path / "a", 'timezone = "UTC"', links=None, zones=TABLES["zones"].replace("Away", "Home"))
    assert read_case(alone, "assess").settings.study_area == "Home"
    assert "no tie to study" in errors_of(alone, "study")[0]
    assert "no `states` table" in errors_of(alone, "allocate")[0]
    assert "no [project] section" in errors_of(alone, "project")[0]
    assert not errors_of(write_case(tmp_path / "b", states=STATES, load="broken"), "allocate")
    assert not errors_of(write_case(tmp_path / "c", links=TABLES["links"].replace("HQ", "")), "assess")


def test_what_is_not_a_case_is_said_to_be_so(tmp_path):
    assert "does not exist" in errors_of(tmp_path / "none")[0]
    assert "has no study.toml" in errors_of(tmp_path)[0]
    assert "is not a case" in errors_of(write_case(tmp_path) / "units.csv")[0]


def _two_years(tmp_path, **tables):
    days = [pd.date_range(start, periods=24, freq="h") for start in ("2002-07-15", "2019-07-15")]
    load = load_text(days[0]) + load_text(days[1], scale=2).split("\n", 1)[1]
    years = "weather_year,weight,start,end\nhot,25%,2019-07-15,2019-07-15\nmild,0.75,2002-07-15,2002-07-15\n"
    profiles = "timestamp,Wind\n" + "".join(f"{hour},{hour.year / 1e4}\n" for day in days for hour in day)
    units = TABLES["units"].replace("eford\n", "eford,rating_profile\n").replace("0.051", "0.051,wind")
    zones = "zone,area,peak_mw\nNA,Home,1000\n01,Home,\nQuébec,Away,\n"
    given = {"load": load, "weather_years": years, "profiles": profiles, "units": units, "zones": zones}
    return write_case(tmp_path, **given | tables)


def test_weather_years_need_not_follow_one_another_and_share_one_scale(tmp_path):
    case = read_case(_two_years(tmp_path))
    peaks = case["load"].groupby("weather_year", sort=False)[["NA", "01"]].max()
    assert list(peaks.index) == ["hot", "mild"]
    assert list(peaks["NA"]) == pytest.approx([1600, 800])  # a quarter of 1,600 and three of 800 make 1,000
    assert list(peaks["01"]) == [600, 300]
    assert list(case["profiles"]["timestamp"]) == list(case["load"]["timestamp"])
    assert list(case["profiles"]["wind"].iloc[[0, -1]]) == [0.2019, 0.2002]


def test_a_weather_year_needs_all_of_its_hours(tmp_path):
    errors = errors_of(_two_years(tmp_path, weather_years="weather_year,weight\n2019,1\n"))
    assert "4,679 hours are missing, from 2019-01-01 00:00 EST" in errors[0]


def test_five_real_weather_years(shared, tmp_path):
    shutil.copy(shared / "samples/load-2019-2023.parquet", tmp_path / "load.parquet")
    names = pd.read_parquet(tmp_path / "load.parquet").columns[1:]
    zones = "zone,area,peak_mw\n" + "".join(f"{name},Home,1000\n" for name in names)
    tables = {"zones": zones, "units": "unit,zone,capacity_mw,eford\nA,ME,22000,0", "load": None, "links": None}
    assert "spans 5.0 years" in str(read_case(write_case(tmp_path, **tables)).warnings)
    years = "weather_year,weight\n" + "".join(f"{year},0.2\n" for year in range(2019, 2024))
    by_year = read_case(write_case(tmp_path, **tables, weather_years=years))["load"].groupby("weather_year")
    assert list(by_year.size()) == [8760, 8784, 8760, 8760, 8760]
    assert by_year["QC"].max().mean() == pytest.approx(1000)


@pytest.mark.parametrize("name", ["northeast-2019", "fca10-published"])
def test_real_cases_raise_no_doubt(shared, name):
    assert read_case(shared / "cases" / name).warnings == ()


def test_the_workbook_is_the_same_case_and_explains_itself(tmp_path):
    folder = _two_years(
        tmp_path / "case",
        settings=SETTINGS.replace("Small", "=1+1") + "[simulation]\nsummer_months = [7]\nseed = 9007199254740993\n",
        limits="link,months,forward_mw\nIn,11 to 3,0.30000000000000004\n",
        maintenance="unit,start,end\nA,2019-07-15,2019-07-16\n",
        states=STATES,
    )
    path = tmp_path / "book" / "case.xlsx"
    write_workbook(folder, path)
    assert_same_case(read_case(path), read_case(folder))
    assert_same_case(read_case(path.parent), read_case(folder))
    assert case_files(path.parent) == [path]
    book = openpyxl.load_workbook(path)
    assert book["study"]["B3"].data_type == "s"
    assert "Round trip" in " ".join(rule.prompt or "" for rule in book["storage"].data_validations.dataValidation)
    book["units"]["D2"] = 12
    book["study"]["A3"] = "nmae"
    book.save(path)
    setting, cell = errors_of(path)
    assert setting == "case.xlsx, sheet study, row 3: `nmae` is not a setting. Did you mean 'name'?"
    assert cell.startswith("case.xlsx, sheet units, row 2, column eford")


def test_the_reference_page_is_current():
    page = Path(__file__).parents[3] / "docs" / "case-format.md"
    advice = "run python -m tiebenefits.tasks.inputs.descriptions docs/case-format.md"
    assert page.read_text(encoding="utf-8") == reference_page(), advice
