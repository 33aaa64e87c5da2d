"""The public Python surface, and real data where it is at hand."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.flows.services import run_command, without_server
from tiebenefits.flows import api

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_the_documented_example_runs_with_no_server_and_stores_nothing(tmp_path):
    page = (DOCS / "python.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    check = "import psutil; me = psutil.Process(); assert not me.children() and not me.net_connections()"
    environment = without_server(tmp_path / "home") | {"PREFECT_HOME": str(tmp_path / "prefect")}
    subprocess.run([sys.executable, "-c", code + check], cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert not (tmp_path / "home").exists()
    assert api.read_result(tmp_path / "results/two-areas").summary["total_mw"] == pytest.approx(255, abs=20)
    assert [name for name in api.__all__ if f"`{name}" not in page] == []


def test_a_case_is_checked_for_the_use_that_is_made_of_it():
    with pytest.raises(api.InputError, match="no tie to study"):
        api.run(api.read_case(api.example_path("rts79")))


def test_the_real_northeast_case_ends_with_each_area_at_the_target(shared):
    result = api.run(api.read_case(shared / "cases/northeast-2019"), years=500)
    areas = result.tables["calibration"].set_index("area")
    assert (((areas["lole"] - 0.1).abs() <= 1e-4) | areas["at_jump"]).all()
    assert len(result.tables["states"]) == 32
    assert sum(tie["final_mw"] for tie in result.summary["ties"].values()) == pytest.approx(result.summary["total_mw"])


def test_rts_gmlc_from_pras_lies_between_having_no_storage_and_firm_storage(shared, tmp_path):
    done = run_command("import-pras", shared / "samples/rts.pras", "--add-load-mw", 700, "--out", tmp_path / "case")
    assert done.returncode == 0, done.stderr
    found = api.assess(api.read_case(tmp_path / "case"), years=500).tables["reliability"].iloc[0]
    assert 247 < found["eue_ppm"] < 599


def test_five_real_weather_years(shared, tmp_path):
    import pandas as pd

    source = shared / "cases/northeast-2019"
    for name in ("study.toml", "imports.csv", "interfaces.csv", "interface_links.csv"):
        shutil.copyfile(source / name, tmp_path / name)
    shutil.copyfile(shared / "samples/load-2019-2023.parquet", tmp_path / "load.parquet")
    for name, columns in (("zones", ["zone"]), ("units", ["zone"]), ("links", ["from_zone", "to_zone"])):
        table = pd.read_csv(source / f"{name}.csv")
        table[~table[columns].isin(["NB", "NS"]).any(axis=1)].to_csv(tmp_path / f"{name}.csv", index=False)
    pd.DataFrame({"weather_year": range(2019, 2024), "weight": 0.2}).to_csv(tmp_path / "weather_years.csv", index=False)
    result = api.run(api.read_case(tmp_path), years=500)
    totals = result.tables["by_weather_year"].query("scope == 'total'")
    assert totals["weather_year"].tolist() == ["2019", "2020", "2021", "2022", "2023"]
    assert totals["final_mw"].min() <= result.summary["total_mw"] <= totals["final_mw"].max()
