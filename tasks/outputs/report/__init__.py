"""Reports: a small model that any flow can fill in, and the pages and Markdown made from it.

Import charts from `charts`, so that what draws none does not load matplotlib.
"""

from tiebenefits.tasks.outputs.report.formatting import estimate, number
from tiebenefits.tasks.outputs.report.markdown import escape_markdown, markdown_table
from tiebenefits.tasks.outputs.report.model import (
    Block,
    Bullets,
    Column,
    Figure,
    Formula,
    Headline,
    Paragraph,
    Report,
    Section,
    Table,
)

__all__ = [
    "Block", "Bullets", "Column", "Figure", "Formula", "Headline", "Paragraph", "Report", "Section", "Table",
    "escape_markdown", "estimate", "markdown_table", "number",
]  # fmt: skip
