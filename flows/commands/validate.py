"""`tiebenefits validate`."""

from tiebenefits.flows.options import CasePath


def validate(case: CasePath) -> None:
    """List every problem in a case's inputs, and show what was understood."""
    from tiebenefits.tasks.inputs import inspect_case
    from tiebenefits.tasks.outputs.overview import show_findings, show_overview

    understood, findings = inspect_case(case)
    show_findings(findings)
    show_overview(understood, sound=not findings.errors)
    findings.raise_errors()
