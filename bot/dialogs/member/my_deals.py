"""A member looks up, settles, documents or withdraws their own deals, or challenges another's."""

from bot.desk import access
from bot.desk.deals import challenges, confirming, deal_drafts, reporting, review, unsubmitted
from bot.desk.governance import proof
from bot.dialogs import which_deal
from bot.dialogs.member import report_deal
from bot.dialogs.reasons import ask_reason, said
from bot.dialogs.turn import Turn, about_deal, command
from bot.reading import line
from bot.views import deal_card
from bot.views.buttons import rows
from engine.deal import Kind
from engine.errors import BadInput
from notifiers.message import Button, heading
from storage.deals import Action, Record

MOST_SHOWN = 15


@command("mydeals", "member", "list your company's recent deals, and the cards that you have not submitted")
def mydeals(turn: Turn, _: str) -> None:
    desk, person = turn.desk, access.member(turn.desk)[0]
    records, drafts = reporting.mine(desk), deal_drafts.still_open(desk, person.id)
    if records:
        _list_deals(turn, records)
    elif not drafts:
        turn.say("Your company has no recent deals. Type deal to report one.")
    unsubmitted.show(desk, person, drafts, turn.chat)


def _list_deals(turn: Turn, records: list[Record]) -> None:
    desk, shown = turn.desk, records[:MOST_SHOWN]
    lines = [f"{deal_card.summary(desk, record)}\n{deal_card.standing(desk, record)}" for record in shown]
    if len(records) > MOST_SHOWN:
        lines.append(f"And {len(records) - MOST_SHOWN} older ones. Type why REF to see any.")
    buttons = [Button(record.ref[:20], f"why {access.handle(record)}") for record in shown]
    turn.say(heading("Your recent deals"), "\n\n".join(lines), buttons=rows(buttons))


@command("why REF", "member", "see whether a deal counts, and why")
def why(turn: Turn, text: str) -> None:
    record = access.visible(turn.desk, about_deal("why", text)[0])
    turn.send_deal(record)
    turn.send(deal_card.outcome(record, list(proof.fate(turn.desk, access.handle(record)))))


@command("fixed REF", "member", "say that a deal's subjects are lifted. If it failed, type: failed REF")
@command("failed REF", "member")
def settle_subjects(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    action = Action(turn.verb)
    # Brokers start a line with these words too.
    if len(text.split()) > 2:
        return report_deal.begin(turn, Kind.DEAL, f"{action} {text}")
    ref, version, _ = about_deal(action, text)
    record = reporting.settle_subjects(turn.desk, ref, version, action)
    return turn.say(f"{action.capitalize()}: {deal_card.summary(turn.desk, record)}.")


@command("attach REF", "member", "send the editors a deal's charter party, as a file")
def attach(turn: Turn, text: str) -> None:
    access.participant(turn.desk)
    record = access.visible(turn.desk, about_deal("attach", text)[0])
    if turn.sent is None:
        turn.say(f"Send the document for {record.ref} now, as a file. Only the editors will see it.")
        return turn.expect(f"attach {access.handle(record)}")
    document = reporting.attach(turn.desk, access.handle(record), turn.sent.name, turn.sent.data)
    return turn.say(
        f"{document.name} is stored with {record.ref}.", f"Its fingerprint is SHA-256 {document.sha256}"
    )


@command("reply REF WORDS", "member")
def reply(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    ref, _, words = about_deal("reply", text)
    record = access.visible(turn.desk, ref)
    if not words:
        question = f"Type your reply about {record.ref}. Only the editors see it."
        return ask_reason(turn, record, question)
    return said(turn, review.reply(turn.desk, ref, words), "The editors have your reply.")


@command("challenge ROUTE: REASON", "member", "ask the editors to check a deal that you have heard of")
def challenge(turn: Turn, text: str) -> None:
    desk = turn.desk
    access.member(desk)
    what, colon, reason = text.partition(":")
    draft = line.read_line(what, desk.context) if colon else None
    if draft and any(option.load and option.discharge for option in draft.options):
        reason = f"{what.strip()}: {confirming.required(reason)}"
        challenges.challenge(desk, None, draft, confirming.required(reason))
    elif text:
        ref, _, reason = about_deal("challenge", text)
        challenges.challenge(desk, ref, None, confirming.required(reason))
    else:
        like = turn.desk.example
        raise BadInput(f"Type it like: challenge {like.product} {like.route} {like.price}: it never loaded")
    turn.say("Thank you. The editors will look into it.")


@command("withdraw REF", "member", "take a deal back before the cutoff")
def withdraw(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    ref, version, more = about_deal("withdraw", text)
    # It cannot be undone. The button sits beside Amend, and further words may mean only a part of the deal.
    if (turn.tapped or more) and more.lower() != "yes":
        return which_deal.offer(turn, "withdraw", [reporting.own(turn.desk, ref, version)])
    record = reporting.withdraw(turn.desk, ref, version)
    return turn.say(f"Withdrawn: {deal_card.summary(turn.desk, record)}.")
