"""Words about a deal that is submitted, such as "sorry 3.60" or "subs lifted". The change is only offered."""

from dataclasses import replace

from bot.desk import access
from bot.desk.deals import confirming, deal_drafts, reporting
from bot.dialogs import choices, which_deal
from bot.dialogs.member import report_deal
from bot.dialogs.subject import Subject
from bot.dialogs.turn import Turn
from bot.reading import line, remarks
from bot.reading.draft import Draft
from bot.views import deal_card
from engine.errors import BadInput
from notifiers.message import Button
from storage import deals
from storage.deals import Record


def last_deals(turn: Turn) -> list[Record]:
    """The deal that the person last submitted or amended, or all those of their last list."""
    desk = turn.desk
    if not access.is_member(desk):
        return []
    person, company = access.member(desk)
    refs = deal_drafts.last_submitted(desk)
    records = [record for record in reporting.mine(desk) if record.ref in refs]
    latest = records or deals.latest_of(desk.tx, person.id, company.key, 1)
    return [record for record in latest if record.row.reported_at >= desk.lately]


def offer(turn: Turn, text: str, subject: Subject) -> bool:
    """Offers the change to the deals that it could be for, and says whether the text was a change at all."""
    desk, change = turn.desk, remarks.change_in(text)
    if not access.is_member(desk):
        return False
    said = line.amended(Draft(on_subjects=True), change, desk.context)
    if said.failed:
        report_deal.offer_failed(turn, said)
        return True
    if _only_lifts_subjects(said):
        if not (fixtures := reporting.on_subjects(desk)):
            raise BadInput("You have no deal on subjects, so nothing was changed.")
        which_deal.offer(turn, "fixed", [r for r in fixtures if report_deal.fits(r, said)] or fixtures)
        return True
    found = {record.ref: record for record in (subject.record, *last_deals(turn)) if record}
    if not subject.record and remarks.is_second_thought(text):  # it may object to another company's deal
        found |= {record.ref: record for record in confirming.pending(desk)}
    records = [record for record in found.values() if _is_changed_by(turn, record, text)]
    records = [r for r in records if line.corrects(_draft(r), change, desk.context)] or records
    disputable = {record.ref for record in confirming.disputable(desk)} if records else set()
    records = [record for record in records if _is_ours(turn, record) or record.ref in disputable]
    if len(records) == 1:
        about(turn, text, records[0], subject)
    elif records:
        shown = records[: which_deal.MOST_OFFERED]
        options = [
            which_deal.option("amend", r, change)
            if _is_ours(turn, r)
            else which_deal.option("dispute", r, text)
            for r in shown
        ]
        listed = (deal_card.in_full(desk, record) for record in shown)
        choices.ask(turn, "Which deal is that for?", *listed, f"Your words: {text}", options=options)
    elif remarks.is_second_thought(text) and subject.record and subject.buttons("dispute"):
        about(turn, text, subject.record, subject)
        return True
    elif remarks.is_second_thought(text) and (records := last_deals(turn)):
        which_deal.offer(turn, "amend", records)  # "sorry, wrong price"
    return bool(records)


def offer_beside(turn: Turn, text: str, subject: Subject, other: Button | None) -> bool:
    """As `offer`, for words that could also mean the other button. The person is then asked which."""
    record = subject.record
    if other is None or record is None or not access.is_member(turn.desk):
        return offer(turn, text, subject)
    if not (_is_ours(turn, record) and _is_changed_by(turn, record, text)):
        return False
    choices.ask(
        turn,
        "Do you want the rates, or to change this deal?",
        deal_card.in_full(turn.desk, record),
        f"Your words: {text}",
        options=[other, which_deal.option("amend", record, text)],
    )
    return True


def about(turn: Turn, text: str, record: Record, subject: Subject) -> None:
    """Takes words that are known to be about this deal."""
    desk, change = turn.desk, remarks.change_in(text)
    if not access.is_member(desk) or not access.is_party(access.known(desk), record):
        return turn.send_deal(record, "Nothing was changed. Tap what you want to do")
    options, is_ours = [], _is_ours(turn, record)
    is_deal, is_asked = report_deal.is_deal(turn, text), subject.is_reply and subject.buttons("reply")
    if is_ours and not is_asked:
        said = line.amended(Draft(on_subjects=True), change, desk.context)
        if said.failed:
            return which_deal.offer(
                turn, "failed" if reporting.is_on_subjects(record) else "withdraw", [record]
            )
        if _only_lifts_subjects(said) and reporting.is_on_subjects(record):
            return which_deal.offer(turn, "fixed", [record])
        if (again := line.repeats_last(text)) is not None:
            return report_deal.repeat(turn, record, again)
        if not is_deal and _is_changed_by(turn, record, text):
            return turn.run("amend", f"{access.handle(record)} {change}")
    if is_deal:
        options.append(Button("A new deal", f"deal {text}"))
    if is_deal and is_ours:
        options.append(which_deal.option("amend", record, change))
    elif record.ref in (each.ref for each in confirming.disputable(desk)):
        options.append(which_deal.option("dispute", record, text))
    if not options or is_asked:
        options.append(replace(which_deal.option("reply", record, text), label="Send to the editors"))
    seen_by = None if is_ours else f"If you dispute it, {record.reporter} sees your words."
    return choices.ask(
        turn,
        "Nothing is changed yet. What shall I do with your words?",
        deal_card.in_full(desk, record),
        f"Your words: {text}",
        seen_by if any(option.label.startswith("Dispute") for option in options) else None,
        options=options,
    )


def _is_changed_by(turn: Turn, record: Record, text: str) -> bool:
    """Talk can hold a value too, as "see you tomorrow" does. So other words need a "sorry" before them."""
    before = _draft(record)
    after = line.amended(before, remarks.change_in(text), turn.desk.context)
    return replace(after, unread=()) != before and (not after.unread or remarks.is_second_thought(text))


def _only_lifts_subjects(said: Draft) -> bool:
    """`said` was laid over an empty draft on subjects. It may name the ship or the counterparty."""
    return not (said.on_subjects or said.options or said.quantity or said.load_date or said.doubts)


def _is_ours(turn: Turn, record: Record) -> bool:
    return record.reporter_key == access.member(turn.desk)[1].key


def _draft(record: Record) -> Draft:
    return line.draft_of(record.deal.terms)
