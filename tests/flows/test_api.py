"""The public Python surface, and real data where it is at hand."""

import html
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from tests.flows.services import run_command, without_server
from tests.flows.small_case import NEIGHBOUR_TIE, write_small_case
from tiebenefits.flows import api
from tiebenefits.tasks.inputs.canonical import canonical
from tiebenefits.tasks.outputs.folder import build_result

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


def inputs(case):
    return build_result(case, "run", {}, {}).run["inputs"]


@pytest.mark.parametrize("name", ["new-england", "fca10-published", "icr-2014-15", "synthetic-project"])
def test_a_case_is_the_same_after_writing_or_an_empty_edit(name, tmp_path):
    case = api.read_case(api.example_path(name))
    api.write_case(case, tmp_path)
    for same in (api.read_case(tmp_path), api.edit_case(case)):
        assert (same.settings, same.tables.keys()) == (case.settings, case.tables.keys())
        for table, rows in case.tables.items():
            pd.testing.assert_frame_equal(
                *(canonical(table, one).reset_index(drop=True) for one in (same[table], rows))
            )
    with pytest.raises(api.InputError, match="already exists"):
        api.write_case(case, tmp_path)


def test_a_case_from_frames_is_the_one_from_files_and_gets_the_same_checks(tmp_path):
    folder = write_small_case(tmp_path / "case")
    tables = {file.stem: pd.read_csv(file, engine="pyarrow") for file in folder.glob("*.csv")}
    tables["load"] = pd.read_csv(folder / "load.csv", index_col="timestamp", parse_dates=True)
    case = api.make_case(tomllib.loads((folder / "study.toml").read_text()), **tables)
    assert inputs(case) == inputs(api.read_case(folder))
    assert "<b>" not in api.edit_case(case, {"note": "<b>"})._repr_html_().removeprefix("<b>")

    edited = api.edit_case(case, {"simulation": {"seed": 7}}, links=case["links"].replace({90: 95}))
    assert (edited.settings.simulation.years, edited.settings.simulation.seed) == (500, 7)
    assert edited["ties"].set_index("tie")["import_capability_mw"][NEIGHBOUR_TIE] == 95
    with pytest.raises(api.InputError, match=r"units.*row 2, column eford"):
        api.edit_case(case, units=case["units"].assign(eford=[8, *case["units"]["eford"][1:]]))
    with pytest.raises(api.InputError, match="Did you mean 'units'"):
        api.edit_case(case, unit=case["units"])


def test_every_study_runs_from_python_and_the_store_is_used_on_request(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("TIEBENEFITS_HOME", str(tmp_path / "home"))
    case = api.read_case(write_small_case(tmp_path / "case"))
    first = api.run(case, store=True, progress=True)
    assert "states: Simulate" in capsys.readouterr().err
    assert NEIGHBOUR_TIE not in html.unescape(first._repr_html_())
    valued = api.capacity_value(case, units="H19", store=True)
    assert (valued.run["stages"]["sample"]["cached"], capsys.readouterr().err) == (1, "")
    assert 70 < valued.summary["capacity_value"]["resources"]["H19"]["elcc_mw"] < 110.3
    total_mw = first.summary["total_mw"]
    assert api.requirements(case, store=True).summary["requirements"]["tie_benefits_mw"] == pytest.approx(total_mw)
    assert api.sweep(case, [20], tie="Highgate", store=True).summary["sweep"]["points"][1]["total_mw"] == total_mw
    explained = api.explain(case, since=case, store=True)
    assert (explained.summary["changes"], explained.summary["since"]["change_mw"]) == ({}, 0)
    assert api.compare(first, explained).summary["beyond_error"] == []
    project = api.project_benefits(api.read_case(api.example_path("nyiso-project"))).summary["project"]
    assert round(project["zones"]["Z"]["net_benefit"]) == 46_253
    with pytest.raises(TypeError, match="no option 'year'"):
        api.explain(case, year=500)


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
