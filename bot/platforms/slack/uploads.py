"""Documents that people send, fetched with their workspace's token."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from functools import partial

import aiohttp
from slack_sdk.web.async_client import AsyncWebClient

from bot.incoming import Incoming, Upload
from engine.errors import BadInput
from notifiers.sender import SendError
from notifiers.slack import Calling, Json, api_root

FILE_HOST = "https://files.slack.com/"
_UNAVAILABLE = "Slack did not hand over that file. Please send it again."
_MEDIA = ("image/", "audio/", "video/")
LOOK_UP_SECONDS = 5


@dataclass(frozen=True)
class BareUpload(Upload):
    """Slack gave only the file's id, as it does between organisations."""

    look_up: Callable[[Incoming], Awaitable[Incoming]]


def is_media(file: Json) -> bool:
    return str(file.get("mimetype", "")).startswith(_MEDIA)


def upload(calling: Calling, workspace: str, file: Json) -> Upload:
    if file.get("file_access") == "check_file_info":
        return BareUpload("file", 0, _unavailable, partial(_look_up, calling, workspace, file.get("id", "")))
    return _described(calling, workspace, file)


async def with_file_details(incoming: Incoming) -> Incoming:
    """The desk takes files only in private, so no others are looked up."""
    if isinstance(incoming.upload, BareUpload) and incoming.private:
        return await incoming.upload.look_up(incoming)
    return incoming


async def _look_up(calling: Calling, workspace: str, file_id: str, incoming: Incoming) -> Incoming:
    try:
        async with calling(workspace) as api, asyncio.timeout(LOOK_UP_SECONDS):
            file = (await api.files_info(file=file_id))["file"]
    except SendError:
        return incoming  # the person is asked to send it again
    if is_media(file):
        return replace(incoming, kind="media", upload=None)
    return replace(incoming, upload=_described(calling, workspace, file))


async def _unavailable(limit: int) -> bytes:
    raise BadInput(_UNAVAILABLE)


def _described(calling: Calling, workspace: str, file: Json) -> Upload:
    url = file.get("url_private_download") or file.get("url_private", "")
    return Upload(file.get("name") or "file", file.get("size", 0), partial(_fetch, calling, workspace, url))


async def _fetch(calling: Calling, workspace: str, url: str, limit: int) -> bytes:
    try:
        async with calling(workspace) as client:
            return await _download(client, url, limit)
    except SendError:
        raise BadInput(_UNAVAILABLE) from None


async def _download(client: AsyncWebClient, url: str, limit: int) -> bytes:
    # A file shared from another service can have any address, which must not get the token.
    # Each of these ends in a slash, so that no longer host name can pass for it.
    if not url.startswith((FILE_HOST, api_root(client))):
        raise BadInput("That file is not stored in Slack. Upload the file itself, not a link to it.")
    headers = {"Authorization": f"Bearer {client.token}"}
    async with (
        aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=client.timeout)) as session,
        session.get(url, headers=headers, allow_redirects=False, proxy=client.proxy) as response,
    ):
        if response.status != 200:
            raise BadInput(_UNAVAILABLE)
        data = bytearray()
        async for chunk in response.content.iter_any():
            data += chunk
            if len(data) > limit:
                raise BadInput(f"That file is larger than {limit:,} bytes. Split it, and send the parts.")
        return bytes(data)
