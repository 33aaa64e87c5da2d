"""The `stage` decorator, on a small made-up study."""

import errno
import os
from collections.abc import Callable

import numpy as np
import pandas as pd
import pandera.pandas as pa
import pytest
from prefect import Task, flow
from prefect.runtime import flow_run
from prefect.settings import temporary_settings

from tests.flows.services import eventually
from tiebenefits.schemas.errors import InputError, ServiceError
from tiebenefits.tasks.runtime import ui
from tiebenefits.tasks.runtime.progress import progress
from tiebenefits.tasks.runtime.run import Run
from tiebenefits.tasks.runtime.stage import stage
from tiebenefits.tasks.runtime.store import Output, Store, Unkeyed

SCHEMAS = dict.fromkeys(("draws", "top"), pa.DataFrameSchema({"mw": pa.Column(float)}))
STAGES = ("load", "sample", "states", "allocate")
AWKWARD = "Cut {Phase II} & <b>A/B</b> [/red] 100%s"
pytestmark = pytest.mark.usefixtures("home")


@stage("sample", "Sample", SCHEMAS)
def sample(seed):
    return Output({"draws": pd.DataFrame({"mw": np.random.default_rng(seed).random(50_000)})})


@stage("states", "{name}", SCHEMAS)
def state(draws, ties, name: Unkeyed[str]):
    return Output({"top": draws.table("draws").head(ties + 1)})


@stage("allocate", "Allocate", {})
def allocate(draws, states, limit):
    mw = sum(one.table("top").mw.sum() for one in states) + draws.table("draws").mw.sum()
    return Output({}, {"mw": mw * limit})


@stage("sample", "Anything", {})
def anything(compute: Unkeyed[Callable]):
    return compute()


anything.retry_delay_seconds = [0.01] * 3


def in_flow(body, **inputs):
    """Run `body` in a flow, and give its value and the run's record."""

    @flow(name="stages-test")
    def run():
        with Run(STAGES) as run:
            return body(), run.record("a study", inputs) | {"flow_run_id": flow_run.id}

    return run()


def small_study(seed=1, limit=1.0):
    def body():
        draws = sample(seed)
        states = [state(draws, ties, name) for ties, name in enumerate([AWKWARD, "Isolated"])]
        return allocate(draws, states, limit).values["mw"]

    return in_flow(body, seed=seed, limit=limit)


def computed(record):
    return {stage: counts["computed"] for stage, counts in record["stages"].items() if counts["computed"]}


def test_only_what_depends_on_an_edit_is_computed_and_the_cause_is_named(api, capfd):
    first, record = small_study()
    assert tuple(record["stages"]) == STAGES
    assert computed(record) == {"sample": 1, "states": 2, "allocate": 1}
    assert capfd.readouterr().err.splitlines()[:2] == ["sample: Sample", f"states: {AWKWARD}"]

    again, record = small_study()
    assert (again, computed(record)) == (first, {})
    assert record["reuse"] == ["Reused everything (4 tasks): nothing had to be computed."]
    runs = {run["name"]: run for run in api.task_runs(record["flow_run_id"], 4)}
    assert {run["state_name"] for run in runs.values()} == {"Cached"}
    edges = {edge["id"] for edge in runs["Allocate"]["task_inputs"]["states"]}
    assert edges == {runs["Isolated"]["id"], runs[AWKWARD]["id"]}

    _, record = small_study(limit=0.5)
    assert record["reuse"] == [
        "Reused sample and states (2 tasks).",
        "Computed allocate: limit changed since the last run.",
    ]
    _, record = small_study(seed=2, limit=0.5)
    assert record["reuse"] == ["Computed sample, states (2 tasks) and allocate: seed changed since the last run."]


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
        in_flow(lambda: anything(compute))
    assert len(calls) == tries
    assert "Traceback" not in capfd.readouterr().err


def test_a_retried_task_reports_logs_progress_and_tables(api, monkeypatch):
    monkeypatch.setattr(ui, "PROGRESS_SECONDS", -1)
    faults = [ConnectionResetError("reset")]

    def compute():
        if faults:
            raise faults.pop()
        ui.log("100%s of {years}")
        progress(1, 4)
        ui.publish_markdown("Tie benefits", "| tie |", "")
        return Output({}, {"done": True})

    artifact, record = in_flow(lambda: anything(compute))
    assert artifact.values == {"done": True}
    (run,) = api.task_runs(record["flow_run_id"], 1)
    assert (run["state_name"], run["run_count"]) == ("Completed", 2)
    assert {one["type"] for one in api.artifacts(record["flow_run_id"])} == {"progress", "markdown"}
    eventually(lambda: "100%s of {years}" in api.logs(record["flow_run_id"]))


def test_a_task_is_prefects_own_and_can_be_mapped_or_called_with_no_flow():
    def body():
        return [future.digest for future in sample.map([1, 2]).result()]

    alone = sample(1)
    mapped, record = in_flow(body)
    assert isinstance(sample, Task)
    assert (mapped[0], record["stages"]["sample"]["cached"], computed(record)) == (alone.digest, 1, {"sample": 1})


def test_an_unkeyed_argument_is_no_part_of_the_key_and_a_refresh_computes_anyway():
    assert anything(lambda: Output({}, {"try": 1})).values == anything(lambda: Output({}, {"try": 2})).values
    with temporary_settings({"tasks.refresh_cache": True}):
        assert anything(lambda: Output({}, {"try": 3})).values == {"try": 3}
