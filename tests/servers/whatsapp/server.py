"""The test's side of the server: act as people, read their chats, and make things go wrong."""

import asyncio
import threading
import time
from concurrent.futures import Future
from datetime import UTC, datetime

from aiohttp import web

from notifiers.whatsapp.templates import TEMPLATES
from tests.servers.whatsapp.graph import PHONE_ID, TOKEN, GraphApi
from tests.servers.whatsapp.rules import Refusal
from tests.servers.whatsapp.webhooks import APP_SECRET, VERIFY_TOKEN, Webhooks


class WhatsAppServer:
    """Serves from a thread of its own while entered. A user is a number, or an id like US.1349."""

    def __init__(self, *, rate_limits=True, approved=True):
        self.api, self.webhooks = GraphApi(rate_limits, self.report), Webhooks()
        self.violations = self.api.violations
        self.clock = lambda: datetime.now(UTC)
        self.api.clock = lambda: self.clock()
        for template in TEMPLATES.values() if approved else ():
            self.api.add_template(template.definition(), "APPROVED")

    def __enter__(self):
        port = Future()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve(port)), daemon=True)
        self._thread.start()
        self.env = {
            "WHATSAPP_TOKEN": TOKEN,
            "WHATSAPP_PHONE_ID": PHONE_ID,
            "WHATSAPP_APP_SECRET": APP_SECRET,
            "WHATSAPP_VERIFY_TOKEN": VERIFY_TOKEN,
            "WHATSAPP_API_URL": f"http://127.0.0.1:{port.result(timeout=10)}/v23.0",
        }
        return self

    def __exit__(self, *_):
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()

    async def _serve(self, port):
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        runner = web.AppRunner(
            self.api.application(), access_log=None, handler_cancellation=True, shutdown_timeout=0.05
        )
        await runner.setup()
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        delivery = asyncio.create_task(self.webhooks.deliver_for_ever())
        port.set_result(runner.addresses[0][1])
        await self._stop.wait()
        delivery.cancel()
        await runner.cleanup()

    def deliver_to(self, *ports):
        self.webhooks.urls = [f"http://127.0.0.1:{port}/whatsapp/webhook" for port in ports]

    # What people do. Each returns the message as the desk is to get it.

    def send(self, user, kind, content, at=None, **more):
        at = at or self.clock()
        self.api.heard[user] = max(at, self.api.heard.get(user, at))
        message = {
            "from" if user.isdigit() else "from_user_id": user,
            "id": f"wamid.In{next(self.api.ids)}=",
            "timestamp": str(int(at.timestamp())),
            "type": kind,
            kind: content,
            **more,
        }
        self.webhooks.waiting.append(message)
        return message

    def say(self, user, text, at=None, **more):
        return self.send(user, "text", {"body": text}, at, **more)

    def tap(self, user, seen, label):
        assert label in seen.buttons, f"No button {label!r} on {seen}"
        command, context = seen.buttons[label], {"id": seen.id}
        if seen.template:
            return self.send(user, "button", {"payload": command, "text": label}, context=context)
        kind = f"{seen.kind}_reply"
        return self.send(
            user, "interactive", {"type": kind, kind: {"id": command, "title": label}}, context=context
        )

    def document(self, user, name, data, caption=""):
        self.api.media[id_ := str(next(self.api.ids))] = name, data, "application/octet-stream"
        address = f"https://media.example/{id_}?hash=signed"
        return self.send(user, "document", {"id": id_, "filename": name, "caption": caption, "url": address})

    def report(self, message_id, chat, status, refusal=None):
        self.webhooks.waiting.append(
            {
                "id": message_id,
                "status": status,
                "timestamp": str(int(self.clock().timestamp())),
                "recipient_id" if chat.isdigit() else "recipient_user_id": chat,
                **({"errors": [refusal.error]} if refusal else {}),
            }
        )

    # What people see.

    def messages(self, chat):
        return [seen for seen in self.api.shown if seen.chat == chat]

    def wait_for(self, chat, containing, timeout=30):
        """The newest message with that in its text or file name."""
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline:
            for seen in reversed(self.messages(chat)):
                if containing in seen.text or (seen.file and containing in seen.file[0]):
                    return seen
            time.sleep(0.01)
        raise AssertionError(f"{chat} did not get {containing!r}: {self.violations} {self.messages(chat)}")

    @property
    def waiting(self):
        """How many messages and statuses the desk has not acknowledged."""
        return len(self.webhooks.waiting)

    # What goes wrong.

    def fail(self, code, status=400, says="Failed"):
        self.api.faults.append(Refusal(code, says, status))

    def lose_answer(self):
        self.api.faults.append("dropped")

    def repeat(self, *items):
        self.webhooks.waiting += items
