"""Results as the command line prints them."""

from tiebenefits.tasks.terminal.printing import show_result, show_table, show_text
from tiebenefits.tasks.terminal.study import show_study

__all__ = ["show_result", "show_study", "show_table", "show_text"]
