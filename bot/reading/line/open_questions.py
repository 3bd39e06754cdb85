"""The questions to ask until a draft is complete."""

from bot.reading.draft import Context, Draft, Question, Topic
from bot.reading.line.grammar import LADDERS
from bot.reading.line.options import route_of, usual_unit
from bot.reading.line.ranges import grouped
from bot.reading.line.text import asking
from bot.reading.line.time_charters import NOT_ASSESSED
from bot.reading.line.units import ANY_UNIT, example_price, plausible, write_price
from engine.deal import Kind, measure_of
from engine.measures import in_words

_ORDER: tuple[Topic, ...] = ("product", "route", "quantity", "price", "load_date", "counterparty", "vessel")


def questions(draft: Draft, context: Context) -> list[Question]:
    """The questions about doubts, then about what is missing. A complete draft has none."""
    if draft.time_charter:
        return [asking("price", NOT_ASSESSED)]
    doubts = sorted(draft.doubts, key=lambda doubt: _ORDER.index(doubt.topic))
    doubted = {doubt.topic for doubt in doubts}
    return doubts + [_gap(draft, topic, context) for topic in missing(draft) if topic not in doubted]


def missing(draft: Draft) -> list[Topic]:
    options = draft.options
    has: dict[Topic, object] = {
        "product": draft.product,
        "route": options and all(option.load and option.discharge for option in options),
        "quantity": draft.quantity,
        "price": options and all(option.price and option.unit for option in options),
        "load_date": draft.load_date,
        "counterparty": draft.counterparty or draft.withheld or draft.kind is not Kind.DEAL,
    }
    # A price that only waits for its route's usual unit needs no question of its own.
    if not has["route"] and options and all(option.price for option in options):
        del has["price"]
    return [topic for topic, value in has.items() if not value]


def question(draft: Draft, topic: Topic, context: Context) -> Question:
    """The plain question about one topic."""
    example = context.example
    units = [unit for o in draft.options if (unit := o.unit or usual_unit(route_of(o), context))]
    measure = measure_of(units) if units else example.unit.measure
    match topic:
        case "product":
            products = context.vocabulary.products
            choices = map(products.label, example.products or products.spellings)
            return asking(topic, f"Which product? Type it like {example.product}.", choices)
        case "route" if draft.measure == "m³" and not example.unit.is_own:
            return asking(topic, "From which depot or region? Type it like Hamburg or Region Nord.")
        case "route":
            return asking(topic, f"Which {'route' if example.discharge else 'place'}? {example.route_hint}")
        case "quantity":
            like = example.quantity if measure == example.unit.measure else 2500 if measure == "t" else 90
            return asking(topic, f"How many {in_words(measure)}? Type it like {like}.")
        case "price":
            return _price_prompt(draft, context)
        case "load_date":
            return asking(topic, "When does it load? Type it like 18/01 or 18-20 Jan.", ["today", "tomorrow"])
        case "counterparty":
            text = "With which company? A broker names both, like Bootes and Cygnus."
            return asking(topic, f"{text} If you cannot say, type p&c.")
        case "vessel":
            return asking(topic, "Which vessel? Type its name, or none.", ["none"])


def _price_prompt(draft: Draft, context: Context) -> Question:
    routes = [route_of(option) for option in draft.options]
    voyages = grouped(routes, context.vocabulary)
    if len(voyages) > 1 and all(map(all, routes)):
        names = ", ".join(voyage for voyage, _ in voyages)
        return asking(
            "price", f"What are the prices for {names}? Type one for each, like {context.example.prices}."
        )
    usual = usual_unit(routes[0], context) if routes else None
    if usual and usual.is_own:
        return asking("price", f"What is the price? Type it in {usual}.")
    if usual:
        return asking("price", f"What is the price? Type it in {usual}, or name another unit.")
    return asking("price", f"What is the price? Type it like {example_price(context.example)}.")


def _gap(draft: Draft, topic: Topic, context: Context) -> Question:
    """The question about a missing topic. Where half of the topic is known, it asks for the other half."""
    options, label = draft.options, context.vocabulary.places.label
    if topic == "route" and len(options) == 1:
        if load := options[0].load:
            return asking(topic, f"From {label(load)} to where? Type the discharge port.")
        if discharge := options[0].discharge:
            return asking(topic, f"To {label(discharge)} from where? Type the load port.")
    if topic == "route" and len(options) > 1:
        ladders = [range_.upper() for range_, rungs in LADDERS.items() if len(rungs) == len(options)]
        text = f"Which {len(options)} routes, in the order of the prices? Type them with commas between."
        return asking(topic, text, ladders)
    amounts = [option.price for option in options if option.price]
    if topic == "price" and amounts and len(amounts) == len(options):
        amount, allowed = next((o.price, o.possible_units) for o in options if o.price and not o.unit)
        voyages = grouped([route_of(option) for option in options], context.vocabulary)
        if len(voyages) == 1 and len(set(amounts)) == 1:
            amounts = [amount]
        units = plausible(
            amount, allowed if allowed not in ((), ANY_UNIT) else (*context.vocabulary.units, *ANY_UNIT)
        )
        choices = [", ".join(write_price(each, unit) for each in amounts) for unit in units]
        text = f"In which unit is {amount:f}? Type it like {write_price(amount, units[0])}."
        return asking(topic, text, choices)
    if topic == "counterparty":
        names = [word for word in draft.unread if word.isalpha() and word.istitle()]
        return asking(topic, question(draft, topic, context).text, names if len(names) == 1 else [])
    return question(draft, topic, context)
