"""The desk's own number at Meta, and its templates there."""

import re
from dataclasses import dataclass

from bot.platforms.whatsapp.spec import WhatsAppSettings
from bot.proxies import proxy_errors
from engine.errors import BadInput
from notifiers.sender import SendError
from notifiers.whatsapp.graph import FIX_TOKEN, Graph, GraphError, Json
from notifiers.whatsapp.templates import LANGUAGE, TEMPLATES, Template

REFUSED = f"Meta refused WHATSAPP_TOKEN. {FIX_TOKEN}"
UNKNOWN_ID = "Meta does not know WHATSAPP_PHONE_ID or WHATSAPP_ACCOUNT_ID, or the token may not use it."
FIX_PHONE_ID = "Copy the phone number ID, not the number, from the app's API Setup page."


@dataclass(frozen=True)
class Standing:
    """How a template stands at Meta."""

    template: Template
    status: str | None  # in Meta's word. None when it has not been submitted
    reason: str = ""

    @property
    def fault(self) -> str | None:
        name = f"The WhatsApp template {self.template.name}"
        match self.status:
            case "APPROVED":
                return None
            case None:
                return f"{name} is not submitted. Run: freightdesk whatsapp templates --submit"
            case "PENDING" | "IN_APPEAL":
                return f"{name} waits for Meta's review, which can take a day."
        reason = f" ({self.reason})" if self.reason not in ("", "NONE") else ""
        return f"{name} is {self.status.lower()}{reason}. Ask for a review in WhatsApp Manager."


class Account:
    """Its calls raise SendError."""

    def __init__(self, settings: WhatsAppSettings) -> None:
        token, phone_id = settings.whatsapp_token or "", settings.whatsapp_phone_id or ""
        # These go into a header and into addresses, where a space would look like an endless outage.
        if not re.fullmatch(r"[!-~]+", token):
            raise BadInput(f"WHATSAPP_TOKEN is not a token. {FIX_TOKEN}")
        if not re.fullmatch(r"\w[\w-]*", phone_id, re.ASCII):
            raise BadInput(f"WHATSAPP_PHONE_ID is not an id. {FIX_PHONE_ID}")
        with proxy_errors():
            self.graph = Graph(token, phone_id, settings.whatsapp_api_url)
        self._id = settings.whatsapp_account_id

    async def number(self) -> str:
        """The digits that people write to."""
        found = await self.graph.get(self.graph.phone_id, fields="display_phone_number")
        return re.sub(r"\D", "", str(found.get("display_phone_number", "")))

    async def faults(self) -> list[str]:
        """What is wrong with the token, the number or a template, each with its fix."""
        try:
            await self.number()
            blocked = [each for each in await self._entities() if each.get("can_send_message") == "BLOCKED"]
            return [*map(_blockage, blocked), *(each.fault for each in await self.templates() if each.fault)]
        except SendError as error:
            return [explained(error)]

    async def templates(self) -> list[Standing]:
        path, standings = await self._templates_path(), []
        for template in TEMPLATES.values():
            # The filter also gives names that only contain it, and other languages.
            found = await self.graph.get(
                path, name=template.name, fields="name,language,status,rejected_reason"
            )
            same = (
                t for t in found.get("data", ()) if (t["name"], t["language"]) == (template.name, LANGUAGE)
            )
            own: Json = next(same, {})
            standings.append(Standing(template, own.get("status"), own.get("rejected_reason", "")))
        return standings

    async def submit(self, template: Template) -> Standing:
        answer = await self.graph.post(await self._templates_path(), json=template.definition())
        return Standing(template, answer.get("status", "PENDING"))

    async def _entities(self) -> list[Json]:
        """The number, its account, its business and the app, each with whether it may send."""
        found = await self.graph.get(self.graph.phone_id, fields="health_status")
        return list(found.get("health_status", {}).get("entities", ()))

    async def _templates_path(self) -> str:
        if self._id is None:
            self._id = next((e["id"] for e in await self._entities() if e.get("entity_type") == "WABA"), None)
        if self._id is None:
            raise SendError(
                "Meta did not name the number's WhatsApp Business account. Set WHATSAPP_ACCOUNT_ID."
            )
        return f"{self._id}/message_templates"


def explained(error: SendError) -> str:
    if isinstance(error, GraphError) and error.refuses_token:
        return f"{REFUSED} {error}"
    if isinstance(error, GraphError) and error.is_unknown_id:
        return f"{UNKNOWN_ID} {FIX_PHONE_ID}"
    return str(error)


def _blockage(entity: Json) -> str:
    said = (
        error.get(key, "")
        for error in entity.get("errors", ())
        for key in ("error_description", "possible_solution")
    )
    return f"Meta lets nothing be sent on WhatsApp ({entity.get('entity_type')}). {' '.join(said)}".strip()
