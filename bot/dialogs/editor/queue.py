"""An editor works through the queue, and decides on deals."""

import re

from bot.desk import access
from bot.desk.deals import ports, review
from bot.desk.governance import proof
from bot.dialogs.member import report_deal
from bot.dialogs.reasons import ask_reason, said
from bot.dialogs.turn import Turn, about_deal, command, split
from bot.reading.arguments import read_figure
from bot.views import deal_card, port_cards
from engine.deal import Kind, Status
from engine.errors import BadInput
from notifiers import mailing, words
from notifiers.message import File
from storage import files, panel
from storage.deals import Action

MOST_SHOWN = 5
REASONS_FOR = ("Checked with both parties", "Saw the charter party", "It fits the market")
REASONS_AGAINST = ("Could not be verified", "Not at arm's length", "A duplicate", "Not representative")
# By command: what it does to the deal, and the reasons that its buttons offer.
DECISIONS = {
    "approve": (Action.APPROVED, REASONS_FOR),
    "include": (Action.INCLUDED, (*REASONS_FOR, "A second cargo")),
    "reject": (Action.REJECTED, REASONS_AGAINST),
    "exclude": (Action.REJECTED, REASONS_AGAINST),
}


@command("queue", "auditor", "show the flagged deals that wait for a decision")
def queue(turn: Turn, _: str) -> None:
    records = review.queue(turn.desk)
    for record in records[:MOST_SHOWN]:
        turn.send_deal(
            record, "For your decision" if access.is_editor(access.known(turn.desk)) else "Undecided"
        )
    if more := [access.handle(record) for record in records[MOST_SHOWN:]]:
        turn.say(f"{len(more)} more are waiting: {' '.join(more)}. Type why REF to see one.")
    elif not records:
        turn.say("The queue is empty.")
    if unknown := ports.unknown(turn.desk):
        turn.send(port_cards.waiting(list(unknown)))


@command("approve REF", "editor", "accept an unconfirmed, disputed or far deal. It can still be an outlier")
@command("include REF", "editor", "count a deal even if it is unconfirmed, an outlier or a duplicate")
@command("reject REF", "editor", "keep a deal out of the rates")
@command("exclude REF", "editor")
def decide(turn: Turn, text: str) -> None:
    action, usual = DECISIONS[turn.verb]
    ref, version, reason = about_deal(turn.verb, text)
    record = review.decidable(turn.desk, ref, version)
    if version is None and record.version > 1:
        return turn.send_deal(record, "Amended. Check these terms first")
    if not reason:
        return ask_reason(turn, record, f"Why do you {turn.verb} {record.ref}?", usual)
    record = review.decide(turn.desk, ref, version, action, reason)
    fate = "\n".join(proof.fate(turn.desk, ref))
    return said(turn, record, f"You {action} {deal_card.summary(turn.desk, record)}.\n{fate}".strip())


@command("adjust REF PRICE REASON", "editor", "set the price that a deal would have on standard terms")
def adjust(turn: Turn, text: str) -> None:
    ref, version, rest = about_deal("adjust", text)
    record = review.decidable(turn.desk, ref, version)
    if not rest:
        how = (
            f"Type the price of {record.ref} on standard terms, then your reason, like: 3.40 two discharge ports\n"
            'Before the reason, add "option 2" for its second route, "as ROUTE" to count it on another route, '
            'or "in REPORT" for one report only.'
        )
        return ask_reason(turn, record, how)
    figure, rest = split(rest)
    given: dict[str, str] = {}
    reports = "|".join(turn.desk.agency.running)
    routes = "|".join(route for sitting in turn.desk.sittings for route in sitting.report.route)
    while found := re.match(
        rf"(?:(option) (\d\d?)|(in) ({reports})|(as) ((?:{routes})(?:/[a-z-]+)?))(?![\w-])[:,]?\s*", rest
    ):
        key, value = filter(None, found.groups())
        given[key], rest = value, rest[found.end() :]
    record, places = review.adjust(
        turn.desk,
        ref,
        version,
        read_figure(figure.rstrip(",:")),
        rest,
        option=int(given["option"]) - 1 if "option" in given else None,
        route=given.get("as", ""),
        report=given.get("in", ""),
        sure=turn.is_sure,
    )
    done = f"{record.ref} now counts at {'; '.join(places)}."
    if record.deal.status is not Status.CONFIRMED:  # a new price does not let in a deal that is out
        done = "\n".join([done, *proof.fate(turn.desk, ref)])
    return said(turn, record, done)


@command("ask REF QUESTION", "editor", "put a question to a deal's parties")
def ask(turn: Turn, text: str) -> None:
    ref, version, question = about_deal("ask", text)
    record = review.decidable(turn.desk, ref, version)
    if not question:
        usual = ("Please send the charter party", "Were the terms standard?", "Is this a second cargo?")
        return ask_reason(turn, record, f"What do you want to ask about {record.ref}?", usual)
    asked = words.some(review.ask(turn.desk, ref, version, question), "person", "people")
    return said(turn, record, f"I asked {asked}. {record.ref} stays in the queue.")


@command("documents REF", "auditor", "get a deal's attached charter parties")
def documents(turn: Turn, text: str) -> None:
    editor = access.auditor(turn.desk)
    record = access.visible(turn.desk, about_deal("documents", text)[0])
    if access.has_interest(turn.desk, editor, record.deal):
        raise access.Refused(
            f"{record.ref} is a deal of your own company or group, so its documents are for another editor."
        )
    for document in record.documents:
        if (data := files.intact(turn.desk.tx, document.sha256)) is None:
            turn.say(
                f"{document.name} was changed or removed after it was attached, so I will not send it. "
                "Ask the operator to run: freightdesk audit verify"
            )
            continue
        file = File(document.name, data, f"{record.ref}, SHA-256 {document.sha256}")
        mailing.send_file(turn.desk.tx, [turn.chat], file)
    if not record.documents:
        turn.say(f"{record.ref} has no document.")


@command("phone COMPANY: DEAL", "editor", "enter a deal that you took by telephone")
def phone(turn: Turn, text: str) -> None:
    name, _, line = text.partition(":")
    if (company := panel.company(turn.desk.tx, name)) is None:
        like = f"phone Aldebaran: {turn.desk.example.cargo} …"
        raise BadInput(f"Start with the panel company that called, like: {like}")
    turn.desk.on_behalf_of = company
    report_deal.begin(turn, Kind.DEAL, line.strip())


@command("escalations", "auditor", "count the flags on each company's deals")
def escalations(turn: Turn, _: str) -> None:
    turn.send(deal_card.escalations(review.escalations(turn.desk)))
