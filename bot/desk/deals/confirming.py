"""Asks the counterparty to confirm a deal, reminds them, and takes their answer or lets the request expire."""

from datetime import datetime, timedelta

from bot.desk import access
from bot.desk.deals import coverage, flagging, notify
from bot.desk.desk import Desk
from bot.desk.publications import live
from bot.views import deal_card, deal_news, short_forms
from engine.deal import Deal, Status
from engine.errors import BadInput
from engine.vocabulary import fold
from notifiers import mailing, words
from notifiers.tables import grouped
from storage import deals, timers
from storage.deals import Action, Record
from storage.outbox import Chat
from storage.tables import Person

LONGEST_REASON = 500


def expiry(desk: Desk, deal: Deal, found: list[coverage.Cover]) -> datetime | None:
    """The last moment at which a deal can be answered, if there is anybody to ask."""
    anybody = any(
        not access.is_reporters_side(desk, person, deal) for person, _ in _counterparty_chats(desk, deal)
    )
    if deal.is_quote or not anybody:
        return None
    limits = (cover.sitting.report.confirmation.expires_after_minutes for cover in found if cover.counts)
    last_cutoff = max(coverage.cutoffs(desk, deal, found))
    return min([last_cutoff, *(desk.at + timedelta(minutes=n) for n in limits if n)])


def request(desk: Desk, record: Record, found: list[coverage.Cover]) -> None:
    if record.deal.is_quote:
        return
    expires_at = record.versions[-1].expires_at
    question = "Is this your deal?" if record.version == 1 else "Amended. Is it right now?"
    own_side = "Your own group reported this, so you can only dispute it"
    _ask(desk, record, question if expires_at else None, reporters_side=own_side)
    if expires_at is None:
        if coverage.needs_confirmation(found):
            text = "A report needs it confirmed, but the counterparty cannot be asked."
            flagging.flag(desk, record, "unanswered", text)
        return
    usual = min((cover.sitting.report.confirmation.remind_after_minutes for cover in found), default=30)
    subject = f"{record.row.id}:{record.version}"
    wait = min(timedelta(minutes=usual), (expires_at - desk.at) / 2)
    timers.start(desk.tx, "remind", subject, desk.at + wait)
    timers.start(desk.tx, "expire", subject, expires_at + timedelta(microseconds=1))


def answerable(desk: Desk, ref: str, version: int | None, action: Action = Action.CONFIRMED) -> Record:
    _, company = access.member(desk)
    record = access.visible(desk, ref)
    if not _is_counterparty(record, company.key):
        raise access.Refused(f"Only the counterparty can answer for {record.ref}.")
    require_version(record, version)
    can_dispute = coverage.can_dispute(desk, record, company.key)
    otherwise = f" If it is wrong, type: dispute {access.handle(record)}" if can_dispute else ""
    if action is Action.CONFIRMED and not _is_independent(desk, record):
        refusal = f"{record.ref} was reported by your own side, so you cannot confirm it."
        raise access.Refused(refusal + otherwise)
    if not (coverage.can_confirm(desk, record) if action is Action.CONFIRMED else can_dispute):
        raise BadInput(f"{record.ref} takes no more answers. {deal_card.standing(desk, record)}{otherwise}")
    return record


def confirm(desk: Desk, ref: str, version: int | None) -> Record:
    return _answer(desk, answerable(desk, ref, version), Action.CONFIRMED)


def dispute(desk: Desk, ref: str, version: int | None, reason: str) -> Record:
    record = _answer(desk, answerable(desk, ref, version, Action.DISPUTED), Action.DISPUTED, required(reason))
    text = "The counterparty disputes it."
    if late := [c.sitting.report.id for c in coverage.of(desk, record) if c.is_past_cutoff(desk.at)]:
        text += f" That came too late to keep it out of {words.listed(late)}."
    flagging.flag(desk, record, "disputed", text, key=str(len(record.current(Action.DISPUTED))))
    return record


def confirm_by_report(desk: Desk, record: Record) -> Record:
    """Both sides have reported the same terms, which is the best confirmation that there is."""
    if not would_confirm(desk, record):
        return record
    return _answer(desk, record, Action.CONFIRMED, detail=deals.BY_REPORT)


def would_confirm(desk: Desk, record: Record) -> bool:
    """Whether the member's own report would confirm the deal. It takes back their dispute, but no other."""
    _, company = access.member(desk)
    deal = record.deal
    if not _is_counterparty(record, company.key) or company.name in deal.confirmed_by:
        return False
    if deal.status is Status.DISPUTED and record.keys_of(Action.DISPUTED) - {company.key, ""}:
        return False
    return _is_independent(desk, record) and not coverage.is_closed(coverage.of(desk, record))


def pending(desk: Desk) -> list[Record]:
    person, company = access.member(desk)
    recent = deals.of_company(desk.tx, company.key, desk.lately)
    named = (r for r in recent if _is_counterparty(r, company.key) and coverage.can_confirm(desk, r))
    return [record for record in named if not access.is_reporters_side(desk, person, record.deal)]


def disputable(desk: Desk) -> list[Record]:
    _, company = access.member(desk)
    named = (
        r for r in deals.of_company(desk.tx, company.key, desk.lately) if _is_counterparty(r, company.key)
    )
    return [record for record in named if coverage.can_dispute(desk, record, company.key)]


def remind(desk: Desk, subject: str) -> None:
    if (record := _still_unanswered(desk, subject)) and coverage.can_confirm(desk, record):
        _ask(desk, record, "Reminder: is this your deal?", again=True)


def expire(desk: Desk, subject: str) -> None:
    if record := _still_unanswered(desk, subject):
        notify.redraw_cards(desk, record)
        found = coverage.of(desk, record)
        if is_flagged := coverage.needs_confirmation(found) and not coverage.is_closed(found):
            text = "Nobody answered in time, and a report needs it confirmed."
            flagging.flag(desk, record, "unanswered", text)
        notify.tell_reporter(desk, record, deal_news.unanswered(desk, record, is_flagged=is_flagged))


def ask_again(desk: Desk) -> None:
    """An outage may have lost an answer, because Telegram keeps a tap for only 150 seconds."""
    reminders = {timer.subject for timer in timers.due(desk.tx, "remind")}
    for subject in timers.subjects(desk.tx, "expire"):
        record = _still_unanswered(desk, subject)
        if record and coverage.can_confirm(desk, record) and subject not in reminders:
            _ask(desk, record, "We were offline, and may have missed your answer", again=True)


def require_version(record: Record, version: int | None) -> None:
    if version not in (None, record.version):
        raise BadInput(f"{record.ref} has been amended since. Type why {record.ref} to see it as it stands.")


def required(reason: str, longest: int = LONGEST_REASON) -> str:
    if not (reason := " ".join(reason.split())):
        raise BadInput("That needs a reason. Type it after the command.")
    if len(reason) > longest:
        raise BadInput(f"That can have at most {longest:,} characters. Please shorten it.")
    return reason


def note_for_company(
    desk: Desk, record: Record, action: Action, reason: str = "", detail: object = None
) -> Record:
    """Stores what the member has done to the deal, in their company's name."""
    person, company = access.member(desk)
    return deals.note(
        desk.tx,
        record,
        action,
        at=desk.at,
        company=company.name,
        person_id=person.id,
        reason=reason,
        detail=detail,
    )


def _answer(desk: Desk, record: Record, action: Action, reason: str = "", detail: object = None) -> Record:
    who, record = access.member(desk)[1].name, note_for_company(desk, record, action, reason, detail)
    notify.redraw_cards(desk, record)
    news = deal_news.acted(desk, record, who, action)
    if action is Action.DISPUTED:
        can_amend = desk.tx.now <= min(coverage.cutoffs(desk, record.deal, coverage.of(desk, record)))
        news = deal_news.disputed(desk, record, who, reason, can_amend=can_amend)
    notify.tell_reporter(desk, record, news)
    live.touch(desk, record.deal)
    return record


def _is_counterparty(record: Record, company_key: str) -> bool:
    return company_key in map(fold, record.deal.terms.counterparties)


def _is_independent(desk: Desk, record: Record) -> bool:
    """Whether the member is independent of the reporter, so that their word adds something."""
    person, company = access.member(desk)
    is_sister = company.key in access.group_of(desk, record.reporter)
    return not is_sister and not access.is_reporters_side(desk, person, record.deal)


def _counterparty_chats(desk: Desk, deal: Deal) -> list[tuple[Person, Chat]]:
    people = (
        each for name in deal.terms.counterparties for each in notify.chats_of(desk, name, or_email=True)
    )
    return [(person, chat) for person, chats in people for chat in chats]


def _ask(
    desk: Desk, record: Record, lead: str | None, *, reporters_side: str | None = None, again: bool = False
) -> None:
    """Those of the reporter's side get a lead of their own. Whoever has no lead gets no card."""
    card_for = {text: deal_card.cards(desk, record, text) for text in (lead, reporters_side) if text}
    cards = [
        (chat, card_for[text](person))
        for person, chat in _counterparty_chats(desk, record.deal)
        if (text := reporters_side if access.is_reporters_side(desk, person, record.deal) else lead)
    ]
    for card, same in grouped(cards, lambda pair: pair[1]).items():
        message = short_forms.request(card, record, again=again)
        mailing.send(desk.tx, [chat for chat, _ in same], message, card=deal_card.key(record))


def _still_unanswered(desk: Desk, subject: str) -> Record | None:
    id_, version = map(int, subject.split(":"))
    record = deals.by_id(desk.tx, id_)
    if record and record.version == version and record.deal.status is Status.UNCONFIRMED:
        return record
    return None
