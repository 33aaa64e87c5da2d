"""Results as the command line prints them."""

from tiebenefits.tasks.terminal.printing import show_result, show_table, show_text

__all__ = ["show_result", "show_table", "show_text"]
