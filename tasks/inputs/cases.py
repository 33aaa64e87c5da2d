"""Read a case, check it and complete it."""

from dataclasses import replace
from pathlib import Path

from tiebenefits.engine.allocation import allocate
from tiebenefits.schemas.case import TABLES, Case
from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.checks.whole_case import Purpose, check_case, check_completed_case, tables_read
from tiebenefits.schemas.errors import InputError
from tiebenefits.tasks.inputs.contents import Contents, read_contents
from tiebenefits.tasks.inputs.hours.series import whole_span, without_gaps
from tiebenefits.tasks.inputs.tables import finished
from tiebenefits.tasks.inputs.ties import with_ties
from tiebenefits.tasks.inputs.weather import Spans, in_weather_years, weather_spans, with_dates, with_forecast_peaks

_BY_WEATHER_YEAR = ("load", "profiles")


def read_case(path: Path | str, purpose: Purpose | None = None) -> Case:
    """The case in a folder or a workbook. Raises InputError with every problem that stands in the way of `purpose`.

    Tables that the purpose has no use for are not read. With no purpose, everything that is there is checked.
    """
    case, findings = inspect_case(path, purpose)
    findings.raise_errors()
    return case


def inspect_case(path: Path | str, purpose: Purpose | None = None) -> tuple[Case, Findings]:
    """As much of a case as can be read, and what was found in it. The case is fit for use only if there is no error."""
    findings = Findings()
    contents = read_contents(Path(path), findings, tables_read(purpose))
    tables = {name: finished(TABLES[name], frame) for name, frame in contents.frames.items()}
    case = _with_hourly_tables(
        _with_study_area(Case(contents.settings, tables, files=contents.files)), contents, findings
    )
    if "load" in case.tables:
        case = with_forecast_peaks(case, findings)
    check_case(case, purpose, contents.broken, findings)
    if not findings.errors:
        case = with_ties(case)
        check_completed_case(case, purpose, findings)
        if purpose is None and "states" in case.tables:
            _try_allocating(case, findings)
    warnings, notes = (tuple(dict.fromkeys(found)) for found in (findings.warnings, findings.notes))
    return replace(case, warnings=warnings, notes=notes), findings


def _try_allocating(case: Case, findings: Findings) -> None:
    """Which states are needed depends on the method, so the allocation itself is the check of a states table."""
    try:
        allocate(case["states"], case["ties"], case["imports"], case.settings.allocation)
    except InputError as error:
        findings.refuse(replace(found, file=case.files.get(found.file or "", found.file)) for found in error.problems)


def _with_study_area(case: Case) -> Case:
    """A case with a single area need not name it."""
    areas = case["zones"]["area"].unique()
    if case.settings.study_area or len(areas) != 1:
        return case
    return replace(case, settings=case.settings.model_copy(update={"study_area": areas[0]}))


def _with_hourly_tables(case: Case, contents: Contents, findings: Findings) -> Case:
    case, spans = _simulated_spans(case, contents, findings)
    tables, settings = dict(case.tables), case.settings
    for name, hours in contents.hours.items():
        with findings.collecting():
            if name not in _BY_WEATHER_YEAR:
                tables[name] = without_gaps(hours, whole_span(hours), settings, findings).frame()
            elif spans:
                tables[name] = in_weather_years(hours, spans, settings, findings)
        if name not in tables:
            contents.broken.add(name)
    return replace(case, tables=tables)


def _simulated_spans(case: Case, contents: Contents, findings: Findings) -> tuple[Case, Spans]:
    """No spans means that a mistake elsewhere leaves them unknown."""
    if "weather_years" in case.tables:
        try:
            case = with_dates(case)
        except InputError as error:
            findings.refuse(error.problems)
            return case, {}
        return case, weather_spans(case)
    known = "load" in contents.hours and "weather_years" not in contents.broken
    return case, whole_span(contents.hours["load"]) if known else {}
