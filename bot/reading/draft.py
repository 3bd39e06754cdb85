"""A deal as far as it has been read, and what is still to be asked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from typing import Literal

from engine.deal import Kind, Unit
from engine.measures import in_words
from engine.vocabulary import Vocabulary

Topic = Literal["product", "route", "quantity", "price", "load_date", "counterparty", "vessel"]
Measure = str  # what a quantity counts, such as "t"
UsualUnit = Callable[[str, str], Unit | None]


@dataclass(frozen=True)
class Example:
    """An invented deal in the desk's own market, from which hints take their words."""

    product: str = "gasoil"
    load: str = "Rotterdam"
    discharge: str | None = "Antwerp"  # none, where the market trades at one place
    quantity: Decimal = Decimal(2500)
    price: Decimal = Decimal("3.55")
    other_price: Decimal = Decimal("3.60")
    unit: Unit = Unit.EUR_PER_TONNE
    products: tuple[str, ...] = ()  # the ids of all that the running reports take
    report: str = "ara-cpp"
    rate: str = "rotterdam-antwerp middle-distillates"  # its row, by ids

    @property
    def route(self) -> str:
        return f"{self.load}-{self.discharge}" if self.discharge else self.load

    @property
    def cargo(self) -> str:
        measure = self.unit.measure
        return f"{self.quantity}{'' if measure == 't' else ' '}{measure} {self.product}"

    @property
    def voyage(self) -> str:
        return f"{self.load}-{self.discharge or 'Antwerp'}"

    @property
    def prices(self) -> str:
        return f"{self.price}/{self.other_price}"

    @property
    def price_hint(self) -> str:
        return f"Type the exact price, like {self.price}."

    @property
    def quantity_hint(self) -> str:
        return f"Type the {in_words(self.unit.measure)}, like {self.quantity}."

    @property
    def route_hint(self) -> str:
        return f"Type it like {self.route}."


@dataclass(frozen=True, eq=False)
class Context:
    """The day, vocabulary and panel that a line is read against."""

    today: date
    vocabulary: Vocabulary
    # The unit that a voyage is usually priced in: for a price that names none.
    usual_unit: UsualUnit
    # The panel's companies, to be recognised by their names or the first words of them.
    companies: Sequence[str] = ()
    # The same for a cargo of a known size, where barges and ships share a voyage.
    unit_by_size: Callable[[str, str, Decimal], Unit | None] = lambda *_: None
    # The products of each rate that takes such a voyage, size and unit: for a line that names no cargo.
    cargoes: Callable[[str, str, Decimal | None, Unit | None], list[frozenset[str]]] = lambda *_: []
    example: Example = Example()


@dataclass(frozen=True)
class DraftOption:
    load: str | None = None
    discharge: str | None = None
    price: Decimal | None = None
    unit: Unit | None = None
    # While the unit is open: those that the price's own words allow ("9000 lumpsum" lacks only a currency).
    possible_units: tuple[Unit, ...] = ()
    row: str | None = None  # no line states it, but an amendment must not lose it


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
    extra_ports: int = 0
    built: int | None = None
    double_hull: bool | None = None
    traded: time | None = None  # today, on the report's clock
    # What the quantity counts, once the text or the price's unit has said so.
    measure: Measure | None = None
    withheld: bool = False  # the reporter will not name the counterparty, so the deal is one-sided
    assumed: tuple[Topic, ...] = ()  # what the text left unsaid, and its voyage implies
    time_charter: bool = False


def unit_of_voyage(usual: UsualUnit, vocabulary: Vocabulary, load: str, discharge: str) -> Unit | None:
    """Basel is priced in francs from any sea port, though a report may list only some of them."""
    own, ports = usual(load, discharge), vocabulary.ranges.values()
    if any(discharge in range_ for range_ in ports) or not any(load in range_ for range_ in ports):
        return own
    unlisted = usual("nowhere", "elsewhere")
    if own is not unlisted:
        return own
    neighbours = {port for range_ in ports if load in range_ for port in range_}
    listed = {usual(port, discharge) for port in neighbours} - {unlisted}
    return own if not listed else listed.pop() if len(listed) == 1 else None
