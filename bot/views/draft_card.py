"""What a member sees while writing a deal: a question, the card, or the form."""

from collections.abc import Iterator
from decimal import Decimal

from bot.desk import access
from bot.desk.deals import confirming, coverage, reporting
from bot.desk.deals.deal_drafts import StoredDraft
from bot.desk.desk import Desk
from bot.reading import line
from bot.reading.draft import Context, Draft, Topic
from bot.reading.line.days import write_date
from bot.reading.line.units import example_price
from bot.views.buttons import rows
from engine.deal import Deal, Kind, Terms
from engine.errors import BadInput
from engine.measures import in_words
from engine.report import Cell, Report
from notifiers.message import Button, Field, Form, Message, heading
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
    "product": "Like {example.product}",
    "route": "Like {example.route}. Put commas between several options",
    "quantity": "In {measure}, like {example.quantity}",
    "price": "Like {example.price} or {price}. One for each route",
    "load_date": "Day first, like 18/01, or tomorrow",
    "counterparty": "A broker names both, like Bootes and Cygnus. If you cannot say, type p&c",
    "vessel": "",
}


def question(desk: Desk, stored: StoredDraft, text: str) -> Message:
    choices = enumerate(choice for _, choice in stored.state.choices)
    buttons = [Button(choice[:60], f"pick {stored.token} {n}") for n, choice in choices]
    back = [Button("Back", f"back {stored.token}")] if stored.state.trail else []
    return Message.of(so_far(desk, stored), text, buttons=[*rows(buttons), [*back, _cancel(stored)]])


def which_rate(desk: Desk, stored: StoredDraft, option: int, report: Report, cells: list[Cell]) -> Message:
    names = enumerate(map(report.name_of, cells), 1)
    buttons = [[Button(name[:60], f"row {stored.token} {n}")] for n, name in names]
    which = f" for route {option + 1}" if len(stored.state.draft.options) > 1 else ""
    return Message.of(
        so_far(desk, stored),
        f"Several rates fit{which}. Which is it? Tap one, or type its place in the list, like: row 1",
        buttons=[*buttons, [Button("Edit", f"edit {stored.token}"), _cancel(stored)]],
    )


def card(
    desk: Desk, stored: StoredDraft, deal: Deal, found: list[coverage.Cover], far: dict[int, Decimal | None]
) -> tuple[Message, bool]:
    """The card that asks whether to submit the deal, and whether it carries a warning."""
    state, token, terms, extra = stored.state, stored.token, deal.terms, []
    notes = [_far(terms.options[option].price, meant) for option, meant in far.items()]
    notes += _warnings(desk, stored, deal)
    if prices := [f"{meant:f}" for meant in far.values() if meant]:
        extra.append(Button(f"Use {'/'.join(prices)}"[:60], f"pick {token} 0"))
    if state.amends and state.file_ref:
        extra.append(Button("New deal", f"submit {token} new"))
    if not state.amends and (first := reporting.twin(desk, terms)):
        notes.append(_repeat(desk, first, terms, coverage.lot_of(found)))
        label = "Another load" if coverage.may_repeat(found) else f"Second {coverage.lot_of(found)}"
        extra.append(Button(label, f"submit {token} second"))
    if not any(cover.counts for cover in found):
        notes.append(_uncounted(coverage.worth_naming(deal, found)))
    if state.amends:
        title = f"Amend {state.amends[0]} to this?"
    else:
        title = f"Is this right, for {deal.reporter}?" if state.on_behalf_of else "Is this right?"
    main = [Button("Submit", f"submit {token}", "primary"), Button("Edit", f"edit {token}"), _cancel(stored)]
    warnings = [f"⚠ {note}" for note in notes]
    if state.draft.withheld and not deal.is_quote:
        warnings.insert(0, "Nobody will be asked to confirm it, so it is one-sided.")
    return Message.of(heading(title), so_far(desk, stored), *warnings, buttons=[extra, main]), bool(notes)


def edit_menu(desk: Desk, stored: StoredDraft) -> Message:
    topics = [Button(label, f"edit {stored.token} {topic}") for topic, label in LABELS.items()]
    return Message.of(
        so_far(desk, stored),
        "What do you want to change? You can also just type the new value.",
        buttons=[*rows(topics), [Button("Back", f"review {stored.token}")]],
    )


def form(draft: Draft, token: str, context: Context) -> Form:
    optional = ("vessel",) if draft.kind is Kind.DEAL else ("vessel", "counterparty")
    example = context.example
    words = {"example": example, "measure": in_words(example.unit.measure), "price": example_price(example)}
    fields = (
        Field(
            topic,
            label,
            HINTS[topic].format(**words),
            line.written(draft, topic, context),
            required=topic not in optional,
        )
        for topic, label in LABELS.items()
    )
    title = "Report an offer" if draft.kind is Kind.OFFER else f"Report a {draft.kind}"
    return Form(title, f"form {token}", tuple(fields))


def _warnings(desk: Desk, stored: StoredDraft, deal: Deal) -> Iterator[str]:
    state = stored.state
    if state.notice:
        yield state.notice
    yield from line.card_notes(state.draft, desk.context)
    if state.draft.unread:
        yield f"Not understood, and left out: {' '.join(state.draft.unread)[:300]}"
    if state.draft.failed:
        yield "It is marked as failed, so it cannot be submitted."
    if state.written_on:
        yield (
            f"You forwarded a message of {write_date(state.written_on)}, so I counted its dates from that day. "
            "If you submit it, it counts as reported now."
        )
    if deal.terms.load_date < desk.day_acted:
        yield "The load date has passed. Is it right?"
    try:
        reporting.check(desk, deal.terms, deal.traded_at)
    except BadInput as refusal:
        yield str(refusal)


def _uncounted(found: list[coverage.Cover]) -> str:
    if not found:
        return "It would be stored, but no report would count it: none covers this product and route."
    reasons = (f"Not in {cover.sitting.report.title}: {cover.why_out}." for cover in found)
    return "\n".join(["It would be stored, but no report would count it.", *reasons])


def _repeat(desk: Desk, first: Record, terms: Terms, lot: str) -> str:
    who = "Your company" if first.reporter_key == access.member(desk)[1].key else first.reporter
    if reporting.lifts_subjects(desk, first, terms):
        effect = "marks that deal as fixed"
    else:
        effect = "confirms that deal" if confirming.would_confirm(desk, first) else "adds nothing"
    reported = f"{who} has reported these terms as {first.ref}."
    return f"{reported} The same deal, or a second {lot}? Submit {effect}."


def _far(price: Decimal, meant: Decimal | None) -> str:
    # It gives no level away: a member need not be a subscriber.
    ask = f"did you mean {meant:f}?" if meant else "is that right?"
    return f"{price:f}: {ask} It is far from recent prices. Submit keeps {price:f}."


def so_far(desk: Desk, stored: StoredDraft) -> str:
    return "\n".join(line.card_lines(stored.state.draft, desk.context))


def _cancel(stored: StoredDraft) -> Button:
    return Button("Cancel", f"cancel {stored.id}")
