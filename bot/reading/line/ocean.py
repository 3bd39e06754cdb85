"""The habits of ocean brokers: sizes in thousands of tonnes, and figures counted in days."""

import re
from collections.abc import Sequence
from decimal import Decimal

from bot.reading.bounds import MOST_TONNES
from bot.reading.line.mentions import Mention
from bot.reading.line.prices import Price
from bot.reading.line.quantities import Quantity
from bot.reading.line.text import Line
from bot.reading.line.units import LARGEST_BARGE, write_price
from bot.reading.line.unlabelled_figures import Figures
from bot.reading.numbers import scaled, value_of, with_thousands
from engine.deal import Unit

_SIZE = r"(?<![-+])<start>(?P<size>[1-9]\d\d?(?:[.,]5)?)<end>(?![-+]\d)"
_DEMURRAGE = r"<demurrage>[.:]?~(?:(?:at|@|<currency>)~)*(?P<figure><number>)(?P<kilo>k)?"
# A figure in days is laytime or a voyage's length, unless the route is assessed in days.
DAYS = r"<start>(?P<figure>\d\d?(?:[.,]\d\d?)?)~<days>"
_EVERYDAY = "[ ](?:<everyday>|<everyday_place>)"
_SMALLEST_SHIP = 1000


def is_fixture(figures: Figures) -> bool:
    is_shipload = any(quantity.amount > LARGEST_BARGE for quantity in figures.quantities)
    return is_shipload or any(map(_is_ocean_freight, figures.prices))


def _is_ocean_freight(price: Price) -> bool:
    return all(unit.currency in ("USD", "WS") for unit in price.allowed)


def _is_for_a_ship(price: Price) -> bool:
    """Dollars a tonne also buy a few hundred tonnes of bunkers. Worldscale and such sums do not."""
    return price.allowed == (Unit.WORLDSCALE,) or (_is_ocean_freight(price) and price.amount >= 100_000)


def take_size_in_thousands(line: Line, figures: Figures, mentions: Sequence[Mention]) -> None:
    """In "130 WAF/UKC w82.5" the cargo is 130,000 t."""
    if not figures.prices or not all(map(_is_ocean_freight, figures.prices)):
        return
    is_certain = all(map(_is_for_a_ship, figures.prices))
    for quantity in figures.quantities:
        if is_certain and quantity.amount < _SMALLEST_SHIP:
            _ask(line, f"{quantity.amount:f}", quantity.amount)
    is_voyage = sum(mention.sort != "product" for mention in mentions) > 1
    if figures.quantities or not (is_certain or is_voyage) or any(line.find(r"\d[.,' ]?\d{3}|\dk")):
        return
    sizes = list(line.find(_SIZE))
    starts = {mention.start for mention in mentions}
    leading = [match for match in sizes if match.end() + 1 in starts or line.after(match.end(), _EVERYDAY)]
    if len(leading or sizes) != 1:
        return
    match = (leading or sizes)[0]
    amount = value_of(match["size"], thousands=False) or Decimal(0)
    line.claim(*match.span())
    # After a name, and away from the cargo and the ports, the figure may be part of the name.
    if is_certain and amount * 1000 <= MOST_TONNES and (leading or not line.unknown_before(match.start())):
        figures.quantities.append(Quantity(scaled(amount, 1000), "t"))
    else:
        _ask(line, match["size"], amount)


def _ask(line: Line, figure: str, amount: Decimal) -> None:
    meant = scaled(amount, 1000)
    text = f"Is the cargo {figure} thousand tonnes? Type it like 130kt."
    line.doubt("quantity", text, [f"{with_thousands(meant)} t"] if meant <= MOST_TONNES else [])


def demurrage_in(line: Line) -> Decimal | None:
    for match in line.find(_DEMURRAGE):
        amount = value_of(match["figure"], thousands=not match["kilo"])
        return amount and scaled(amount, 1000 if match["kilo"] else 1)
    return None


def ask_if_demurrage_is_the_price(line: Line, amount: Decimal) -> None:
    text = "I see demurrage and no freight. Type the freight, or the day rate if you report that."
    line.doubt("price", text, [write_price(amount, Unit.USD_PER_DAY)] if amount >= 1000 else [])


def as_price(line: Line, days: re.Match[str]) -> Price:
    line.take_back(days.start())
    return Price(days.start(), value_of(days["figure"], thousands=False) or Decimal(0), (Unit.DAYS,))
