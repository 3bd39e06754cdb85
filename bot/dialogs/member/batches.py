"""Several deals at once, pasted or in a file. Each is a draft, and one button submits those that are ready."""

import re
from collections.abc import Sequence
from dataclasses import replace

from bot.desk import access
from bot.desk.deals import cards, reporting
from bot.dialogs.member import deal_drafts, prompts
from bot.dialogs.member.deal_drafts import State, StoredDraft
from bot.dialogs.member.known_rows import known_rows
from bot.dialogs.turn import Turn, command
from bot.reading import line
from bot.reading.draft import Draft
from engine.deal import Deal
from engine.errors import BadInput
from notifiers import mailing, words
from notifiers.message import Button, Message, heading

MOST_PASTED = 20
MOST_PROBLEMS = 20


def from_list(turn: Turn, found: Sequence[Draft]) -> None:
    if len(found) > MOST_PASTED:
        raise BadInput(
            f"That is {len(found)} deals, and a message can hold {MOST_PASTED}. Send them as a file."
        )
    sheets = [deal_drafts.begin(turn.desk, State(draft)) for draft in found]
    for sheet in sheets:
        turn.send(prompts.next_view(turn.desk, sheet), sheet.card)
    turn.say(
        f"I read {len(sheets)} deals. Check each card above. After Submit all, I ask about any that is open.",
        buttons=[_buttons(sheets)],
    )


def from_file(turn: Turn) -> None:
    desk, sent = turn.desk, turn.sent
    access.member(desk)
    assert sent
    assert sent.reading
    sheets, lines, known = [], [], []
    for deal, row in zip(sent.reading.rows, known_rows(desk, sent.reading.rows), strict=True):
        if row.submitted:
            known.append(row.submitted.ref)
            continue
        sheet = deal_drafts.begin(desk, State(_draft(turn, deal), traded_at=deal.traded_at).knowing(row))
        sheets.append(sheet)
        view = prompts.next_view(desk, sheet)
        # One that has a question or a warning gets a card of its own, so that it cannot slip through.
        if sheet.state.needs_a_look:
            turn.send(view, sheet.card)
        read = ", ".join(line.card_lines(sheet.state.draft, desk.context))
        lines.append(
            f"{deal.ref}: {read} ⚠ see its card" if sheet.state.needs_a_look else f"{deal.ref}: {read}"
        )
    problems = [str(p) if p.line else f"{p.ref}: {p.text}" for p in sent.reading.problems]
    if len(problems) > MOST_PROBLEMS:
        problems[MOST_PROBLEMS:] = [f"… and {len(problems) - MOST_PROBLEMS} more."]
    amended = sum(sheet.state.amends is not None for sheet in sheets)
    changes = f" and {words.some(amended, 'amendment')}" if amended else ""
    turn.say(
        heading(f"{sent.name}: {words.some(len(sheets) - amended, 'new deal')}{changes}"),
        "\n".join(lines),
        f"Submitted before, so not added again: {', '.join(known)}." if known else None,
        heading("Not read") if problems else None,
        "\n".join(problems),
        "\n".join(sent.reading.notes[:5]),
        buttons=[_buttons(sheets)] if sheets else [],
    )


@command("batch submit", "member")
def batch(turn: Turn, text: str) -> None:
    desk = turn.desk
    access.known(desk)
    if not (found := re.fullmatch(r"(submit|cancel)(?: (\d{1,15}))?", text)):
        raise BadInput("Type: batch submit, or batch cancel.")
    latest = deal_drafts.latest(desk)
    sheets = deal_drafts.open_in_batch(desk, int(found[2] or (latest and latest.state.batch) or 0))
    if not sheets:
        raise BadInput("None of those cards is open any more. Type mydeals to see your deals.")
    done, left = [], 0
    for sheet in sheets:
        deal_drafts.act_for(desk, sheet)
        if found[1] == "cancel":
            sheet.row.outcome = "cancelled"
            mailing.redraw(desk.tx, sheet.card, lambda _: Message.of("Cancelled. Nothing was reported."))
        elif receipt := _submit(turn, sheet):
            done.append(receipt)
        else:
            left += 1
    waiting = f"{words.some(left, 'deal')} with a question or a warning: submit each from its own card."
    title = f"Submitted {words.some(len(done), 'deal')}" if found[1] == "submit" else "Cancelled"
    turn.say(heading(title), "\n".join(done), waiting if left else None)
    go_on(turn, sheets[0])


def go_on(turn: Turn, done: StoredDraft) -> None:
    """To the next card of its batch that needs a look, so that typing answers that one."""
    first = done.state.batch
    waiting = deal_drafts.open_in_batch(turn.desk, first) if first else []
    if sheet := next((sheet for sheet in waiting if sheet.state.needs_a_look), None):
        prompts.present(turn, deal_drafts.act_for(turn.desk, sheet), below=True)


def _submit(turn: Turn, sheet: StoredDraft) -> str | None:
    desk, state = turn.desk, sheet.state
    if state.needs_a_look:
        return None
    # The earlier ones of the batch may have made this a repeat, or its price a far one.
    deal_drafts.catch_up(desk, sheet)
    view = prompts.next_view(desk, sheet)
    if sheet.state.needs_a_look:
        turn.show(sheet.card, view)
        return None
    record, _ = reporting.submit(desk, state.terms, origin=state.origin, traded_at=state.when_traded(desk))
    deal_drafts.close(desk, sheet, record)
    if mailing.holders(desk.tx, sheet.card):
        receipt = cards.card(desk, record, access.known(desk), "Received")
        mailing.show(desk.tx, turn.chat, receipt, sheet.card, in_place=True, becomes=cards.key(record))
    return f"{cards.summary(desk, record)}. {cards.standing(desk, record)}"


def _buttons(sheets: Sequence[StoredDraft]) -> list[Button]:
    first = sheets[0].row.id
    for sheet in sheets:
        sheet.save(replace(sheet.state, batch=sheets[0].row.id))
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
    if deal.terms.counterparties:
        named = deal.terms.counterparties
        draft = line.doubted(
            draft, "counterparty", f"between {' and '.join(named)}" if len(named) > 1 else named[0], context
        )
    return draft
