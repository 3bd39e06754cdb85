"""Which chats get which reports."""

from datetime import date

from sqlmodel import col, select

from bot.desk import access
from bot.desk.desk import Desk
from engine.errors import BadInput
from notifiers import words
from storage import audit, publications
from storage.outbox import Chat
from storage.publications import Publication
from storage.tables import Person, Role, Subscription


def subscribe(desk: Desk, chat: Chat, report: str, *, from_within: bool) -> bool:
    """False when it was subscribed already."""
    person = _keeper(desk, from_within)
    report = desk.agency.catalogue.report(report).id
    if desk.tx.session.get(Subscription, (chat.platform, chat.id, report)):
        return False
    desk.tx.session.add(
        Subscription(platform=chat.platform, chat=chat.id, report=report, person_id=person.id)
    )
    audit.record(desk.tx, "subscribed", {"chat": str(chat), "report": report})
    return True


def unsubscribe(desk: Desk, chat: Chat, report: str, *, from_within: bool) -> None:
    person = access.known(desk)
    # Anyone may quieten their own private chat.
    own = from_within and desk.person_in(chat) is person
    if not own:
        _keeper(desk, from_within)
    found = desk.tx.session.get(
        Subscription, (chat.platform, chat.id, desk.agency.catalogue.report(report).id)
    )
    if found is None:
        raise BadInput(f"That chat is not subscribed to {report}.")
    if not own and person.role != Role.ADMIN and found.person_id != person.id:
        raise access.Refused("Only an admin, or whoever subscribed this chat, can unsubscribe it.")
    desk.tx.session.delete(found)
    audit.record(desk.tx, "unsubscribed", {"chat": str(chat), "report": found.report})


def chats(desk: Desk, report: str) -> list[Chat]:
    """A suspended subscriber's chats get nothing."""
    query = select(Subscription).outerjoin(Person).where(Subscription.report == report)
    found = desk.tx.session.exec(query.where(col(Person.suspended).is_not(True)))
    return [Chat(subscription.platform, subscription.chat) for subscription in found]


def readable(desk: Desk, chat: Chat) -> list[str]:
    """The reports that may be shown in a chat."""
    person = desk.person
    if person and desk.person_in(chat) is person and access.known(desk).role != Role.MEMBER:
        return list(desk.agency.running)
    return [report for report in desk.agency.running if chat in chats(desk, report)]


def rates(
    desk: Desk, chat: Chat, report: str, day: date | None = None, revision: int | None = None
) -> Publication:
    if report not in readable(desk, chat):
        access.known(desk)
        raise access.Refused(f"This chat has no subscription to {report}. An admin can add one.")
    return published(desk, report, day, revision)


def published(desk: Desk, report: str, day: date | None = None, revision: int | None = None) -> Publication:
    if revision:
        latest = published(desk, report, day).row
        if found := publications.find(desk.tx, report, latest.day, revision=revision):
            return found
        raise BadInput(f"{report} of {words.day(latest.day)} has {words.some(latest.revision, 'revision')}.")
    if publication := publications.find(desk.tx, report, day):
        return publication
    if day and (last := publications.find(desk.tx, report)):
        raise BadInput(f"{report} was not published for {words.day(day)}. The latest is of {last.row.day}.")
    raise BadInput(f"{report} has not been published yet. That happens at its first cutoff.")


def read_chat(text: str) -> Chat:
    platform, _, id_ = text.partition(":")
    is_telegram = platform.lower() == "telegram" and id_.isascii() and id_.removeprefix("-").isdigit()
    is_slack = platform.lower() == "slack" and id_.isascii() and id_.isalnum() and id_.isupper()
    if not (is_telegram or is_slack):
        raise BadInput(
            f'"{text}" is not a chat. Write its id, like telegram:-1001234567890 or slack:C024BE91L.'
        )
    return Chat(platform.lower(), id_)


def _keeper(desk: Desk, from_within: bool) -> Person:
    if not from_within:
        return access.admin(desk)
    if (person := access.known(desk)).role not in (Role.ADMIN, Role.SUBSCRIBER):
        raise access.Refused(
            "Only an admin, or a subscriber whom an admin has invited, can subscribe a chat."
        )
    return person
