"""The habits of ocean brokers: sizes in thousands, bare lump sums, port counts, and figures in days."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from bot.reading.bounds import MOST_TONNES
from bot.reading.draft import Context
from bot.reading.line.days import upcoming
from bot.reading.line.grammar import is_grammar
from bot.reading.line.laycan import CUE
from bot.reading.line.mentions import Mention, take_mentions
from bot.reading.line.prices import Price
from bot.reading.line.quantities import Quantity
from bot.reading.line.text import Line
from bot.reading.line.units import LARGEST_BARGE, write_price
from bot.reading.line.unlabelled_figures import Figures
from bot.reading.numbers import scaled, value_of, with_thousands
from engine.deal import Unit

_SIZE = r"(?<![-+])<start>(?P<size>[1-9]\d\d?(?:[.,]5)?)(?:<end>|(?=\0))(?![-+]\d)"
_DEMURRAGE = r"<demurrage>[.:]?~(?:(?:at|@|<currency>)~)*(?P<figure><number>)(?P<kilo>k)?"
# A figure in days is laytime or a voyage's length, unless the route is assessed in days.
DAYS = r"<start>(?P<figure>\d\d?(?:[.,]\d\d?)?)~<days>"
_EVERYDAY = "[ ](?:<everyday>|<everyday_place>)"
_YEAR = r"(?<=[ ])(?P<bracket>\()?(?P<year>199[1-9]|20(?!00)[0-2]\d)(?(bracket)\)|<end>)"
_NOT_LOADING = r"(?:<with>|<traded>|<trade_date>|<other_event>|<discharge>):?~(?:<on>~)?(?:\d\d?~)?"
_LARGE = r"\d[.,' ]?\d{3}|\dk"
_SMALLEST_SHIP = 1000
_SMALLEST_LUMP_SUM = 100_000  # more than a barge earns, or a ship in a day
_MOST_DEMURRAGE = 150_000
_TOLERANCE = r"""(?:(?<=\d\d[.,][05]00)|(?<=\d\d[05]00)|(?<=000t)|(?<=000mt)|(?<=000[ ]mt)|(?<=\dk)|(?<=\dkt))
                 /(?:\d\d?~(?:%|pct\b)|(?:10|5)<end>) | (?<=000)/\d\d?~% | (?<=\d/10)~% | (?<=\d/5)~%"""
_SIZE_WITH_TOLERANCE = r"<start>(?<!-)(?P<size>[1-3]?\d\d)/(?:10|5)<end>"
_LUMP_SUM = r"""(?<![\w.,])(?:(?P<millions>\d\d?(?:[.,]\d{1,3})?)~<million>|(?P<thousands>\d{3,4}(?:[.,]5)?)k
                |(?P<whole>(?:\d[.,]?)?\d{3}[.,]?\d00))(?!\w|[.,]\d)
                (?!~(?:<side_term>|<berth>|<other_measure>|<counted>))"""
_PORT_COUNTS = r"""(?P<cue><rate_basis>[.:]?~)?<start>(?<![-\0])(?P<load>[1-3])[/:](?P<discharge>[1-4])<end>
                   (?!~(?:<month>|<until>~\d))(?P<ports>[ ]<ports>)?"""
_DAY_RATE = r"(?:<currency>~)?<start>\d\d(?:[.,]?\d{3}|(?:[.,]\d)?k)~<currency>?~(?:<per>~<day>|<daily>)"
_A_DATE = r"<month>|<start>\d\d?(?:-\d\d?)?/\d\d?<end>|<soon>"
_FURTHEST_LOADING = 60  # days


def is_in_dollars(unit: Unit | None) -> bool:
    return unit is not None and unit.currency in ("USD", "WS")


def usual_unit_in(text: str, context: Context) -> Unit | None:
    """The usual unit between the text's ports. It says early whether the line is a ship's."""
    ports = [m.id for m in take_mentions(Line(text), context.vocabulary) if m.sort == "place"][:4]
    units = [context.usual_unit(load, discharge) for load, discharge in pairwise(ports) if load != discharge]
    return next(filter(is_in_dollars, units), next(iter(units), None))


def is_fixture(figures: Figures) -> bool:
    is_shipload = any(quantity.amount > LARGEST_BARGE for quantity in figures.quantities)
    return is_shipload or any(map(_is_ocean_freight, figures.prices))


def _is_ocean_freight(price: Price) -> bool:
    return all(map(is_in_dollars, price.allowed))


def _is_for_a_ship(price: Price) -> bool:
    """Dollars a tonne also buy a few hundred tonnes of bunkers. Worldscale, day rates and such sums do not."""
    return price.allowed in ((Unit.WORLDSCALE,), (Unit.USD_PER_DAY,)) or (
        _is_ocean_freight(price) and price.amount >= _SMALLEST_LUMP_SUM
    )


def take_tolerances(line: Line) -> None:
    """The "/10" of "170,000/10" allows a tenth more or less, and leaves the size as it is."""
    line.take(_TOLERANCE)


def take_sizes_with_tolerance(line: Line) -> list[Quantity]:
    """In "75/10" the cargo is 75,000 t. "30/10" is a date, unless a later one has its month by name."""
    for match in line.find(_SIZE_WITH_TOLERANCE) if line.is_ocean else ():
        is_first = not re.search(r"\d", line.rest[: match.start()])
        is_size = int(match["size"]) > 31 or (is_first and line.after(match.end(), r"[ ][^\n]*\d~<month>"))
        if is_size and not line.before(match.start(), "(?:<currency>|<worldscale>|<price>|<load>)~"):
            line.claim(*match.span())
            return [Quantity(Decimal(match["size"]) * 1000, "t")]
    return []


def take_port_counts(line: Line, today: date) -> int | None:
    """The extra ports in "basis 1/2". Without that word, the figures are a date only if no other can be."""
    matches = list(line.find(_PORT_COUNTS)) if line.is_ocean else []
    for match in matches:
        loads, discharges = int(match["load"]), int(match["discharge"])
        if match["cue"] or match["ports"]:
            line.claim(*match.span())
            return loads + discharges - 2
        day = upcoming(discharges, loads, today)
        is_far = day is None or (day - today).days > _FURTHEST_LOADING
        dates = [other for other in line.find(_A_DATE) if other.start() != match.start()]
        dates = [other for other in dates if not line.before(other.start(), _NOT_LOADING)]
        if (is_far or (dates and len(matches) == 1)) and not line.before(match.start(), CUE):
            line.set_aside(*match.span())
    return None


def set_aside_day_rates(line: Line) -> None:
    """Beside Worldscale, "$32,500/day" is the demurrage or the ship's earnings, and never the freight."""
    if any(line.find(r"<worldscale>~\d{2,3}(?:[.,]\d+)?<end>")):
        for match in line.find(_DAY_RATE):
            line.set_aside(*match.span())


def take_lump_sums(line: Line, figures: Figures, mentions: Sequence[Mention], usual: Unit | None) -> None:
    """A ship's lump sum is in dollars, so "2.65m" and "725k" after the voyage need no sign."""
    if not line.is_ocean or (usual and not is_in_dollars(usual)):
        return
    ports = [mention.start for mention in mentions if mention.sort != "product"]
    if not figures.prices and "price" not in line.doubts:
        has_size = bool(figures.quantities or _leading(line, list(line.find(_SIZE)), mentions))
        for match in line.find(_LUMP_SUM):
            factor = 1_000_000 if match["millions"] else 1000 if match["thousands"] else 1
            figure = match["millions"] or match["thousands"] or match["whole"]
            amount = scaled(value_of(figure, thousands=factor == 1) or Decimal(0), factor)
            is_no_cargo = amount > MOST_TONNES or (has_size and match.start() > min(ports, default=0))
            if amount < _SMALLEST_LUMP_SUM or not is_no_cargo or not ports:
                continue
            hedge = line.before(match.start(), r"(?:<roughly>|<bound>|<number>m?-)~")
            start = hedge.start() if hedge else match.start()
            line.claim(start, match.end())
            if hedge or line.after(match.end(), r"-\d|\+"):
                line.doubt(
                    "price",
                    f"{line.cite(start, match.end())} is not an exact price. {line.example.price_hint}",
                )
            figures.prices.append(Price(match.start(), amount, (Unit.USD,)))
    figures.prices = [
        replace(price, allowed=(Unit.USD,))
        if price.amount >= _SMALLEST_LUMP_SUM and Unit.USD in price.allowed
        else price
        for price in figures.prices
    ]


def take_size_in_thousands(
    line: Line, figures: Figures, mentions: Sequence[Mention], usual: Unit | None
) -> None:
    """In "130 WAF/UKC w82.5" the cargo is 130,000 t."""
    is_voyage = sum(mention.sort != "product" for mention in mentions) > 1
    if not figures.prices and line.is_ocean and is_voyage:
        _take_size_beside_a_bare_price(line, figures, mentions)
    if not figures.prices or not all(map(_is_ocean_freight, figures.prices)):
        return
    is_certain = all(map(_is_for_a_ship, figures.prices))
    for quantity in figures.quantities:
        if is_certain and quantity.amount < _SMALLEST_SHIP:
            _ask(line, f"{quantity.amount:f}", quantity.amount)
    if figures.quantities or not (is_certain or is_voyage):
        return
    sizes = list(line.find(_SIZE))
    leading = _leading(line, sizes, mentions)
    # A larger figure may be the cargo, unless it follows the freight.
    larger = [match.start() for match in line.find(_LARGE)]
    if len(leading or sizes) != 1 or (larger and not (leading and min(larger) > figures.prices[0].position)):
        return
    match = (leading or sizes)[0]
    amount = value_of(match["size"], thousands=False) or Decimal(0)
    line.claim(*match.span())
    # Dollars a tonne are a ship's freight where the desk assesses that voyage in them.
    is_certain |= bool(leading) and usual is Unit.USD_PER_TONNE and amount * 1000 > LARGEST_BARGE
    # After a name, and away from the cargo and the ports, the figure may be part of the name.
    if is_certain and amount * 1000 <= MOST_TONNES and (leading or not line.unknown_before(match.start())):
        figures.quantities.append(Quantity(scaled(amount, 1000), "t"))
    else:
        _ask(line, match["size"], amount)


def _take_size_beside_a_bare_price(line: Line, figures: Figures, mentions: Sequence[Mention]) -> None:
    """In "270 crude AG/China 58" the first figure is the size. It is that too when the price is missing."""
    leading = _leading(line, list(line.find(_SIZE)), mentions)
    if figures.quantities or len(leading) != 1 or any(line.find(_LARGE)):
        return
    [size] = leading
    amount = scaled(value_of(size["size"], thousands=False) or Decimal(0), 1000)
    is_first = size.start() < min(mention.start for mention in mentions)
    # Alone, "60 AG/China" is a new price for that voyage.
    is_alone = len(list(line.find("<number>"))) == 1 and size.start() == 0
    has_cargo = any(mention.sort == "product" for mention in mentions)
    if is_first and (has_cargo or not is_alone) and LARGEST_BARGE < amount <= MOST_TONNES:
        line.claim(*size.span())
        figures.quantities.append(Quantity(amount, "t"))


def take_ships_year(
    line: Line, mentions: Sequence[Mention], quantities: Sequence[Quantity], today: date
) -> int | None:
    """A year after a name is when the ship was built. It needs brackets, unless it is too small for the cargo."""
    is_shipload = any(quantity.amount > LARGEST_BARGE for quantity in quantities)
    for match in line.find(_YEAR):
        name = next((word for word in line.words if word.end == match.start() - 1), None)
        if name is None or name.is_number:
            continue
        is_named = not is_grammar(name.text) and not any(
            m.sort == "product" and m.overlaps(name) for m in mentions
        )
        is_a_ship = is_shipload or (match["bracket"] and line.is_ocean)
        if is_named and is_a_ship and int(match["year"]) <= today.year:
            line.claim(*match.span())
            return int(match["year"])
        if match["bracket"]:
            line.set_aside(*match.span())
    return None


def _leading(line: Line, sizes: list[re.Match[str]], mentions: Sequence[Mention]) -> list[re.Match[str]]:
    """The figures straight before a cargo or a port."""
    starts = {mention.start - gap for mention in mentions for gap in (0, 1)}
    return [match for match in sizes if match.end() in starts or line.after(match.end(), _EVERYDAY)]


def set_aside_trailing_figures(line: Line, figures: Figures) -> None:
    """After a fixture's cargo and freight, "38.5k" is its demurrage."""
    if not figures.prices or not all(map(_is_for_a_ship, figures.prices)):
        return
    if any(quantity.amount > LARGEST_BARGE for quantity in figures.quantities):
        for match in line.find(r"<start>(?P<figure><number>)(?P<kilo>k)?<end>"):
            amount = (value_of(match["figure"], thousands=not match["kilo"]) or 0) * (
                1000 if match["kilo"] else 1
            )
            if match.start() > figures.prices[-1].position and 10_000 <= amount <= _MOST_DEMURRAGE:
                line.set_aside(*match.span())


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
