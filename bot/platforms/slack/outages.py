"""Which failures are waited out, and which are the operator's to fix."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import TypeVar

from engine.errors import BadInput
from notifiers.sender import SendError
from notifiers.slack import SlackRefusal

log = logging.getLogger(__name__)
T = TypeVar("T")

FIRST_WAIT = 0.25
LONGEST_WAIT = 30.0

BOT_TOKEN_FIX = (
    "Set SLACK_BOT_TOKEN to the Bot User OAuth Token (xoxb-…) under OAuth & Permissions, "
    "of an app installed from deploy/slack-manifest.yaml."
)
APP_TOKEN_FIX = (
    "Set SLACK_APP_TOKEN to an app-level token (xapp-…) with the scope connections:write, "
    "made under Basic Information."
)


def refusal_text(code: str, fix: str) -> str:
    return f"Slack refused the token ({code}). {fix}"


async def patiently(attempt: Callable[[], Awaitable[T]], token_fix: str | None) -> T:
    """Try until it works, unless Slack refuses a token that the operator can fix."""
    wait = FIRST_WAIT
    while True:
        pause = wait
        try:
            return await attempt()
        except SendError as error:
            if token_fix and isinstance(error, SlackRefusal) and error.refuses_token:
                raise BadInput(refusal_text(error.code, token_fix)) from None
            pause = error.retry_after or wait
            log.warning("%s Trying again in %g s.", error, pause)
        except Exception:
            log.exception("Slack's messages could not be taken in. Trying again in %g s.", pause)
        await asyncio.sleep(pause)
        wait = min(wait * 2, LONGEST_WAIT)
