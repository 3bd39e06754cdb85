"""Chooses the next step of a deal that is being written, and the answers that its buttons offer."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import chain, islice, zip_longest

from bot.desk import access
from bot.desk.deals import coverage, deal_drafts, typos, unsubmitted
from bot.desk.deals.deal_drafts import PATIENCE, DraftState, StoredDraft
from bot.desk.desk import Desk
from bot.dialogs.turn import Turn
from bot.reading import line
from bot.reading.draft import Context, Draft, DraftOption, Question, Topic
from bot.views import draft_card
from engine.deal import Deal
from engine.report import Cell, Report
from engine.rows import ANYWHERE
from engine.vocabulary import fold
from notifiers.message import Message
from storage import conversations, deals

MOST_CHOICES = 8
AMENDING = timedelta(minutes=30)  # after that, a whole line is a new deal and replaces none


def present(turn: Turn, stored: StoredDraft, state: DraftState | None = None, *, below: bool = False) -> None:
    """Shows the draft's next step, and takes what is typed next as the answer to it."""
    stored.state = state or stored.state
    turn.show(stored.card, next_step(turn.desk, stored), below=below)
    await_answer(turn, stored)


def await_answer(turn: Turn, stored: StoredDraft) -> None:
    turn.expect(f"answer {stored.id}", AMENDING if stored.state.amends else PATIENCE)


def next_step(desk: Desk, stored: StoredDraft) -> Message:
    """Moves the draft on to its open question, or its card, and stores it. Older buttons stop working."""
    stored.step += 1
    conversations.note_draft_shown(desk.tx, stored.person_id, stored.id)
    stored.state = unsubmitted.with_recall(desk, stored)
    state, context = stored.state, desk.context
    asking = line.questions(state.draft, context)
    if state.topic:
        on_topic = [question for question in asking if question.topic == state.topic]
        asking = on_topic or [line.question(state.draft, state.topic, context)]
    return _question(desk, stored, asking[0]) if asking else _card(desk, stored)


def _question(desk: Desk, stored: StoredDraft, question: Question) -> Message:
    state, topic = stored.state, question.topic
    is_doubt = question in state.draft.doubts
    offered = question.choices if is_doubt else [*_usual(desk, state.draft, topic), *question.choices]
    choices = list(dict.fromkeys(offered))[:MOST_CHOICES]
    offers = tuple((topic, choice) for choice in choices)
    deal_drafts.save(desk, stored, replace(state, needs_a_look=True, topic=topic, choices=offers))
    return draft_card.question(desk, stored, question.text)


def _usual(desk: Desk, draft: Draft, topic: Topic) -> Iterator[str]:
    """The member's own habits come first, then what the desk's reports cover."""
    person, company = access.member(desk)
    context, reports = desk.context, [sitting.report for sitting in desk.sittings]
    if topic in ("product", "route", "quantity", "counterparty", "vessel"):
        latest = deals.latest_of(desk.tx, person.id, company.key, 30)
        past = (line.draft_of(record.deal.terms) for record in latest)
        habits = Counter(filter(None, (line.written(old, topic, context) for old in past)))
        usual = [text for text, _ in habits.most_common(4) if len(text) <= 40]
        yield from _products(context, draft, reports, usual) if topic == "product" else usual
    if topic == "route" and len(draft.options) < 2:
        yield from _routes(context, draft, reports)
    if topic == "counterparty":
        yield from (name for name in context.companies if fold(name) != company.key)


def _products(context: Context, draft: Draft, reports: Sequence[Report], usual: list[str]) -> list[str]:
    """The products that a report has for the voyage and a cargo of this order, or failing that for any."""
    names, size = context.vocabulary.products, draft.quantity
    rows = [(report, cell) for report in reports for cell, row in report.rows.items() if row.takes_deals]
    voyages = [
        (option.load, option.discharge) for option in draft.options if option.load and option.discharge
    ]
    routes = {(r.id, route) for r in reports for voyage in voyages for route, _ in r.routes_for(*voyage)}
    rows = [(report, cell) for report, cell in rows if (report.id, cell.route) in routes] or rows
    sized = [
        (r, cell) for r, cell in rows if size and coverage.is_of_its_order(size, r.volume_of(cell.route))
    ]
    groups = dict.fromkeys(report.group[cell.product].includes for report, cell in sized or rows)
    fitting = [names.label(id_) for id_ in chain.from_iterable(zip_longest(*groups)) if id_]
    return [*(text for text in usual if text in fitting or not (voyages or size)), *fitting]


def _routes(context: Context, draft: Draft, reports: Sequence[Report]) -> Iterator[str]:
    """The routes, of the hundreds, that suit what has been said: the product, the size, and either port."""
    said, places = next(iter(draft.options), DraftOption()), context.vocabulary.places

    def voyages(report: Report) -> Iterator[str]:
        for cell, row in report.rows.items():
            route, ends = report.route[cell.route], []
            if not row.takes_deals or draft.product not in report.group[cell.product].includes:
                continue
            for port, names in (
                (said.load, route.load or route.within[:1]),
                (said.discharge, route.discharge or route.within[:1]),
            ):
                members = [*names, *(member for name in names for member in report.areas.get(name, ()))]
                usual = next((name for name in members if name in places), None)
                ends.append((port if port in report.places(names) else None) if port else usual)
            load, discharge = ends
            size_fits = draft.quantity is None or draft.quantity in report.volume_of(route.id)
            if load and ANYWHERE in route.discharge:
                yield f"ex {places.label(load)}"
            elif load and discharge and size_fits:
                yield f"{places.label(load)}-{places.label(discharge)}"

    return filter(None, chain.from_iterable(zip_longest(*(islice(voyages(r), 40) for r in reports))))


def _card(desk: Desk, stored: StoredDraft) -> Message:
    state, terms = stored.state, stored.state.terms
    ref = state.amends[0] if state.amends else ""
    deal = Deal(ref, desk.at, access.member(desk)[1].name, terms, traded_at=state.when_traded(desk))
    found = coverage.covers(desk, deal)
    if fitting := coverage.choices(deal, found):
        deal_drafts.save(desk, stored, replace(state, needs_a_look=True, topic=None, choices=()))
        return draft_card.which_rate(desk, stored, *fitting)
    far = typos.far_prices(desk, found)
    choices: tuple[tuple[Topic, str], ...] = ()
    if any(far.values()):
        options = (replace(o, price=far.get(n) or typos.tidy(o.price)) for n, o in enumerate(terms.options))
        corrected = line.draft_of(replace(terms, options=tuple(options)))
        choices = (("price", line.written(corrected, "price", desk.context)),)
    card, has_warning = draft_card.card(desk, stored, deal, found, far)
    deal_drafts.save(desk, stored, replace(state, needs_a_look=has_warning, topic=None, choices=choices))
    return card


def open_row(desk: Desk, stored: StoredDraft) -> tuple[int, Report, list[Cell]] | None:
    deal = Deal("", desk.at, access.member(desk)[1].name, stored.state.terms)
    return coverage.choices(deal, coverage.covers(desk, deal))
