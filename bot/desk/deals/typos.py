"""Questions a figure that looks like a slip of the finger, before it can reach a rate."""

from decimal import Decimal
from fractions import Fraction
from statistics import median

from bot.desk.deals.coverage import Cover
from bot.desk.desk import Desk
from bot.desk.sittings import Sitting
from engine import far_from_market
from engine.assess import assess_rates
from engine.assessment import Entry, Input
from engine.deal import Terms
from engine.eligibility import screen
from engine.errors import BadInput
from engine.evidence import Evidence, Indication, Inputs
from engine.exact import rounded
from engine.placing import Placing, place
from engine.plausibility import FAR, is_beyond, likely_meant
from engine.report import EXCHANGE_RATES, Cell
from engine.vocabulary import fold
from notifiers import words
from storage import deals, inputs

CURRENCY_MOVE = Fraction(11, 10)  # small enough to catch a rate that is typed upside down
AROUND_PARITY = Fraction(2)  # the euro, the franc and the dollar have always been within this of each other
# A gauge can read zero, because its zero lies about so many centimetres above the river bed.
GAUGE_ZERO = 100
WATER_MOVE = Fraction(3, 2)
OWN_PRICES = 5  # of a company's last deals on a route


class Slip(BadInput):
    """The figure is taken only from someone who has looked at it again. Nothing has been changed."""

    def __init__(
        self, text: str, figure: Decimal | None, meant: Decimal | None, sitting: Sitting | None = None
    ) -> None:
        super().__init__(text)
        self.figure, self.meant, self.sitting = figure, meant, sitting


def far_prices(desk: Desk, found: list[Cover]) -> dict[int, Decimal | None]:
    """The options with a far price, each with the price that was probably meant."""
    # A member sees the answer, so it rests on nothing that another company has reported today.
    far_ones: dict[int, Decimal | None] = {}
    for cover in found:
        for entry in (*cover.entries, *cover.off_size):
            level = _far_from(desk, cover.sitting, entry.cell, entry.price)
            if level := level or _far_from_own(desk, cover.sitting, entry):
                far_ones.setdefault(entry.option, _meant(entry.reported, entry.price, level))
    return far_ones


def needs_backing(desk: Desk, cover: Cover) -> bool:
    """Whether the report would set one of the deal's prices aside, were it the only one."""
    if cover.sitting.report.far is None:
        return False
    yardstick = _yardstick(desk, cover.sitting)
    return any(yardstick.far_move(entry.cell, entry.price) for entry in cover.entries)


def check_indication(desk: Desk, sitting: Sitting, cell: Cell, low: Decimal, high: Decimal) -> None:
    price = _yardstick(desk, sitting).indicated(Indication("", cell, low, high))
    if level := _far_from(desk, sitting, cell, price):
        said = f"{low:,f}" if low == high else f"{low:,f} to {high:,f}"
        meant = _meant(low, price, level) if low == high else None
        # It gives no level away: a member need not be a subscriber.
        text = f"{said} is far from recent prices on {sitting.report.name_of(cell)}."
        raise Slip(text, low, meant, sitting)


def check_value(desk: Desk, sitting: Sitting, cell: Cell, figure: Decimal) -> None:
    """An editor's figure passes if it is near the last value, or near the rate as it stands today."""
    report, price, yardstick = sitting.report, Fraction(figure), _yardstick(desk, sitting)
    rate = assess_rates(report, sitting.evidence(desk.tx)).rate(cell)
    level, name = _far_from(desk, sitting, cell, price), "last published"
    if rate.value is not None and rate.value > 0 and not report.differential_in(cell):
        if not is_beyond(price / Fraction(rate.value), yardstick.factor(cell)):
            return
        if rate.last is None:
            level, name = rate.value, "draft"
    if level:
        shown = rate.value if rate.last is None else rate.last
        text = f"{figure:,f} is far from the {name} value of {report.name_of(cell)}, {shown:,f} {rate.unit}."
        raise Slip(text, figure, _meant(figure, price, shown or level), sitting)


def check_input(desk: Desk, item: Input) -> None:
    old, value = inputs.latest(desk.tx, item.series, item.day), Fraction(item.value)
    if old is None:
        if item.series in EXCHANGE_RATES and is_beyond(value, AROUND_PARITY):
            text = f"{item.value:f} is far from any level that {item.series} has had."
            raise Slip(text, item.value, _meant(item.value, value, Decimal(1)))
        return
    was = Fraction(old.value)
    if any(item.series in sitting.report.shows.water_levels.values() for sitting in desk.sittings):
        is_far = is_beyond((value + GAUGE_ZERO) / max(was + GAUGE_ZERO, Fraction(1)), WATER_MOVE)
    else:
        is_far = was > 0 and is_beyond(value / was, CURRENCY_MOVE if item.series in EXCHANGE_RATES else FAR)
    if is_far:
        text = f"{item.value:f} is far from the last {item.series}, which is {old.value:f} from {words.day(old.day)}."
        raise Slip(text, item.value, _meant(item.value, value, old.value))


def tidy(price: Decimal) -> Decimal:
    cents = price.quantize(Decimal("0.01"))
    return cents if cents == price else price


def _far_from(desk: Desk, sitting: Sitting, cell: Cell, price: Fraction) -> Decimal | None:
    """The published level that the price is far from, if it is."""
    if sitting.report.rows[cell].never_far:
        # Demurrage can double overnight, but a slipped decimal point is still worth a question.
        last = sitting.history(desk.tx).last(cell)
        return last if last and price and is_beyond(price / Fraction(last), far_from_market.SLIP) else None
    move = _yardstick(desk, sitting).far_move(cell, price)
    return move.level if move else None


def _far_from_own(desk: Desk, sitting: Sitting, entry: Entry) -> Decimal | None:
    """On a route that has never been published, the company's own last prices of the day are the only guide."""
    report = sitting.report
    if sitting.history(desk.tx).last(entry.cell) is not None or report.rows[entry.cell].never_far:
        return None

    def is_on_route(terms: Terms) -> bool:
        placings = (place(report, sitting.day, terms, option) for option in terms.options)
        return any(isinstance(placing, Placing) and placing.cell == entry.cell for placing in placings)

    recent = deals.latest_reported(
        desk.tx, fold(entry.reporter), sitting.spent_until, is_on_route, OWN_PRICES
    )
    if not recent:
        return None
    own = Evidence(sitting.day, tuple(record.deal for record in recent if record.ref != entry.ref))
    prices = [other.price for other in screen(report, own, Inputs(())).entries if other.cell == entry.cell]
    return rounded(median(prices)) if prices and is_beyond(entry.price / median(prices), FAR) else None


def _meant(typed: Decimal, price: Fraction, level: Decimal) -> Decimal | None:
    shift = likely_meant(price, level, ()) if price > 0 else None
    return None if shift is None else tidy(typed.scaleb(shift))


def _yardstick(desk: Desk, sitting: Sitting) -> far_from_market.Yardstick:
    return far_from_market.Yardstick(sitting.report, sitting.day, sitting.history(desk.tx))
