"""Recalls a card that was never submitted: once soon after it was left, and once before its cutoff."""

from dataclasses import replace
from datetime import datetime, timedelta

from bot.desk.deals import coverage, deal_drafts
from bot.desk.deals.deal_drafts import DraftState, StoredDraft
from bot.desk.desk import Desk
from bot.reading import line
from bot.views import unsubmitted_cards
from engine.deal import Deal, Status
from notifiers import mailing
from storage import deals, outbox, panel, timers
from storage.deals import Record
from storage.outbox import Chat
from storage.tables import Person

TIMER = "unsubmitted"
SOON = timedelta(minutes=10)
NOTICE = timedelta(minutes=30)
SHORTEST = timedelta(minutes=1)  # less would interrupt someone who is still reading the card


def with_recall(desk: Desk, stored: StoredDraft) -> DraftState:
    """Each step of a draft puts its first recall off. Close to a cutoff, the wait is half the time left."""
    state, now = stored.state, desk.tx.now
    wait = max(SHORTEST, min(SOON, (_next_cutoff(desk) - now) / 2))
    recall_at = state.recall_at if state.was_recalled else now + wait
    if recall_at:
        timers.start_by(desk.tx, TIMER, str(stored.person_id), recall_at)
    return replace(state, shown_at=now, recall_at=recall_at)


def recall(desk: Desk, person_id: str) -> None:
    """One timer serves all of a person's cards, so that a file of 200 rows is one message."""
    person, now, due = panel.person(desk.tx, int(person_id)), desk.tx.now, []
    company = person and desk.company_of(person)
    if person is None or not desk.chats(person) or (company and company.suspended):
        return
    for stored in deal_drafts.still_open(desk, person.id):
        if stored.state.recall_at and stored.state.recall_at <= now:
            last_call = _cutoff(desk, person, stored) - NOTICE
            is_last = stored.state.was_recalled or last_call < now + SOON
            state = replace(stored.state, recall_at=None if is_last else last_call, was_recalled=True)
            deal_drafts.save(desk, stored, state)
            due.append(stored)
        if stored.state.recall_at:
            timers.start_by(desk.tx, TIMER, person_id, stored.state.recall_at)
    show(desk, person, due)


def show(desk: Desk, person: Person, drafts: list[StoredDraft], chat: Chat | None = None) -> None:
    """Moves each card down to the end of its chat. The cards of a list or a file share one message."""
    lists: dict[int, list[StoredDraft]] = {}
    for stored in drafts:
        lists.setdefault(stored.state.batch or stored.id, []).append(stored)
    chats = desk.chats(person)
    for first, (stored, *others) in lists.items():
        held = [holder for holder in outbox.holders(desk.tx, stored.card) if holder in chats]
        where, cutoff = chat or (held or chats)[0], _cutoff(desk, person, stored)
        if others:
            mailing.send(desk.tx, [where], unsubmitted_cards.of_list(desk, first, [stored, *others], cutoff))
        else:
            message = unsubmitted_cards.of_one(desk, stored, cutoff, _successor(desk, person, stored))
            mailing.show(desk.tx, where, message, stored.card, in_place=False)


def _successor(desk: Desk, person: Person, stored: StoredDraft) -> Record | None:
    """A deal on the same voyage that was submitted since. People often retype a line rather than cancel."""
    draft, shown_at = stored.state.draft, stored.state.shown_at
    if stored.state.amends or stored.state.batch or not (person.company_key and shown_at):
        return None
    for record in deals.latest_of(desk.tx, person.id, person.company_key, 5):
        said, sent = draft.options[0], record.deal.terms.options[0]
        is_alike = said.load in (None, sent.load) and said.discharge in (None, sent.discharge)
        if is_alike and record.row.reported_at >= shown_at and record.deal.status is not Status.WITHDRAWN:
            return record
    return None


def _cutoff(desk: Desk, person: Person, stored: StoredDraft) -> datetime:
    """The cutoff that the deal would miss. Until it is complete, that could be any report's."""
    company = desk.company_of(person)
    if line.questions(stored.state.draft, desk.context):
        return _next_cutoff(desk)
    deal = Deal(
        "", desk.at, stored.state.on_behalf_of or (company.name if company else ""), stored.state.terms
    )
    return min(coverage.cutoffs(desk, deal, coverage.covers(desk, deal)))


def _next_cutoff(desk: Desk) -> datetime:
    schedules = [sitting.report.schedule for sitting in desk.sittings]
    return min(schedule.cutoff_on(schedule.day_of(desk.tx.now)) for schedule in schedules)
