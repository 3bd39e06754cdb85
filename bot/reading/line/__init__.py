"""Reads deals as brokers type them, with a deterministic grammar over word tables.

`statement.scan` runs the rules (the ship, dates, quantities, prices, parties, routes, other figures) over a
`text.Line`, each claiming what it understands. `reader` lays the result over a draft, `open_questions`
asks for the rest, and `card` writes it back. A rule that sees two readings raises a doubt, and never picks.
"""

# ruff: noqa: F401
from bot.reading.line.card import card_lines, card_notes, written
from bot.reading.line.corrections import corrects
from bot.reading.line.draft_json import as_json
from bot.reading.line.grammar import is_everyday
from bot.reading.line.messages import looks_like_deal, read_lines
from bot.reading.line.open_questions import question, questions
from bot.reading.line.reader import amended, answer, doubted, read_line, repeats_last
from bot.reading.line.terms import draft_of, terms_of
from bot.reading.line.text import MAX_LENGTH
