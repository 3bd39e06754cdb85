"""The desk's side of the server: the Graph API's routes, and what they remember."""

import itertools
import time
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from aiohttp import web

from tests.servers.whatsapp import rules
from tests.servers.whatsapp.rules import Refusal, Violation, require

TOKEN, PHONE_ID, ACCOUNT_ID, NUMBER = "EAA" + "localGraph" * 8, "1060001", "1020002", "+31 10 555 0100"
WINDOW = timedelta(hours=24)
PAUSE, BURST, A_SECOND = 6, 45, 80
WINDOW_SHUT = "More than 24 hours have passed since the recipient last wrote"


@dataclass(frozen=True)
class Seen:
    id: str
    chat: str
    kind: str  # text, button, list, template, image or document
    text: str
    buttons: dict[str, str] = field(default_factory=dict)
    file: tuple[str, bytes] | None = None
    template: str | None = None


class GraphApi:
    def __init__(self, rate_limits, report):
        """`report` takes a message's id, its chat, a status and any error."""
        self._rate_limits, self._report = rate_limits, report
        self.clock = lambda: datetime.now(UTC)
        self.token, self.blocked = TOKEN, False
        self.shown, self.bodies, self.violations = [], [], []
        self.faults = []  # for the next sends: a Refusal, or "dropped" for an answer that is lost
        self.templates, self.media, self.heard = {}, {}, {}
        self.unreachable = {}  # by chat, the code with which its messages fail after they were taken
        self.ids = itertools.count(1)
        self._paid_off, self._recent = defaultdict(float), []

    def application(self):
        app = web.Application(middlewares=[self._guard], client_max_size=2**27)
        app.router.add_post(f"/v23.0/{PHONE_ID}/messages", self._send)
        app.router.add_post(f"/v23.0/{PHONE_ID}/media", self._upload)
        app.router.add_get(f"/v23.0/{PHONE_ID}", self._number)
        app.router.add_get(f"/v23.0/{ACCOUNT_ID}/message_templates", self._list_templates)
        app.router.add_post(f"/v23.0/{ACCOUNT_ID}/message_templates", self._add_template)
        app.router.add_get("/v23.0/{id}", self._find_media)
        app.router.add_get("/download/{id}", self._download)
        return app

    def add_template(self, content, status):
        self.templates[content["name"], content["language"]] = [status, *rules.definition(content)]

    @web.middleware
    async def _guard(self, request, handler):
        try:
            if (offered := request.headers.get("Authorization")) != f"Bearer {self.token}":
                raise Refusal(190, f"Malformed access token {offered}", 401)
            try:
                return await handler(request)
            except (KeyError, TypeError, ValueError) as error:
                raise Violation(100, f"The request is malformed: {error!r}") from None
        except Refusal as refusal:
            if isinstance(refusal, Violation):
                self.violations.append(str(refusal))
            return web.json_response({"error": refusal.error}, status=refusal.status)

    async def _send(self, request):
        body = await request.json()
        self.bodies.append(body)
        fault = self.faults.pop(0) if self.faults else None
        if isinstance(fault, Refusal):
            raise fault
        seen = self._read(body)
        self._keep_pace(seen.chat)
        # Meta takes such messages, and reports their failure afterwards.
        if not seen.template and not (
            seen.chat in self.heard and self.clock() - self.heard[seen.chat] < WINDOW
        ):
            self.violations.append(f"Free text to {seen.chat} outside the window")
            self._report(seen.id, seen.chat, "failed", Refusal(131047, WINDOW_SHUT))
        elif code := self.unreachable.get(seen.chat):
            self._report(seen.id, seen.chat, "failed", Refusal(code, "Message undeliverable"))
        else:
            self.shown.append(seen)
            self._report(seen.id, seen.chat, "delivered", None)
        if fault:
            request.transport.close()
        return web.json_response({"messaging_product": "whatsapp", "messages": [{"id": seen.id}]})

    def _read(self, body):
        kind, id_, chat = body["type"], f"wamid.Out{next(self.ids)}=", body.get("to") or body["recipient"]
        rules.only(
            body, "messaging_product", "recipient_type", "to" if chat.isdigit() else "recipient", "type", kind
        )
        require(
            (body["messaging_product"], body["recipient_type"]) == ("whatsapp", "individual"),
            "Not to one person",
        )
        content = body[kind]
        if kind == "text":
            return Seen(id_, chat, kind, *rules.text(content))
        if kind == "interactive":
            return Seen(id_, chat, content["type"], *rules.interactive(content))
        if kind == "template":
            status, *form = self.templates.get((content["name"], content["language"]["code"]), [None])
            if status != "APPROVED":
                raise Refusal(132001, "Template name does not exist in the translation", 404)
            return Seen(id_, chat, kind, *rules.template(content, *form), template=content["name"])
        rules.only(content, "id", "caption", *["filename"] * (kind == "document"))
        name, data, media_type = self.media[content["id"]]
        require(media_type in rules.MEDIA_TYPES[kind], f"{media_type} is no {kind}", 131053)
        caption = rules.sized(content["caption"], 1024, "The caption") if "caption" in content else ""
        return Seen(id_, chat, kind, caption, file=(content.get("filename", name), data))

    def _keep_pace(self, chat):
        if self._rate_limits:
            now = time.monotonic()
            self._recent = [at for at in self._recent if now - at < 1] + [now]
            require(len(self._recent) <= A_SECOND, "Rate limit hit", 130429)
            require(self._paid_off[chat] - now <= (BURST - 1) * PAUSE, "Pair rate limit hit", 131056)
            self._paid_off[chat] = max(self._paid_off[chat], now) + PAUSE

    async def _upload(self, request):
        form = await request.post()
        with (file := form["file"]).file as content:
            data = content.read()
        require(form["messaging_product"] == "whatsapp", "The product is missing")
        require(any(file.content_type in types for types in rules.MEDIA_TYPES.values()), "Unknown media type")
        require(
            len(data) <= (5 if file.content_type.startswith("image") else 100) * 2**20, "Too large", 131052
        )
        self.media[id_ := str(next(self.ids))] = file.filename, data, file.content_type
        return web.json_response({"id": id_})

    async def _find_media(self, request):
        if (id_ := request.match_info["id"]) not in self.media:
            raise Refusal(100, f"Object with ID '{id_}' does not exist", error_subcode=33)
        address = str(request.url.with_path(f"/download/{id_}"))
        return web.json_response({"id": id_, "url": address, "file_size": len(self.media[id_][1])})

    async def _download(self, request):
        return web.Response(body=self.media[request.match_info["id"]][1])

    async def _number(self, request):
        account = {"entity_type": "WABA", "id": ACCOUNT_ID, "can_send_message": "AVAILABLE"}
        if self.blocked:
            error = {
                "error_description": "The payment method has failed.",
                "possible_solution": "Add another.",
            }
            account |= {"can_send_message": "BLOCKED", "errors": [error]}
        known = {"display_phone_number": NUMBER, "health_status": {"entities": [account]}}
        return web.json_response({name: known[name] for name in request.query["fields"].split(",")})

    async def _list_templates(self, request):
        found = [
            {"name": name, "language": language, "status": status}
            for (name, language), (status, *_) in self.templates.items()
            if request.query.get("name", "") in name
        ]
        return web.json_response({"data": found})

    async def _add_template(self, request):
        content = await request.json()
        require((content["name"], content["language"]) not in self.templates, "The template exists already")
        self.add_template(content, "PENDING")
        return web.json_response(
            {"id": str(next(self.ids)), "status": "PENDING", "category": content["category"]}
        )
