"""The whole command under faults. Each ends in the result of a clean run, or in a clear error."""

import contextlib
import json
import os
import shutil
import sqlite3
import subprocess
import sys

import httpx
import pytest

from tests.flows.services import Running, closed_port, eventually, run_command, without_server
from tests.flows.small_case import write_small_case
from tiebenefits.flows.study import study_flow
from tiebenefits.schemas.errors import InputError, ServiceError
from tiebenefits.tasks.runtime.cluster.pool import DaskPool
from tiebenefits.tasks.runtime.server import session
from tiebenefits.tasks.runtime.store import Store

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses process groups or resource limits")


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return write_small_case(tmp_path_factory.mktemp("faults") / "case")


@pytest.fixture(scope="module")
def clean(case, prefect_server, dask_cluster):
    """The summary of an undisturbed run, on the separately started cluster."""
    folder = case.parent
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TIEBENEFITS_HOME", str(folder / "home"))
        study_flow(str(case), str(folder / "out"), scheduler=dask_cluster.address)
    return summary(folder / "out")


@pytest.fixture
def finished(case, clean, home):
    """The store that the clean run left."""
    shutil.copytree(case.parent / "home" / "store", home / "store")


def summary(out):
    return (out / "summary.json").read_text(encoding="utf-8")


def counts(out, kind):
    return {name: stage[kind] for name, stage in json.loads((out / "run.json").read_bytes())["stages"].items()}


def test_a_separate_cluster_needs_no_files_and_no_prefect(clean, dask_cluster):
    assert json.loads(clean)["total_mw"] > 0
    assert list(dask_cluster.folder.rglob("*.parquet")) == []
    with DaskPool(scheduler=dask_cluster.address) as pool:
        loaded = pool.gather([pool.submit(lambda: set(sys.modules)) for _ in range(2)])
    assert not any("prefect" in modules for modules in loaded)


def test_two_runs_at_once_with_no_server_keep_every_record_and_leave_no_process(case, clean, tmp_path, scheduler):
    environment = without_server(tmp_path / "home")
    with contextlib.ExitStack() as stack:
        runs = [
            stack.enter_context(
                Running(tmp_path / f"{n}.log", "run", case, "--out", tmp_path / n, *cluster, env=environment)
            )
            for n, cluster in [("first", ["--workers", 1]), ("second", ["--scheduler", scheduler])]
        ]
        for run in runs:
            run.wait_for("Starting Prefect")
        assert [run.finish() for run in runs] == [0, 0], [run.output for run in runs]
    assert summary(tmp_path / "first") == summary(tmp_path / "second") == clean
    tasks = 4 + sum(  # Each also reads its case and writes its results.
        sum(counts(tmp_path / n, kind).values()) for n in ("first", "second") for kind in ("computed", "cached")
    )
    with contextlib.closing(sqlite3.connect(tmp_path / "home" / "prefect" / "prefect.db")) as history:
        assert history.execute("SELECT state_type, count(*) FROM task_run GROUP BY 1").fetchall() == [
            ("COMPLETED", tasks)
        ]

    # The history lasts, and later commands find the server that shows it.
    with Running(tmp_path / "ui.log", "ui", "--port", 0, env=environment) as ui:
        address = ui.wait_for(r"is at (http://127\.0\.0\.1:\d+)")[1]
        assert httpx.post(f"{address}/api/flow_runs/count", trust_env=False).json() == 2
        assert f"already running at {address}" in run_command("ui", env=environment).stdout
        script = f"from {session.__name__} import *\nwith prefect_server() as s: print(s.api_url)"
        assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).startswith(address)
        ui.process.kill()
        ui.finish()


def dask_workers(run):
    return [process for process in run.descendants() if "--multiprocessing-fork" in process.cmdline()]


@posix_only
def test_a_run_resumes_after_a_kill_ctrl_c_and_a_lost_worker(case, clean, home, api, tmp_path):
    def start(name):
        return Running(tmp_path / f"{name}.log", "run", case, "--out", tmp_path / "out", "--workers", 1)

    def wait_for_more_work(run):
        stored = set(Store().records.glob("*.json"))
        eventually(lambda: dask_workers(run) or run.process.poll() is not None)
        stored |= set(Store().records.glob("*.json"))
        eventually(lambda: set(Store().records.glob("*.json")) - stored or run.process.poll() is not None)
        assert run.process.poll() is None, run.output

    with start("killed") as run:
        wait_for_more_work(run)
        (marker,) = (home / "prefect" / "running").glob("*.run")
        run.process.kill()
        run.finish()
    with start("stopped") as run:
        eventually(lambda: dask_workers(run))
        run.press_ctrl_c()
        assert run.finish() != 0
    assert api.get(f"/flow_runs/{marker.stem}")["state_name"] == "Crashed"
    assert not (tmp_path / "out" / "summary.json").exists()

    with start("resumed") as run:
        wait_for_more_work(run)
        dask_workers(run)[0].kill()
        assert run.finish() == 0, run.output
    assert summary(tmp_path / "out") == clean
    assert sum(counts(tmp_path / "out", "cached").values()) > 0


def test_a_damaged_store_gives_the_clean_result(case, clean, finished, scheduler, tmp_path):
    tables = sorted(Store().tables.iterdir())
    contents = [path.read_bytes() for path in tables]
    for index, path in enumerate(tables):
        path.unlink()
        if index % 4:
            path.write_bytes([contents[index][:-1], contents[index - 1], contents[index]][index % 4 - 1])
    study_flow(str(case), str(tmp_path / "out"), scheduler=scheduler)
    assert summary(tmp_path / "out") == clean
    assert sum(counts(tmp_path / "out", "computed").values()) > 0


@posix_only
def test_a_full_disk_is_a_clear_error_and_spares_the_earlier_result(case, clean, finished, home, scheduler, tmp_path):
    import resource

    out = shutil.copytree(case.parent / "out", tmp_path / "out")
    done = run_command(
        *("run", case, "--out", out, "--seed", 2, "--scheduler", scheduler),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},  # Python 3.11 would leave truncated files of bytecode.
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    assert "the disk is full" in done.stderr
    assert summary(out) == clean
    assert list(home.rglob("*.partial")) == []


def test_other_files_in_the_output_folder_are_never_lost(case, clean, finished, scheduler, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "notes.txt").write_text("mine")
    (out / "report.html").write_text("mine")
    with pytest.raises(InputError, match=r"report\.html"):
        study_flow(str(case), str(out), scheduler=scheduler)
    (out / "report.html").rename(out / "my-report.html")
    study_flow(str(case), str(out), scheduler=scheduler)
    assert summary(out) == clean
    assert (out / "notes.txt").read_text() == (out / "my-report.html").read_text() == "mine"


def test_an_unreachable_server_in_a_profile_is_a_clear_error(case, tmp_path):
    address = f"127.0.0.1:{closed_port()}/api"
    profiles = tmp_path / "profiles.toml"
    profiles.write_text(f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "http://me:secret@{address}"\n')
    environment = without_server(tmp_path) | {"PREFECT_PROFILES_PATH": str(profiles), "PREFECT_HOME": str(tmp_path)}
    done = run_command("run", case, "--out", tmp_path / "out", env=environment)
    assert done.returncode == 1
    assert done.stderr.startswith(f"Error: cannot reach the Prefect server at http://{address}")
    assert "secret" not in done.stderr


def test_a_server_that_fails_during_the_run_is_a_clear_error(prefect_server):
    with pytest.raises(ServiceError, match="failed during the run"), session.prefect_server():
        httpx.get(f"http://127.0.0.1:{closed_port()}/api", trust_env=False)


def test_bad_input_stops_a_server_that_is_still_starting(case, tmp_path):
    broken = shutil.copytree(case, tmp_path / "case")
    (broken / "zones.csv").unlink()
    with Running(tmp_path / "log", "run", broken, "--out", tmp_path / "out", env=without_server(tmp_path)) as run:
        assert run.finish() == 2
        assert "Starting Prefect" not in run.output
