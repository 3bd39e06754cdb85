"""A member pastes several deals, or sends a file. Each is a draft, and one button submits those that are ready."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from bot.desk import access
from bot.desk.deals import deal_drafts, reporting
from bot.desk.deals.deal_drafts import DraftState, StoredDraft
from bot.desk.deals.known_rows import known_rows
from bot.desk.desk import Desk
from bot.dialogs.member import prompts
from bot.dialogs.member.uploads import Sent
from bot.dialogs.turn import Turn, command
from bot.incoming import Answer, Incoming
from bot.reading import line
from bot.reading.draft import Draft
from bot.views import deal_card
from engine.deal import Deal
from engine.errors import BadInput
from notifiers import mailing, words
from notifiers.message import Button, Buttons, Message, heading
from storage import conversations, outbox, panel, timers
from storage.conversations import Submitting

MOST_PASTED = 20
MOST_PROBLEMS = 20
TIMER = "submit-all"
AT_ONCE = 5  # deals. A longer list goes one by one, and other members are answered in between


def from_list(turn: Turn, found: Sequence[Draft]) -> None:
    if len(found) > MOST_PASTED:
        raise BadInput(
            f"That is {len(found)} deals, and a message can hold {MOST_PASTED}. Send them as a file."
        )
    drafts = [deal_drafts.begin(turn.desk, DraftState(draft)) for draft in found]
    for stored in drafts:
        turn.send(prompts.next_step(turn.desk, stored), stored.card)
    turn.say(
        f"I read {len(drafts)} deals. Check each card above.",
        "Submit all sends those that are ready. Then I ask about the others.",
        buttons=[_make_batch(turn.desk, drafts)],
    )


def from_file(turn: Turn, sent: Sent, lead: str | None, buttons: Buttons) -> int | None:
    """Makes a draft of each new deal, and gives the number of their batch."""
    desk = turn.desk
    access.member(desk)
    assert sent.reading
    drafts, lines, known = [], [], []
    for deal, row in zip(sent.reading.rows, known_rows(desk, sent.reading.rows), strict=True):
        if row.submitted:
            known.append(row.submitted.ref)
            continue
        state = DraftState(_draft(turn, deal), traded_at=deal.traded_at).knowing(row)
        stored = deal_drafts.begin(desk, state)
        drafts.append(stored)
        view = prompts.next_step(desk, stored)
        read = ", ".join(line.card_lines(state.draft, desk.context))
        # A row with a question or a warning gets a card of its own, so that it cannot slip through.
        if stored.state.needs_a_look:
            turn.send(view, stored.card)
            read += " ⚠ see its card"
        lines.append(f"{deal.ref}: {read}")
    problems = [str(p) if p.line else f"{p.ref}: {p.text}" for p in sent.reading.problems]
    if len(problems) > MOST_PROBLEMS:
        problems[MOST_PROBLEMS:] = [f"… and {len(problems) - MOST_PROBLEMS} more."]
    amended = sum(stored.state.amends is not None for stored in drafts)
    changes = f" and {words.some(amended, 'amendment')}" if amended else ""
    turn.say(
        heading(f"{sent.name}: {words.some(len(drafts) - amended, 'new deal')}{changes}"),
        lead,
        "\n".join(lines),
        f"Submitted before, so not added again: {', '.join(known)}." if known else None,
        heading("Not read") if problems else None,
        "\n".join(problems),
        "\n".join(sent.reading.notes),
        buttons=[_make_batch(desk, drafts) if drafts else [], *buttons],
    )
    return drafts[0].id if drafts else None


def cancel(turn: Turn, first: int) -> None:
    """Closes the open drafts of a file that is about to be read again."""
    for stored in deal_drafts.open_in_batch(turn.desk, first):
        _cancel(turn, stored)


def _cancel(turn: Turn, stored: StoredDraft) -> None:
    deal_drafts.cancel(turn.desk, stored)
    mailing.redraw(turn.desk.tx, stored.card, lambda _: Message.of("Cancelled. Nothing was reported."))


@command("batch submit", "member")
def batch(turn: Turn, text: str) -> None:
    desk = turn.desk
    person = access.known(desk)
    if not (found := re.fullmatch(r"(submit|cancel)(?: (\d{1,15}))?", text)):
        raise BadInput("Type: batch submit, or batch cancel.")
    latest = deal_drafts.latest(desk)
    drafts = deal_drafts.open_in_batch(desk, int(found[2] or (latest and latest.state.batch) or 0))
    if not drafts:
        raise BadInput("None of those cards is open any more. Type mydeals to see your deals.")
    if found[1] == "cancel":
        for stored in drafts:
            _cancel(turn, deal_drafts.act_for(desk, stored))
        return turn.say(heading("Cancelled"))
    ids, first = tuple(stored.id for stored in drafts), drafts[0].state.batch or 0
    if is_long := len(ids) > AT_ONCE:
        turn.answer = Answer(note="I am submitting them. The list follows.")
    whole = Submitting(first, ids, desk.at, desk.tx.actor, turn.chat, turn.incoming.user, turn.tapped)
    return _submit_some(turn, person.id, whole, 1 if is_long else len(ids))


def is_unfinished(desk: Desk, person_id: int) -> bool:
    return conversations.submitting(desk.tx, person_id) is not None


def bring_forward(desk: Desk, cutoff: datetime) -> None:
    """A list whose step failed waits to be tried again. It is due at once if it was submitted by the cutoff."""
    for timer in timers.later_than(desk.tx, TIMER, cutoff):
        if (rest := conversations.submitting(desk.tx, int(timer.subject))) and rest.at <= cutoff:
            timers.start_by(desk.tx, TIMER, timer.subject, rest.at)


def go_on(desk: Desk, person_id: str) -> None:
    """Submits the next deal of a list, as the person who asked and at the moment that they did."""
    tx, id_ = desk.tx, int(person_id)
    if (rest := conversations.submitting(tx, id_)) is None:
        return
    chat, account = rest.chat, panel.user(tx, rest.chat.platform, rest.user)[0]
    theirs = Desk(replace(tx, actor=rest.actor), desk.agency, panel.person(tx, id_), rest.at)
    asked = Incoming(chat.platform, "", "tap" if rest.tapped else "text", chat.id, rest.user, {})
    turn = Turn(theirs, asked, account, chat)
    try:
        with tx.savepoint():
            _submit_some(turn, id_, rest, 1)
    except BadInput as refusal:
        conversations.store_submitting(tx, id_, None)
        _sum_up(turn, rest, f"I did not submit the other {len(rest.waiting)}. {refusal}")


def show_next(turn: Turn, batch: int | None) -> None:
    """Shows the next card of the batch that needs a look, so that typing answers that one."""
    waiting = deal_drafts.open_in_batch(turn.desk, batch) if batch else []
    if stored := next((stored for stored in waiting if stored.state.needs_a_look), None):
        prompts.present(turn, deal_drafts.act_for(turn.desk, stored), below=True)


def _submit_some(turn: Turn, person_id: int, rest: Submitting, count: int) -> None:
    desk = turn.desk
    results = [_submit(turn, deal_drafts.find(desk, str(id_))) for id_ in rest.waiting[:count]]
    receipts, left = (*rest.receipts, *filter(None, results)), rest.left + results.count(None)
    rest = replace(rest, waiting=rest.waiting[count:], receipts=receipts, left=left)
    conversations.store_submitting(desk.tx, person_id, rest if rest.waiting else None)
    if rest.waiting:
        timers.start_by(desk.tx, TIMER, str(person_id), rest.at)
    else:
        _sum_up(turn, rest)
        show_next(turn, rest.batch)


def _sum_up(turn: Turn, done: Submitting, refusal: str | None = None) -> None:
    title = heading(f"Submitted {words.some(len(done.receipts), 'deal')}")
    waiting = f"{words.some(done.left, 'deal')} with a question or a warning: submit each from its own card."
    turn.say(title, "\n".join(done.receipts), waiting if done.left else None, refusal)


def _submit(turn: Turn, stored: StoredDraft) -> str | None:
    desk, state = turn.desk, stored.state
    if state.needs_a_look:
        return None
    # The earlier ones of the batch may have made this a repeat, or its price a far one.
    deal_drafts.catch_up(desk, stored)
    view = prompts.next_step(desk, stored)
    if stored.state.needs_a_look:
        turn.show(stored.card, view)
        return None
    record, _ = reporting.submit(desk, state.terms, origin=state.origin, traded_at=state.when_traded(desk))
    deal_drafts.close(desk, stored, record)
    if outbox.holders(desk.tx, stored.card):
        receipt = deal_card.card(desk, record, access.known(desk), "Received")
        mailing.show(desk.tx, turn.chat, receipt, stored.card, in_place=True, becomes=deal_card.key(record))
    return f"{deal_card.summary(desk, record)}. {deal_card.standing(desk, record)}"


def _make_batch(desk: Desk, drafts: Sequence[StoredDraft]) -> list[Button]:
    """Ties the drafts together, and gives the buttons that act on them all."""
    first = drafts[0].id
    for stored in drafts:
        deal_drafts.save(desk, stored, replace(stored.state, batch=first))
    return [
        Button("Submit all", f"batch submit {first}", "primary"),
        Button("Cancel all", f"batch cancel {first}"),
    ]


def _draft(turn: Turn, deal: Deal) -> Draft:
    """The names go through the line reader too, so that a typo is asked about as it is in chat."""
    draft, context = line.draft_of(deal.terms), turn.desk.context
    vocabulary, options = context.vocabulary, deal.terms.options
    if deal.terms.product not in vocabulary.products:
        draft = line.doubted(draft, "product", deal.terms.product, context)
    if any(place not in vocabulary.places for option in options for place in (option.load, option.discharge)):
        draft = line.doubted(draft, "route", ", ".join(f"{o.load}-{o.discharge}" for o in options), context)
    if named := deal.terms.counterparties:
        text = f"between {' and '.join(named)}" if len(named) > 1 else named[0]
        draft = line.doubted(draft, "counterparty", text, context)
    return draft
