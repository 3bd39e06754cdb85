"""Turns a message that has been fitted to WhatsApp into the Cloud API's own."""

import time
from collections.abc import Sequence
from datetime import timedelta
from pathlib import PurePath

from notifiers.adapting.layout import cut
from notifiers.message import Button, File, Message, size_of
from notifiers.sender import Abilities, Choices, Pace, SendError
from notifiers.whatsapp import templates
from notifiers.whatsapp.graph import PERSON_PAUSE, Graph, Json
from notifiers.whatsapp.markup import encodable, markup, plain

CHOICES = Choices(buttons=3, button_label=20, rows=10, row_label=24, row_note=72, text=1024)
ABILITIES = Abilities(
    edits=False,
    notes=False,
    unasked_files=False,
    reports_delivery=True,
    choices=CHOICES,
    table_width=28,
    window=timedelta(hours=24) - timedelta(minutes=5),  # or it could end while a message is on its way
    notice_size=templates.NOTICE_SIZE,
)

OVERALL_PACE = Pace(40, 1)
BURST = 40  # of the 45 messages that a person can be sent ahead of the steady pace
BURST_PACE, STEADY_PACE = Pace(1, 0.5), Pace(1, PERSON_PAUSE)
CAPTION = 500  # characters, each of which may count as two of the 1,024

_OFFICE = "application/vnd.openxmlformats-officedocument"
_MEDIA_TYPES = {
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".pdf": "application/pdf",
    ".doc": "application/msword",
    ".docx": f"{_OFFICE}.wordprocessingml.document",
    ".xls": "application/vnd.ms-excel",
    ".xlsx": f"{_OFFICE}.spreadsheetml.sheet",
    ".txt": "text/plain",
    ".csv": "text/plain",  # WhatsApp has no type for it
}


class WhatsAppSender:
    abilities = ABILITIES

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._paid_off_at: dict[str, float] = {}  # by chat, when the steady pace catches up with its messages

    @property
    def overall_pace(self) -> Pace:
        return OVERALL_PACE

    def pace(self, chat: str) -> Pace:
        ahead = (self._paid_off_at.get(chat, 0) - time.monotonic()) / PERSON_PAUSE
        return BURST_PACE if ahead < BURST else STEADY_PACE

    async def send(self, chat: str, message: Message) -> str:
        if message.notice:
            return await self._post(chat, "template", templates.filled(message.notice))
        if buttons := [button for row in message.buttons for button in row]:
            return await self._post(chat, "interactive", _interactive(markup(message), buttons))
        # Without a preview, because making one would open a sign-in link.
        return await self._post(chat, "text", {"body": markup(message), "preview_url": False})

    async def edit(self, chat: str, message_id: str, message: Message) -> None:
        raise SendError("WhatsApp cannot edit a message.", permanent=True)

    async def send_file(self, chat: str, file: File) -> str:
        name, suffix = encodable(file.name), PurePath(file.name).suffix.lower()
        if (media_type := _MEDIA_TYPES.get(suffix)) is None:
            raise SendError("WhatsApp takes no file of this kind.", permanent=True)
        uploaded = await self._graph.post(
            f"{self._graph.phone_id}/media",
            data={"messaging_product": "whatsapp", "type": media_type},
            files={"file": (name, file.data, media_type)},
        )
        media = {"id": uploaded["id"], **({"caption": plain(file.caption)[:CAPTION]} if file.caption else {})}
        if media_type.startswith("image/"):
            return await self._post(chat, "image", media)
        return await self._post(chat, "document", {**media, "filename": name})

    async def _post(self, chat: str, kind: str, content: Json) -> str:
        # Someone who hides their number has an id like US.1349…, which goes in a field of its own.
        address = {"recipient_type": "individual", "to" if chat.isdigit() else "recipient": chat}
        body = {"messaging_product": "whatsapp", **address, "type": kind, kind: content}
        answer = await self._graph.post(f"{self._graph.phone_id}/messages", json=body)
        self._paid_off_at[chat] = max(self._paid_off_at.get(chat, 0), time.monotonic()) + PERSON_PAUSE
        return str(answer["messages"][0]["id"])


def _interactive(text: str, buttons: Sequence[Button]) -> Json:
    choices = [{"id": encodable(b.command).strip(), "title": encodable(b.label)} for b in buttons]
    if len(buttons) <= CHOICES.buttons and all(size_of(b.label) <= CHOICES.button_label for b in buttons):
        replies = [{"type": "reply", "reply": choice} for choice in choices]
        return {"type": "button", "body": {"text": text}, "action": {"buttons": replies}}
    action = {"button": "Choose", "sections": [{"rows": [_row(choice) for choice in choices]}]}
    return {"type": "list", "body": {"text": text}, "action": action}


def _row(choice: dict[str, str]) -> Json:
    title = cut(label := choice["title"], CHOICES.row_label)
    return choice if title == label else {**choice, "title": title, "description": label}
