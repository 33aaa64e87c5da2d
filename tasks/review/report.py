"""A review as a results folder, and as Markdown for the UI."""

from collections.abc import Iterator
from dataclasses import replace

from tiebenefits.tasks.comparison import comparison_result, comparison_sections
from tiebenefits.tasks.outputs.folder import Result
from tiebenefits.tasks.outputs.report import Bullets, Headline, Report, Section, Table, escape_markdown, markdown_table
from tiebenefits.tasks.review.findings import Review
from tiebenefits.tasks.study.report.explanation import changes_section


def review_result(review: Review) -> Result:
    study, comparison = review.result.summary, review.comparison
    run = {"stages": {}, "versions": review.result.run["versions"], "inputs": {}, "flow_run_id": None}
    base = Result({"warnings": []}, {}, run) if comparison is None else comparison_result(comparison)
    summary = {
        **base.summary,
        **{key: study[key] for key in ("name", "note", "study_area", "total_mw")},
        **review.limits.model_dump(),
        "kind": "review",
        "date": review.day.isoformat(),
        "previous": None if comparison is None else comparison.labels[0],
        "inputs_date": review.inputs_date.isoformat(),
        "flags": review.flags,
        "warnings": [review.unexplained] if review.unexplained else [],
        **(review.explained.values["summary"] if review.explained else {}),
    }
    headlines = [Headline("Total tie benefits", study["total_mw"], "MW", study.get("total_se_mw"))]
    if comparison is not None and (total := comparison.figure("total_mw")):
        headlines.append(Headline(f"Change since {comparison.labels[0]}", total.change, "MW", total.se, "+,.0f"))
    findings = Section("Flagged", [Bullets(review.flags)]) if review.flags else Section("Findings", [review.verdict])
    sections = [*_why(review), findings, *(comparison_sections(comparison) if comparison else [])]
    tables = {**base.tables, **(review.explained.tables() if review.explained else {})}
    report = Report(f"Review of {review.name}", headlines, sections, study["name"])
    return replace(base, summary=summary, tables=tables, report=report)


def _why(review: Review) -> list[Section]:
    explained = review.explained
    return [changes_section(explained.values["summary"], explained.tables())] if explained else []


def review_markdown(review: Review) -> str:
    flags = "\n".join(f"- {escape_markdown(line)}" for line in review.flags or [review.verdict])
    findings = [f"## {'Flagged' if review.flags else 'Nothing flagged'}", flags]
    compared = comparison_sections(review.comparison) if review.comparison else []
    return "\n\n".join(filter(None, [*_markdown(_why(review)), *findings, *_markdown(compared)]))


def _markdown(sections: list[Section]) -> Iterator[str]:
    for section in sections:
        yield f"## {escape_markdown(section.title)}"
        for block in section.blocks:
            if isinstance(block, Table):
                yield from (escape_markdown(block.caption), markdown_table(block))
            elif isinstance(block, str):
                yield escape_markdown(block)
