"""Keeps users' text from acting as a formula when a CSV file is opened in a spreadsheet."""

import re

# A spreadsheet that splits on semicolons or tabs sees a new cell after each, whatever the quoting.
_CELL_START = r"(^|[;\t\r\n])"
_FORMULA_AHEAD = r"""(?=['"\s]*[-=+@＝＋－＠])"""
_UNGUARDED = re.compile(_CELL_START + _FORMULA_AHEAD)
_GUARDED = re.compile(_CELL_START + "'" + _FORMULA_AHEAD)


def as_text(cell: str) -> str:
    """The cell with an apostrophe before whatever a spreadsheet would calculate."""
    return _UNGUARDED.sub(r"\1'", cell)


def as_written(cell: str) -> str:
    return _GUARDED.sub(r"\1", cell)
