"""Writes a draft in words that the reader reads back as the same deal."""

from collections.abc import Sequence

from bot.reading.draft import Context, Draft, DraftOption, Topic
from bot.reading.fields import DRAFT_FIELDS
from bot.reading.line.days import write_date
from bot.reading.line.grammar import NATIONAL, is_grammar, is_one_of
from bot.reading.line.mentions import take_mentions
from bot.reading.line.options import route_of, usual_unit
from bot.reading.line.parties import quoted
from bot.reading.line.quantities import write_quantity
from bot.reading.line.ranges import grouped, is_unknown, write_route
from bot.reading.line.statement import Statement, scan
from bot.reading.line.text import Line, cited
from bot.reading.line.units import write_price
from engine.deal import Unit

WIDTH = 34  # what a phone shows without wrapping


def written(draft: Draft, topic: Topic, context: Context) -> str:
    """One topic as a reply that gives the same value, or "" if it is missing."""
    options, voyages = draft.options, _voyages(draft.options, context)
    match topic:
        case "product":
            return context.vocabulary.products.label(draft.product) if draft.product else ""
        case "route":
            is_whole = all(all(route_of(option)) for option in options)
            return ", ".join(voyage.replace("–", "-") for voyage, _ in voyages) if is_whole else ""
        case "quantity":
            return write_quantity(draft.quantity, draft.measure) if draft.quantity else ""
        case "price":
            prices = [write_price(option.price, option.unit) for _, option in voyages if option.price]
            return ", ".join(prices) if len(prices) == len(voyages) else ""
        case "load_date":
            return " to ".join(_days(draft))
        case "counterparty":
            companies = ["p&c"] if draft.withheld else _companies(draft, context)
            return f"between {' and '.join(companies)}" if len(companies) > 1 else "".join(companies)
        case "vessel":
            return _vessel(draft.vessel, context) if draft.vessel else ""


def card_lines(draft: Draft, context: Context) -> list[str]:
    """The fields that the draft has. Its doubts and unread words are the caller's to show."""
    cargo = f"{written(draft, 'quantity', context)} {written(draft, 'product', context)}".strip()
    lines = [f"{draft.kind.capitalize()}: {cargo}".strip()]
    for voyage, option in _voyages(draft.options, context):
        price = write_price(option.price, option.unit) if option.price else ""
        lines += _fitted("" if _is_national(draft) else _as_shown(voyage, option, context), price)
    lines += [f"{label} {day}" for label, day in zip(("Load", "to"), _days(draft), strict=False)]
    match _companies(draft, context):
        case [company]:
            lines.append(f"With {company}")
        case [first, second]:
            lines += _fitted(f"Between {first}", f"and {second}")
    if draft.withheld:
        lines.append("Counterparty withheld")
    if draft.vessel:
        lines.append(f"Vessel {written(draft, 'vessel', context)}")
    for field in DRAFT_FIELDS:
        if field.card and (value := getattr(draft, field.name)) != field.default:
            lines.append(field.card(value))
    return lines


def card_notes(draft: Draft, context: Context) -> list[str]:
    """What the reader has assumed, or has kept without knowing it. The reporter should look at these."""
    vocabulary = context.vocabulary
    notes = [
        f"The {'cargo' if topic == 'product' else topic} is assumed to be {written(draft, topic, context)}. "
        "If it is not, type the right one."
        for topic in draft.assumed
    ]
    if any(_is_demurrage(option, context) for option in draft.options):
        notes.append(
            "I take this day rate as demurrage. If it is a time charter's hire, cancel: those are not assessed."
        )
    ports = dict.fromkeys(port for option in draft.options for port in route_of(option) if port)
    unknown = (port for port in ports if is_unknown(port, vocabulary))
    return notes + [f"I do not know the port {cited(port)}, so it is kept as typed." for port in unknown]


def _is_demurrage(option: DraftOption, context: Context) -> bool:
    return option.unit is Unit.USD_PER_DAY and usual_unit(route_of(option), context) is not option.unit


def _fitted(left: str, right: str) -> list[str]:
    parts = [part for part in (left, right) if part]
    return [" ".join(parts)] if parts and len(" ".join(parts)) <= WIDTH else parts


def _voyages(options: Sequence[DraftOption], context: Context) -> list[tuple[str, DraftOption]]:
    """The ports of a range are written as the range, as long as every range has one price."""
    voyages, at = [], 0
    for voyage, ports in grouped([route_of(option) for option in options], context.vocabulary):
        if len({(option.price, option.unit) for option in options[at : at + ports]}) > 1:
            return [(write_route(route_of(option), context.vocabulary), option) for option in options]
        voyages.append((voyage, options[at]))
        at += ports
    return voyages


def _is_national(draft: Draft) -> bool:
    place, _ = NATIONAL.get(draft.product or "", (None, None))
    return [route_of(option) for option in draft.options] == [(place, place)]


def _as_shown(voyage: str, option: DraftOption, context: Context) -> str:
    if option.load and option.load == option.discharge and option.unit is Unit.EUR_PER_100_LITRES:
        return f"Ex {context.vocabulary.places.label(option.load)}"
    return voyage if any(route_of(option)) else ""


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
    """Whether no word of a name could be read as something else. A name like "Diesel 2" needs quotes."""
    line = Line(name)
    has_keyword = any(is_grammar(word.text) and not is_one_of(word.text, "filler") for word in line.words)
    return not has_keyword and not take_mentions(line, context.vocabulary)
