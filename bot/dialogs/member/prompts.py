"""What a member sees while writing a deal: a question, the card, or the form."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import chain, islice, zip_longest

from bot.desk import access
from bot.desk.deals import confirming, coverage, reporting, slips
from bot.desk.desk import Desk
from bot.dialogs.member import deal_drafts
from bot.dialogs.member.deal_drafts import State, StoredDraft
from bot.dialogs.turn import Turn
from bot.reading import line
from bot.reading.draft import Context, Draft, DraftOption, Question, Topic
from engine.deal import Deal, Kind, Terms
from engine.errors import BadInput
from engine.report import Cell, Report
from engine.rows import ANYWHERE
from engine.vocabulary import fold
from notifiers import words
from notifiers.message import Button, Field, Form, Message, heading
from storage import deals
from storage.deals import Record

LABELS: dict[Topic, str] = {
    "product": "Product",
    "route": "Route",
    "quantity": "Quantity",
    "price": "Price",
    "load_date": "Load date",
    "counterparty": "Counterparty",
    "vessel": "Vessel",
}
HINTS: dict[Topic, str] = {
    "product": "Like gasoil",
    "route": "Like Rotterdam-Antwerp. Put commas between several options",
    "quantity": "In tonnes, like 2500",
    "price": "Like 3.55 or CHF 41. One for each route",
    "load_date": "Day first, like 18/01, or tomorrow",
    "counterparty": "A broker names both, like Bootes and Cygnus",
    "vessel": "",
}
MOST_CHOICES = 8
PATIENCE = timedelta(days=4)  # a half-written deal waits over a weekend
AMENDING = timedelta(minutes=30)  # after that, a whole line is a new deal and replaces none


def present(turn: Turn, sheet: StoredDraft, state: State | None = None, *, below: bool = False) -> None:
    """Show the draft's next step, and take what is typed next as the answer to it."""
    sheet.save(state or sheet.state)
    turn.show(sheet.card, next_view(turn.desk, sheet), below=below)
    await_answer(turn, sheet)


def await_answer(turn: Turn, sheet: StoredDraft) -> None:
    turn.expect(f"answer {sheet.row.id}", AMENDING if sheet.state.amends else PATIENCE)


def next_view(desk: Desk, sheet: StoredDraft) -> Message:
    """The open question, or the card. This is a new step: older buttons stop working."""
    sheet.row.step += 1
    deal_drafts.note_shown(desk, sheet)
    state, context = sheet.state, desk.context
    asking = line.questions(state.draft, context)
    if state.topic:
        asking = [q for q in asking if q.topic == state.topic] or [
            line.question(state.draft, state.topic, context)
        ]
    return _question(desk, sheet, asking[0]) if asking else _card(desk, sheet)


def edit_menu(desk: Desk, sheet: StoredDraft) -> Message:
    topics = [Button(label, f"edit {sheet.token} {topic}") for topic, label in LABELS.items()]
    return Message.of(
        so_far(sheet.state.draft, desk.context),
        "What do you want to change? You can also just type the new value.",
        buttons=[*rows(topics), [Button("Back", f"review {sheet.token}")]],
    )


def form(draft: Draft, token: str, context: Context) -> Form:
    optional = ("vessel",) if draft.kind is Kind.DEAL else ("vessel", "counterparty")
    fields = (
        Field(topic, label, HINTS[topic], line.written(draft, topic, context), required=topic not in optional)
        for topic, label in LABELS.items()
    )
    return Form(
        f"Report {'an' if draft.kind is Kind.OFFER else 'a'} {draft.kind}", f"form {token}", tuple(fields)
    )


def so_far(draft: Draft, context: Context) -> str:
    return "\n".join(line.card_lines(draft, context))


def rows(buttons: Sequence[Button]) -> list[Sequence[Button]]:
    """As many to a row as a phone shows whole."""
    longest = max((len(button.label) for button in buttons), default=0)
    across = 3 if longest <= 10 else 2 if longest <= 19 else 1
    return [buttons[start : start + across] for start in range(0, len(buttons), across)]


def _question(desk: Desk, sheet: StoredDraft, question: Question) -> Message:
    state, topic = sheet.state, question.topic
    is_doubt = question in state.draft.doubts
    offered = question.choices if is_doubt else [*_usual(desk, state.draft, topic), *question.choices]
    choices = list(dict.fromkeys(offered))[:MOST_CHOICES]
    sheet.save(
        replace(state, needs_a_look=True, topic=topic, choices=tuple((topic, choice) for choice in choices))
    )
    buttons = [Button(choice[:60], f"pick {sheet.token} {n}") for n, choice in enumerate(choices)]
    leave = [Button("Back", f"back {sheet.token}")] if state.trail else []
    leave.append(Button("Cancel", f"cancel {sheet.row.id}"))
    return Message.of(so_far(state.draft, desk.context), question.text, buttons=[*rows(buttons), leave])


def _usual(desk: Desk, draft: Draft, topic: Topic) -> Iterator[str]:
    """The member's own habits first, then what the desk's reports cover."""
    person, company = access.member(desk)
    context, reports = desk.context, [sitting.report for sitting in desk.sittings]
    if topic in ("product", "route", "quantity", "counterparty", "vessel"):
        past = (
            line.draft_of(record.deal.terms)
            for record in deals.latest_of(desk.tx, person.id, company.key, 30)
        )
        habits = Counter(filter(None, (line.written(old, topic, context) for old in past)))
        yield from (text for text, _ in habits.most_common(4) if len(text) <= 40)
    if topic == "product":
        groups = [group.includes for report in reports for group in report.products]
        ids = (includes[n] for n in range(3) for includes in groups if n < len(includes))
        yield from map(context.vocabulary.products.label, ids)
    if topic == "route" and len(draft.options) < 2:
        yield from _routes(context, draft, reports)
    if topic == "counterparty":
        yield from (name for name in context.companies if fold(name) != company.key)


def _routes(context: Context, draft: Draft, reports: Sequence[Report]) -> Iterator[str]:
    """Of the hundreds, those that suit what has been said: the product, the size, and either port."""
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
            if ANYWHERE in route.discharge and ends[0]:
                yield f"ex {places.label(ends[0])}"
            elif (
                ends[0]
                and ends[1]
                and (draft.quantity is None or draft.quantity in report.volume_of(route.id))
            ):
                yield f"{places.label(ends[0])}-{places.label(ends[1])}"

    return filter(None, chain.from_iterable(zip_longest(*(islice(voyages(r), 40) for r in reports))))


def _card(desk: Desk, sheet: StoredDraft) -> Message:
    state, context, token = sheet.state, desk.context, sheet.token
    _, company = access.member(desk)
    terms = state.terms
    ref = state.amends[0] if state.amends else ""
    deal = Deal(ref, desk.at, company.name, terms, traded_at=state.when_traded(desk))
    found = coverage.covers(desk, deal)
    if fitting := coverage.choices(deal, found):
        return _which_row(desk, sheet, *fitting)
    far = slips.far_prices(desk, found)
    notes = [_far(terms.options[price.option].price, price.meant) for price in far]
    extra, choices = [], []
    if meant := {price.option: price.meant for price in far if price.meant}:
        options = (replace(o, price=meant.get(n, slips.tidy(o.price))) for n, o in enumerate(terms.options))
        fixed = line.draft_of(replace(terms, options=tuple(options)))
        choices.append(line.written(fixed, "price", context))
        extra.append(Button(f"Use {'/'.join(f'{p:f}' for p in meant.values())}"[:60], f"pick {token} 0"))
    notes += _warnings(desk, state, deal)
    if state.amends and state.file_ref:
        extra.append(Button("New deal", f"submit {token} new"))
    if not state.amends and (first := reporting.twin(desk, terms)):
        notes.append(_repeat(desk, first, terms))
        label = "Another load" if coverage.may_repeat(found) else "Second barge"
        extra.append(Button(label, f"submit {token} second"))
    if not any(cover.counts for cover in found):
        reason = found[0].reason if found else None
        why = words.REASON[reason] if reason else "none covers this product and route"
        notes.append(f"It would be stored, but no report would count it: {why}.")
    offered: tuple[tuple[Topic, str], ...] = tuple(("price", choice) for choice in choices)
    sheet.save(replace(state, needs_a_look=bool(notes), topic=None, choices=offered))
    if state.amends:
        title = f"Amend {state.amends[0]} to this?"
    else:
        title = f"Is this right, for {company.name}?" if state.on_behalf_of else "Is this right?"
    main = [Button("Submit", f"submit {token}", "primary"), Button("Edit", f"edit {token}")]
    return Message.of(
        heading(title),
        so_far(state.draft, context),
        *(f"⚠ {note}" for note in notes),
        buttons=[extra, [*main, Button("Cancel", f"cancel {sheet.row.id}")]],
    )


def _warnings(desk: Desk, state: State, deal: Deal) -> Iterator[str]:
    if state.notice:
        yield state.notice
    if state.draft.unread:
        yield f"Not understood, and left out: {' '.join(state.draft.unread)[:300]}"
    if state.draft.failed:
        yield "It is marked as failed, so it cannot be submitted."
    if deal.terms.load_date < desk.context.today:
        yield "The load date has passed. Is it right?"
    try:
        reporting.check(desk, deal.terms, deal.traded_at)
    except BadInput as refusal:
        yield str(refusal)


def _repeat(desk: Desk, first: Record, terms: Terms) -> str:
    who = "Your company" if first.reporter_key == access.member(desk)[1].key else first.reporter
    if reporting.lifts_subjects(desk, first, terms):
        effect = "lifts its subjects"
    else:
        effect = "confirms that deal" if confirming.would_confirm(desk, first) else "adds nothing"
    return (
        f"{who} has reported these terms as {first.ref}. The same deal, or a second barge? Submit {effect}."
    )


def open_row(desk: Desk, sheet: StoredDraft) -> tuple[int, Report, list[Cell]] | None:
    deal = Deal("", desk.at, access.member(desk)[1].name, sheet.state.terms)
    return coverage.choices(deal, coverage.covers(desk, deal))


def _which_row(desk: Desk, sheet: StoredDraft, option: int, report: Report, cells: list[Cell]) -> Message:
    sheet.save(replace(sheet.state, needs_a_look=True, topic=None, choices=()))
    buttons = [
        [Button(report.name_of(cell)[:60], f"row {sheet.token} {n + 1}")] for n, cell in enumerate(cells)
    ]
    which = f" for route {option + 1}" if len(sheet.state.draft.options) > 1 else ""
    return Message.of(
        so_far(sheet.state.draft, desk.context),
        f"Several rates fit{which}. Which is it? Tap one, or type its place in the list, like: row 1",
        buttons=[
            *buttons,
            [Button("Edit", f"edit {sheet.token}"), Button("Cancel", f"cancel {sheet.row.id}")],
        ],
    )


def _far(price: Decimal, meant: Decimal | None) -> str:
    # It gives no level away: a member need not be a subscriber.
    ask = f"did you mean {meant:f}?" if meant else "is that right?"
    return f"{price:f}: {ask} It is far from recent prices. Submit keeps {price:f}."
