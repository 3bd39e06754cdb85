"""Turns the body of a webhook into an Incoming for each message and each status in it."""

import hashlib
import json
import logging
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from bot.incoming import Incoming, Upload
from bot.platforms.formatting import BOLD, CODE, ITALIC, STRUCK, struck_out
from bot.platforms.whatsapp.media import download
from notifiers.deliveries import Delivery
from notifiers.whatsapp.graph import Graph, GraphError, Json
from notifiers.whatsapp.sender import ABILITIES
from notifiers.whatsapp.templates import SHOW

NAME = "whatsapp"

_ID = re.compile(r"[!-~]{1,256}")
_QUOTED = re.compile(r"^> ", re.MULTILINE)
_LAST = datetime.max.replace(tzinfo=UTC)

log = logging.getLogger(__name__)


def translate(body: Json, graph: Graph, known: Collection[str]) -> list[Incoming]:
    """In the order in which they were written. `known` are the ids of the desk's people."""
    found = []
    for value in _values(body):
        metadata = value.get("metadata")
        if isinstance(metadata, dict) and metadata.get("phone_number_id") != graph.phone_id:
            continue  # one app can serve several numbers, and the others are not the desk's business
        messages, statuses = _objects(value, "messages"), _objects(value, "statuses")
        read = partial(_message, contacts=_objects(value, "contacts"), graph=graph, known=known)
        found += [_or_event(read, each) for each in messages] + [
            _or_event(_status, each) for each in statuses
        ]
        if not (messages or statuses):
            found.append(_event(value))
    return sorted(found, key=lambda incoming: incoming.sent_at or _LAST)


def _values(body: Json) -> Iterator[Json]:
    changes = (change for entry in _objects(body, "entry") for change in _objects(entry, "changes"))
    return (change["value"] for change in changes if isinstance(change.get("value"), dict))


def _objects(holder: Json, key: str) -> list[Json]:
    listed = holder.get(key)
    return [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []


def _event(raw: Json) -> Incoming:
    digest = hashlib.sha256(json.dumps(raw, sort_keys=True).encode()).hexdigest()[:32]
    return Incoming(NAME, f"event:{digest}", "event", chat="", user=None, raw=raw, abilities=ABILITIES)


def _or_event(read: Callable[[Json], Incoming], raw: Json) -> Incoming:
    """What cannot be understood is an event, so it is audited and does not hold up the rest of its body."""
    try:
        return read(raw)
    except Exception as error:
        log.warning(
            "Something from WhatsApp is unreadable (%s)", type(error).__name__
        )  # its text may quote a deal
        return _event(raw)


def _id(text: str) -> str:
    if not _ID.fullmatch(text):
        raise ValueError("not an id")
    return text


def _status(raw: Json) -> Incoming:
    message_id, status = _id(raw["id"]), _id(raw["status"])
    error = GraphError(next(iter(_objects(raw, "errors")), {})) if status == "failed" else None
    chat = _id(raw.get("recipient_id") or raw["recipient_user_id"])
    delivery = Delivery(message_id, status, error)
    return replace(_event(raw), key=f"status:{message_id}:{status}", chat=chat, delivery=delivery)


def _message(raw: Json, *, contacts: list[Json], graph: Graph, known: Collection[str]) -> Incoming:
    kind, number, scoped = raw["type"], raw.get("from", ""), raw.get("from_user_id", "")
    content = raw.get(kind) or {}
    # Someone who joined with a hidden number stays the same person when it shows later.
    user = _id(scoped if scoped in known or not number else number)
    own = (c for c in contacts if c.get("wa_id") == user or c.get("user_id") == (scoped or user))
    without_address = (
        {kind: {key: content[key] for key in content if key != "url"}} if "url" in content else {}
    )
    event = replace(
        _event(raw | without_address),
        key=f"message:{_id(raw['id'])}",
        chat=user,
        message_id=raw["id"],
        sent_at=datetime.fromtimestamp(int(raw["timestamp"]), UTC),
    )
    # Without a user, these open no window. A reaction or a deletion is only put on record.
    if kind in ("reaction", "revoke", "system") or raw.get("group_id"):
        return event
    name = str(next(own, {}).get("profile", {}).get("name", ""))
    return _said(kind, content, raw.get("context") or {}, replace(event, user=user, user_name=name), graph)


def _said(kind: str, content: Json, context: Json, event: Incoming, graph: Graph) -> Incoming:
    is_forward = context.get("forwarded") or context.get("frequently_forwarded")
    match kind:
        case "text":
            # WhatsApp does not say when a forwarded message was written.
            written = event.sent_at if is_forward else None
            replied = _id(context["id"]) if context.get("id") else None
            text = as_read(content["body"])
            return replace(event, kind="text", text=text, replies_to=replied, forwarded_from=written)
        case "interactive":
            return replace(event, kind="tap", text=str(content[content["type"]]["id"]))
        case "button":
            return (
                event
                if content["payload"] == SHOW
                else replace(event, kind="tap", text=str(content["payload"]))
            )
        case "document":
            upload = Upload(
                str(content.get("filename") or "file"), 0, partial(download, graph, _id(content["id"]))
            )
            caption = "" if is_forward else as_read(content.get("caption") or "")
            return replace(event, kind="text", text=caption, upload=upload)
        case "request_welcome":
            return event
    is_edit = kind == "edit" or (kind == "unsupported" and content.get("type") == "edit")
    return replace(event, kind="edit" if is_edit else "media")


def as_read(marked: str) -> str:
    """The plain text, without what is struck out."""
    text = _QUOTED.sub("", STRUCK.sub(lambda struck: struck_out(struck[0]), marked))
    text = CODE.sub(lambda code: code[1] or code[2], ITALIC.sub(r"\1", text))
    return BOLD.sub(r"\1", text).strip()
