"""Two results side by side: the figures that changed, and the inputs that differ."""

from tiebenefits.tasks.comparison.display import comparison_result, comparison_sections, show_comparison
from tiebenefits.tasks.comparison.figures import FigureChange
from tiebenefits.tasks.comparison.results import Comparison, compare_folders, compare_results

__all__ = [
    "Comparison", "FigureChange", "compare_folders", "compare_results", "comparison_result",
    "comparison_sections", "show_comparison",
]  # fmt: skip
