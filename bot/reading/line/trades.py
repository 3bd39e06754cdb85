"""What a route code stands for, and which cargo goes without saying. The data is in trades.toml."""

import tomllib
from dataclasses import replace
from decimal import Decimal
from importlib.resources import files
from typing import NamedTuple

from bot.reading.draft import Context, Draft
from bot.reading.line.grammar import is_chatter
from bot.reading.line.mentions import Mention
from bot.reading.line.text import Line
from bot.reading.line.units import LARGEST_BARGE
from engine.vocabulary import fold


class Trade(NamedTuple):
    load: str
    discharge: str
    tonnes: Decimal
    product: str


_data = tomllib.loads(files(__package__).joinpath("trades.toml").read_text(encoding="utf-8"))
USUAL_CARGOES = _data["usual_cargoes"]
ROUTE_CODES = {
    code: Trade(load, discharge, Decimal(tonnes), product)
    for code, (load, discharge, tonnes, product) in _data["route_codes"].items()
}
_CODE = r"\b(?:td[ -]?|tc-?|c|blpg)\d\d?c?<end>"


def take_route_codes(line: Line) -> dict[int, Trade]:
    """The codes by their position. Each is shown as unread unless it turns out to be the line's voyage."""
    found = {}
    for match in line.find(_CODE) if line.is_ocean else ():
        line.set_aside(*match.span())
        if trade := ROUTE_CODES.get(fold(match[0])):
            found[match.start()] = trade
    return found


def code_as_voyage(line: Line, codes: dict[int, Trade], mentions: list[Mention]) -> Trade | None:
    """Adds the two ports of the line's code to its mentions, unless the line spells out a voyage."""
    if (
        len(codes) != 1
        or sum(mention.sort != "product" for mention in mentions) > 1
        or any(line.find("<cross>"))
    ):
        return None
    [(position, trade)] = codes.items()
    line.take_back(position)
    mentions += [Mention(position, position, "place", port) for port in (trade.load, trade.discharge)]
    return trade


def with_usual_cargo(draft: Draft, context: Context) -> Draft:
    """The draft with an assumed cargo, if it names none and its voyage and size fit only one."""
    if (
        draft.product
        or not draft.quantity
        or draft.quantity <= LARGEST_BARGE
        or _may_name_one(draft, context)
    ):
        return draft
    voyages = [
        (option.load, context.cargoes(option.load, option.discharge, draft.quantity, option.unit))
        for option in draft.options
        if option.load and option.discharge
    ]
    products = {_usual_cargo(load, groups) for load, groups in voyages if groups}
    if len(products) != 1 or None in products:
        return draft
    return replace(draft, product=products.pop(), assumed=("product", *draft.assumed))


def _usual_cargo(load: str, groups: list[frozenset[str]]) -> str | None:
    if len(taken := frozenset.union(*groups)) == 1:
        return min(taken)
    common = frozenset.intersection(*groups)
    usual = (cargo["product"] for cargo in USUAL_CARGOES if load in cargo.get("load", [load]))
    return next((product for product in usual if product in common), None)


def _may_name_one(draft: Draft, context: Context) -> bool:
    """Whether a word may be the cargo: an unknown one like "bauxite", or the first of "Ore Tucana"."""
    return (
        any(doubt.topic == "product" for doubt in draft.doubts)
        or any(word.isalpha() and not is_chatter(word) for word in draft.unread)
        or any(map(context.vocabulary.products.find, (draft.vessel or "").split()))
    )
