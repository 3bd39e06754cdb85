"""Chats whose messages are late, and platforms that are down. The admins hear of each once."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from bot.desk.desk import Desk
from bot.desk.operations import admin_notices
from bot.views import trouble
from notifiers.deliveries import give_up
from notifiers.dispatcher import GIVE_UP_AFTER
from notifiers.message import Message
from storage import audit, incidents, outbox
from storage.queues import Queue, queues_older_than

LATE = timedelta(minutes=15)
REMIND_AFTER = timedelta(days=1)


def behind(desk: Desk, platforms: Collection[str]) -> list[Queue]:
    """The queues that are late for a cause. A message that only waited for the desk to start is on its way."""
    found = []
    for queue in queues_older_than(desk.tx, desk.tx.now - LATE):
        if queue.chat.platform not in platforms:
            found.append(replace(queue, error=f"{queue.chat.platform.capitalize()} is not switched on."))
        elif queue.error:
            found.append(queue)
    return found


def has_news(desk: Desk, queues: Sequence[Queue], down: Collection[str], working: Collection[str]) -> bool:
    """Whether `report` has anything to do. This only reads, so it can be asked often."""
    chats, outages = incidents.told(desk.tx, "chats-behind"), incidents.told(desk.tx, "platforms-down")
    late = {str(queue.chat) for queue in queues}
    return (
        any(_is_news(desk, chats, chat) for chat in late)
        or any(_is_news(desk, outages, name) for name in down)
        or bool(chats.keys() - late)
        or bool(outages.keys() & working)
    )


def report(desk: Desk, platforms: Collection[str], down: Mapping[str, str], working: Collection[str]) -> None:
    """`down` gives the cause for each platform. One that is neither down nor working is still in doubt."""
    queues = behind(desk, platforms)
    unreachable = {*down, *(queue.chat.platform for queue in queues if queue.chat.platform not in platforms)}
    stuck = [queue.chat for queue in queues if queue.has_text]
    for message in (*_platform_notices(desk, down, working), *_chat_notices(desk, queues)):
        admin_notices.tell_admins(desk, message, platforms_down=unreachable, chats_down=stuck)
    # No dispatcher tries these, so none would ever give them up.
    for queue in (queue for queue in queues if queue.chat.platform not in platforms):
        for row in outbox.waiting_for(desk.tx, queue.chat):
            if desk.tx.now - row.queued_at > GIVE_UP_AFTER:
                give_up(desk.tx, row, str(queue.error))


def _platform_notices(desk: Desk, down: Mapping[str, str], working: Collection[str]) -> list[Message]:
    told, notices = incidents.told(desk.tx, "platforms-down"), []
    for name in sorted(told.keys() & working):
        del told[name]
        audit.record(desk.tx, "platform_up", {"platform": name})
        notices.append(trouble.platform_up(name))
    for name, cause in down.items():
        if _is_news(desk, told, name):
            told[name] = desk.tx.now
            audit.record(desk.tx, "platform_down", {"platform": name, "cause": cause})
            notices.append(trouble.platform_down(name, cause))
    incidents.set_told(desk.tx, "platforms-down", told)
    return notices


def _chat_notices(desk: Desk, queues: Sequence[Queue]) -> list[Message]:
    told = incidents.told(desk.tx, "chats-behind")
    new = [queue for queue in queues if _is_news(desk, told, str(queue.chat))]
    told |= {str(queue.chat): desk.tx.now for queue in new}
    incidents.set_told(desk.tx, "chats-behind", {str(queue.chat): told[str(queue.chat)] for queue in queues})
    return [trouble.late_chats(desk, new)] if new else []


def _is_news(desk: Desk, told: Mapping[str, datetime], name: str) -> bool:
    return name not in told or desk.tx.now - told[name] > REMIND_AFTER
