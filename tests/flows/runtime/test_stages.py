import errno
import os
import threading

import numpy as np
import pandas as pd
import pandera.pandas as pa
import pytest
from prefect import flow

from tests.flows.services import eventually
from tiebenefits.schemas.errors import InputError, ServiceError
from tiebenefits.tasks.runtime.stages import STUDY_STAGES, Output, Stages, log, monitor, progress, publish_table, runner
from tiebenefits.tasks.runtime.store import Store

SCHEMAS = {"*": pa.DataFrameSchema({"mw": pa.Column(float)})}
AWKWARD = "Cut {Phase II} & <b>A/B</b> [/red] 100%s"
pytestmark = pytest.mark.usefixtures("home")


@pytest.fixture(autouse=True)
def _quick_retries(monkeypatch):
    monkeypatch.setattr(runner, "RETRY_DELAYS_SECONDS", [0.01] * 3)
    runner._task.cache_clear()
    yield
    runner._task.cache_clear()


def in_flow(body):
    """Run `body(stages)` in a flow, and give its value and the run's record."""

    @flow(name="stages-test")
    def run():
        with Stages("a study", STUDY_STAGES) as stages:
            return body(stages), stages.record()

    return run()


def small_study(seed=1, limit=1.0):
    def body(stages):
        def draw():
            return {"draws": pd.DataFrame({"mw": np.random.default_rng(seed).random(50_000)})}

        sample = stages.run("sample", "Sample", {"seed": seed}, draw, SCHEMAS)
        states = [
            stages.submit(
                "states",
                title,
                {"draws": sample, "ties in": index},
                lambda index=index: {"top": sample.table("draws").head(index + 1)},
                SCHEMAS,
            )
            for index, title in enumerate(["Isolated", AWKWARD])
        ]

        def allocate():
            mw = sum(state.result().table("top").mw.sum() for state in states) + sample.table("draws").mw.sum()
            return Output({}, {"mw": mw * limit})

        return stages.run("allocate", "Allocate", {"states": states, "limit": limit}, allocate, {}).values["mw"]

    return in_flow(body)


def computed(record):
    return {stage: counts["computed"] for stage, counts in record["stages"].items() if counts["computed"]}


def test_only_what_depends_on_an_edit_is_computed_and_the_cause_is_named(api, capfd):
    first, record = small_study()
    assert tuple(record["stages"]) == STUDY_STAGES
    assert computed(record) == {"sample": 1, "states": 2, "allocate": 1}
    assert f"{AWKWARD}: done" in capfd.readouterr().err

    again, record = small_study()
    assert (again, computed(record)) == (first, {})
    assert record["reuse"] == ["Reused everything (4 tasks): nothing had to be computed."]
    runs = {run["name"]: run for run in api.task_runs(record["flow_run_id"], 4)}
    assert {run["state_name"] for run in runs.values()} == {"Cached"}
    edges = {edge["id"] for edge in runs["Allocate"]["task_inputs"]["after"]}
    assert edges == {runs["Isolated"]["id"], runs[AWKWARD]["id"]}

    _, record = small_study(limit=0.5)
    assert record["reuse"] == ["Reused sample and states (2 tasks).", "Computed allocate: limit changed."]
    _, record = small_study(seed=2, limit=0.5)
    assert record["reuse"] == ["Computed sample, states (2 tasks) and allocate: seed changed."]


def test_deleted_truncated_and_swapped_files_are_computed_again():
    clean, _ = small_study()
    small, other, large = sorted(Store().tables.iterdir(), key=lambda path: path.stat().st_size)
    content = small.read_bytes()
    small.write_bytes(other.read_bytes())
    other.write_bytes(content[:-9])
    large.unlink()
    result, record = small_study()
    assert (result, computed(record)) == (clean, {"sample": 1, "states": 2})
    assert "missing or damaged" in record["reuse"][-1]


def test_damage_that_shows_only_on_reading_is_repaired():
    clean, _ = small_study()
    large = max(Store().tables.iterdir(), key=lambda path: path.stat().st_size)
    status = large.stat()
    large.write_bytes(bytes(status.st_size))
    os.utime(large, ns=(status.st_atime_ns, status.st_mtime_ns))
    result, record = small_study(limit=2.0)
    assert (result, computed(record)) == (2 * clean, {"sample": 1, "allocate": 1})


@pytest.mark.parametrize(
    ("error", "raised", "tries"),
    [
        (InputError("eford is 12"), InputError, 1),
        (OSError(errno.ENOSPC, "No space left on device"), OSError, 1),
        (ConnectionResetError("reset"), ServiceError, 4),
    ],
)
def test_only_passing_faults_are_retried(error, raised, tries, capfd):
    calls = []

    def compute():
        calls.append(1)
        raise error

    with pytest.raises(raised):
        in_flow(lambda stages: stages.submit("sample", "Sample", {}, compute, {}).result())
    assert len(calls) == tries
    assert "Traceback" not in capfd.readouterr().err


def test_a_retried_task_reports_logs_progress_and_tables(api, monkeypatch):
    monkeypatch.setattr(monitor, "UI_PROGRESS_SECONDS", 0)
    faults = [ConnectionResetError("reset")]

    def compute():
        if faults:
            raise faults.pop()
        log("100%s of {years}")
        progress(1, 4)
        publish_table("Tie benefits", pd.DataFrame({"tie": ["A", "B"], "mw": [1.5, np.nan]}))
        return Output({}, {"done": True})

    artifact, record = in_flow(lambda stages: stages.run("sample", "Sample", {}, compute, {}))
    assert artifact.values == {"done": True}
    (run,) = api.task_runs(record["flow_run_id"], 1)
    assert (run["state_name"], run["run_count"]) == ("Completed", 2)
    assert {one["type"] for one in api.artifacts(record["flow_run_id"])} == {"progress", "markdown"}
    eventually(lambda: "100%s of {years}" in api.logs(record["flow_run_id"]))


def test_submitted_tasks_run_side_by_side():
    together = threading.Barrier(2, timeout=60)

    def body(stages):
        futures = [
            stages.submit("states", "State", {"n": n}, lambda: Output({}, {"place": together.wait()}), {})
            for n in range(2)
        ]
        return {future.result().values["place"] for future in futures}

    assert in_flow(body)[0] == {0, 1}
