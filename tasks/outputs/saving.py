"""A flow's last step: write the results folder, and show the main figures in the Prefect UI."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from prefect.runtime import flow_run

from tiebenefits.tasks.outputs.folder import Result, write_result
from tiebenefits.tasks.outputs.folder.result import REPORT
from tiebenefits.tasks.outputs.report import Table, escape_markdown, markdown_table
from tiebenefits.tasks.runtime.run import current_run
from tiebenefits.tasks.runtime.stage import step
from tiebenefits.tasks.runtime.ui import log, publish_markdown


def with_record(result: Result) -> Result:
    """Add what the run under way computed and reused, and why."""
    tables = {name: result.run["inputs"][name] for name in result.run["input_tables"]}
    record = current_run().record(f"{result.summary['kind']} {result.summary['name']}", tables | result.run["settings"])
    return replace(result, run={**result.run, **record, "flow_run_id": flow_run.id})


@step("Write the results")
def save_result(result: Result, out: str | Path, shown: Mapping[str, Table], *, announce: bool = True) -> Result:
    """Write the results folder, and give the UI the warnings and the tables `shown`, by their artifacts' keys."""
    result = with_record(result)
    write_result(result, out, reuse_files=True)
    for line in result.run["reuse"]:
        log(line)
    for warning in result.summary["warnings"]:
        log(warning, warning=True)
    for key, table in shown.items():
        # Not a table artifact: one of Prefect's two UIs reads those cells as Markdown, and the other does not.
        publish_markdown(key, markdown_table(table), escape_markdown(table.caption))
    if announce:
        announce_report(out)
    return result


def announce_report(folder: str | Path) -> None:
    text = f"The report is {Path(folder).resolve() / REPORT}"
    log(text)
    publish_markdown("report", escape_markdown(text), "Where the report is")
