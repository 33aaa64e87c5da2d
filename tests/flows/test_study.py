"""`run` and `assess` as users meet them: on a real server and cluster, with a store behind them."""

import json

import pandas as pd
import pytest

from tests.engine.cases import rows, studied, three_areas
from tests.flows.services import eventually
from tiebenefits.engine.warm_up import COMPILING
from tiebenefits.flows import api as python_api
from tiebenefits.flows import study
from tiebenefits.flows.study import study_flow
from tiebenefits.schemas.errors import UnreachableTargetError
from tiebenefits.tasks.study import outages


@pytest.fixture
def case(tmp_path):
    folder = tmp_path / "case"
    folder.mkdir()
    for name in ("zones", "units", "links", "load"):
        three_areas()[name].drop(columns="weather_year", errors="ignore").to_csv(folder / f"{name}.csv", index=False)
    (folder / "study.toml").write_text('format = 1\nname = "Three"\nstudy_area = "A"\n[simulation]\nyears = 600\n')
    return folder


@pytest.fixture
def run(case, home, scheduler, tmp_path):
    def run(**options):
        result = study_flow(case, tmp_path / "out", scheduler=scheduler, **options)
        return result, {stage for stage, counts in result.run["stages"].items() if counts["computed"]}

    return run


def edit(case, name, change):
    change(pd.read_csv(case / f"{name}.csv")).to_csv(case / f"{name}.csv", index=False)


def assert_same_as_afresh(result, case, **options):
    fresh = studied(python_api.read_case(case).with_settings("simulation", **options))
    assert json.dumps(result.summary["ties"]) == json.dumps(fresh.summary["ties"])
    assert result.summary["calibration"] == fresh.summary["calibration"]


def test_an_edit_recomputes_only_what_depends_on_it(run, case, api):
    first, computed = run()
    assert computed == {"load", "sample", "calibrate", "states", "equivalent", "allocate"}
    assert first.run["stages"]["states"]["computed"] == 1
    tasks = {task["name"]: task for task in api.task_runs(first.run["flow_run_id"], 11)}
    names = {task["id"]: name for name, task in tasks.items()}
    inputs = tasks["Simulate states 1 to 8 of 8"]["task_inputs"]
    edges = {names[edge["id"]] for edges in inputs.values() for edge in edges}
    assert edges - {"Read the case"} == {"Load assumptions", "Sample outages", "Calibrate the areas"}
    assert api.get(f"/flow_runs/{first.run['flow_run_id']}")["name"] == "Three"
    eventually(lambda: f"The report is {case.parent / 'out' / 'report.html'}" in api.logs(first.run["flow_run_id"]))
    assert_same_as_afresh(first, case)

    units = pd.read_csv(case / "units.csv")
    units.iloc[::-1, ::-1].to_csv(case / "units.csv", index=False, sep=";", encoding="utf-16")
    again, computed = run()
    assert (computed, again.summary) == (set(), first.summary)
    units.to_csv(case / "units.csv", index=False)

    rows("name tie mw", ("sale", "C tie", 65)).to_csv(case / "imports.csv", index=False)
    capped, computed = run()
    assert computed == {"allocate"}
    assert capped.summary["ties"]["C tie"]["final_mw"] == 5
    assert "imports changed" in " ".join(capped.run["reuse"])

    edit(case, "links", lambda links: links.assign(forward_mw=links["forward_mw"] + [0, 20, 0, 0]))
    wider, computed = run()
    assert "sample" not in computed
    assert wider.summary["ties"]["B one"]["final_mw"] > first.summary["ties"]["B one"]["final_mw"]
    assert_same_as_afresh(wider, case)

    edit(case, "links", lambda links: links.assign(reverse_mw=links["reverse_mw"] - [50, 0, 0, 0]))
    assert "sample" in run()[1]


def test_more_years_keep_the_stored_ones_and_fewer_need_no_new_draws(run, case, home):
    def samples():
        records = (json.loads(path.read_bytes()) for path in home.glob("store/*/records/*.json"))
        return {record["values"]["years"]: record["files"] for record in records if record["stage"] == "sample"}

    run()
    longer, _ = run(years=900)
    assert samples()[600].items() < samples()[900].items()
    assert_same_as_afresh(longer, case, years=900)
    shorter, computed = run(years=700)
    assert "sample" not in computed
    assert_same_as_afresh(shorter, case, years=700)


def test_years_too_many_to_store_are_drawn_again(run, case, home, monkeypatch):
    monkeypatch.setattr(outages, "STORED_BYTES", 0)
    run()
    result, computed = run(years=500)
    records = [json.loads(path.read_bytes()) for path in home.glob("store/*/records/*.json")]
    assert [record["files"] for record in records if record["stage"] == "sample"] == [{}]
    assert "sample" not in computed
    assert_same_as_afresh(result, case, years=500)


def test_an_unreachable_target_comes_out_as_bad_input(run, case):
    edit(case, "zones", lambda zones: pd.concat([zones, rows("zone area", ("Island", "B"))]))
    edit(case, "load", lambda load: load.assign(Island=50.0))
    with pytest.raises(UnreachableTargetError, match="Island"):
        run()


def test_the_commands_agree_with_one_another(command, case, scheduler, tmp_path):
    done = command("run", case, "--out", tmp_path / "run", "--scheduler", scheduler)
    assert done.returncode == 0, done.stderr
    assert "Tie benefits of A" in done.stdout
    lines = [line.partition(":")[0] for line in done.stderr.splitlines() if line != COMPILING]
    assert list(dict.fromkeys(lines)) == ["load", "calibrate", "sample", "states", "equivalent", "allocate"]
    result = python_api.read_result(tmp_path / "run")

    given = tmp_path / "given"
    given.mkdir()
    for name in ("states.csv", "ties.csv"):
        (given / name).write_bytes((tmp_path / "run" / name).read_bytes())
    (given / "study.toml").write_text('format = 1\nstudy_area = "A"\n')
    allocated = python_api.allocate(python_api.read_case(given)).summary
    assert allocated["total_mw"] == pytest.approx(result.summary["total_mw"])

    assert (
        command("reconfigure", tmp_path / "run", "--upper-limit-mw", 9999, "--out", tmp_path / "later").returncode == 0
    )
    later = python_api.read_result(tmp_path / "later").summary
    assert later["total_se_mw"] == pytest.approx(result.summary["total_se_mw"])


def test_assess_gives_the_same_on_threads_and_on_a_cluster(command, case, scheduler, tmp_path):
    for name, where in (("threads", ("--workers", 1)), ("cluster", ("--scheduler", scheduler))):
        assert command("assess", case, "--years", 40, "--out", tmp_path / name, *where).returncode == 0
    assert (tmp_path / "threads/summary.json").read_bytes() == (tmp_path / "cluster/summary.json").read_bytes()


def test_too_few_years_are_refused_without_a_traceback(command, case, tmp_path):
    done = command("run", case, "--years", 100, "--out", tmp_path / "out")
    assert done.returncode == 2
    assert done.stderr.startswith("Error: a study needs at least 500 years")


def test_a_sample_that_calibration_had_to_widen_is_stored(run, case, monkeypatch):
    # Raising the pilot's findings makes the first sample too narrow for the adjustments that calibration finds.
    def too_narrow(model, years, pilot, needed_mw, *rest):
        first = needed_mw is pilot.values["needed"]
        return outages.outages_of(model, years, pilot, [mw + 500 * first for mw in needed_mw], *rest)

    monkeypatch.setattr(study, "outages_of", too_narrow)
    monkeypatch.setattr(outages, "choose_lowest_mw", lambda choices, *_: [mw + 1000 for mw in choices[0][0]])
    result, _ = run(years=1200)
    assert result.run["stages"]["sample"]["computed"] == 2
    assert run(years=1200)[1] == set()
    monkeypatch.undo()
    assert_same_as_afresh(result, case, years=1200)
