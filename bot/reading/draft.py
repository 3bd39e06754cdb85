"""A deal as far as it has been read, and what is still to be asked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from engine.deal import Kind, Unit
from engine.vocabulary import Vocabulary

Topic = Literal["product", "route", "quantity", "price", "load_date", "counterparty", "vessel"]
Measure = Literal["t", "m³"]


@dataclass(frozen=True)
class Context:
    """What a line is read against."""

    today: date
    vocabulary: Vocabulary
    # The unit that a voyage is usually priced in: for a price that names none.
    usual_unit: Callable[[str, str], Unit | None]
    # The panel's companies, to be recognised by their names or the first words of them.
    companies: Sequence[str] = ()


@dataclass(frozen=True)
class DraftOption:
    load: str | None = None
    discharge: str | None = None
    price: Decimal | None = None
    unit: Unit | None = None
    # While the unit is open: those that the price's own words allow ("9000 lumpsum" lacks only a currency).
    possible_units: tuple[Unit, ...] = ()


@dataclass(frozen=True)
class Question:
    topic: Topic
    text: str
    # Likely answers, for buttons. Each can be typed as it stands.
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Draft:
    kind: Kind = Kind.DEAL
    product: str | None = None
    quantity: Decimal | None = None
    options: tuple[DraftOption, ...] = ()
    load_date: date | None = None
    load_until: date | None = None
    counterparty: str | None = None
    second_counterparty: str | None = None
    vessel: str | None = None
    on_subjects: bool = False
    # What the text raised: a typo, a vague or impossible value, two readings.
    doubts: tuple[Question, ...] = ()
    # Words that meant nothing to the reader. The card shows them.
    unread: tuple[str, ...] = ()
    failed: bool = False
    extra_ports: int = 0  # no line states it, but an amendment must not lose it
    # What the quantity counts, once the text or the price's unit has said so.
    measure: Measure | None = None
