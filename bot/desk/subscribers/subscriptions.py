"""Who may read which report, and which chats get it."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from bot.desk import access
from bot.desk.desk import EMAIL, Desk
from bot.desk.subscribers import give_to_get
from bot.platforms.registry import PLATFORMS
from bot.views import access_cards
from engine.errors import BadInput
from engine.report import Cell, Report
from notifiers import mailing, words
from notifiers.deliveries import give_up
from storage import audit, history, outbox, panel, publications, subscribers
from storage.outbox import Chat
from storage.publications import Publication
from storage.tables import Grant, Person, Role, Subscription


@dataclass(frozen=True)
class Choice:
    """How a chat wants a report."""

    only: tuple[str, ...] = ()  # sections and routes
    short: bool = False  # no chart, and in a full post only the rates and outliers
    workbook: bool = False  # an e-mail then carries the workbook in place of the PDF
    brief: bool = True  # or else the full post

    @classmethod
    def of(cls, row: Subscription) -> "Choice":
        return cls(tuple(row.only.split()), row.short, workbook=row.workbook, brief=row.brief)

    def cells(self, report: Report) -> list[Cell] | None:
        only = self.only
        chosen = [cell for cell, row in report.rows.items() if cell.route in only or row.section in only]
        return chosen or None


def grant(desk: Desk, person: Person, report: str, until: date | None) -> None:
    access.admin(desk)
    check_end(desk, until)
    store_grant(desk, person, report, until)


def store_grant(desk: Desk, person: Person, report: str, until: date | None) -> None:
    """This checks no permission: an invitation is an admin's word too."""
    subscribers.put(desk.tx, Grant(person_id=person.id, report=report, until=until))
    content = {"person": person.id, "name": person.name, "report": report, "until": until}
    audit.record(desk.tx, "granted", content)


def revoke(desk: Desk, person: Person, report: str) -> None:
    """End the person's right to a report. Their chats, alerts and keys stop with it."""
    access.admin(desk)
    if (found := subscribers.grant(desk.tx, person.id, report)) is None:
        raise BadInput(f"{person.name} has no subscription to {report}.")
    desk.tx.delete(found)
    audit.record(desk.tx, "revoked", {"person": person.id, "name": person.name, "report": report})


def entitled(desk: Desk, person: Person | None) -> list[str]:
    """The running reports that a person may read, or anyone may."""
    allowed = granted(desk, person)
    if person:
        allowed |= give_to_get.earned(desk, person, set(desk.agency.running) - allowed)
    return [report for report in desk.agency.running if report in allowed]


def granted(desk: Desk, person: Person | None) -> set[str]:
    """The reports that a person may read whether or not their company reports."""
    allowed = set(desk.agency.public)
    if person and not desk.is_shut_out(person):
        allowed |= {
            found.report for found in subscribers.grants(desk.tx, person.id) if _lasts(desk, found.until)
        }
        allowed |= set(desk.agency.running) if access.reads_records(person) else set()
    return allowed


def subscribe(
    desk: Desk,
    chat: Chat,
    report: str,
    *,
    from_within: bool,
    choice: Choice | None = None,
    until: date | None = None,
) -> bool:
    """Returns False when the chat was subscribed already. It then takes the new choice."""
    person = access.participant(desk) if from_within else access.admin(desk)
    report = desk.agency.catalogue.report(report).id
    is_admin, choice = person.role == Role.ADMIN, choice or Choice()
    if not is_admin and (person.role == Role.EDITOR or report not in entitled(desk, person)):
        rule = f"Only an admin, or someone with a subscription to {report}, can subscribe a chat."
        is_own_chat = person.role == Role.MEMBER and desk.person_in(chat) is person
        raise access.Refused(
            f"{rule} {access_cards.how_to_get(desk, person, [report])}" if is_own_chat else rule
        )
    check_end(desk, until)
    if choice.workbook and (chat.platform != EMAIL or choice.short):
        raise BadInput(f"Only a full e-mail carries the workbook. In a chat, ask for it: rates {report} xlsx")
    old = subscribers.subscriptions(desk.tx, chat).get(report)
    if old and not is_admin and old.person_id != person.id and chat in chats(desk, report):
        raise access.Refused("Only an admin, or whoever subscribed this chat, can change its subscription.")
    wanted: dict[str, Any] = {"only": " ".join(choice.only), "short": choice.short, "until": until}
    if chat.platform == EMAIL:
        wanted["workbook"] = choice.workbook
    else:
        wanted["brief"] = choice.brief
    # An admin's word stands by itself. Anyone else's lasts as long as their own subscription.
    by = None if is_admin else person.id
    row = Subscription(platform=chat.platform, chat=chat.id, report=report, person_id=by, **wanted)
    subscribers.put(desk.tx, row)
    audit.record(desk.tx, "subscribed", {"chat": str(chat), "report": report, **wanted})
    return old is None


def unsubscribe(desk: Desk, chat: Chat, report: str, *, from_within: bool) -> Chat:
    """End a subscription, and return its chat: for a topic, that can be the whole group."""
    person = access.known(desk) if from_within else access.admin(desk)
    id_ = desk.agency.catalogue.report(report).id
    found = subscribers.subscriptions(desk.tx, chat).get(id_)
    if found is None and from_within:  # said in a topic, it can mean the group's own subscription
        chat = chat.whole
        found = subscribers.subscriptions(desk.tx, chat).get(id_)
    if found is None:
        others = [str(other) for other in chats(desk, id_, chat)]
        hint = f" In that group, it goes to {words.listed(others)}." if others else ""
        raise BadInput(f"That chat is not subscribed to {report}.{hint}")
    # Anyone may quieten their own private chat.
    if person.role != Role.ADMIN and found.person_id != person.id and desk.person_in(chat) is not person:
        raise access.Refused("Only an admin, or whoever subscribed this chat, can unsubscribe it.")
    desk.tx.delete(found)
    audit.record(desk.tx, "unsubscribed", {"chat": str(chat), "report": found.report})
    if chat.platform == EMAIL:
        mailing.drop_letters(desk.tx, chat, id_)
    _drop_failing_posts(desk, chat)
    return chat


def _drop_failing_posts(desk: Desk, chat: Chat) -> None:
    """Unsubscribing is how an admin is rid of a chat that is behind."""
    posts = [row for row in outbox.waiting_for(desk.tx, chat) if row.bulk]
    if any(row.error for row in posts) and not subscribers.subscriptions(desk.tx, chat):
        for row in posts:
            give_up(desk.tx, row, "The chat was unsubscribed.")
            row.reported = True


def chats(desk: Desk, report: str, chat: Chat | None = None) -> dict[Chat, Choice]:
    """The chats whose subscription holds today. Given a chat, it looks only at its group and their topics."""
    grants = subscribers.grants_of_report(desk.tx, report)
    holders = {each.person_id for each in grants if _lasts(desk, each.until)}
    shut, found = subscribers.suspended_chats(desk.tx), {}
    for row, is_suspended in subscribers.subscribed(desk.tx, report, chat):
        may_read = row.person_id in holders or report in desk.agency.public
        if not may_read and (keeper := panel.person(desk.tx, row.person_id)):
            may_read = bool(give_to_get.earned(desk, keeper, [report]))
        is_backed = row.person_id is None or (may_read and not is_suspended)
        if is_backed and _lasts(desk, row.until) and (place := Chat(row.platform, row.chat)) not in shut:
            found[place] = Choice.of(row)
    return found


def posted_to(desk: Desk, report: str) -> dict[Chat, Choice]:
    """The chats that get the report's posts: all that are subscribed, but for e-mail addresses."""
    return {chat: choice for chat, choice in chats(desk, report).items() if chat.platform != EMAIL}


def addresses(desk: Desk, report: str) -> dict[Chat, Choice]:
    return {chat: choice for chat, choice in chats(desk, report).items() if chat.platform == EMAIL}


def choice_of(desk: Desk, chat: Chat, report: str) -> Choice:
    return chats(desk, report, chat).get(chat, Choice())


def readable(desk: Desk, chat: Chat) -> list[str]:
    """The reports that may be shown in a chat. In a group, a person's own subscription does not reach."""
    private = desk.person_in(chat)
    allowed = entitled(desk, private)
    if private and desk.is_shut_out(private):
        return allowed
    return [report for report in desk.agency.running if report in allowed or chats(desk, report, chat)]


def reaches(desk: Desk, person: Person, report: str) -> bool:
    """Whether the report's figures may be sent to the person in private."""
    return any(report in readable(desk, chat) for chat in desk.chats(person))


def private_reader(desk: Desk, report: str) -> Person:
    """The desk's person, if the report's figures may be sent to them in private."""
    if not reaches(desk, person := access.participant(desk), report):
        raise personal_refusal(desk, report)
    return person


def personal_refusal(desk: Desk, report: str) -> access.Refused:
    how = access_cards.how_to_get(desk, desk.person, [report])
    return access.Refused(f"You have no subscription to {report}. {how}")


def rates(
    desk: Desk, chat: Chat, report: str, day: date | None = None, revision: int | None = None
) -> Publication:
    require_readable(desk, chat, report)
    return published(desk, report, day, revision)


def last_imported_day(desk: Desk, chat: Chat, report: str, until: date | None) -> date | None:
    """The day on which a history ends, if that is before the desk's own publications."""
    require_readable(desk, chat, report)
    if publications.find(desk.tx, report, until=until):
        return None
    return history.last_day(desk.tx, report, until or date.max)


def require_readable(desk: Desk, chat: Chat, report: str) -> None:
    if report not in readable(desk, chat):
        raise refusal(desk, chat, report)


def refusal(desk: Desk, chat: Chat, report: str | None = None) -> access.Refused:
    """Why the chat may not read the report, or any. A group hears nothing of a company's deals."""
    access.known(desk)
    how = access_cards.how_to_get(desk, desk.person_in(chat), [report] if report else desk.agency.running)
    return access.Refused(f"This chat has no subscription{f' to {report}' if report else ''}. {how}")


def published(desk: Desk, report: str, day: date | None = None, revision: int | None = None) -> Publication:
    """This checks no permission."""
    if publication := publications.find(desk.tx, report, day):
        if not revision:
            return publication
        if found := publications.find(desk.tx, report, publication.row.day, revision=revision):
            return found
        count = words.some(publication.row.revision, "revision")
        raise BadInput(f"{report} of {words.day(publication.row.day)} has {count}.")
    if (imported := history.last_day(desk.tx, report, day or date.max)) and day in (None, imported):
        raise BadInput(
            f"The rates of {words.day(imported)} are imported, so that day has no post. For its values, type: "
            f"history {report} ROUTE PRODUCT. The API has them at "
            f"/api/v1/reports/{report}/history?from={imported}&to={imported}"
        )
    if day and (last := publications.find(desk.tx, report)):
        raise BadInput(f"{report} was not published for {words.day(day)}. The latest is of {last.row.day}.")
    raise BadInput(f"{report} has not been published yet. That happens at its first cutoff.")


def read_chat(text: str) -> Chat:
    platform, _, id_ = text.partition(":")
    for spec in PLATFORMS:
        if spec.name == platform.lower() and spec.read_chat_id and (found := spec.read_chat_id(id_)):
            return Chat(spec.name, found)
    examples = words.listed([f"{spec.name}:{spec.chat_example}" for spec in PLATFORMS], "or")
    hints = " ".join(spec.chat_hint for spec in PLATFORMS if spec.chat_hint)
    raise BadInput(f'"{text}" is not a chat. Write its id, like {examples}. {hints}')


def _lasts(desk: Desk, until: date | None) -> bool:
    return until is None or desk.today <= until


def check_end(desk: Desk, until: date | None) -> None:
    if not _lasts(desk, until):
        raise BadInput(
            f"{until} has passed. Give the last day in full, like: until {desk.tx.now.year + 1}-12-31"
        )
