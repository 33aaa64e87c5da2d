"""Publishers' layouts with made-up values, in which a zone starts at 1,000 MW and rises by 7 each hour."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.tasks.inputs.importing.test_load import ZONE, saved
from tests.tasks.inputs.small_case import SETTINGS, errors_of, write_case, write_sheets
from tiebenefits.flows.cli import build_app
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.inputs import read_case
from tiebenefits.tasks.inputs.importing.load import Choices, import_load
from tiebenefits.tasks.inputs.importing.options import settings_from

LAYOUTS = Path(__file__).with_name("layouts")
HOUR = pd.Timedelta(hours=1)
US = "%m/%d/%Y %I:%M:%S %p"


def imported(*paths, timezone=ZONE, reading=None, ratings=(), **choices):
    load, findings = import_load(paths, Choices(settings_from(timezone, **reading or {}), **choices), ratings=ratings)
    return load.set_index("timestamp"), " ".join(map(str, findings.warnings))


def refusal(*paths, **choices):
    with pytest.raises(InputError) as caught:
        imported(*paths, **choices)
    (problem,) = caught.value.problems
    return str(problem)


def assert_rises(values, first, count):
    assert list(values.index) == list(pd.date_range(first, periods=count, freq="h"))
    assert list(values) == list(range(1000, 1000 + 7 * count, 7))


FILES = [
    ("eia-subregion", ["4001", "4002", "ZONA"], 4, 73, ZONE, None),
    ("eia-balance", ["ISNE", "NYIS"], 4, 73, ZONE, None),
    ("pjm", ["PS", "AE"], 4, 73, ZONE, None),
    ("ieso", ["Ottawa", "Toronto"], 5, 72, ZONE, None),
    ("ercot-flag", ["COAST", "EAST"], 5, 73, ZONE, None),
    ("periods", ["1", "2"], 0, 72, "UTC", None),
    ("day-rows", ["day-rows"], 5, 72, ZONE, "standard"),
]


@pytest.mark.parametrize(("name", "zones", "first", "count", "timezone", "clock"), FILES)
def test_each_layout_imports_and_is_a_cases_load(tmp_path, name, zones, first, count, timezone, clock):
    path, start = LAYOUTS / f"{name}.csv", pd.Timestamp("2024-11-02", tz="UTC") + first * HOUR
    load, warnings = imported(path, timezone=timezone, reading={"clock": clock})
    assert (list(load), warnings) == (zones, "")
    assert_rises(load[zones[0]], start, count)
    settings = SETTINGS.replace(ZONE, timezone) + (f'[reading]\nclock = "{clock}"' if clock else "")
    tables = {
        "zones": "zone,area\n" + "".join(f"{zone},Home\n" for zone in zones),
        "units": f"unit,zone,capacity_mw,eford\nA,{zones[0]},5000,0\n",
    }
    case = read_case(write_case(tmp_path, settings, load=path.read_text(), links=None, **tables))
    pd.testing.assert_frame_equal(case["load"].set_index("timestamp")[zones], load)


def _numbered(time):
    return (time - time.normalize()) // HOUR + 1


def _utc(time):
    return time.tz_convert("UTC")


# The clock of the days, and the cells of the row for the hour that begins at t.
PUBLISHERS = {
    "EIA": ("America/Denver", lambda t, mw: {
        "Balancing Authority": "PNM", "Data Date": f"{t:%m/%d/%Y}", "Hour Number": _numbered(t), "Sub-Region": "Z",
        "Demand (MW)": f"{mw:,}", "Local Time at End of Hour": f"{t + HOUR:{US}}",
        "UTC Time at End of Hour": f"{_utc(t) + HOUR:{US}}"}),
    "PJM": (ZONE, lambda t, mw: {
        "datetime_beginning_ept": f"{t:{US}}", "datetime_beginning_utc": f"{_utc(t):{US}}", "zone": "Z",
        "load_area": "Z1", "mw": mw}),
    "IESO": ("Etc/GMT+5", lambda t, mw: {
        "Date": f"{t:%Y-%m-%d}", "Hour": t.hour + 1, "Ontario Demand": mw, "Z": mw, "Zone Total": mw, "Diff": 0}),
    "ERCOT": ("America/Chicago", lambda t, mw: {
        "OperDay": f"{t:%m/%d/%Y}", "HourEnding": f"{t.hour + 1:02}:00", "Z": mw,
        "TOTAL": mw, "DSTFlag": "NY"[t.fold]}),
    "MISO": ("Etc/GMT+5", lambda t, mw: {
        "MarketDay": f"{t:%m/%d/%Y}", "HourEnding": t.hour + 1, "LoadResource Zone": "Z", "MTLF (MWh)": 1,
        "ActualLoad (MWh)": mw}),
    "SPP": ("America/Chicago", lambda t, mw: {"MarketHour": f"{_utc(t) + HOUR:%m/%d/%Y %H:%M}", "CSWS": mw}),
    "MISO, daily": ("Etc/GMT+5", lambda t, mw: {
        "Market Day": f"{t:%m/%d/%Y}", "HourEnding": t.hour + 1, "North MTLF (MWh)": 1, "North ActualLoad (MWh)": mw,
        "MISO MTLF (MWh)": 1, "MISO ActualLoad (MWh)": mw}),
    "EIA's API": (ZONE, lambda t, mw: {"period": f"{_utc(t) + HOUR:%Y-%m-%dT%H}", "respondent": "Z", "value": mw}),
    "EIA's API, local": ("America/Denver", lambda t, mw: {
        "period": f"{t + HOUR:%Y-%m-%dT%H%z}"[:-2], "subba": "0001", "parent": "PNM", "value": mw}),
    "EIA's workbook": (ZONE, lambda t, mw: {
        "BA": "Z", "UTC time": f"{_utc(t) + HOUR:{US}}", "Local date": f"{t:%F}", "Hour": _numbered(t),
        "Local time": f"{t + HOUR:{US}}", "Time zone": "Eastern", "DF": 1, "D": mw}),
    "PUDL": ("UTC", lambda t, mw: {
        "datetime_utc": f"{t + HOUR:%F %T}", "balancing_authority_code_eia": "Z", "demand_reported_mwh": mw}),
    "AESO": ("America/Edmonton", lambda t, mw: {
        "Date (HE)": f"{t:%m/%d/%Y} {t.hour + 1:02}{'*' * t.fold}", "Price ($)": 50, "AIL Demand (MW)": mw}),
    "both ends in a cell": ("Europe/Paris", lambda t, mw: {
        "Time (CET/CEST)": f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}", "Load Forecast [MW] - FR": 1,
        "Actual Total Load [MW] - FR": mw}),
    "both ends in the hour": ("America/Los_Angeles", lambda t, mw: {
        "Date": f"{t:%F}", "Hour ending (Pacific)": f"{t:%H:%M} - {t + HOUR:%H:%M}", "Z": mw}),
    "both seasons": ("America/Chicago", lambda t, mw: {"Start (CST/CDT)": f"{t:%F %H:%M}", "Z": mw}),
    "standard time": ("Etc/GMT+7", lambda t, mw: {"Start, Mountain Standard Time": f"{t:%F %H:%M}", "Z": mw}),
    "two fixed clocks": (ZONE, lambda t, mw: {"local_start": f"{t}", "utc_start": f"{_utc(t)}", "Z": mw}),
    "other quantities": (ZONE, lambda t, mw: {
        "timestamp": f"{t}", "System Load": mw, "Net Generation": 1, "DryBulb": 70, "Hub ($/MWh)": 30}),
    "two clocks": ("America/Chicago", lambda t, mw: {
        "Date": f"{t:%F}", "Hour": t.hour + 1, "UTC Date": f"{_utc(t):%F}", "UTC Hour": _utc(t).hour, "Z": mw}),
    "both ends": ("America/Los_Angeles", lambda t, mw: {
        "INTERVALSTARTTIME_GMT": _utc(t).isoformat(), "INTERVALENDTIME_GMT": (_utc(t) + HOUR).isoformat(),
        "OPR_DT": f"{t:%Y-%m-%d}", "Z": mw}),
    "other words": (ZONE, lambda t, mw: {"Jour": f"{t:%d.%m.%Y}", "Tranche": t.hour + 1, "Z": mw, "Etat": "ok"}),
    "clock in heading": ("America/Chicago", lambda t, mw: {
        "Reading starts (CPT)": f"{t:%Y-%m-%d %H:%M}", "Last updated (UTC)": "2025-01-31 08:00", "Z": mw}),
    "flag all summer": (ZONE, lambda t, mw: {"timestamp": f"{t:%Y-%m-%d %H:%M}", "DST flag": bool(t.dst()), "Z": mw}),
}  # fmt: skip


def days(start, timezone=ZONE, count=3):
    end = pd.Timestamp(start) + pd.Timedelta(days=count)
    return pd.date_range(start, end, freq="h", tz=timezone, inclusive="left")


@pytest.mark.parametrize("start", ["2023-03-11", "2023-07-01", "2023-11-04"])
@pytest.mark.parametrize("publisher", PUBLISHERS)
def test_any_season_and_any_order_of_columns(tmp_path, publisher, start):
    timezone, row = PUBLISHERS[publisher]
    hours = days(start, timezone)
    frame = pd.DataFrame([row(time, 1000 + 7 * index) for index, time in enumerate(hours)])
    for step in (1, -1):
        frame.iloc[:, ::step].to_csv(tmp_path / "file.csv", index=False)
        load, warnings = imported(tmp_path / "file.csv")
        assert (len(load.columns), warnings) == (1, "")
        assert_rises(load.iloc[:, 0], hours[0], len(hours))


@pytest.mark.parametrize("start", ["2023-03-11", "2023-07-01", "2023-11-04"])
@pytest.mark.parametrize("heading", ["HE{:02}", "Hour {}", "{}"])
def test_a_row_for_each_day_and_zone_with_a_column_for_the_extra_hour(tmp_path, heading, start):
    hours, rows = days(start), {}
    for index, time in enumerate(hours):
        for zone, more in (("A", 0), ("B", 5)):
            row = rows.setdefault((time.date(), zone), [""] * 25)
            row[24 if time.fold else time.hour] = 1000 + 7 * index + more
    header = ["Date", "Zone", *map(heading.format, [1, 2]), heading.format(25), *map(heading.format, range(3, 25))]
    body = [[*day, *row[:2], row[24], *row[2:24], 99] for day, row in rows.items()]
    load, _ = imported(write_sheets(tmp_path / "days.xlsx", load=[[*header, "Peak"], *body]))
    assert_rises(load["A"], hours[0], len(hours))
    assert set(load["B"] - load["A"]) == {5}


def test_californias_zones_without_their_total(tmp_path):
    hours = days("2023-07-15", "America/Los_Angeles")
    rows = "".join(f"{t:%m/%d/%Y},{t.hour + 1},{1000 + 7 * n},5,5,{1010 + 7 * n}\n" for n, t in enumerate(hours))
    load, _ = imported(saved(tmp_path, "ems.csv", "Date,HR,PGE,SCE,SDGE,CAISO\n" + rows))
    assert list(load) == ["PGE", "SCE", "SDGE"]
    assert_rises(load["PGE"], hours[0], 72)
    rows = "".join(f"{_utc(t)},{area},9\n" for t in hours for area in ("CA ISO-TAC", "PGE-TAC"))
    assert list(imported(saved(tmp_path, "o.csv", "INTERVALSTARTTIME_GMT,TAC_AREA_NAME,MW\n" + rows))[0]) == ["PGE-TAC"]


def test_forecasts_are_read_only_on_request_or_alone(tmp_path):
    def read(header, **choices):
        rows = "".join(f"{t},1,2\n" for t in days("2023-07-15"))
        return list(imported(saved(tmp_path, "a.csv", f"timestamp,{header}\n{rows}"), **choices)[0])

    assert read("A load,A forecast") == ["A load"]
    assert read("A ACTUALLOAD,A MTLF") == ["A ACTUALLOAD"]
    assert read("A load,A forecast", columns=["a forecast"]) == ["A forecast"]
    assert read("A load forecast,B load forecast") == ["A load forecast", "B load forecast"]
    assert read("Tempe,KW") == ["Tempe", "KW"]
    kinds = (("DF", 1), ("D", 2))
    rows = "".join(f"{t:%Y-%m-%dT%H},ISNE,{kind},{mw}\n" for t in days("2023-07-15") for kind, mw in kinds)
    assert set(imported(saved(tmp_path, "api.csv", "period,respondent,type,value\n" + rows))[0]["ISNE"]) == {2}


def test_a_headings_unit_is_heeded(tmp_path):
    rows = "".join(f"{t},25\n" for t in pd.date_range("2023-07-15", periods=96, freq="15min", tz=ZONE))
    for heading, mw in (("Use (MW)", 25), ("Use (MWh)", 100)):
        load, warnings = imported(saved(tmp_path, "a.csv", f"timestamp,{heading}\n{rows}"))
        assert (set(load[heading]), "added up" in warnings) == ({mw}, mw == 100)
    for heading in ("Use (GW)", "use_kwh"):
        assert "is not in MW" in refusal(saved(tmp_path, "a.csv", f"timestamp,{heading}\n{rows}"))


@pytest.mark.parametrize(("name", "is_in_doubt"), [("periods", True), ("ieso", False), ("pjm", False)])
def test_a_clock_that_nobody_names_is_a_warning(tmp_path, name, is_in_doubt):
    line = ["import-load", str(LAYOUTS / f"{name}.csv"), "--out", str(tmp_path / "load.csv"), "--overwrite"]
    said = [CliRunner().invoke(build_app(), line + more).output for more in ([], ["--timezone", ZONE])]
    assert [("Wrote" in text, "name no clock" in text) for text in said] == [(True, is_in_doubt), (True, False)]


def test_a_zero_in_the_column_for_the_extra_hour_is_no_hour(tmp_path):
    rows = [["plan_date", *(f"hour{hour:02}" for hour in range(1, 26))]]
    rows += [[f"2023-07-{15 + day}", *range(1000 + 168 * day, 1168 + 168 * day, 7), 0] for day in range(3)]
    assert_rises(imported(write_sheets(tmp_path / "A.xlsx", load=rows))[0]["A"], days("2023-07-15")[0], 72)


def test_a_zone_is_the_sum_of_its_parts_or_else_missing(tmp_path):
    assert list(imported(LAYOUTS / "pjm.csv")[0]["AE"]) == list(range(1600, 1600 + 14 * 73, 14))
    assert list(imported(LAYOUTS / "pjm.csv", zone_columns=["load area"])[0]) == ["PS", "AECO", "VMEU"]
    lines = (LAYOUTS / "pjm.csv").read_text().splitlines(keepends=True)
    assert "column AE: the hour beginning 2024-11-02 01:00 EDT is missing" in refusal(
        saved(tmp_path, "pjm.csv", "".join(lines[:6] + lines[7:]))
    )


def test_zones_within_authorities(tmp_path):
    assert list(imported(LAYOUTS / "eia-subregion.csv", zones=["isne"])[0]) == ["4001", "4002"]
    text = (LAYOUTS / "eia-subregion.csv").read_text().replace("ZONA", "4002")
    assert list(imported(saved(tmp_path, "eia.csv", text))[0]) == ["4001", "ISNE-4002", "NYIS-4002"]


def test_a_total_is_kept_only_on_request_or_with_a_warning(tmp_path):
    assert list(imported(LAYOUTS / "ercot-flag.csv", zones=["total"])[0]) == ["TOTAL"]
    text = (LAYOUTS / "ercot-flag.csv").read_text().replace("TOTAL", "Texas")
    assert "column Texas: is the sum of the other zones" in imported(saved(tmp_path, "ercot.csv", text))[1]


def _unsettled(folder, header, row):
    rows = (row(time, zone, 1000 + 7 * n + zone) for n, time in enumerate(days("2023-07-15")) for zone in (0, 1))
    return saved(folder, "odd.csv", "\n".join([header, *rows]))


def test_options_settle_what_a_file_does_not(tmp_path):
    path = _unsettled(tmp_path, "Read,Valid,Node,P,Q", lambda t, z, mw: f"{t - HOUR:{US}},{t:{US}},0{z},{mw},5")
    assert "'Read', 'Valid' could each be the time" in refusal(path)
    assert "--zone-column" in refusal(path, time_columns=["valid"])
    assert "--column`. It has P, Q" in refusal(path, time_columns=["valid"], zone_columns=["node"])
    with pytest.raises(InputError, match="Did you mean 'Node'"):
        imported(path, zone_columns=["nod"])
    chosen = {"time_columns": ["valid"], "zone_columns": ["node"], "columns": ["p"]}
    assert_rises(imported(path, **chosen)[0]["00"], days("2023-07-15")[0], 72)


def test_a_utc_time_that_may_end_its_hour_is_not_guessed(tmp_path):
    path = _unsettled(
        tmp_path, "UTC time,Date,HE,Site,MW", lambda t, z, mw: f"{_utc(t) + HOUR:{US}},{t:%F},{t.hour + 1},S{z},{mw}"
    )
    assert "could begin or end the hour" in refusal(path)
    for choices in ({"time_columns": ["UTC time"], "hour_ending": True}, {"time_columns": ["date", "he"]}):
        assert_rises(imported(path, **choices)[0]["S0"], days("2023-07-15")[0], 72)


def test_what_is_not_read_is_said(tmp_path):
    text = (LAYOUTS / "periods.csv").read_text()
    warnings = imported(saved(tmp_path, "a.csv", text.replace(",1,2\n", ",1,\n", 1).replace(",1000,", ",,")))[1]
    assert "column 6 has no heading" in warnings and "'1' is blank for 1 of the first or last hours" in warnings
    tabbed = pd.read_csv(LAYOUTS / "eia-balance.csv").to_csv(sep="\t", index=False)
    assert "--decimal-mark" in refusal(saved(tmp_path, "b.csv", tabbed))


def test_one_file_a_zone(tmp_path):
    for zone, mw in (("North", 1), ("South", 2)):
        saved(tmp_path, f"{zone}.csv", "time,quality,MW\n" + "".join(f"{t},ok,{mw}\n" for t in days("2023-07-15")))
    assert "--name-by-file" in refusal(tmp_path)
    assert imported(tmp_path, name_by_file=True)[0].mean().to_dict() == {"North": 1, "South": 2}


def _solar():
    output = [50 if 8 <= time.hour < 17 else "" for time in days("2019-07-15", count=2)]
    return "timestamp,sun\n" + "".join(f"{t},{mw}\n" for t, mw in zip(days("2019-07-15", count=2), output, strict=True))


def test_blank_nights_are_zeros_and_never_a_line(tmp_path):
    path = saved(tmp_path, "solar.csv", _solar())
    for reading in ({}, {"fill_gaps": True}):
        assert "--fill-zeros" in refusal(path, reading=reading)
    profile, warnings = imported(path, reading={"fill_zeros": True}, ratings=["200"])
    assert list(profile["sun"]) == ([0] * 8 + [0.25] * 9 + [0] * 7) * 2
    assert "30 blank or missing hours" in warnings
    assert "above the 40 MW" in imported(path, reading={"fill_zeros": True}, ratings=["SUN=40"])[1]
    assert "for 2 too" in refusal(LAYOUTS / "periods.csv", ratings=["1=2000"])


def test_in_a_case_zeros_are_for_nights_and_other_gaps_are_bridged(tmp_path):
    folder = write_case(tmp_path, profiles=_solar())
    assert "`fill_zeros = true`" in errors_of(folder)[0]
    write_case(tmp_path, SETTINGS + "[reading]\nfill_zeros = true\nfill_gaps = true")
    (folder / "load.csv").write_text((folder / "load.csv").read_text("utf-8").replace(",905,", ",,", 1), "utf-8")
    case = read_case(folder)
    assert (case["profiles"]["sun"].sum(), case["load"]["NA"].iloc[5]) == (900, 905)


def test_a_value_a_day_is_no_night(tmp_path):
    daily = "date,inflow\n" + "".join(f"2019-07-{day + 1:02},{24 * day}\n" for day in range(30))
    path = saved(tmp_path, "daily.csv", daily)
    assert "has dates but no hours" in refusal(path, reading={"fill_zeros": True})
    assert list(imported(path, reading={"fill_gaps": True})[0]["inflow"]) == list(range(29 * 24 + 1))


def test_profiles_with_a_row_for_each_name_and_hour(tmp_path):
    rows = "".join(
        f"{t},{name},{share}\n" for t in days("2019-07-15", count=2) for name, share in (("W", 0.3), ("X", 1))
    )
    units = "unit,zone,capacity_mw,eford,rating_profile\nA,NA,1500,0,w\n"
    case = read_case(write_case(tmp_path, units=units, profiles="timestamp,name,value\n" + rows))
    assert list(case["profiles"]["w"]) == [0.3] * 48
    assert "no use for X" in str(case.warnings)


def test_the_cleaned_eia_files_agree_with_the_same_load_in_the_case_format(shared):
    load, _ = imported(shared / "samples/eia930-cleaned")
    assert (len(load), load.max().to_dict()) == (43_848, {"ISNE-4001": 2121, "ISNE-4002": 2462})
    maine = pd.read_parquet(shared / "samples/load-2019-2023.parquet").set_index("timestamp")["ME"]["2020-02":]
    assert np.array_equal(load["ISNE-4001"][maine.index], maine)


def test_iso_ne_solar_output(shared):
    path = shared / "samples/hourly_solar_gen_2024.xlsx"
    assert "--fill-zeros" in refusal(path)
    output = imported(path, reading={"fill_zeros": True})[0]["tot_solar_mwh"].tz_convert(ZONE)
    assert (len(output), round(output.sum())) == (6575, 3_676_250)
    assert not output.between_time("22:00", "03:00").any()
