"""Posts messages and statuses to the desk: signed, several to a body, and again until it answers 200."""

import asyncio
import hmac
import json

import aiohttp

from tests.servers.whatsapp.graph import ACCOUNT_ID, NUMBER, PHONE_ID

APP_SECRET, VERIFY_TOKEN = "local-app-secret", "local-verify-token"
A_BODY = 10


def envelope(items, phone_id=PHONE_ID):
    """A body in which each message or status is a change of its own."""
    return {"object": "whatsapp_business_account", "entry": [_entry(item, phone_id) for item in items]}


def _entry(item, phone_id):
    value = {
        "messaging_product": "whatsapp",
        "metadata": {"display_phone_number": NUMBER, "phone_number_id": phone_id},
    }
    if "status" in item:
        value["statuses"] = [item]
    else:
        ids = {"wa_id": item.get("from"), "user_id": item.get("from_user_id")}
        contact = {"profile": {"name": "A broker"}, **{key: id_ for key, id_ in ids.items() if id_}}
        value |= {"contacts": [contact], "messages": [item]}
    return {"id": ACCOUNT_ID, "changes": [{"field": "messages", "value": value}]}


def signed(body, secret=APP_SECRET):
    """The content and the headers of its request."""
    content = json.dumps(body).encode()
    return content, {
        "X-Hub-Signature-256": f"sha256={hmac.new(secret.encode(), content, 'sha256').hexdigest()}"
    }


class Webhooks:
    def __init__(self):
        self.urls = []  # with several, each gets a body in turn, as behind a load balancer
        self.waiting, self.acknowledged = [], []
        self.reverses = 0  # so many bodies of several items are to go in the wrong order

    async def deliver_for_ever(self):
        async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=30)) as session:
            while True:
                if not (self.urls and self.waiting and await self._deliver(session)):
                    await asyncio.sleep(0.02)

    async def _deliver(self, session):
        items = self.waiting[:A_BODY]
        if self.reverses and len(items) > 1:
            self.reverses -= 1
            items.reverse()
        self.urls.append(self.urls.pop(0))
        content, headers = signed(envelope(items))
        try:
            async with session.post(self.urls[0], data=content, headers=headers) as response:
                if response.status != 200:
                    return False
        except (aiohttp.ClientError, TimeoutError):
            return False
        self.acknowledged += items
        del self.waiting[: len(items)]
        return True
