"""The layouts are those of the publishers; the numbers in the small files are made up."""

import datetime as dt
import zipfile

import pandas as pd
import pytest

from tests.tasks.inputs.small_case import write_sheets
from tiebenefits.schemas.errors import InputError
from tiebenefits.schemas.settings import Reading, Settings
from tiebenefits.tasks.inputs.importing.load import Choices, import_load

ZONE = "America/New_York"


def imported(*paths, fill_gaps=False, **choices):
    load, findings = import_load(
        paths, Choices(Settings(timezone=ZONE, reading=Reading(fill_gaps=fill_gaps)), **choices)
    )
    return load.set_index(load["timestamp"].dt.tz_convert(ZONE)).drop(columns="timestamp"), str(findings.warnings)


def hours(day, frequency="h"):
    return pd.date_range(day, pd.Timestamp(day) + pd.Timedelta(days=1), freq=frequency, tz=ZONE, inclusive="left")


def nyiso(day, extra=""):
    """In hour n, WEST rises from 100 n by 1 every five minutes."""
    rows = [
        f'"{time:%m/%d/%Y %H:%M:%S}","{time:%Z}","{name}",6175,{load}\n'
        for index, time in enumerate(hours(day, "5min"))
        for name, load in (("N.Y.C.", 5000), ("WEST", 100 * (index // 12) + index % 12))
    ]
    return '"Time Stamp","Time Zone","Name","PTID","Load"\n' + "".join(rows) + extra


def hydro_quebec(day):
    rows = (f"{(time + pd.Timedelta(hours=1)).isoformat()};{20_000.5 + n}\n" for n, time in enumerate(hours(day)))
    return "\ufeffdate;moyenne_mw\n" + "".join(reversed(list(rows)))


def iso_ne_report(count=3, stated=3):
    rows = "".join(f'"D","10/02/2018","{hour:02}",{12_000 + hour}\n' for hour in range(7, 7 + count))
    return f'"C","A report"\n"H","Date","Hour Ending","Total Load"\n"H","Date","HE","MWh"\n{rows}"T","{stated} lines"\n'


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize(("day", "count"), [("2019-03-10", 23), ("2019-11-03", 25)])
def test_publishers_are_joined_hour_for_hour(tmp_path, day, count):
    files = saved(tmp_path, "ny.csv", nyiso(day)), saved(tmp_path, "hq.csv", hydro_quebec(day))
    load, warnings = imported(*files, renames={"west": "NY-A", "moyenne_mw": "QC"}, zones=["NY-A", "moyenne_mw"])
    assert list(load.index) == list(hours(day))
    assert load.to_dict("list") == {
        "NY-A": [100 * n + 5.5 for n in range(count)],
        "QC": [20_000.5 + n for n in range(count)],
    }
    assert "missing" not in warnings


def test_an_extra_reading_counts_for_the_time_that_it_holds(tmp_path):
    load, _ = imported(
        saved(tmp_path, "ny.csv", nyiso("2019-07-01", '"07/01/2019 00:04:00","EDT","N.Y.C.",6175,5600\n'))
    )
    assert load["N.Y.C."].iloc[0] == 5010


def test_archives_and_overlapping_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "july.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for day in ("2019-07-02", "2019-07-01"):
            archive.writestr(f"july/{day}.csv", nyiso(day))
        archive.writestr("__MACOSX/._2019-07-01.csv", b"\0\5")
    saved(tmp_path, "again.csv", nyiso("2019-07-02"))
    assert len(imported(tmp_path)[0]) == 48
    saved(tmp_path, "again.csv", nyiso("2019-07-02").replace("5000", "5001"))
    with pytest.raises(
        InputError, match=r"different values for the hour beginning 2019-07-02 00:00 EDT: 5001 in again"
    ):
        imported(tmp_path)
    (tmp_path / "july.zip").write_bytes((tmp_path / "july.zip").read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        imported(tmp_path / "july.zip")


def test_a_missing_day_is_an_error_unless_it_is_to_be_filled(tmp_path):
    files = [saved(tmp_path, f"{day}.csv", hydro_quebec(day)) for day in ("2019-07-01", "2019-07-03")]
    with pytest.raises(InputError, match=r"24 hours are missing, from 2019-07-02 00:00 EDT.*--fill-gaps"):
        imported(*files)
    load, warnings = imported(*files, fill_gaps=True)
    assert list(load["moyenne_mw"]) == [20_000.5 + n for n in range(24)] * 3
    assert "24 missing hours" in warnings


def test_zones_with_different_spans_are_cut_to_what_they_share(tmp_path):
    report = saved(tmp_path, "ne.csv", iso_ne_report())
    load, warnings = imported(report, saved(tmp_path, "hq.csv", hydro_quebec("2018-10-02")))
    assert load.to_dict("list") == {
        "Total Load": [12_007, 12_008, 12_009],
        "moyenne_mw": [20_006.5, 20_007.5, 20_008.5],
    }
    assert "Only the hours that every zone has" in warnings
    with pytest.raises(InputError, match="no hour in common"):
        imported(report, saved(tmp_path, "hq.csv", hydro_quebec("2018-10-03")))


def test_a_report_that_has_lost_lines_is_refused(tmp_path):
    with pytest.raises(InputError, match="says that it has 3 lines of data, but has 2"):
        imported(saved(tmp_path, "ne.csv", iso_ne_report(count=2)))


def test_a_workbook_with_a_sheet_for_each_zone(tmp_path):
    rows = [[dt.date(2017, 3, 12), hour, 7, 1000 + hour] for hour in range(1, 25)]
    sheet = [["Date", "Hr_End", "DA_Demand", "RT_Demand"], *rows]
    path = write_sheets(tmp_path / "smd.xlsx", Notes=[["Date", "The day"], ["Hr_End", "The hour"]], ME=sheet, NH=sheet)
    load, warnings = imported(path)
    assert list(load.index) == list(hours("2017-03-12"))
    assert list(load["NH"]) == [1001, *range(1003, 1025)]
    assert warnings.count("stands in") == 1
    assert imported(path, columns=["da demand"], zones=["me"])[0].to_dict("list") == {"ME": [7] * 23}
    for choice, message in (("columns", "choose one column"), ("zones", "Did you mean 'ME'")):
        with pytest.raises(InputError, match=message):
            imported(path, **{choice: ["MEE"]})


@pytest.mark.parametrize(
    ("name", "shape", "first"),
    [
        ("2017_smd_hourly.xls", (2879, 9), 11_719.496),
        ("hourly_wind_gen_2018.xlsx", (8760, 1), 735.519),
        ("rt_hourlysysload_20181002_20181009.csv", (168, 1), 12_297.25),
    ],
)
def test_iso_ne_files_as_published(shared, name, shape, first):
    load, _ = imported(shared / "samples" / name)
    assert (load.shape, load.iloc[0, 0]) == (shape, first)


@pytest.mark.parametrize("name", ["20190310pal.csv", "20191103pal.csv"])
def test_nyiso_files_agree_with_the_hourly_load_that_eia_published(shared, name):
    load, _ = imported(shared / "samples" / name)
    eia = pd.read_parquet(shared / "samples/load-2019-2023.parquet").set_index("timestamp")
    errors = [
        abs(eia.loc[load.index + pd.Timedelta(hours=shift), "NY-J"].to_numpy() / load["N.Y.C."] - 1).max()
        for shift in (-1, 0, 1)
    ]
    assert errors[1] < 0.01 < min(errors[0], errors[2])
