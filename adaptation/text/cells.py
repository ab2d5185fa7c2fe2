"""Text that is written into a spreadsheet."""

import re

_FORMULA = re.compile(r"\s*[=+\-@]|['\t\r]")


def inert(cell: str) -> str:
    """With an apostrophe before what a spreadsheet would take for a formula, or for that apostrophe."""
    return f"'{cell}" if _FORMULA.match(cell) else cell
