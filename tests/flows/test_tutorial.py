"""The tutorial's own files and commands, on made-up downloads in EIA's layouts."""

import re
import shlex
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.tasks.inputs.importing.test_units import HEADER
from tests.tasks.inputs.small_case import write_sheets
from tiebenefits.tasks.outputs.folder import read_result

PAGE = Path(__file__).parents[2] / "docs" / "tutorial.md"
STEP = re.compile(
    r"Save this as `(?P<file>[^`]+)`[^`]*```\w+\n(?P<content>[^`]*)```"
    r"|Copy the folder `(?P<old>[^`]+)` to `(?P<new>[^`]+)`"
    r"|^tiebenefits (?P<line>.*)",
    re.MULTILINE,
)
PLANTS = {1: ("ISNE", "MA"), 2: ("NYIS", "NY"), 3: ("PJM", "NJ")}


def download_load(folder, year):
    hours = pd.date_range(f"{year}", f"{year + 1}", freq="h", tz="America/New_York", inclusive="left")
    ends, weather = hours + pd.Timedelta(hours=1), np.random.default_rng(year)
    shape = np.exp(-(((hours.day_of_year - 200) / 15) ** 2) - ((hours.hour - 16) / 4) ** 2).to_numpy()
    times = {
        "Data Date": hours.strftime("%m/%d/%Y"),
        "Hour Number": (ends - hours.normalize()) // pd.Timedelta(hours=1),
        "Local Time at End of Hour": ends.strftime("%m/%d/%Y %I:%M:%S %p"),
        "UTC Time at End of Hour": ends.tz_convert("UTC").strftime("%m/%d/%Y %I:%M:%S %p"),
    }
    heat = {code: weather.uniform(0.7, 1, 367)[hours.day_of_year] for code, _ in PLANTS.values()}
    rows = pd.concat(
        pd.DataFrame({"Balancing Authority": code, **times, "Demand (MW)": (1500 + 3000 * shape * heat[code]).round()})
        for code in heat
    )
    folder.mkdir(parents=True)
    for half, part in rows.groupby(np.where(rows["Data Date"] < "07", "Jan_Jun", "Jul_Dec")):
        part.to_csv(folder / f"EIA930_BALANCE_{year}_{half}.csv", index=False)


def download_units(path, year):
    def unit(plant, name, technology, mover, mw):
        return [plant, "Plant", PLANTS[plant][1], "County", name, "OP", technology, mover, mw, mw, 2000]

    steam = [unit(plant, n, "Natural Gas Steam Turbine", "ST", 300 + 13 * n) for plant in PLANTS for n in range(14)]
    battery = unit(1, "B", "Batteries", "BA", 20)
    others = [
        battery,
        unit(1, "W", "Onshore Wind Turbine", "WT", 200),
        unit(2, "S", "Solar Photovoltaic", "PV", 100),
        unit(2, "P", "Hydroelectric Pumped Storage", "PS", 200),
        *[unit(2, "New", "Nuclear", "ST", 1200)] * (year > 2022),
    ]
    files = {
        "2___Plant": [["Plant Code", "Balancing Authority Code"], *([n, code] for n, (code, _) in PLANTS.items())],
        "3_1_Generator": [HEADER, *steam, *others],
        "3_4_Energy_Storage": [[*HEADER, "Nameplate Energy Capacity (MWh)"], [*battery, 80]],
        "4___Owner": [["Plant Code", "Generator ID", "Owner Name"], [1, "W", "Owner"]],
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, rows in files.items():
            book = write_sheets(path.with_name(f"{name}_Y{year}.xlsx"), Operable=[["A title"], *rows])
            archive.write(book, book.name)


def test_the_tutorial_leads_to_a_report_and_to_why_it_changed(command, scheduler, tmp_path):
    for year in (2022, 2023):
        download_load(tmp_path / "downloads" / f"load-{year}", year)
        download_units(tmp_path / "downloads" / f"eia860{year}.zip", year)
    for step in STEP.finditer(PAGE.read_text(encoding="utf-8")):
        if step["file"]:
            (tmp_path / step["file"]).write_text(step["content"])
        elif step["old"]:
            shutil.copytree(tmp_path / step["old"], tmp_path / step["new"])
        else:
            words = shlex.split(step["line"])
            running_cluster = ["--scheduler", scheduler] * (words[0] in ("run", "explain"))
            done = command(*words, *running_cluster, cwd=tmp_path)
            assert done.returncode == 0, done.stderr

    first, second = (read_result(tmp_path / f"result-{year}").summary for year in (2022, 2023))
    assert 0 < first["ties"]["New York AC"]["final_mw"] == first["total_mw"] < 1400
    assert [warning for warning in first["warnings"] if ".csv" in warning] == []
    assert set(second["changes"]) == {"load", "units: New York"}
    assert second["since"]["total_mw"] == first["total_mw"]
    parts = sum(part["total_mw"] for part in second["changes"].values())
    assert parts == pytest.approx(second["total_mw"] - first["total_mw"])
    assert "Why it changed" in (tmp_path / "result-2023" / "report.html").read_text(encoding="utf-8")
