"""The report's headlines and the order of its sections. A section appears when its tables do."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from tiebenefits.schemas.case import Case
from tiebenefits.tasks.outputs.report.formatting import spec_for_error
from tiebenefits.tasks.outputs.report.model import Headline, Report, Section
from tiebenefits.tasks.study.report import benefits, explanation, limits, processes, risk, states, stores, system
from tiebenefits.tasks.study.report.material import Material

# More than one row of brief cards would push the findings off the first screen.
_MAX_HEADLINE_AREAS = 4
_MAX_HEADLINE_NAME = 30
_SECTIONS = (
    ("Tie benefits", benefits.results),
    (explanation.CHANGES_TITLE, explanation.changes),
    ("Change from the earlier study", benefits.changes),
    ("What limits it", limits.limits),
    ("What moves it", explanation.sensitivities),
    ("By season", benefits.by_season),
    ("By weather year", benefits.by_weather_year),
    ("Capability credits (HQICCs)", benefits.capability_credits),
    ("The system", system.network),
    ("Calibration", system.calibration),
    ("Process 1: interconnection states", states.process_1),
    ("Process 2: initial total", processes.process_2),
    ("Process 3: each neighbour", processes.process_3),
    ("Process 4: each tie", processes.process_4),
    ("Process 5: capacity imports", processes.process_5),
    ("Process 6: final value of each neighbour", processes.process_6),
    ("Process 7: final total", processes.process_7),
    ("Reliability", risk.reliability),
    ("When the risk falls", risk.timing),
    ("Size of shortfalls", risk.shortfalls),
    ("Use of stores", stores.use),
    ("Energy or power: what limits each area", stores.energy_limits),
    ("Emergency steps", risk.emergency_steps),
    ("Assumptions", system.assumptions),
)


class _Sections(Sequence[Section]):
    """Made when first read, which they never are if the page exists already."""

    def __init__(self, material: Material) -> None:
        self._material = material

    @cached_property
    def _made(self) -> list[Section]:
        return [Section(title, blocks) for title, make in _SECTIONS if (blocks := make(self._material))]

    def __getitem__(self, index: Any) -> Any:
        return self._made[index]

    def __len__(self) -> int:
        return len(self._made)


def study_report(
    case: Case, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], run: Mapping[str, Any]
) -> Report:
    """The report of `run`, `explain`, `assess`, `allocate` or `reconfigure`. The page itself adds what is in `run`."""
    material = Material(case, summary, tables)
    allocated = "total_mw" in summary
    topic = "Tie benefits" if allocated else "Reliability"
    topic += f" of {material.study_area}" if material.study_area else ""
    headlines = _benefit_headlines(summary) if allocated else _reliability_headlines(material)
    subtitle, findings = f"{topic} · {_basis(summary)}", explanation.plain_sentences(summary)
    return Report(summary.get("name") or topic, headlines, _Sections(material), subtitle, findings)


def _basis(summary: Mapping[str, Any]) -> str:
    if summary.get("kind") == "reconfigure":
        return "an earlier study, adjusted with no new simulation"
    if summary.get("years"):
        return f"{summary['years']:,} simulated year{'s' * (summary['years'] != 1)} · seed {summary.get('seed')}"
    return "from a given table of states, with no simulation"


def _benefit_headlines(summary: Mapping[str, Any]) -> list[Headline]:
    areas = sorted(summary["areas"].items(), key=lambda item: (-item[1]["final_mw"], item[0]))
    total = sum(figures["rounded_mw"] for _, figures in areas)
    fit = 1 < len(areas) <= _MAX_HEADLINE_AREAS and all(len(area) <= _MAX_HEADLINE_NAME for area, _ in areas)
    shown = areas if fit else []
    return [
        Headline("Total tie benefits", total, "MW", summary.get("total_se_mw")),
        *(Headline(f"From {area}", figures["rounded_mw"], "MW", figures.get("se_mw")) for area, figures in shown),
    ]


def _reliability_headlines(material: Material) -> list[Headline]:
    areas = material.summary.get("reliability") or {}
    if not areas:
        return []
    area = material.study_area if material.study_area in areas else min(areas)
    figures = areas[area]
    measures = (("lole", "LOLE", "days/year"), ("lolh", "LOLH", "hours/year"), ("eue_mwh", "EUE", "MWh/year"))
    return [
        Headline(f"{label}, {area}", figures[key], unit, se, spec_for_error(se))
        for key, label, unit in measures
        for se in [figures.get(f"{key}_se")]
    ]
