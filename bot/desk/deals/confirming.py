"""The counterparty's answer: asked for, given, reminded of, or expired."""

from datetime import datetime, timedelta

from bot.desk import access
from bot.desk.deals import cards, coverage, flagging
from bot.desk.desk import Desk
from bot.desk.publications import live
from engine.deal import Deal, Status
from engine.errors import BadInput
from engine.vocabulary import fold
from notifiers import mailing, words
from storage import deals, timers
from storage.deals import Action, Record
from storage.outbox import Chat
from storage.tables import Person

LONGEST_REASON = 500


def expiry(desk: Desk, deal: Deal, found: list[coverage.Cover]) -> datetime | None:
    """Until when a deal can be answered, if there is anybody to ask."""
    anybody = any(not access.is_reporters_side(desk, person, deal) for person, _ in _named(desk, deal))
    return coverage.answer_by(desk, deal, found) if anybody and not deal.is_quote else None


def request(desk: Desk, record: Record, found: list[coverage.Cover]) -> None:
    expires_at = record.versions[-1].expires_at
    for person, chat in () if record.deal.is_quote else _named(desk, record.deal):
        if access.is_reporters_side(desk, person, record.deal):
            lead = "Your own group reported this, so you can only dispute it"
            mailing.send(desk.tx, [chat], cards.card(desk, record, person, lead), card=cards.key(record))
    if expires_at is None:
        if not record.deal.is_quote and coverage.needs_confirmation(found):
            flagging.flag(
                desk, record, "unanswered", "No counterparty can be asked, and a report needs its word."
            )
        return
    _ask(desk, record, "Is this your deal?" if record.version == 1 else "Amended. Is it right now?")
    usual = min((cover.sitting.report.confirmation.remind_after_minutes for cover in found), default=30)
    subject = f"{record.row.id}:{record.version}"
    timers.start(
        desk.tx, "remind", subject, desk.at + min(timedelta(minutes=usual), (expires_at - desk.at) / 2)
    )
    timers.start(desk.tx, "expire", subject, expires_at + timedelta(microseconds=1))


def answerable(desk: Desk, ref: str, version: int | None, action: Action = Action.CONFIRMED) -> Record:
    _, company = access.member(desk)
    record = access.visible(desk, ref)
    if company.key not in map(fold, record.deal.terms.counterparties):
        raise access.Refused(f"Only the counterparty can answer for {record.ref}.")
    require_version(record, version)
    can_dispute = cards.can_dispute(desk, record, company.key)
    otherwise = f" If it is wrong, type: dispute {access.handle(record)}" if can_dispute else ""
    if action is Action.CONFIRMED and not _is_independent(desk, record):
        raise access.Refused(
            f"{record.ref} was reported by your own side, so you cannot confirm it.{otherwise}"
        )
    if not (cards.is_open(desk, record) if action is Action.CONFIRMED else can_dispute):
        raise BadInput(f"{record.ref} takes no more answers. {cards.standing(desk, record)}{otherwise}")
    return record


def confirm(desk: Desk, ref: str, version: int | None) -> Record:
    return _answer(desk, answerable(desk, ref, version), Action.CONFIRMED)


def dispute(desk: Desk, ref: str, version: int | None, reason: str) -> Record:
    record = _answer(desk, answerable(desk, ref, version, Action.DISPUTED), Action.DISPUTED, required(reason))
    text = "The counterparty disputes it."
    found = coverage.covers(desk, record.deal, record)
    if late := [c.sitting.report.id for c in found if c.counts and (c.published or desk.at > c.cutoff)]:
        text += f" That came too late to keep it out of {words.listed(late)}."
    flagging.flag(desk, record, "disputed", text, key=str(len(record.current(Action.DISPUTED))))
    return record


def confirm_by_report(desk: Desk, record: Record) -> Record:
    """Both sides have reported the same terms, which is the best confirmation that there is."""
    return _answer(desk, record, Action.CONFIRMED) if would_confirm(desk, record) else record


def would_confirm(desk: Desk, record: Record) -> bool:
    """Whether the member's own report of these terms would. It takes back their dispute, but nobody else's."""
    _, company = access.member(desk)
    deal = record.deal
    if company.key not in map(fold, deal.terms.counterparties) or company.name in deal.confirmed_by:
        return False
    if deal.status is Status.DISPUTED and record.keys_of(Action.DISPUTED) - {company.key, ""}:
        return False
    if not _is_independent(desk, record):
        return False
    return not coverage.is_closed(coverage.covers(desk, deal, record))


def pending(desk: Desk) -> list[Record]:
    person, company = access.member(desk)
    recent = deals.of_company(desk.tx, company.key, desk.lately)
    named = (record for record in recent if company.key in map(fold, record.deal.terms.counterparties))
    return [r for r in named if cards.is_open(desk, r) and not access.is_reporters_side(desk, person, r.deal)]


def remind(desk: Desk, subject: str) -> None:
    if (record := _still_unanswered(desk, subject)) and cards.is_open(desk, record):
        _ask(desk, record, "Reminder: is this your deal?")


def expire(desk: Desk, subject: str) -> None:
    if record := _still_unanswered(desk, subject):
        cards.refresh(desk, record)
        found = coverage.covers(desk, record.deal, record)
        if coverage.needs_confirmation(found) and not coverage.is_closed(found):
            flagging.flag(
                desk, record, "unanswered", "Nobody answered in time, and a report needs their word."
            )
            outcome = "It has passed to the editors."
        else:
            outcome = "It stays one-sided."
        cards.tell_reporter(desk, record, f"Nobody answered for {cards.summary(desk, record)}. {outcome}")


def ask_again(desk: Desk) -> None:
    """After an outage. Telegram keeps a tap for only 150 seconds, so an answer may have been lost."""
    reminders = {timer.subject for timer in timers.due(desk.tx) if timer.kind == "remind"}
    for subject in timers.subjects(desk.tx, "expire"):
        record = _still_unanswered(desk, subject)
        if record and cards.is_open(desk, record) and subject not in reminders:
            _ask(desk, record, "We were offline, and may have missed your answer")


def require_version(record: Record, version: int | None) -> None:
    if version not in (None, record.version):
        raise BadInput(f"{record.ref} has been amended since. Type why {record.ref} to see it as it stands.")


def required(reason: str, longest: int = LONGEST_REASON) -> str:
    if not (reason := " ".join(reason.split())):
        raise BadInput("That needs a reason. Type it after the command.")
    if len(reason) > longest:
        raise BadInput(f"That can have at most {longest:,} characters. Please shorten it.")
    return reason


def _answer(desk: Desk, record: Record, action: Action, reason: str = "") -> Record:
    person, company = access.member(desk)
    record = deals.note(
        desk.tx, record, action, at=desk.at, company=company.name, person_id=person.id, reason=reason
    )
    cards.refresh(desk, record)
    news = f"{company.name} has {action} {cards.summary(desk, record)}."
    if reason:
        news += f"\nTheir reason: {reason}\nAn editor will decide."
        if desk.tx.now <= min(
            coverage.cutoffs(desk, record.deal, coverage.covers(desk, record.deal, record))
        ):
            news += " You can also amend or withdraw it."
    cards.tell_reporter(desk, record, news)
    live.touch(desk, record.deal)
    return record


def _is_independent(desk: Desk, record: Record) -> bool:
    """Whether the member's word is another side's than the reporter's."""
    person, company = access.member(desk)
    is_sister = company.key in access.group_of(desk, record.reporter)
    return not is_sister and not access.is_reporters_side(desk, person, record.deal)


def _named(desk: Desk, deal: Deal) -> list[tuple[Person, Chat]]:
    people = (person for name in deal.terms.counterparties for person in cards.people_of(desk, name))
    return [(person, chat) for person in people for chat in desk.chats(person, or_email=True)]


def _ask(desk: Desk, record: Record, lead: str) -> None:
    for person, chat in _named(desk, record.deal):
        if not access.is_reporters_side(desk, person, record.deal):
            mailing.send(desk.tx, [chat], cards.card(desk, record, person, lead), card=cards.key(record))


def _still_unanswered(desk: Desk, subject: str) -> Record | None:
    id_, version = map(int, subject.split(":"))
    record = deals.by_id(desk.tx, id_)
    if record and record.version == version and record.deal.status is Status.UNCONFIRMED:
        return record
    return None
