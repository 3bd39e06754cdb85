"""A member's own deals."""

from bot.desk import access
from bot.desk.deals import challenges, confirming, reporting, review
from bot.desk.governance import proof
from bot.dialogs.member import report_deal
from bot.dialogs.reasons import ask_reason, said
from bot.dialogs.turn import Turn, about_deal, command
from bot.reading import line
from bot.views import deal_card
from bot.views.buttons import rows
from engine.deal import Kind
from engine.errors import BadInput
from notifiers.message import Button, heading
from storage.deals import DECISIONS, Action

MOST = 15


@command("mydeals", "member", "your company's recent deals")
def mydeals(turn: Turn, _: str) -> None:
    desk = turn.desk
    records = reporting.mine(desk)
    if not records:
        return turn.say("Your company has no recent deals. Type deal to report one.")
    lines = [
        f"{deal_card.summary(desk, record)}\n{deal_card.standing(desk, record)}" for record in records[:MOST]
    ]
    if len(records) > MOST:
        lines.append(f"And {len(records) - MOST} older ones. Type why REF to see any.")
    buttons = [Button(record.ref[:20], f"why {access.handle(record)}") for record in records[:MOST]]
    return turn.say(heading("Your recent deals"), "\n\n".join(lines), buttons=rows(buttons))


@command("why REF", "member", "what became of a deal, and why")
def why(turn: Turn, text: str) -> None:
    record = access.visible(turn.desk, about_deal("why", text)[0])
    turn.send_deal(record)
    fate = list(proof.fate(turn.desk, access.handle(record))) or [
        "No report of this desk covers its product and route."
    ]
    decided = [
        f"An editor {event.action} it: {event.reason}"
        for event in record.current(*DECISIONS, Action.CORRECTED)
    ]
    turn.say(
        heading(f"What became of {record.ref}"),
        *fate,
        "\n".join(decided),
        f"Credibility: {record.credibility}.",
    )


@command("fixed REF", "member", "its subjects are lifted; failed REF says the opposite")
def fixed(turn: Turn, text: str) -> None:
    _settle(turn, text, Action.FIXED)


@command("failed REF", "member")
def failed(turn: Turn, text: str) -> None:
    _settle(turn, text, Action.FAILED)


def _settle(turn: Turn, text: str, action: Action) -> None:
    access.member(turn.desk)
    # Brokers start a line with these words too.
    if len(text.split()) > 2:
        return report_deal.begin(turn, Kind.DEAL, f"{action} {text}")
    ref, version, _ = about_deal(action, text)
    record = reporting.settle_subjects(turn.desk, ref, version, action)
    return turn.say(f"{action.capitalize()}: {deal_card.summary(turn.desk, record)}.")


@command("attach REF", "member", "send the charter party, as a file")
def attach(turn: Turn, text: str) -> None:
    access.known(turn.desk)
    record = access.visible(turn.desk, about_deal("attach", text)[0])
    if turn.sent is None:
        turn.say(f"Send the document for {record.ref} now, as a file. Only the editors will see it.")
        return turn.expect(f"attach {access.handle(record)}")
    _, document = reporting.attach(turn.desk, access.handle(record), turn.sent.name, turn.sent.data)
    return turn.say(f"{document.name} is stored with {record.ref}.", f"SHA-256 {document.sha256}")


@command("reply REF WORDS", "member")
def reply(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    ref, _, words = about_deal("reply", text)
    record = access.visible(turn.desk, ref)
    if not words:
        return ask_reason(
            turn, "reply", record, f"Type your reply about {record.ref}. Only the editors see it.", ()
        )
    return said(turn, review.reply(turn.desk, ref, words), "The editors have your reply.")


@command("challenge ROUTE: WHY", "member", "ask the editors to look at a deal that you have heard of")
def challenge(turn: Turn, text: str) -> None:
    desk = turn.desk
    access.member(desk)
    what, colon, reason = text.partition(":")
    draft = line.read_line(what, desk.context) if colon else None
    if draft and any(option.load and option.discharge for option in draft.options):
        challenges.challenge(
            desk, None, draft, confirming.required(f"{what.strip()}: {confirming.required(reason)}")
        )
    elif text:
        ref, _, reason = about_deal("challenge", text)
        challenges.challenge(desk, ref, None, confirming.required(reason))
    else:
        raise BadInput("Type it like: challenge gasoil Rotterdam-Antwerp 4.90: that barge never loaded")
    turn.say("Thank you. The editors will look into it.")


@command("withdraw REF", "member", "take a deal back, until the cutoff")
def withdraw(turn: Turn, text: str) -> None:
    access.member(turn.desk)
    ref, version, more = about_deal("withdraw", text)
    # It cannot be undone. The button sits beside Amend, and further words may mean only a part of the deal.
    if (turn.tapped or more) and more.lower() != "yes":
        record = reporting.own(turn.desk, ref, version)
        yes = Button("Yes, withdraw it", f"withdraw {access.handle(record)} v{record.version} yes", "danger")
        return turn.say(f"Withdraw {deal_card.summary(turn.desk, record)}?", buttons=[[yes]])
    return turn.say(
        f"Withdrawn: {deal_card.summary(turn.desk, reporting.withdraw(turn.desk, ref, version))}."
    )
