"""Decides whether a plain message is a deal at all, and where each deal of a pasted list ends."""

import re
from dataclasses import dataclass, field

from bot.reading.draft import Context, Draft, Topic
from bot.reading.line.grammar import pattern, plain
from bot.reading.line.reader import read_line
from bot.reading.line.statement import Statement, scan
from bot.reading.line.text import tidy
from engine.deal import Kind

_BULLET = re.compile(r"^(?:[-–*•·] |\(?\d\d?\) ?|\d\d?\. (?=\d{3}|\d[.,]\d|[^\W\d]{4}))")
_CORE: set[Topic] = {"product", "route", "quantity", "price"}
_PER_OPTION: set[Topic] = {"route", "price"}


def looks_like_deal(text: str, context: Context) -> bool:
    """Talk of a port or a product is not enough: a deal has a figure, and most of its fields."""
    stated = scan(text, context)
    if stated.time_charter:
        return len(stated.topics) > 2
    core = stated.topics & _CORE
    has_figure = bool(core & {"quantity", "price"})
    # A price, a day and one town may as well be a time and a place for lunch.
    is_trade = (
        (stated.kind and not stated.voyages.lone_place)
        or (stated.product and stated.quantity and stated.prices)
        or (stated.quantity and stated.quantity.measure)
        or ("route" in core and ("product" in core or not stated.voyages.lone_place))
    )
    enough_topics = 2 if stated.kind else 3
    return bool(is_trade) and has_figure and len(core) >= 2 and len(stated.topics) >= enough_topics


@dataclass
class _Entry:
    kind: Kind
    rows: list[str] = field(default_factory=list)
    topics: set[Topic] = field(default_factory=set)
    latest: set[Topic] = field(default_factory=set)

    def is_ended_by(self, row: str, stated: Statement) -> bool:
        repeated = self.topics & stated.topics
        if repeated == {"load_date"} and pattern("<until>").match(plain(row)):
            return False
        # Further options follow their first at once.
        return bool(repeated - _PER_OPTION or (repeated and not self.latest & _PER_OPTION))


def read_lines(text: str, context: Context, kind: Kind = Kind.DEAL) -> list[Draft]:
    """A draft for each deal: a new one starts where a row states a field that the last already has."""
    rows = [_BULLET.sub("", row) for row in tidy(text).splitlines()]
    if len(rows) < 2:
        return [read_line(row, context, kind) for row in rows]
    entries: list[_Entry] = []
    opens = True
    for row in rows:
        stated = scan(row, context)
        if not stated.topics and stated.kind and not (entries and row is rows[-1]):
            kind, opens = stated.kind, opens or row.endswith(":")  # a heading, like "Bids:"
            if opens:
                continue
        if opens or entries[-1].is_ended_by(row, stated):
            entries.append(_Entry(kind))
        entry, opens = entries[-1], False
        entry.rows.append(row)
        entry.topics |= stated.topics
        entry.latest = stated.topics or entry.latest
    if sum(len(entry.topics & _CORE) >= 2 for entry in entries) < 2:
        return [read_line("\n".join(rows), context, kind)]
    return [read_line("\n".join(entry.rows), context, entry.kind) for entry in entries]
