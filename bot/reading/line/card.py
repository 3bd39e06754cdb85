"""A draft in words that the reader reads back as the same deal."""

from bot.reading.draft import Context, Draft, DraftOption, Topic
from bot.reading.line.dates import write_date
from bot.reading.line.mentions import take_mentions
from bot.reading.line.options import route_of
from bot.reading.line.parties import quoted
from bot.reading.line.quantities import write_quantity
from bot.reading.line.routes import write_route
from bot.reading.line.statement import Statement, scan
from bot.reading.line.text import Line
from bot.reading.line.units import write_price
from bot.reading.line.words import is_grammar, is_one_of
from engine.deal import Unit

WIDTH = 34  # what a phone shows without wrapping


def written(draft: Draft, topic: Topic, context: Context) -> str:
    """One topic as a reply that gives the same value, or "" if it is missing."""
    options = draft.options
    match topic:
        case "product":
            return context.vocabulary.products.label(draft.product) if draft.product else ""
        case "route":
            routes = [route_of(option) for option in options]
            return (
                ", ".join(write_route(r, context.vocabulary) for r in routes) if all(map(all, routes)) else ""
            )
        case "quantity":
            return write_quantity(draft.quantity, draft.measure) if draft.quantity else ""
        case "price":
            prices = [write_price(option.price, option.unit) for option in options if option.price]
            return ", ".join(prices) if len(prices) == len(options) else ""
        case "load_date":
            return " to ".join(_days(draft))
        case "counterparty":
            return " and ".join(_companies(draft, context))
        case "vessel":
            return _vessel(draft.vessel, context) if draft.vessel else ""


def card_lines(draft: Draft, context: Context) -> list[str]:
    """The fields that the draft has. Its doubts and unread words are the caller's to show."""
    cargo = f"{written(draft, 'quantity', context)} {written(draft, 'product', context)}".strip()
    lines = [f"{draft.kind.capitalize()}: {cargo}".strip()]
    for option in draft.options:
        lines += _fitted(
            _voyage(option, context), write_price(option.price, option.unit) if option.price else ""
        )
    lines += [f"{label} {day}" for label, day in zip(("Load", "to"), _days(draft), strict=False)]
    match _companies(draft, context):
        case [company]:
            lines.append(f"With {company}")
        case [first, second]:
            lines += _fitted(f"Between {first}", f"and {second}")
    if draft.vessel:
        lines.append(f"Vessel {written(draft, 'vessel', context)}")
    return lines + ["On subs"] * draft.on_subjects + ["Failed"] * draft.failed


def _fitted(left: str, right: str) -> list[str]:
    parts = [part for part in (left, right) if part]
    return [" ".join(parts)] if parts and len(" ".join(parts)) <= WIDTH else parts


def _voyage(option: DraftOption, context: Context) -> str:
    if option.load and option.load == option.discharge and option.unit is Unit.EUR_PER_100_LITRES:
        return f"Ex {context.vocabulary.places.label(option.load)}"
    return write_route(route_of(option), context.vocabulary, "–") if any(route_of(option)) else ""


def _days(draft: Draft) -> list[str]:
    return [write_date(day) for day in (draft.load_date, draft.load_until) if day]


def _companies(draft: Draft, context: Context) -> list[str]:
    return [
        name
        if (name in context.companies or _is_plain(name, context))
        and scan(f"with {name}", context) == Statement(counterparties=(name,))
        else quoted(name)
        for name in (draft.counterparty, draft.second_counterparty)
        if name
    ]


def _vessel(name: str, context: Context) -> str:
    reads_back = _is_plain(name, context) and scan(f"vessel {name}", context) == Statement(vessel=name)
    return name if reads_back else quoted(name)


def _is_plain(name: str, context: Context) -> bool:
    """Whether no word of a name could be read as something else. One like "Diesel 2" needs quotes."""
    line = Line(name)
    has_keyword = any(is_grammar(word.text) and not is_one_of(word.text, "filler") for word in line.words)
    return not has_keyword and not take_mentions(line, context.vocabulary)
