"""The apostrophe that keeps a spreadsheet from running a CSV file's text as a formula."""

import re

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def is_guarded(text: str) -> bool:
    return text.startswith("'") and bool(_FORMULA.match(text))
