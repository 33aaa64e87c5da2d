"""One served case, on the real server: a scheduled review, a retry, and their pages in a browser."""

import os
import re
import shutil
import signal
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.flows.services import PrefectApi, Running, eventually
from tests.flows.small_case import NEIGHBOUR_TIE, write_small_case
from tiebenefits.flows import deployments
from tiebenefits.flows.review import review_flow
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.outputs.folder import read_result


def ended(api, run_id, tries):
    def state():
        run = api.get(f"/flow_runs/{run_id}")
        return run["run_count"] == tries and run["state_type"] in ("COMPLETED", "FAILED", "CRASHED") and run["state"]

    return eventually(state, 300)


@pytest.fixture(scope="module")
def served(prefect_server, dask_cluster, tmp_path_factory):
    """After a first review, the case is edited. Its scheduled review fails at the last step, and is retried."""
    folder = tmp_path_factory.mktemp("served")
    case, reviews, api = write_small_case(folder / "case"), folder / "reviews", PrefectApi(prefect_server.api_url)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TIEBENEFITS_HOME", str(folder / "home"))
        with Running(folder / "log", "serve", case, "--out", reviews, "--scheduler", dask_cluster.address) as serve:
            first = Path(review_flow(str(case), str(reviews), scheduler=dask_cluster.address))
            first = first.rename(reviews / "2020-06-01")
            deployment = api.get(f"/deployments/{serve.wait_for(r'Review now: .*/(.{36})')[1]}")
            only = {"deployments": {"id": {"any_": [deployment["id"]]}}, "sort": "EXPECTED_START_TIME_ASC"}
            (case / "imports.csv").write_text(f"name,tie,mw\nContract,{NEIGHBOUR_TIE},90\n")
            # Saving what the run used is a study's last step, and a folder in that file's place stops it.
            (history,) = (folder / "home").glob("store/*/studies/*.json")
            history.unlink()
            history.mkdir()

            path = f"/deployments/{deployment['id']}/schedules/{deployment['schedules'][0]['id']}"
            soon = f"* * * * * {(time.gmtime().tm_sec + 8) % 60}"
            api.patch(path, schedule={"cron": soon})
            (run,) = eventually(lambda: [one for one in api.post("/flow_runs/filter", **only) if one["start_time"]])
            api.patch(path, active=False)
            failed = ended(api, run["id"], tries=1)
            after_failure = [path.name for path in reviews.iterdir() if path.is_dir()]

            history.rmdir()
            # This is the request that the UI's Retry button sends.
            api.post(f"/flow_runs/{run['id']}/set_state", state={"type": "SCHEDULED", "name": "AwaitingRetry"})
            retried = ended(api, run["id"], tries=2)
            serve.press_ctrl_c() if os.name == "posix" else serve.process.kill()
            status = serve.finish()
    latest = max(reviews.glob("2*"))
    return SimpleNamespace(**locals())


def test_serve_registers_a_yearly_review_and_a_study_with_editable_parameters(served):
    assert served.deployment["schedules"][0]["schedule"] == {
        "cron": "0 6 1 6 *",
        "timezone": "America/New_York",
        "day_or": True,
    }
    study = served.api.get(f"/deployments/{served.serve.wait_for(r'Run the study: .*/(.{36})')[1]}")
    assert study["schedules"] == []
    for deployment in (served.deployment, study):
        assert {"case", "out", "years", "seed"} <= deployment["parameter_openapi_schema"]["properties"].keys()
    assert served.status == 0 or os.name != "posix"


def test_a_retry_resumes_from_finished_work(served):
    assert served.run["auto_scheduled"]
    assert (served.failed["type"], served.after_failure) == ("FAILED", ["2020-06-01"])
    assert served.retried["type"] == "COMPLETED", served.retried["message"]
    assert {stage["computed"] for stage in read_result(served.latest).run["stages"].values()} == {0}


def test_the_review_keeps_its_inputs_and_flags_the_change_and_the_age(served):
    assert served.retried["name"] == "Flagged"
    assert not (served.first / "inputs" / "imports.csv").exists()
    for file in served.case.iterdir():
        assert (served.latest / "inputs" / file.name).read_bytes() == file.read_bytes()
    review = read_result(served.latest / "review").summary
    assert (review["previous"], review["inputs_that_differ"]) == ("2020-06-01", ["imports"])
    assert review["flags"][0].startswith("The total fell by")
    assert "older than 3 years" in review["flags"][-1]


def test_the_run_reads_well_in_a_browser(served, prefect_server):
    playwright = pytest.importorskip("playwright.sync_api")
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("needs Chromium")
    site, elsewhere = prefect_server.ui_url, []
    (artifact,) = [one for one in served.api.artifacts(served.run["id"]) if one["key"] == "review"]

    def only_this_server(route):
        if route.request.url.startswith(site):
            route.continue_()
        else:
            elsewhere.append(route.request.url)
            route.abort()

    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1400, "height": 2000})
        page.set_default_timeout(90_000)
        page.route("**/*", only_this_server)
        page.goto(f"{site}/v2/runs/flow-run/{served.run['id']}")
        page.get_by_text("Flagged", exact=True).first.wait_for()
        page.get_by_text("Finished in state Cached").first.wait_for()
        page.get_by_role("tab", name="Task Runs").click()
        page.get_by_text("Simulate states 1 to 4 of 4").first.wait_for()
        page.get_by_text("Cached", exact=True).first.wait_for()
        page.goto(f"{site}/v2/artifacts/artifact/{artifact['id']}")
        page.get_by_text(f"The tie {NEIGHBOUR_TIE} fell by").first.wait_for()
    assert elsewhere == []


def test_a_work_pool_gets_deployments_that_need_no_code_copied(api, tmp_path):
    schedule, due = deployments.review_schedule("0 6 1 6 *", "America/New_York")
    assert (due.month, due.day, due.hour) == (6, 1, 6)
    both = deployments.case_deployments("A/B & C", tmp_path, tmp_path / "out", schedule, {}, "planning")
    with pytest.raises(InputError, match="no such work pool"):
        deployments.register_on_pool(both, "planning")
    api.post("/work_pools/", name="planning", type="process")
    review, study = (api.get(f"/deployments/{one}") for one in deployments.register_on_pool(both, "planning"))
    assert review["entrypoint"] == "tiebenefits.flows.review.review_flow"
    assert (study["work_pool_name"], study["job_variables"]["env"]["DO_NOT_TRACK"]) == ("planning", "1")


@pytest.mark.parametrize("cron", ["yearly", "0 6 30 2 *", ""])
def test_a_schedule_that_never_falls_is_refused(cron):
    with pytest.raises(InputError, match="is not a schedule"):
        deployments.review_schedule(cron, "UTC")


def test_a_default_name_never_takes_another_cases_deployments(api, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    schedule, _ = deployments.review_schedule("0 6 1 6 *", "UTC")

    def serve(path, name=None, out=None):
        (case := Path(path)).mkdir(parents=True, exist_ok=True)
        name, folder = deployments.name_and_folder(case, name, out)
        for deployment in deployments.case_deployments(name, case, folder, schedule, {}):
            deployment.apply()
        return name, folder.name

    # As the first release named them.
    Path("results/plan-2026-reviews").mkdir(parents=True)
    serve("plan-2026.1", "plan-2026", Path("results/plan-2026-reviews"))
    paths = ["plan-2026.2", "plan-2026.1", "other/plan-2026.2", "R&D", "R%D"]
    names = ["plan-2026.2", "plan-2026", "plan-2026.2-2", "R-D", "R-D-2"]
    folders = [f"{name}-reviews" for name in (*names[:3], "R&D", "R%D")]
    for _ in range(2):
        assert [serve(path) for path in paths] == list(zip(names, folders, strict=True))


@pytest.mark.skipif(os.name != "posix", reason="uses process groups")
def test_ctrl_c_while_a_run_starts_is_a_clean_stop_and_the_run_is_not_lost(api, home, scheduler, tmp_path):
    case = write_small_case(tmp_path / "stopped")
    with Running(tmp_path / "log", "serve", case, "--out", tmp_path / "out", "--scheduler", scheduler) as serve:
        study = serve.wait_for(r"Run the study: .*/(.{36})")[1]
        run = api.post(f"/deployments/{study}/create_flow_run", state={"type": "SCHEDULED"})
        (child, *_) = eventually(lambda: [one for one in serve.descendants() if "prefect" in " ".join(one.cmdline())])
        if sys.platform == "linux":  # What makes the stop clean at any other moment too.
            blocked = re.search(r"SigBlk:\s*(\w+)", Path(f"/proc/{child.pid}/status").read_text())[1]
            assert int(blocked, 16) >> (signal.SIGINT - 1) & 1
        serve.press_ctrl_c()
        serve.press_ctrl_c()
        assert serve.finish() == 0, serve.output
    assert api.get(f"/flow_runs/{run['id']}")["state_type"] not in ("PENDING", "RUNNING")
