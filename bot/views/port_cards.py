"""The question about an unknown port, what its answer did, and the list of meanings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bot.desk import access
from bot.desk.deals import coverage
from bot.desk.desk import Desk
from bot.views import deal_card
from bot.views.buttons import rows
from notifiers import words
from notifiers.message import Button, Message, heading
from storage.deals import Record
from storage.tables import PortMeaning

MOST_LISTED = 8
LONGEST_COMMAND = 64  # in bytes, on a Telegram button
PORTS = Button("Unknown ports", "ports")


@dataclass(frozen=True)
class Answer:
    """What an editor has said of a name. An empty place is no meaning."""

    name: str
    place: str
    was: str
    moved: Sequence[Record]


def meaning(desk: Desk, name: str, place: str) -> str:
    return f'"{name}" means {desk.vocabulary.places.label(place)}.' if place else f'"{name}" is unknown.'


def question(desk: Desk, name: str, records: Sequence[Record]) -> Message:
    places = desk.vocabulary.places
    buttons = [Button(places.label(id_), f"port {name} = {id_}") for id_ in places.suggest(name)]
    buttons.append(Button("Another place" if buttons else "Name the place", f"port {name} ="))
    return Message.of(
        heading(f"Unknown port: {name}"),
        _some([deal_card.summary(desk, record) for record in records]),
        "A voyage with an unknown port counts in no rate. Say which port or region it is, and I will remember "
        f"that for every deal. Type: port {name} = PLACE",
        buttons=rows([button for button in buttons if len(button.command.encode()) <= LONGEST_COMMAND]),
    )


def waiting(names: Sequence[str]) -> Message:
    lead = f"Open deals count in no rate, because they name {words.some(len(names), 'unknown port')}:"
    return Message.of(lead, _some(names), buttons=[[PORTS]])


def answered(desk: Desk, name: str, place: str) -> Message:
    return Message.of(f"Answered: {meaning(desk, name, place)}")


def news(desk: Desk, record: Record, name: str, place: str) -> Message:
    return Message.of(
        f"An editor has said that {meaning(desk, name, place)} The deal is now {deal_card.summary(desk, record)}.",
        f"If that is wrong, type: challenge {access.handle(record)} YOUR WORDS",
    )


def outcome(desk: Desk, answer: Answer) -> Message:
    lead = f"From now on, {meaning(desk, answer.name, answer.place)}"
    moved = [f"{deal_card.summary(desk, r)} {_standing(desk, r)}" for r in answer.moved[:MOST_LISTED]]
    changed = (
        f"I changed {words.some(len(answer.moved), 'open deal')}:" if moved else "No open deal has changed."
    )
    note = f"To correct it, type the command again. To take it back, type: port {answer.name} = unknown"
    if answer.was and answer.was != answer.place:
        was = desk.vocabulary.places.label(answer.was)
        note = (
            f"It meant {was} before. Published deals do not change. "
            f"Nor does a deal whose card already said {was} when it was submitted: ask its reporter to amend it."
        )
    return Message.of(lead, "\n".join([changed, *moved]), note)


def listing(desk: Desk, meanings: Sequence[PortMeaning], unknown: Mapping[str, Sequence[Record]]) -> Message:
    label = desk.vocabulary.places.label
    said = "\n".join(f"{row.name} = {label(row.place)}, since {desk.when(row.at)}" for row in meanings)
    waiting = "\n".join(f"{name}: {words.some(len(records), 'deal')}" for name, records in unknown.items())
    return Message.of(
        heading("Ports that editors have named"),
        said or "There are none yet.",
        heading("Unknown ports in open deals"),
        waiting or "There are none for you to answer.",
        "To add or correct one, type it like: port Roterdam = Rotterdam",
    )


def _standing(desk: Desk, record: Record) -> str:
    fitting = [
        cover.sitting.report.id for cover in coverage.of(desk, record) if cover.counts and not cover.published
    ]
    return f"fits {words.listed(fitting)}." if fitting else "fits no open report."


def _some(lines: Sequence[str]) -> str:
    more = [f"and {len(lines) - MOST_LISTED:,} more"] if len(lines) > MOST_LISTED else []
    return "\n".join([*lines[:MOST_LISTED], *more])
