"""The size of the cargo: tonnes, cubic metres for a truck, or the measure of the desk's own market."""

import re
from decimal import Decimal
from typing import NamedTuple

from bot.reading.bounds import quantity_fault
from bot.reading.draft import Measure
from bot.reading.line.grammar import meaning, plain
from bot.reading.line.text import Line, asking
from bot.reading.numbers import scaled, value_of, with_thousands

_MINUS = r"(?P<minus>(?<![^\s:(])-)?"
_FIGURE = r"(?P<figure>(?<![\d.,'/:])\d{1,3}[ ]\d{3}(?![\d.,']\d|\d)|<number>)"
_UNIT = r"""(?:(?P<kilo><kilotonnes>|<thousand>~<tonnes>)
             |(?P<own><own_measure>)
             |(?P<cubic><cubic_metres>)
             |(?P<litres><litres>(?!/))
             |(?P<other><other_measure>(?!/))
             |(?P<tonnes><tonnes>|(?<=\d)to\b|(?<=\d\d\d[ ])to\b(?![ ]\d)))  # German "to", not "to 3000"
"""
_SEVERAL = rf"""<start>(?:
      \d\d?~[x×*]~                                  # 2x2500t
    | \d[\d.,']{{2,8}}[-/+](?=\d{{3}}|\d[.,]\d)     # 2000-2500t
    | \d\d?[-/](?=\d\d?~k|\d[.,]\d~k)               # 2-3kt
    | \d[.,]?\d{{3}}[ ](?:<until>|<or>)[ ]          # 2000 or 2500t
    )<number>~{_UNIT}"""
_PARCELS = (
    r"(?:<and>|plus)~(?:<number>~(?:<tonnes>|<kilotonnes>|<cubic_metres>|<own_measure>)|\d[.,]?\d\d\d?<end>)"
)


class Quantity(NamedTuple):
    amount: Decimal
    measure: Measure | None


def take_quantities(line: Line) -> list[Quantity]:
    """The figures that a unit or a label marks as quantities."""
    for match in line.find(_SEVERAL):
        if not re.match(r"\d\d?[.,]\d\d[-/]\d{3}", match[0]):  # 3.55/2500t is a price and a quantity
            line.claim(*match.span())
            line.doubt(
                "quantity", f"{line.cite(*match.span())} is not one quantity. {line.example.quantity_hint}"
            )
    found = []
    for match in line.find(rf"(?:<roughly>\.?~)?{_MINUS}(?<!<letter>){_FIGURE}~{_UNIT}"):
        if _is_before_a_tanker(line, match):
            continue
        if match["figure"] != "100" or not line.before(match.start("figure"), "<per>~"):  # as in EUR/100l
            found.append(_marked(line, match))
    for match in line.take(rf"<quantity>[.:=]?~{_MINUS}{_FIGURE}(?P<kilo><thousand>)?<end>"):
        found.append(_marked(line, match))
    return [quantity for quantity in found if quantity]


def _is_before_a_tanker(line: Line, match: re.Match[str]) -> bool:
    """In "3.55 mts Sirius" the letters stand for a motor tanker."""
    name = line.unknown_after(match.end())
    is_small = re.fullmatch(r"\d\d?(?:[.,]\d\d?)?[ ]mts?", match[0]) is not None
    return is_small and name is not None and name.is_capitalised


def _marked(line: Line, match: re.Match[str]) -> Quantity | None:
    parts, figure, start = match.groupdict(), match["figure"], match.start()
    if " " in figure and not figure[-3:].startswith("0"):
        if line.before(start, r"(?:<currency>|<worldscale>|@)~") and not line.before(
            start, r"\d~[^\d\0]{1,6}"
        ):
            figure, start = figure[-3:], match.end("figure") - 3
        else:
            # "41 500t" may be a price and a quantity, and "Vega 2 500t" a vessel and one.
            text = f"Is {line.cite(*match.span())} one figure or two? {line.example.quantity_hint}"
            choices = [figure.replace(" ", ""), figure[-3:]]
            line.unless_priced.append(asking("quantity", text, choices))
            if line.unknown_before(start):
                line.doubt("quantity", text, choices)
    line.claim(start, match.end())
    cited = line.cite(start, match.end())
    amount = value_of(figure, thousands=not parts["kilo"])
    if parts.get("litres") and amount and amount >= 1000 and not match["minus"]:
        return checked(line, cited, amount / 1000, "m³")
    if parts.get("other") or parts.get("litres"):
        line.doubt("quantity", f"I do not convert {cited}. {line.example.quantity_hint}")
        return None
    if amount and parts["kilo"]:
        amount = scaled(amount, 1000)
    measure: Measure | None = "t" if parts["kilo"] or parts.get("tonnes") else None
    if parts.get("own"):
        measure = meaning(parts["own"], "own_measure", own=line.own_units)
    elif parts.get("cubic"):
        measure = "m³"
    return checked(line, cited, -amount if amount and match["minus"] else amount, measure)


def checked(line: Line, cited: str, amount: Decimal | None, measure: Measure | None) -> Quantity | None:
    if amount is None:
        line.doubt("quantity", f"{cited} is not a number. {line.example.quantity_hint}")
    elif amount <= 0:
        line.doubt(
            "quantity", f"A quantity must be more than zero, and {cited} is not. {line.example.quantity_hint}"
        )
    elif fault := quantity_fault(amount, measure or _bare_measure(line)):
        meant = scaled(amount, 1000)
        choices = [] if quantity_fault(meant, "t") else [f"{with_thousands(meant)} t"]
        line.doubt("quantity", f"{cited} {fault} {line.example.quantity_hint}", choices)
    else:
        return Quantity(amount, measure)
    return None


def _bare_measure(line: Line) -> Measure:
    return line.example.unit.measure if line.example.unit.is_own else "t"


def write_quantity(amount: Decimal, measure: Measure | None) -> str:
    return f"{with_thousands(amount)} {measure}" if measure else with_thousands(amount)


def one_quantity(line: Line, found: list[Quantity]) -> Quantity | None:
    choices = [write_quantity(quantity.amount, quantity.measure) for quantity in found]
    if len(found) > 1 and line.pattern(_PARCELS).search(plain(line.text)):
        total = write_quantity(sum((quantity.amount for quantity in found), Decimal(0)), found[0].measure)
        text = "I see more than one parcel. How much is the whole cargo at this price?"
        line.doubt("quantity", text, [total, *choices])
    elif len(set(found)) > 1:
        line.doubt("quantity", "I see more than one quantity. Which is the cargo?", choices)
    return found[0] if found and "quantity" not in line.doubts else None
