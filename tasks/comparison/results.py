"""The comparison of two results, as plain data."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tiebenefits.tasks.comparison.figures import FigureChange, figure_changes
from tiebenefits.tasks.comparison.inputs import InputChange, input_changes
from tiebenefits.tasks.comparison.pairing import paired_errors
from tiebenefits.tasks.outputs.folder import Result, read_result


@dataclass(frozen=True)
class Comparison:
    """`labels` head the two columns, and `names` are the studies' own. `dataclasses.asdict` makes this JSON data."""

    labels: tuple[str, str]
    names: tuple[str, str]
    figures: list[FigureChange]
    inputs: list[InputChange]
    notes: list[str]

    def figure(self, *path: str) -> FigureChange | None:
        """One figure by its keys in the summary, such as `figure("total_mw")`."""
        return next((figure for figure in self.figures if figure.path == path), None)


def compare_folders(first: Path, second: Path) -> Comparison:
    """Compare two results folders. Columns are headed by the folders' names."""
    labels = (first.resolve().name, second.resolve().name)
    return compare_results(
        read_result(first), read_result(second), labels if labels[0] != labels[1] else ("First", "Second")
    )


def compare_results(first: Result, second: Result, labels: tuple[str, str] = ("First", "Second")) -> Comparison:
    """Changes are `second` less `first`, so the earlier result goes first."""
    figures = figure_changes(first.summary, second.summary, paired_errors(first, second))
    inputs = input_changes(first, second)
    names = (first.summary.get("name", ""), second.summary.get("name", ""))
    notes = list(_notes(first, second, figures, inputs))
    for label, result in zip(labels, (first, second), strict=True):
        if count := len(result.summary.get("warnings", ())):
            notes.append(f"{label} has {count} warning{'s' * (count != 1)}, listed in its report.")
    return Comparison(labels, names, figures, inputs, notes)


def _notes(first: Result, second: Result, figures: list[FigureChange], inputs: list[InputChange]) -> Iterator[str]:
    yield from dict.fromkeys(result.summary["note"] for result in (first, second) if result.summary.get("note"))
    kinds = [result.summary.get("kind") for result in (first, second)]
    if kinds[0] != kinds[1]:
        extent = "only the figures that both have are shown" if figures else "they have no figures in common"
        yield f"These results come from different commands ({kinds[0]} and {kinds[1]}), so {extent}."
    areas = [result.summary.get("study_area") for result in (first, second)]
    if all(areas) and areas[0] != areas[1]:
        yield f"The study areas differ: {areas[0]} and {areas[1]}."
    changed = [figure for figure in figures if figure.change]
    seed = first.summary.get("seed")
    if any(figure.paired for figure in figures):
        yield (
            "Both use the same seed, so they share their outages. The errors of the changes in the annual total, areas "
            "and ties are paired, which allows for that. Any others take the two results as independent."
        )
    elif seed is not None and seed == second.summary.get("seed") and any(figure.se for figure in changed):
        yield (
            "Both use the same seed, so they share their outages and much of their sampling error cancels. "
            "These results keep no resamples to pair, so their errors are taken as independent, and a change that is "
            "marked as within them may still be real."
        )
    elif any(figure.se for figure in changed):
        yield "The two results share no outages, so their errors are taken as independent."
    before, after = (result.run.get("versions", {}) for result in (first, second))
    packages = before if changed and not inputs else ["tiebenefits"]
    for package in packages:
        if before.get(package) != after.get(package):
            yield f"The versions of {package} differ: {before.get(package)} and {after.get(package)}."
