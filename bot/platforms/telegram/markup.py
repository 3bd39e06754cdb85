"""Turns a formatted message into the words that a person saw, less any that are struck out."""

from collections.abc import Iterator
from typing import Any

from telegram import Message, MessageEntity

from bot.platforms.formatting import struck_out, table_text

# Written level with the line, a footnote's 1 would turn 3.55 into 3.551.
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_WIDEST = 100  # columns that one cell can span


def words_of(message: Message) -> str:
    # A rich message is newer than the library, and has no `text`.
    if rich := message.api_kwargs.get("rich_message"):
        return _blocks(rich["blocks"]).strip()
    struck = [
        range(entity.offset, entity.offset + entity.length)
        for entity in (*message.entities, *message.caption_entities)
        if entity.type == MessageEntity.STRIKETHROUGH
    ]
    kept, offset = [], 0
    for character in message.text or message.caption or "":
        kept.append(struck_out(character) if any(offset in span for span in struck) else character)
        offset += 2 if ord(character) > 0xFFFF else 1  # offsets count UTF-16 units
    return "".join(kept)


def _blocks(blocks: list[Any]) -> str:
    return "\n".join(filter(None, map(_block, blocks)))


def _block(block: dict[str, Any]) -> str:
    parts = (
        _inline(block.get("summary")),
        _inline(block.get("caption")),
        _inline(block),
        _blocks(block.get("blocks") or block.get("items") or []),  # a list's numbers are no figures
        table_text(_rows(block.get("cells", []))),
    )
    return "\n".join(filter(None, parts))


def _rows(cells: list[list[dict[str, Any]]]) -> Iterator[list[str]]:
    """A cell that is merged downwards speaks for each of its rows, and the others keep their columns."""
    grid: list[dict[int, str]] = [{} for _ in cells]
    for number, row in enumerate(cells):
        column = 0
        for cell in row:
            while column in grid[number]:
                column += 1
            width = min(cell.get("colspan", 1), _WIDEST)
            for spanned in grid[number : number + cell.get("rowspan", 1)]:
                spanned |= dict.fromkeys(range(column, column + width), "") | {column: _inline(cell)}
        yield [grid[number].get(column, "") for column in range(max(grid[number], default=-1) + 1)]


def _inline(text: Any) -> str:
    match text:
        case str():
            return text
        case list():
            return "".join(map(_inline, text))
        case {"type": "strikethrough"}:
            return struck_out(_inline(text["text"]))
        case {"type": "superscript"}:
            return _inline(text["text"]).translate(_RAISED)
        case {"type": "subscript"}:
            return _inline(text["text"]).translate(_LOWERED)
        case {"text": inner} | {"alternative_text": inner} | {"expression": inner}:
            return _inline(inner)
    return ""
