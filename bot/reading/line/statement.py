"""Runs the rules over a text, surest first, to find what it states."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from bot.reading.draft import Context, Question, Topic
from bot.reading.line import ocean
from bot.reading.line.company_names import company_names
from bot.reading.line.details import take_details
from bot.reading.line.grammar import NATIONAL, is_one_of, meaning
from bot.reading.line.laycan import DateReader, Laycan
from bot.reading.line.mentions import Mention, take_mentions, take_regions
from bot.reading.line.parties import PartyReader
from bot.reading.line.price_talk import drop_former_prices, take_premiums, take_spoken_prices, with_premiums
from bot.reading.line.prices import (
    Price,
    doubt_fractions,
    doubt_strange_units,
    doubt_vague_prices,
    take_loose_units,
    take_prices,
)
from bot.reading.line.quantities import Quantity, one_quantity, take_quantities
from bot.reading.line.routes import RouteReader, Voyages
from bot.reading.line.stops import take_quoted_ports
from bot.reading.line.text import Line, cited
from bot.reading.line.time_charters import is_time_charter
from bot.reading.line.trades import Trade, code_as_voyage, take_route_codes
from bot.reading.line.units import ANY_UNIT, allowed_by_both, example_price
from bot.reading.line.unlabelled_figures import Figures, doubt_garbled_figures, place_unlabelled_figures
from bot.reading.line.withheld import is_withheld, take_secrets
from engine.deal import Kind, Unit
from engine.vocabulary import Vocabulary

_NO_DATE = r"(?!\d\d?(?:/\d\d?\b|\.\d\d?\.|~<month>))"
_SIDE_TERMS = rf"""
    # demurrage 250/hr, ref A-1234
    (?:<side_term>|<demurrage>|<berth>(?!~\d+[.,]\d\d<end>))[.:]?~(?:(?:at|ab|@|\#|<currency>)~){{0,2}}(?:[a-z]{{1,3}}-?)?
        {_NO_DATE}<number>(?:-\d+)?k?
        (?:~<currency>(?!~\d))?
        (?:~(?:<counted>|m\b(?![/.]\w)|<per>~(?:<per_what>|h\b|hr\b|hour\b)|<basis>))?
  | <start><number>k?~<currency>?~(?:<per>~<per_what>|<basis>)[ ]<demurrage>(?![.:]?~<currency>?~\d)
  | <last_done>:?~(?:(?:<at>|was|<currency>|<worldscale>)~)*{_NO_DATE}<number><end>(?!-\d|~<tonnes>|~<kilotonnes>)
  | <start>[1-9]~x?~<truck>
  | <via>[ ]<passage>
  | (?<=\d)~<part_cargo>
  | <number>~[sf]s?h(?:inc|ex)\b                                      # a loading rate
  | <vessel>[ ](?:<letter>+[ ])?<negation>[ ]<letter>+                # barge not named
  | <last_cargo>:?~<letter>+
  | \+[1-9]\d(?:[ -]?\d){{8,11}}<end>                                   # a telephone number
  | (?:(?:\+/?-|±)~)?<start>\d\d?(?:[.,]\d+)?~(?!<basis>)(?:%|pct\b)(?:~mol[oc]o\w*)?   # a tolerance
  | <start>\d\d?[:h]\d\d<end>(?:~<counted>)?                          # a time of day
  | <start>(?<!-)<number>~(?!<basis>|am~\d|h~(?:of~)?<month>|am~<weekday>|am~<days_ahead>)<counted>   # 2 grades
"""
_COMPLIANCE_YEAR = r"<start>20[2-4]\d<end>"
# With the number of a list's item. "Morgen" is also tomorrow.
_GREETING = r"<greeting>|:[+-]1:|\A\(?\d\d?\)|\Amorgen(?=(?:[ ](?!<load>)<letter>+)?[!,][^\d]*\d)"
_TIME_STAMP = r"\[[\d/.-]+,?[ ]\d\d?:\d\d(?::\d\d)?\]"  # of a pasted chat
# A sulphur content or a norm says nothing that the product's name does not.
_GRADES = r"""
    <sulphur_grade> | <start>\d[.,]\d\d?~%~sul(?:ph|f)ur\b | <start>\d+~ppm\b(?:~sul(?:ph|f)ur\b)?
  | \ben~590\b | (?<=oil[ ])0[.,]1<end>(?!~%) | (?<=fo[ ])0[.,][15]<end>(?!~%)
  | (?<=fame)~-\d\d?<end>
"""
_CONNECTIVES = """
    <filler>|<load>|<discharge>|<from>|<to>|<with>|<between>|<vessel>|<quantity>|<price>|<on>|<or>|<and>(?<!\\+)
"""


@dataclass(frozen=True)
class Statement:
    """The fields that a text states. Whatever it leaves unsaid, or in doubt, is empty."""

    kind: Kind | None = None
    product: str | None = None
    quantity: Quantity | None = None
    voyages: Voyages = field(default_factory=Voyages)
    prices: tuple[Price, ...] = ()
    units: tuple[Unit, ...] = ANY_UNIT  # as far as words away from any price narrow them
    laycan: Laycan | None = None
    counterparties: tuple[str, ...] = ()
    vessel: str | None = None  # empty when the text says that there is none
    details: dict[str, Any] = field(default_factory=dict)  # the draft's other fields, by name
    doubts: tuple[Question, ...] = ()
    unread: tuple[str, ...] = ()
    withheld: bool = False
    assumed: tuple[Topic, ...] = ()
    time_charter: bool = False

    @property
    def topics(self) -> set[Topic]:
        """The topics that the text speaks of, clearly or not."""
        stated: dict[Topic, object] = {
            "product": self.product,
            "route": self.voyages.routes,
            "quantity": self.quantity,
            "price": self.prices or self.units != ANY_UNIT,
            "load_date": self.laycan,
            "counterparty": self.counterparties or self.withheld,
            "vessel": self.vessel is not None,
        }
        return {topic for topic, value in stated.items() if value} | {doubt.topic for doubt in self.doubts}


@lru_cache(maxsize=256)  # a line is asked about more than once, and each card checks how its names read back
def scan(text: str, context: Context, about: Topic | None = None) -> Statement:
    """The text's statement. `about` is the topic that it answers, which settles what a lone figure is."""
    line, vocabulary = Line(text, context), context.vocabulary
    usual = ocean.usual_unit_in(text, context)
    line.is_ocean |= ocean.is_in_dollars(usual)
    parties = PartyReader(line, company_names(tuple(context.companies)))
    parties.take_whole_names(vocabulary)
    quoted_ports = take_quoted_ports(line, vocabulary, expected=about == "route")
    line.take(_GREETING)
    secrets, codes = take_secrets(line), take_route_codes(line)
    grades = [match[0] for match in line.take(_GRADES)]
    details = _standing(line)
    for match in line.find(_TIME_STAMP):
        line.set_aside(*match.span())
    details |= take_details(line, context.today)
    demurrage, days = ocean.demurrage_in(line), list(line.find(ocean.DAYS))
    ocean.take_tolerances(line)
    for match in line.find(_SIDE_TERMS):
        line.set_aside(*match.span())
    time_charter = is_time_charter(line)
    ocean.set_aside_day_rates(line)
    if built := parties.take_ship(vocabulary, context.today):
        details.setdefault("built", built)

    doubt_fractions(line)
    if (extra_ports := ocean.take_port_counts(line, context.today)) is not None:
        details.setdefault("extra_ports", extra_ports)
    sizes = ocean.take_sizes_with_tolerance(line)
    laycan = DateReader(line, context.today, expected=about == "load_date").read()
    mentions = quoted_ports + take_mentions(line, vocabulary)
    trade = code_as_voyage(line, codes, mentions)
    quantities = sizes + take_quantities(line)
    if any(mention.id in NATIONAL for mention in mentions):
        for match in line.find(_COMPLIANCE_YEAR):
            line.set_aside(*match.span())
    if built := ocean.take_ships_year(line, mentions, quantities, context.today):
        details.setdefault("built", built)
    drop_former_prices(line)
    premiums = take_premiums(line, mentions)
    doubt_vague_prices(line)
    doubt_strange_units(line)
    spoken = take_spoken_prices(line) if laycan or about == "price" else []
    figures = Figures(quantities, spoken + take_prices(line), laycan)
    ocean.take_lump_sums(line, figures, mentions, usual)
    if not (usual and usual.is_own):  # 40 boxes are not 40,000 tonnes
        ocean.take_size_in_thousands(line, figures, mentions, usual)
    ocean.set_aside_trailing_figures(line, figures)

    mentions = parties.take_names(mentions)
    kind = _kind(line)
    mentions += take_mentions(line, vocabulary, everyday="place")
    if not any(mention.sort == "product" for mention in mentions) and about != "price":
        mentions += take_mentions(line, vocabulary, everyday="product")
    if all(m.sort == "product" for m in mentions) and any(q.measure == "m³" for q in quantities):
        mentions += take_regions(line, vocabulary.places)
    units = take_loose_units(line)
    is_fixture = ocean.is_fixture(figures)
    mentions = parties.take_unlabelled_vessel(mentions, is_fixture=is_fixture, is_priced=bool(figures.prices))

    places = sorted((mention for mention in mentions if mention.sort != "product"), key=lambda m: m.start)
    routes = RouteReader(line, context, expected=about == "route")
    routes.locate(places)
    product = _product(line, mentions, grades, vocabulary)
    place_unlabelled_figures(line, figures, context.today, about)
    doubt_garbled_figures(line, figures)
    figures.prices = with_premiums(line, figures.prices, premiums)
    voyages = routes.read(figures.prices)
    if line.is_ocean and (parties.companies or secrets):  # or else the word may be the company
        routes.doubt_listed_ports(voyages)
    if not figures.prices and len(days) == 1 and (about == "price" or _counts_days(voyages, context)):
        figures.prices.append(ocean.as_price(line, days[0]))
    if not figures.prices and demurrage:
        ocean.ask_if_demurrage_is_the_price(line, demurrage)
    prices = _firm_prices(line, figures.prices, units)

    quantity = one_quantity(line, figures.quantities)
    counterparties, vessel = parties.counterparties(), parties.vessel()
    line.take(_CONNECTIVES)
    withheld = not counterparties and "counterparty" not in line.doubts and is_withheld(line, secrets)
    stated = Statement(
        kind=kind,
        product=product,
        quantity=quantity,
        voyages=voyages,
        prices=prices,
        units=units,
        laycan=None if "load_date" in line.doubts else figures.laycan,
        counterparties=counterparties,
        vessel=vessel,
        details=details,
        doubts=tuple(line.doubts.values()),
        withheld=withheld,
        time_charter=time_charter,
    )
    stated = _with_assumptions(stated, trade, line) if trade else stated
    return replace(stated, unread=line.unread())


def _with_assumptions(stated: Statement, trade: Trade, line: Line) -> Statement:
    """A route code suggests the size and the cargo. An unknown word may be another cargo."""
    if "product" not in stated.topics and not any(map(line.is_strange, line.words)):
        stated = replace(stated, product=trade.product, assumed=("product",))
    if "quantity" not in stated.topics:
        stated = replace(stated, quantity=Quantity(trade.tonnes, "t"), assumed=(*stated.assumed, "quantity"))
    return stated


def _standing(line: Line) -> dict[str, Any]:
    """Whether the deal is on subjects, and whether it failed."""
    if line.take("<failed>"):
        return {"on_subjects": bool(line.take("<on_subjects>")), "failed": True}
    if line.take("<firm>"):
        return {"on_subjects": False, "failed": False}
    return {"on_subjects": True, "failed": False} if line.take("<on_subjects>") else {}


def _kind(line: Line) -> Kind | None:
    matches = line.take("<kind>")
    kinds = [Kind(meaning(match[0], "kind")) for match in matches]
    # A quote weighs less than a deal, so it is the safer reading of a line that says both.
    kind = next((kind for kind in kinds if kind is not Kind.DEAL), Kind.DEAL if kinds else None)
    if matches and is_one_of(matches[-1][0], "traded") and not _is_qualified(line, matches[-1].start()):
        kind = Kind.DEAL  # "offered 19, done at 18"
    for match, other in zip(matches, kinds, strict=True):
        if other is not kind:
            line.set_aside(*match.span())
    return kind


def _is_qualified(line: Line, position: int) -> bool:
    """Whether the word before changes the meaning, as in "nothing done" and "not done"."""
    return bool(line.unknown_before(position) or line.before(position, "(?:<no>|<negation>)[ ]"))


def _counts_days(voyages: Voyages, context: Context) -> bool:
    ends = [(load, discharge or load) for load, discharge in voyages.routes]
    return any(load and to and context.usual_unit(load, to) is Unit.DAYS for load, to in ends)


def _product(line: Line, mentions: list[Mention], grades: list[str], vocabulary: Vocabulary) -> str | None:
    products = vocabulary.products
    ids = [mention.id for mention in mentions if mention.sort == "product"]
    ids = ids or [id_ for grade in grades if (id_ := products.find(grade))]
    kinds = {vocabulary.kinds.get(id_) for id_ in ids}  # "mogas E10" is one product
    named = [id_ for id_ in dict.fromkeys(ids) if id_ not in kinds]
    if len(named) == 1:
        return named[0]
    if named:
        line.doubt("product", "I see more than one product. Which is the cargo?", map(products.label, named))
        return None
    for word in [word for word in line.words if line.is_strange(word) and len(word.text) > 2][:20]:
        if near := products.suggest(word.text):
            line.claim(word.start, word.end)
            text = f"I do not know the product {cited(word.text)}. Pick one, or type it again."
            line.doubt("product", text, map(products.label, near))
            break
    return None


def _firm_prices(line: Line, found: list[Price], units: tuple[Unit, ...]) -> tuple[Price, ...]:
    """The line's prices, unless something in it puts them in doubt."""
    prices = [replace(price, allowed=allowed_by_both(price.allowed, units)) for price in found]
    if not units or not all(price.allowed for price in prices):
        line.doubt(
            "price",
            f"I see more than one unit. Type the price with its own, like {example_price(line.example)}.",
        )
    for match in line.find("<negation>|<other_money>") if prices else ():
        line.doubt(
            "price", f"The line says {line.cite(*match.span())}. If the deal stands, what is its price?"
        )
    if not prices and "price" not in line.doubts:
        for question in line.unless_priced:
            line.doubts.setdefault(question.topic, question)
    return () if "price" in line.doubts else tuple(prices)
