"""How every platform writes formatted text as plain text."""

import re
from collections.abc import Iterable

# The marks that people type on Slack and on WhatsApp.
CODE = re.compile(r"```(.+?)```|`([^`\n]+)`", re.DOTALL)
# Only around whole words: "2*1500t" is a sum, and "~2500t" is about that much.
BOLD = re.compile(r"(?<!\S)\*([^\s*](?:[^*\n]*[^\s*])?)\*(?![^\s.,])")
ITALIC = re.compile(r"(?<![^\s*])_([^\s_](?:[^_\n]*[^\s_])?)_(?![^\s.,*])")
STRUCK = re.compile(r"(?<![^\W_])[*_]*~[^\s~](?:[^~\n]*[^\s~])?~(?![^\W_])[*_]*")


def struck_out(text: str) -> str:
    """What is left of it. Its spaces stay, so that the figures on either side do not run together."""
    return re.sub(r"\S+", "", text)


def table_text(rows: Iterable[Iterable[str]]) -> str:
    """A line for each row and a tab between cells, as a spreadsheet copies them."""
    return "\n".join("\t".join(" ".join(cell.split()) for cell in row) for row in rows)
