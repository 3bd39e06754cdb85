"""Calls Meta's Graph API, and says of each error whether trying again can help."""

import json
from collections.abc import Mapping
from typing import Any

import httpx

from notifiers.sender import SendError

Json = dict[str, Any]

API_URL = "https://graph.facebook.com/v23.0"
TIMEOUT = 20  # seconds

WINDOW_SHUT, TOO_FAST_FOR_PERSON = 131047, 131056
PERSON_PAUSE = 6  # seconds
# A token that is refused or lacks a right is no reason to give a message up: it goes once that is put right.
TOKEN_ERRORS, RIGHTS_ERRORS = {0, 190}, {3, 10, 200, 131005}
PASSING_ERRORS = {1, 2, 4, 80007, 130429, 131000, 131016, 131057, 133004, TOO_FAST_FOR_PERSON, *RIGHTS_ERRORS}
FIX_TOKEN = "Make a system user's token that never expires, as docs/guides/whatsapp.md shows."
_FIXES = {
    131026: "Check the number, and that the person uses WhatsApp.",
    131042: "Check the payment method of the WhatsApp Business account.",
    132001: "Meta has not approved the template. Run: freightdesk whatsapp templates",
}


class GraphError(SendError):
    def __init__(self, error: Mapping[str, Any], status: int = 400) -> None:
        """`error` is Meta's, from an answer or from the status of a message."""
        code = error.get("code") if isinstance(error.get("code"), int) else None
        self.refuses_token = code in TOKEN_ERRORS or status == 401
        self.is_unknown_id = (code, error.get("error_subcode")) == (100, 33)
        # An answer without a code is a proxy's, and says nothing about the message.
        can_pass = code is None or code in PASSING_ERRORS or status == 429 or status >= 500
        details = data.get("details") if isinstance(data := error.get("error_data"), dict) else None
        said = details or error.get("error_user_msg") or error.get("message") or error.get("title")
        cause = f"{str(said or 'no reason given')[:300].rstrip('.')} ({code or f'HTTP {status}'})"
        super().__init__(
            f"WhatsApp: {cause}. {_FIXES.get(code or 0, '')}".strip(),
            permanent=not (can_pass or self.refuses_token),
            retry_after=PERSON_PAUSE if code == TOO_FAST_FOR_PERSON else None,
            window_shut=code == WINDOW_SHUT,
        )


class Graph:
    def __init__(self, token: str, phone_id: str, api_url: str | None = None) -> None:
        self.phone_id, self._token = phone_id, token
        self.http = httpx.AsyncClient(
            base_url=api_url or API_URL, headers={"Authorization": f"Bearer {token}"}, timeout=TIMEOUT
        )

    async def get(self, path: str, **query: str) -> Json:
        return await self._call("GET", path, params=query)

    async def post(self, path: str, **content: Any) -> Json:
        """`content` is `json`, or `data` with `files`."""
        return await self._call("POST", path, **content)

    async def _call(self, method: str, path: str, **content: Any) -> Json:
        try:
            response = await self.http.request(method, path, **content)
        except httpx.HTTPError as error:
            raise SendError(f"WhatsApp cannot be reached ({type(error).__name__}).") from None
        try:
            # Meta quotes a malformed token in its error.
            text = response.text if response.is_success else response.text.replace(self._token, "<secret>")
            answer = json.loads(text)
        except ValueError:
            answer = None
        if response.is_success and isinstance(answer, dict):
            return answer
        refusal = answer.get("error") if isinstance(answer, dict) else None
        raise GraphError(refusal if isinstance(refusal, dict) else {}, response.status_code)
