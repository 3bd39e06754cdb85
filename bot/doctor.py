"""Finds what would keep a desk from working, before a cutoff does."""

import asyncio
from collections.abc import Iterator
from typing import Literal

from bot import wiring
from bot.desk.desk import Desk, agency_of, operator
from bot.desk.governance import methods
from bot.desk.operations import delays
from bot.desk.subscribers import subscriptions
from bot.platforms.registry import CHAT_PLATFORMS
from bot.settings import Settings, misspelt
from bot.views import trouble
from engine import safeguards
from engine.errors import BadInput
from notifiers import words
from storage import audit, inputs, outbox, panel
from storage.database import Database
from storage.queues import queues_older_than
from storage.tables import Role
from storage.verify import first_fault

Finding = tuple[Literal["ok", "note", "fault"], str]
PATIENCE = 120  # seconds for one platform


async def examine(settings: Settings) -> list[Finding]:
    agency = agency_of(settings)
    try:
        database = Database(settings.database_url)
    except BadInput as error:
        return [("fault", str(error))]
    with database.read() as tx:
        desk = Desk(tx, agency, operator(), tx.now)
        found = [*_records(desk, database), *_late_chats(desk), *_reports(desk)]
        chats = {chat for report in agency.running for chat in subscriptions.chats(desk, report)}
    found += [("note", doubt) for doubt in misspelt()]
    for id_ in (id_ for id_ in agency.public if id_ not in agency.running):
        found.append(("note", f"{id_} is public, but it is not in FREIGHTDESK_REPORTS."))
    if not settings.is_live:
        tokens = words.listed([spec.switch.upper() for spec in CHAT_PLATFORMS], "or")
        found.append(("fault", f"There is no {tokens}, so `serve` is the practice chat."))
    try:
        platforms = wiring.platforms(settings, agency, database)
    except BadInput as error:
        return [*found, ("fault", str(error))]
    for name in sorted({chat.platform for chat in chats} - {platform.name for platform in platforms}):
        found.append(("fault", f"Chats on {name} are subscribed, but it is not switched on."))
    for platform in platforms:
        own = sorted(chat.id for chat in chats if chat.platform == platform.name)
        try:
            problems = await asyncio.wait_for(platform.check(own), PATIENCE + len(own))
        except TimeoutError:
            problems = [f"{platform.name} did not answer."]
        await platform.close()
        found += [("fault", text) for text in problems] or [
            ("ok", f"{platform.name}, with {words.some(len(own), 'subscribed chat')}.")
        ]
    database.close()
    return found


def _records(desk: Desk, database: Database) -> Iterator[Finding]:
    tx = desk.tx
    if fault := first_fault(tx):
        yield "fault", str(fault)
    else:
        yield "ok", f"{database}, with {audit.head(tx).seq:,} intact audit records."
    if not any(desk.chats(admin) for admin in panel.people(tx, Role.ADMIN)):
        fix = "Run: freightdesk invite admin"
        yield "fault", f"No admin can be reached in chat, so nobody hears of trouble. {fix}"
    staff = [person for person in desk.editors() if desk.chats(person)]
    if desk.agency.second_editor and len(staff) < 2:
        lack = f"FREIGHTDESK_SECOND_EDITOR is on, but the desk has {words.some(len(staff), 'editor')} in chat"
        effect = "so a day with a decision could never be published"
        yield "fault", f"{lack}, {effect}. Run: freightdesk invite editor"
    if failed := outbox.count(tx, "failed"):
        fix = "`freightdesk resend` tries the posts again."
        yield "note", f"{words.some(failed, 'message')} could not be delivered. {fix}"
    if held := outbox.count(tx, "held"):
        yield "note", f"The desk holds {words.some(held, 'message')} for people who must write to it first."


def _late_chats(desk: Desk) -> Iterator[Finding]:
    queues = queues_older_than(desk.tx, desk.tx.now - delays.LATE)
    for queue in queues[: trouble.MOST_NAMED]:
        text = trouble.late_chat(desk, queue)
        if not queue.error:
            text += f" Check that `serve` is running, with {queue.chat.platform} switched on."
        yield "fault" if queue.error or queue.has_posts else "note", text
    if others := queues[trouble.MOST_NAMED :]:
        is_fault = any(queue.error or queue.has_posts for queue in others)
        text = f"The desk is behind with {words.some(len(others), 'more chat')}."
        yield "fault" if is_fault else "note", text


def _reports(desk: Desk) -> Iterator[Finding]:
    for sitting in desk.sittings:
        report = sitting.report
        if desk.tx.now > sitting.cutoff:
            yield "note", f"{report.id} is not yet published for {words.day(sitting.day)}."
        proposal = methods.proposed(desk, sitting)
        on_file = safeguards.lacking(desk.agency.catalogue.reports[report.id])
        for key, effect in safeguards.lacking(report).items():
            remedy = "Add that key to its file."
            if key not in on_file:
                start = words.day(proposal.effective) if proposal else "the end of a consultation"
                remedy = f"Its new file has it from {start}. To start now: freightdesk adopt {report.id} --reason …"
            yield "note", f"{report.id} lacks the safeguard {key}, by which {effect}. {remedy}"
        if not subscriptions.chats(desk, report.id):
            yield "note", f"No chat is subscribed to {report.id}."
        known = {item.series: item for item in inputs.unexpired(desk.tx, report, sitting.day)}
        needed = dict.fromkeys(
            [*(s for row in report.rows.values() for s in row.series), *report.shows.water_levels.values()]
        )
        if missing := [series for series in needed if series not in known]:
            lacks = f"{words.some(len(missing), 'input')}, such as {missing[0]}"
            yield "note", f"{report.id} lacks {lacks}. See: freightdesk inputs missing"
        since = report.schedule.before(report.schedule.before(sitting.day))
        for item in (known[s] for s in needed if s in known and report.is_public(s) and known[s].day < since):
            yield "note", f"{report.id}: {item.series} is from {words.day(item.day)}."
