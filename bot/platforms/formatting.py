"""How every platform writes formatted text as plain text."""

import re
from collections.abc import Iterable


def struck_out(text: str) -> str:
    """What is left of it. Its spaces stay, so that the figures on either side do not run together."""
    return re.sub(r"\S+", "", text)


def table_text(rows: Iterable[Iterable[str]]) -> str:
    """A line for each row and a tab between cells, as a spreadsheet copies them."""
    return "\n".join("\t".join(" ".join(cell.split()) for cell in row) for row in rows)
