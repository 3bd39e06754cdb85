"""Figures with no unit or label: each is a quantity, a price or a date by its size and by what is missing."""

import re
from dataclasses import dataclass
from datetime import date

from bot.reading.draft import Topic
from bot.reading.line import prices, quantities
from bot.reading.line.days import near_date, write_date
from bot.reading.line.laycan import Laycan
from bot.reading.line.prices import Price
from bot.reading.line.quantities import Quantity
from bot.reading.line.text import Line, asking
from bot.reading.line.units import ANY_UNIT
from bot.reading.numbers import is_ambiguous, scaled, value_of

# Rhine rates have passed 200 a tonne, and no barge loads less than this.
SMALLEST_BARE_CARGO = 300

_BARE = r"""(?P<minus>(?<![^\s:(])-)?(?<![\w.])
            (?P<figure>(?<![\d.,'/])\d[ ]\d{3}<end>|<number>)(?P<kilo><thousand>)?(?!\w)"""


@dataclass
class Figures:
    """What a line's figures have been read as so far."""

    quantities: list[Quantity]
    prices: list[Price]
    laycan: Laycan | None


def place_unlabelled_figures(line: Line, figures: Figures, today: date, about: Topic | None) -> None:
    bare = list(line.find(_BARE))
    if about == "quantity":
        cargo = bare
    elif about == "price":
        cargo = []
    else:
        cargo = [match for match in bare if _is_cargo_sized(match)]
        if (figures.quantities or "quantity" in line.doubts) and not figures.prices and cargo == bare:
            cargo = []
    small = [match for match in bare if match not in cargo]
    for match in cargo:
        _as_quantity(line, figures, match, alone=not (small or figures.prices or about))
    small = _without_names(line, small, priced=bool(figures.prices))
    if figures.laycan is None and "load_date" not in line.doubts and about != "price":
        small = _without_date(line, figures, small, today)
    for match in small:
        line.claim(*match.span())
        factor, cited = 1000 if match["kilo"] else 1, line.cite(*match.span())
        if amount := prices.amount_of(line, cited, match["figure"], ANY_UNIT, factor, bool(match["minus"])):
            figures.prices.append(Price(match.start(), amount))
    figures.prices.sort(key=lambda price: price.position)


def _is_cargo_sized(match: re.Match[str]) -> bool:
    return bool(match["kilo"]) or (value_of(match["figure"], thousands=True) or 0) >= SMALLEST_BARE_CARGO


def _as_quantity(line: Line, figures: Figures, match: re.Match[str], *, alone: bool) -> None:
    line.claim(*match.span())
    figure, cited = match["figure"], line.cite(*match.span())
    if figures.quantities and len(figure) == 3 and re.search(r"\d $", line.text[: match.start()]):
        line.doubt("price", f"Is {cited} the end of the price? Type it without spaces, like 12500 lump sum.")
        return
    amount = value_of(figure, thousands=not match["kilo"])
    if amount and match["kilo"]:
        amount = scaled(amount, 1000)
    if alone and (" " in figure or is_ambiguous(figure)) and not figure.endswith("00"):
        text = f"Is {cited} the quantity? {line.example.quantity_hint}"
        line.unless_priced.append(asking("quantity", text, [f"{amount} {line.example.unit.measure}"]))
    if quantity := quantities.checked(line, cited, -amount if amount and match["minus"] else amount, None):
        figures.quantities.append(quantity)


def _without_names(line: Line, small: list[re.Match[str]], *, priced: bool) -> list[re.Match[str]]:
    """A whole number beside an unknown word may belong to it: an unlabelled "Vega 2", or "2 tanks"."""
    kept, has_rival = [], priced or len(small) > 1
    is_sure = line.text.islower() and (priced or any(line.find(prices.SURE_PRICE)))
    for match in small:
        before, after = line.unknown_before(match.start()), line.unknown_after(match.end())
        if not match[0].isdecimal():
            kept.append(match)
        elif has_rival and before and (before.is_capitalised or (is_sure and line.is_strange(before))):
            line.set_aside(before.start, match.end())
        elif not has_rival and (before or after):
            line.claim(*match.span())
            cited = line.cite(before.start if before else match.start(), after.end if after else match.end())
            line.doubt("price", f"Is the figure in {cited} the price? {line.example.price_hint}", [match[0]])
        else:
            kept.append(match)
    return kept


def _without_date(
    line: Line, figures: Figures, small: list[re.Match[str]], today: date
) -> list[re.Match[str]]:
    """In "3.55 18.01" one figure is the date, and only one can be."""
    dated = [
        (match, day)
        for match in small
        if (day := near_date(match[0], today))
        and not (line.before(match.start(), r"[\d\0]/") or line.after(match.end(), r"/\d"))
        # 3.1 is a price in every season, but 3.01 hardly ever.
        and (len(match[0]) > 3)
    ]
    if len(dated) == 1 and (len(small) > 1 or figures.prices):
        match, day = dated[0]
        line.claim(*match.span())
        figures.laycan = Laycan(day)
        return [other for other in small if other is not match]
    for match, day in dated:
        cited = line.cite(*match.span())
        line.doubt("price", f"Is {cited} the price or the date? Type the price.", [m[0] for m, _ in dated])
        line.doubt("load_date", f"Is {cited} the load date? Type it like 18/01.", [write_date(day)])
    return small


def doubt_garbled_figures(line: Line, figures: Figures) -> None:
    """Names a figure like 25OOt or 3.5O as the cause, when the field that it was meant for is missing."""
    for match in line.find(r"<start>\d[^\s\0]*|(?<!\w)[.,]\d+"):
        cited = line.cite(*match.span())
        if re.match(r"\d{0,3}[.,]\w\w?\b", match[0]) or figures.quantities or "quantity" in line.doubts:
            if not figures.prices:
                line.claim(*match.span())
                line.doubt("price", f"{cited} is not a number. {line.example.price_hint}")
        else:
            line.claim(*match.span())
            line.doubt("quantity", f"{cited} is not a number. {line.example.quantity_hint}")
