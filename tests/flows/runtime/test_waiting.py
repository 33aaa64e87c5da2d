"""What spares a command its waits: no server, a result shown from the store, and threads for a small study."""

import os
import subprocess
import sys

import psutil
import pytest
from prefect.settings import temporary_settings
from typer.testing import CliRunner

from tests.flows.services import Running, closed_port, run_command, without_server
from tests.flows.small_case import write_small_case
from tiebenefits.data import example_path
from tiebenefits.engine.pool import LocalPool
from tiebenefits.engine.system.build import build_system
from tiebenefits.engine.warm_up import COMPILING, compile_kernels, warn_of_compiling
from tiebenefits.flows import api as python_api
from tiebenefits.flows.cli import build_app
from tiebenefits.flows.running import running
from tiebenefits.flows.study import study_flow
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.runtime.cluster.pool import DaskPool
from tiebenefits.tasks.study.preview import Preview


@pytest.fixture
def case(tmp_path, monkeypatch):
    """Its kernels are compiled, so that it runs on threads."""
    monkeypatch.setenv("TIEBENEFITS_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    folder = write_small_case(tmp_path / "case").resolve()
    with LocalPool(1) as pool:
        compile_kernels(pool, build_system(python_api.read_case(folder)))
    return folder


def serverless(*arguments):
    """What a command prints with `--no-server`, while Prefect's settings name a server that is not there."""
    with temporary_settings({"api.url": f"http://127.0.0.1:{closed_port()}/api"}):
        done = CliRunner().invoke(build_app(), [*map(str, arguments), "--no-server"], catch_exceptions=False)
    assert (done.exit_code, "Prefect" in done.stderr) == (0, False), done.output
    return done.stdout


@pytest.mark.parametrize(
    "words",
    [["explain"], ["sweep", "20", "--tie", "Highgate"], ["capacity-value", "--unit", "H3"], ["requirements"], []],
    ids=lambda words: words[0] if words else "project-benefits",
)
def test_every_command_that_runs_a_flow_can_do_without_a_server(words, case, tmp_path):
    line = [words[0], case, *words[1:]] if words else ["project-benefits", example_path("nyiso-project")]
    serverless(*line, "--out", "out")
    assert python_api.read_result("out").run["flow_run_id"] is None
    assert [path.name for path in (tmp_path / "home").iterdir()] == ["store"]


def test_work_done_with_no_server_is_reused_by_a_flow_and_a_result_shown_early_is_still_recorded(case, api, command):
    serverless("run", case, "--out", "alone")
    done = command("run", case, "--out", "out")
    assert (done.returncode, done.stdout.count("Tie benefits of Home")) == (0, 1), done.stderr
    result = python_api.read_result("out")
    assert result.summary == python_api.read_result("alone").summary
    assert result.run["reuse"] == ["Reused everything (10 tasks): nothing had to be computed."]
    assert [task["state_name"] for task in api.task_runs(result.run["flow_run_id"], 12)].count("Cached") == 10


def test_a_known_result_is_shown_in_full_before_any_server_answers(case, tmp_path):
    first = serverless("run", case, "--out", "out")
    absent = without_server(tmp_path / "home") | {"PREFECT_API_URL": f"http://127.0.0.1:{closed_port()}/api"}
    done = run_command("run", case, "--out", "out", env=absent | {"PYTHONIOENCODING": "utf-8"}, encoding="utf-8")
    assert (done.returncode, done.stderr.startswith("Error: cannot reach")) == (1, True)
    figures, _, warnings = done.stdout.partition("Warning:")
    assert "Total" in figures
    assert first.startswith(figures.rstrip())
    assert first.partition("Warning:")[2].startswith(warnings)


@pytest.mark.parametrize("file", ["units.csv", "study.toml", "imports.csv", "unit.csv"])
def test_only_the_very_same_files_have_a_preview(file, case):
    Preview(case, None, None).keep(Result({"total_mw": 1.0}, {}, {}))
    (case / "~$units.xlsx").touch()
    assert Preview(case, None, None).find().summary == {"total_mw": 1.0}
    assert Preview(case, None, 2).find() is Preview(case, 600, None).find() is None
    with (case / file).open("a") as edited:
        edited.write("\n")
    assert Preview(case, None, None).find() is None


def test_a_case_that_was_saved_during_its_run_gets_no_preview(case):
    preview, units = Preview(case, None, None), (case / "units.csv").read_text()
    (case / "units.csv").write_text(units.replace("0.08", "0.09"))
    preview.keep(Result({"total_mw": 1.0}, {}, {}))
    assert Preview(case, None, None).find() is preview.find() is None


def test_a_preview_that_the_run_does_not_confirm_is_replaced(case):
    result = study_flow.fn(case, "out")
    assert result.run["start_up_seconds"] > 0
    Preview(case, None, None).keep(Result({**result.summary, "isolated_lole": 77.0}, result.tables, {}))
    before, _, after = serverless("run", case, "--out", "out").partition("did not confirm")
    assert ("no ties: 77" in before, "no ties: 77" in after, "LOLE with no ties" in after) == (True, False, True)


def test_only_a_small_study_with_no_workers_asked_for_runs_on_threads(case):
    def pool_for(case, workers=None, scheduler=None):
        with running(case, "out", (), workers, scheduler) as pool:
            return type(pool)

    small = python_api.read_case(case)
    long = small.with_overrides(100_000, None), small.with_settings("simulation", target_se_mw=1)
    assert pool_for(small) is pool_for(python_api.read_case(example_path("new-england"))) is LocalPool
    assert {pool_for(small, 2), pool_for(small, None, "tcp://127.0.0.1:1"), *map(pool_for, long)} == {DaskPool}


@pytest.mark.skipif(os.name != "posix", reason="uses process groups")
def test_ctrl_c_stops_a_study_on_threads_and_its_run_is_crashed(case, api, tmp_path):
    with Running(tmp_path / "log", "sweep", case, "1:40:1", "--tie", "Highgate", "--out", "out") as run:
        run.wait_for("sample:")
        (marker,) = (tmp_path / "home" / "prefect" / "running").glob("*.run")
        assert psutil.Process(run.process.pid).children() == []
        run.press_ctrl_c()
        assert run.finish() != 0
    assert api.get(f"/flow_runs/{marker.stem}")["state_name"] == "Crashed"


SAYS = """
import sys
from tiebenefits.engine import pool, warm_up
from tiebenefits.engine.system.build import build_system
from tiebenefits.tasks.inputs import read_case
with pool.LocalPool(2) as threads:
    warm_up.warn_of_compiling(threads, print)
    warm_up.compile_kernels(threads, build_system(read_case(sys.argv[1], "study")), lambda text: sys.exit(text))
"""


def test_compiling_is_announced_before_it_starts_and_only_then(case, tmp_path):
    fresh = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    done = subprocess.run([sys.executable, "-c", SAYS, case], env=fresh, capture_output=True, text=True, check=False)
    assert done.stdout.strip() == done.stderr.strip() == COMPILING
    said = []
    with LocalPool(2) as pool:
        warn_of_compiling(pool, said.append)
        compile_kernels(pool, build_system(python_api.read_case(case)), said.append)
    assert said == []
