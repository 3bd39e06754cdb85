"""Lays what a text states over a draft: an empty one, or one that is being answered or amended."""

import re
from dataclasses import replace

from bot.reading.draft import Context, Draft, DraftOption, Topic
from bot.reading.line.company_names import company_names
from bot.reading.line.corrections import as_meant, with_corrections
from bot.reading.line.grammar import is_one_of, pattern, plain
from bot.reading.line.names import Name
from bot.reading.line.open_questions import question
from bot.reading.line.options import options_after, route_of, usual_unit
from bot.reading.line.parties import resolve_companies
from bot.reading.line.statement import Statement, scan
from bot.reading.line.text import Line, asking, cited, tidy
from bot.reading.line.trades import with_usual_cargo
from bot.reading.plain_names import LONGEST_NAME
from engine.deal import Kind, Unit, measure_of
from engine.errors import BadInput
from engine.measures import in_words, usual_name
from engine.vocabulary import fold

_REPEAT = r"(?:<same_again>|<same>(?=,?[ ](?:<with>|<but>)))(?:[\s,;:!]|[.-](?!\d))*"


def read_line(text: str, context: Context, kind: Kind = Kind.DEAL) -> Draft:
    """The draft of one deal, bid or offer. `kind` holds unless the text names another."""
    return amended(Draft(kind), text, context)


@with_corrections
def amended(draft: Draft, text: str, context: Context) -> Draft:
    """The draft with whatever the text states in place of what it had."""
    stated = scan(text, context)
    is_lump_sum = any(option.unit and option.unit.is_lump_sum for option in draft.options)
    if is_lump_sum and stated.quantity and not stated.quantity.measure and not stated.prices:
        amount = stated.quantity.amount
        doubts = (
            asking(
                "quantity",
                f"Is {amount} the quantity or the lump sum? Type the tonnes.",
                [f"{amount} t", f"{draft.quantity or amount} t"],
            ),
            asking("price", "What is the price? Type it like 9000 lump sum.", [f"{amount} lump sum"]),
        )
        stated = replace(stated, quantity=None, doubts=stated.doubts + doubts)
    return _overlaid(draft, stated, context, afresh=False)


def answer(draft: Draft, topic: Topic, text: str, context: Context) -> Draft:
    """The draft with a reply to one topic. A reply that is of no use, and suggests nothing, is BadInput."""
    text = as_meant(draft, tidy(text), context)
    if topic == "vessel":
        stated = _vessel_reply(text)
    elif topic == "counterparty":
        stated = _counterparty_reply(text, context)
    else:
        stated = scan(text, context, about=topic)
    is_unit_alone = topic == "price" and not stated.prices and not stated.doubts
    if topic not in stated.topics or (is_unit_alone and not any(option.price for option in draft.options)):
        cause = (
            f"I cannot read {cited(text)} as the {topic.replace('_', ' ')}." if text else "That was empty."
        )
        raise BadInput(f"{cause} {question(draft, topic, context).text}")
    answered = _overlaid(draft, stated, context, afresh=True)
    for doubt in answered.doubts:
        if doubt.topic == topic and not doubt.choices:
            raise BadInput(doubt.text)
    return answered


def doubted(draft: Draft, topic: Topic, text: str, context: Context) -> Draft:
    """The draft as `answer` gives it, except that unusable text becomes a question: nobody can retype it."""
    try:
        read = answer(draft, topic, text, context)
    except BadInput as error:
        return replace(draft, doubts=(*draft.doubts, asking(topic, str(error))))
    # Only the names were in doubt. The prices were given for these very routes.
    return replace(read, options=draft.options) if read.doubts else read


def repeats_last(text: str) -> str | None:
    """The text that follows "same again", or None if the text does not start so."""
    text = tidy(text)
    match = pattern(_REPEAT).match(plain(text))
    return text[match.end() :] if match else None


def _vessel_reply(text: str) -> Statement:
    if is_one_of(text, "nothing"):
        return Statement(vessel="")
    label = pattern(r"<vessel>[.:]?[ ](?=\S)").match(plain(text))
    name = " ".join(text[label.end() if label else 0 :].split()).strip('"“”„ ')
    if len(name) > LONGEST_NAME:
        raise BadInput(f"A vessel's name has at most {LONGEST_NAME} characters. Type it again, or none.")
    return Statement(vessel=name if fold(name) else None)


def _counterparty_reply(text: str, context: Context) -> Statement:
    """Here the whole text is a name or two, even if it holds ports, products or figures."""
    panel, text = company_names(tuple(context.companies)), " ".join(text.split())
    if is_one_of(text.rstrip(".!"), "not_known"):
        return Statement(withheld=True)
    if pattern("<withheld>|<secret>").search(plain(text)) and not panel.called(text):
        stated = scan(text, context, about="counterparty")
        if stated.withheld:
            return Statement(withheld=True)
    if ship := pattern(r'(?<="),[ ](?=vessel[ ][^"]+$)').search(plain(text)):
        vessel = _vessel_reply(text[ship.end() :]).vessel
        return replace(_counterparty_reply(text[: ship.start()], context), vessel=vessel)
    label = None if panel.called(text) else pattern(r"(?:<with>|(?P<two><between>)):?[ ]").match(plain(text))
    line = Line(text[label.end() if label else 0 :])
    if is_one_of(line.text, "nothing") or not re.search(r"[^\W\d_]", line.text):
        return Statement()
    whole = _name(line.text)
    names, wants_two = [whole], bool(label and label["two"])
    links = [] if whole.literal or panel.called(line.text) else list(line.find(r"[ ]<and>[ ]|~[/,]~"))
    pairs = [[_name(line.text[: link.start()]), _name(line.text[link.end() :])] for link in links[:5]]
    pairs = [pair for pair in pairs if not any('"' in plain(name.text) for name in pair)]
    if pairs:
        known = [sum(name.literal or bool(panel.called(name.text)) for name in pair) for pair in pairs]
        pair = pairs[known.index(max(known))]
        if wants_two or max(known):
            names = pair
        else:
            choices = [f'"{line.text}"', " and ".join(f'"{name.text}"' for name in pair)]
            text = f"Is {cited(line.text)} one company or two? Put each name in quotes."
            line.doubt("counterparty", text, choices)
    companies = resolve_companies(line, panel, names, wants_two=wants_two)
    return Statement(counterparties=companies, doubts=tuple(line.doubts.values()))


def _name(text: str) -> Name:
    is_quoted = re.fullmatch(r'"[^"]+"', plain(text)) is not None
    return Name(0, len(text), text[1:-1].strip() if is_quoted else text, literal=is_quoted)


def _overlaid(draft: Draft, stated: Statement, context: Context, *, afresh: bool) -> Draft:
    stated = _without_overruled_assumptions(draft, stated)
    topics = stated.topics
    options, doubt = options_after(draft, stated, context, afresh=afresh)
    doubts = [earlier for earlier in draft.doubts if earlier.topic not in topics] + list(stated.doubts)
    if doubt:
        doubts = [other for other in doubts if other.topic != doubt.topic] + [doubt]
    place = stated.voyages.lone_place
    if place and not any(any(route_of(option)) for option in options):
        name = context.vocabulary.places.label(place)
        text = f"I see only one port, {name}. Type both, like {context.example.voyage}."
        doubts.append(asking("route", text, [f"from {name}", f"to {name}", f"cross {name}"]))
    unread = tuple(dict.fromkeys(draft.unread + stated.unread))
    kind = stated.kind or draft.kind
    draft = replace(draft, kind=kind, options=options, doubts=tuple(doubts), unread=unread, **stated.details)
    if "product" in topics:
        draft = replace(draft, product=stated.product)
    if "quantity" in topics:
        amount, measure = stated.quantity or (None, None)
        draft = replace(draft, quantity=amount, measure=measure)
    if "load_date" in topics:
        first_day, last_day = stated.laycan or (None, None)
        draft = replace(draft, load_date=first_day, load_until=last_day)
    if "counterparty" in topics:
        first, second, *_ = (*stated.counterparties, None, None)
        draft = replace(draft, counterparty=first, second_counterparty=second, withheld=stated.withheld)
    if "vessel" in topics:
        draft = replace(draft, vessel=stated.vessel or None)
    is_freight = any(option.price and option.unit is not Unit.USD_PER_DAY for option in options)
    if stated.time_charter or (draft.time_charter and not is_freight):
        unpriced = tuple(DraftOption(*route_of(option)) for option in options)
        return replace(draft, options=unpriced, time_charter=True)
    assumed = (*(topic for topic in draft.assumed if topic not in topics), *stated.assumed)
    draft = replace(draft, assumed=assumed, time_charter=False)
    if "product" in set(assumed) - topics and topics & {"route", "quantity"}:  # it rested on those
        draft = replace(draft, product=None, assumed=tuple(t for t in assumed if t != "product"))
    return with_usual_cargo(_measured(draft, context), context)


def _without_overruled_assumptions(draft: Draft, stated: Statement) -> Statement:
    """A route code's usual size and cargo never replace those that were typed."""
    if "product" in stated.assumed and draft.product and "product" not in draft.assumed:
        stated = replace(stated, product=None)
    if "quantity" in stated.assumed and draft.quantity and "quantity" not in draft.assumed:
        stated = replace(stated, quantity=None)
    return replace(stated, assumed=tuple(topic for topic in stated.assumed if topic in stated.topics))


def _measured(draft: Draft, context: Context) -> Draft:
    """The price's unit says what the quantity counts. A density is never assumed."""
    units = [unit for o in draft.options if (unit := o.unit or usual_unit(route_of(o), context))]
    if draft.quantity is None or not units:
        return draft
    measure = measure_of(units)
    if usual_name(draft.measure or measure) == usual_name(measure):
        return replace(draft, measure=measure)
    if measure == "m³" and draft.measure == "t":
        text = "A price per 100 litres needs a volume, and I do not convert tonnes. Type it like 90 cbm."
    else:
        given = "tonnes" if draft.measure == "t" else draft.measure
        like = f", like {context.example.quantity}" if context.example.unit.measure == measure else ""
        counted = in_words(measure)
        text = (
            f"This freight is counted in {counted}, and I do not convert {given}. Type the {counted}{like}."
        )
    return replace(draft, quantity=None, measure=None, doubts=(*draft.doubts, asking("quantity", text)))
