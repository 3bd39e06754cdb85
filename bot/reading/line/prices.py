"""Prices that a currency, a unit or a label marks as such, and those too vague to use."""

import re
from dataclasses import dataclass
from decimal import Decimal

from bot.reading.line.grammar import is_grammar, meaning
from bot.reading.line.text import Line
from bot.reading.line.units import ANY_UNIT, basis_of, example_price, is_rate, write_price
from bot.reading.numbers import is_ambiguous, scaled, value_of
from engine.deal import Unit

SURE_PRICE = r"<start>\d+(?:,\d\d|\.(?:1[3-9]|[2-9]\d))<end>"  # with cents that are no month

_PER = r"<per>~(?P<per><per_what>)(?!\d)|(?P<basis><basis>)"
_UNIT_WORD = rf"(?P<currency><currency>)|(?P<scale><worldscale>)|{_PER}"
_ANY_PER = r"(?:<per>~<per_what>(?!\d)|<basis>)"
# One price, or a ladder that shares its units. A currency between two figures goes with the one it touches.
_PRICE = rf"""
    (?P<label><price>(?:[:=]|\.[ ])?~)?
    (?P<lead>(?:<basis>:?~)?(?:(?:<currency>(?:(?<=fr)\.)?~{_ANY_PER}?|<worldscale>):?~)?)
    (?P<minus>(?<![^\s@:(€$])-|(?<=[ ]\w\w\w)-(?<!\0-))?
    (?P<figures>(?<![\d.,/])\d{{1,3}}[ ](?:0\d\d(?!\d)|\d[05]0(?=~(?:<currency>|<basis>)))
       |<number>(?:~/~<number>)*+)(?:[.,]-+(?!\w))?
    (?:~(?P<thousand><thousand>)|~(?P<million><million>))?
    (?P<tail>(?:~{_ANY_PER})?(?:~(?:<currency>|ws\b)(?:(?!\d)|(?<=\d[€$])))?(?:~{_ANY_PER})?)
"""
_STRANGE_UNIT = r"""
    <number>~<currency>?~(?:/~|per[ ])(?!<per_what>|<currency>)<letter>\w*
  | (?<!\w)(?!<currency>)(?P<before>[a-z]{3})~<number>(?!~<currency>)
  | <number>~(?!<currency>)(?P<after>[a-z]{3})(?=~(?:/|per[ ]))
"""
_RATE = r"\d{1,3}(?:[.,]\d\d?)?"
_VAGUE = rf"""
    <undisclosed>
  | (?:<bound>[ -]?)?(?:<worldscale>~)?<start>\d+'?s\b                              # hi 20s
  | (?:<roughly>|<bound>)\.?~(?:<currency>|<worldscale>)?~(?<![\w.,]){_RATE}<end>   # around 3.50
  | <number>~(?:-?ish\b|\?|<or_so>|<roughly>(?!\.?~[\d\0]))                         # 3.50ish
  | <number>~<million>~(?:-?ish\b|\?|<or_so>) | <roughly>\.?~<currency>~<number>~(?:<million>|k\b)
  | (?<![\d.,]){_RATE}~<currency>?~<relative>                                       # 0.50 over
  | <start>{_RATE}\+(?!\d|/?-) | (?<=[ ])>{_RATE}<end>                              # 14+ and >14
  | <start>\d{{1,3}}[.,]x+\b | (?<![\w\0)])[.,]\d\d?<end>                           # 3.xx and .55
  | (?<![\d.,])(?<!\d-){_RATE}(?:-|[ ](?:-|to|tot|bis|<or>)[ ]){_RATE}<end>(?!~/|-\d)   # 3.50-3.60
"""


@dataclass(frozen=True)
class Price:
    position: int
    amount: Decimal
    allowed: tuple[Unit, ...] = ANY_UNIT  # the units that the text leaves open


def units_named(line: Line, text: str) -> tuple[Unit, ...]:
    own, named = line.own_units, list(line.pattern(_UNIT_WORD).finditer(text))
    among = tuple(dict.fromkeys((*own, *ANY_UNIT))) if named else ANY_UNIT
    for match in named:
        if match["currency"]:
            currency = meaning(match["currency"], "currency", own=own)
            among = tuple(unit for unit in among if unit.currency == currency)
        else:
            per = match["per"] or match["basis"]
            basis = "WS" if match["scale"] else meaning(per, "per_what", "basis", own=own)
            among = tuple(unit for unit in among if basis_of(unit) == basis)
    return among


def doubt_fractions(line: Line) -> None:
    """In "14 1/2" the second figure is a half, or the first of February."""
    for match in line.find(r"<start>(?<!-)(?P<whole>\d{1,3})[ ](?:1/2|1/4|3/4)<end>"):
        text = f"Does {line.cite(*match.span())} hold a fraction or a date? {line.example.price_hint}"
        line.doubt("price", text, [match["whole"]])


def doubt_vague_prices(line: Line) -> None:
    for match in line.take(_VAGUE):
        line.doubt("price", f"{line.cite(*match.span())} is not an exact price. {line.example.price_hint}")
    for match in line.take(r"<other_money>~<number>|<number>~<other_money>"):
        known = ", ".join(dict.fromkeys([*(unit.currency for unit in line.own_units), "EUR", "CHF", "USD"]))
        text = f"I read prices in {known} or WS, not {line.cite(*match.span())}."
        line.doubt("price", f"{text} {line.example.price_hint}")
    for match in line.take(
        r"""<per>~(?!<per_what>)(?:<cubic_metres>|(?:<other_measure>|<litres>)(?![/']))
          | (?:per|pro|par)[ ]<other_basis>"""
    ):
        text = f"I do not convert a price {line.cite(*match.span())}."
        line.doubt("price", f"{text} Type it like {example_price(line.example)}.")


def doubt_strange_units(line: Line) -> None:
    """An operator's market may be quoted in units that no list has, such as "42 per pallet" or "THB 42/cbm"."""
    for match in line.find(_STRANGE_UNIT) if line.own_units else ():
        code = next(filter(match.group, ("before", "after")), None)
        if code is None or (line.typed(*match.span(code)).isupper() and not is_grammar(match[code])):
            line.claim(*match.span())
            hint = f"Type it like {example_price(line.example)}."
            line.doubt("price", f"I know no unit like that of {line.cite(*match.span())}. {hint}")


def take_prices(line: Line) -> list[Price]:
    prices, position = [], 0
    while match := line.pattern(_PRICE).search(line.rest, position):
        position = match.end()
        if match["tail"] and _currency_leads_next(line, match):
            position = match.end("figures")
        elif _is_marked(line, match):
            line.claim(*match.span())
            prices += _prices_of(line, match)
    return prices


def _currency_leads_next(line: Line, match: re.Match[str]) -> bool:
    """In "2500 EUR 3.55" and "Vega 2 CHF 41" the currency belongs to what follows it."""
    if match["lead"] or match["label"] or not line.pattern("~(?:<currency>|ws)").fullmatch(match["tail"]):
        return False
    is_whole = match["figures"].isdecimal() or is_ambiguous(match["figures"])
    return is_whole and line.after(match.end(), r"[ ]\d{1,3}(?:[.,]\d\d?)?<end>") is not None


def _is_marked(line: Line, match: re.Match[str]) -> bool:
    if line.after(match.end(), r"\w") or (not match["lead"] and line.before(match.start(), "<letter>")):
        return False
    # "à 2500" and "at 2500" say too little to make a price of a cargo-sized figure.
    is_small = (value_of(match["figures"], thousands=True) or 0) < 500
    return bool(match["lead"] or match["tail"] or (match["label"] and (is_small or len(match["label"]) != 2)))


def _prices_of(line: Line, match: re.Match[str]) -> list[Price]:
    cited = line.cite(*match.span())
    allowed = units_named(line, f"{match['lead']} {match['tail']}")
    if not allowed:
        lump_sum = "" if line.example.unit.is_own else " or 9000 EUR lump sum"
        hint = f"Type it like {example_price(line.example)}{lump_sum}."
        line.doubt("price", f"I know no unit like that of {cited}. {hint}")
        return []
    factor = 1000 if match["thousand"] else 1_000_000 if match["million"] else 1
    figures = re.split(" ?/ ?", match["figures"])
    amounts = [amount_of(line, cited, figure, allowed, factor, bool(match["minus"])) for figure in figures]
    return [Price(match.start(), amount, allowed) for amount in amounts if amount]


def amount_of(
    line: Line, cited: str, figure: str, allowed: tuple[Unit, ...], factor: int = 1, negative: bool = False
) -> Decimal | None:
    """The figure as a price. If it cannot be one, the line gets a doubt and the result is None."""
    rates = [is_rate(unit) for unit in allowed]
    if Unit.USD in allowed and len(allowed) < len(ANY_UNIT) and re.fullmatch(r"[1-9]\d\d,[05]00", figure):
        rates = [False]  # no rate is written "$720,000"
    if (
        allowed[0].is_own
        and allowed[0].currency in ("USD", "GBP")
        and re.fullmatch(r"[1-9]\d?,\d{3}", figure)
    ):
        rates = [False]  # nor is a comma the decimal mark of "$2,450/FEU"
    amount = value_of(figure, thousands=factor == 1 and not any(rates))
    if amount is None:
        line.doubt("price", f"{cited} is not a number. {line.example.price_hint}")
    elif negative or amount == 0:
        line.doubt("price", f"A price must be more than zero, and {cited} is not. {line.example.price_hint}")
    elif factor == 1 and is_ambiguous(figure) and any(rates) and (not all(rates) or "," in figure):
        small, large = next(filter(is_rate, allowed)), scaled(amount, 1000)
        named = len({unit.currency for unit in allowed}) == 1
        choices = [write_price(amount.quantize(Decimal("0.0001")), small if named else None)]
        choices += [write_price(large, unit) for unit in allowed if not is_rate(unit) or all(rates)]
        if line.example.unit.is_own and allowed == ANY_UNIT:
            choices[1:] = [write_price(large, line.example.unit)]
        line.doubt(
            "price", f"{cited} may have three decimals, or be {large}. {line.example.price_hint}", choices
        )
    else:
        return amount if factor == 1 else scaled(amount, factor)
    return None


def take_loose_units(line: Line) -> tuple[Unit, ...]:
    """The units named away from any figure, as in "41 all in, in euro". They bind every price."""
    return units_named(line, " ".join(match[0] for match in line.take(rf"<currency>|\bws\b|{_ANY_PER}")))
