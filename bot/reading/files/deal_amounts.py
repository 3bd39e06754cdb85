"""A deal's quantity and price, with everything that the file says about their units."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from bot.reading.bounds import FEWEST_TONNES, price_fault, quantity_fault
from bot.reading.files.number_columns import Amounts, decimal_marks, doubt, unlabelled
from bot.reading.files.raw_values import RawValue, quoted
from bot.reading.files.spellings import find_currency, find_measure, find_unit
from bot.reading.files.table import Table
from bot.reading.numbers import is_ambiguous
from engine.deal import Unit
from engine.errors import BadInput
from engine.measures import in_words, usual_name


@dataclass(frozen=True, slots=True, eq=False)  # so that rows of 3.5 and 3.50 each keep their own digits
class Price:
    """A price, with any unit or currency that is written beside it or in its heading."""

    amount: Decimal
    units: frozenset[Unit]
    currencies: frozenset[str]
    ambiguous: str | None  # the text, if only the rest of its column says what it means


class Quantity(NamedTuple):
    amount: Decimal
    measures: frozenset[str]


def price_reader(table: Table, own: Sequence[Unit]) -> Callable[[RawValue], Price]:
    """A price is decided by its own column alone."""
    amounts = Amounts(decimal_marks(table.texts("price")))
    heading, currency = table.header.qualifiers.get("price"), cache(partial(find_currency, own=own))
    if heading and not find_unit(heading, own) and not currency(heading):
        raise BadInput(f"The heading {quoted(table.heading('price'))} names no known unit. Head it price.")

    def read(raw: RawValue) -> Price:
        number, label = unlabelled(raw)
        # Beside a price, a bare "EUR" names the currency and not a lump sum.
        labels = [words for words in (label, heading) if words]
        units = [find_unit(words, own) for words in labels if not currency(words)]
        if None in units:
            raise BadInput("is not a number. Write digits, such as 3.55, and the unit in its own column.")
        currencies = frozenset(filter(None, map(currency, labels)))
        ambiguous = str(number) if is_ambiguous(number) else None
        if fault := price_fault(amount := amounts.positive(number)):
            raise BadInput(f"{fault} Check the amount.")
        return Price(amount, frozenset(filter(None, units)), currencies, ambiguous)

    return read


def quantity_reader(table: Table, own: Sequence[Unit]) -> Callable[[RawValue], Quantity]:
    """Cargoes are round, so a column of 2.500 and 3.000 may take its decimal mark from the prices."""
    amounts = Amounts(decimal_marks(table.texts("quantity")) or decimal_marks(table.texts("price")))
    heading, measure = table.header.qualifiers.get("quantity"), cache(partial(find_measure, own=own))
    last_word = re.split("[ _]", table.heading("quantity"))[-1]
    if not heading and (named := measure(last_word)) and (own or named != "t"):
        heading = last_word  # a column headed "tonnes" holds no cubic metres, nor the reverse
    if heading and not find_measure(heading, own):
        raise BadInput(
            f"The heading {quoted(table.heading('quantity'))} names no known measure. "
            "Give quantities in tonnes, or in m³ for trucks."
        )

    def read(raw: RawValue) -> Quantity:
        number, label = unlabelled(raw)
        measures = [measure(words) for words in (label, heading) if words]
        if None in measures:
            raise BadInput("is not a number. Write tonnes in digits, such as 2500.")
        amount = amounts.positive(number)
        if amount < FEWEST_TONNES and is_ambiguous(number):
            # 2.500 beside a price of 3.55 is more likely a mix of styles than two and a half tonnes.
            raise BadInput(doubt(str(number)))
        return Quantity(amount, frozenset(filter(None, measures)))

    return read


def check_unit(unit: Unit, price: Price, currency: str | None, quantity: Quantity) -> None:
    """Refuses a row that names its unit in two ways that disagree, or whose price does not fit the unit."""
    # A column's style can be wrong for one cell: 9.000 is no lump sum of nine, nor 3,550 thousands a tonne.
    is_large = unit.is_lump_sum or unit is Unit.USD_PER_DAY
    if price.ambiguous and not unit.is_own and (price.amount >= 1000) != is_large:
        raise BadInput(f"price {quoted(price.ambiguous)} {doubt(price.ambiguous)}")
    for named in (*price.units, *price.currencies, currency):
        if named and named != (unit if isinstance(named, Unit) else unit.currency):
            raise BadInput(f"price is in {named}, but the unit is {unit}. Make them agree in a unit column.")
    if quantity.measures - {usual_name(unit.measure)}:
        raise BadInput(f"quantity must be in {in_words(unit.measure)} for a price in {unit}. Convert it.")


def check_size(unit: Unit, quantity: Quantity) -> None:
    if fault := quantity_fault(quantity.amount, "" if unit is Unit.PERCENT else unit.measure):
        wanted = in_words(unit.measure) if unit.is_own else "tonnes, or in m³ for a truck"
        raise BadInput(f"quantity {quantity.amount:f} {fault} Give it in {wanted}.")


def check_known(unit: Unit, own: Sequence[Unit]) -> None:
    """Refuses a unit whose currency or measure no report has. The engine gives its reason for any other."""
    if unit.is_own:
        known = tuple(dict.fromkeys((*own, *Unit)))
        if unit.currency not in {u.currency for u in known} or unit.per not in {u.per for u in known}:
            raise BadInput(f"unit {unit} is that of no report. Write one of: {', '.join(known)}.")
