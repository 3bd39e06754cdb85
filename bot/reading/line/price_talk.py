"""Prices as people say them: "3 euro 80", "was 3.70 now 3.60" and "option Cologne +2.50"."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from bot.reading.line.mentions import Mention
from bot.reading.line.prices import Price, units_named
from bot.reading.line.text import Line
from bot.reading.line.units import LARGE, allowed_by_both
from bot.reading.numbers import value_of

_SPOKEN = r"""<start>(?P<whole>[1-9]\d{0,2})(?P<currency>[ ]<spoken_currency>[ ]|€)(?P<cents>\d\d)<end>
              (?!~(?:<tonnes>|<kilotonnes>|<cubic_metres>|k\b|-\d))"""
_FORMER = r"""(?P<was><was>)[ ](?P<unit>(?:<currency>|<worldscale>)~)?(?P<figure><number>)(?:~<currency>)?,?[ ]
              (?P<now><now>)[ ](?=(?P<new_unit>(?:<currency>|<worldscale>)~)?\d)"""
_PREMIUM = r"""(?:~\+|[ ]plus|[ ](?P<minus>-(?![ ])|minus))~(?P<unit><currency>|<worldscale>)?~
               (?P<figure>\d\d?(?:[.,]\d\d?)?)<end>(?:~(?:pts|points)\b)?"""


def take_spoken_prices(line: Line) -> list[Price]:
    prices = []
    for match in line.find(_SPOKEN):
        if not line.unknown_before(match.start()):  # "Vega 2 euro 41"
            line.claim(*match.span())
            amount = Decimal(f"{match['whole']}.{match['cents']}")
            prices.append(Price(match.start(), amount, units_named(line, match["currency"])))
    return prices


def drop_former_prices(line: Line) -> None:
    """The former price leaves its unit behind, for a new one that names none."""
    for match in line.find(_FORMER):
        for part in (0,) if match["new_unit"] else ("was", "figure", "now"):
            line.claim(*match.span(part))


def take_premiums(line: Line, mentions: Sequence[Mention]) -> list[Price]:
    """What each optional port costs more than the first, or less."""
    premiums: list[Price] = []
    for port in (mention for mention in mentions if mention.sort == "place"):
        is_option = premiums or line.before(port.start, r"(?:<optional>|<or>|opts|options)[.:]?~(?:<to>[ ])?")
        if is_option and (match := line.after(port.end, _PREMIUM)):
            line.claim(*match.span())
            amount = value_of(match["figure"], thousands=False) or Decimal(0)
            premiums.append(
                Price(port.end, -amount if match["minus"] else amount, units_named(line, match[0]))
            )
    return premiums


def with_premiums(line: Line, prices: list[Price], premiums: list[Price]) -> list[Price]:
    if not premiums:
        return prices
    base = prices[0] if len(prices) == 1 and prices[0].position < premiums[0].position else None
    # Beside a lump sum, "+2" may be thousands, or a rate for a tonne.
    if base and base.amount < LARGE and all(_fits(premium, base) for premium in premiums):
        return [base, *(replace(base, position=p.position, amount=base.amount + p.amount) for p in premiums)]
    line.doubt("price", "An option has only a difference. Type each route's whole price, like 11.75/14.25.")
    return prices


def _fits(premium: Price, base: Price) -> bool:
    return allowed_by_both(base.allowed, premium.allowed) == base.allowed and base.amount + premium.amount > 0
