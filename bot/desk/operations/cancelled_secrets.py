"""Tells the admins which invitations, keys and links were cancelled because the records held them."""

import json

from bot.desk.desk import Desk
from notifiers import words
from notifiers.message import Message, heading
from storage import audit, panel
from storage.tables import Role


def tell_admins(desk: Desk, seq: str) -> None:
    [record] = audit.records(desk.tx, int(seq), int(seq))
    cancelled = json.loads(record.content_json)
    lines = []
    if invitations := cancelled["invitations"]:
        whom = [f"{each['name'] or each['company'] or 'no name'} ({each['role']})" for each in invitations]
        lines.append(f"{words.some(len(whom), 'invitation')}: {', '.join(whom)}. Invite these people again.")
    names = {person.id: person.name for person in panel.people(desk.tx)}
    for key in cancelled["keys"]:
        lines.append(
            f"The API key {key['prefix']}… of {names.get(key['person'], 'someone who has left')}. "
            "The operator can make a new one with: freightdesk keys create NAME"
        )
    if links := cancelled["links"]:
        lines.append(
            f"{words.some(links, 'e-mail link')}. If such a deal is still open, "
            "an editor can ask the counterparty and then decide."
        )
    message = Message.of(
        heading("Some invitations, keys or links no longer work"),
        "The audit log or an attached document held them, so anyone with a pack or an export could have "
        "used them. They are cancelled:",
        *lines,
        "Type panel to check that you know everyone who has joined.",
    )
    for admin in panel.people(desk.tx, Role.ADMIN):
        desk.tell(admin, message)
