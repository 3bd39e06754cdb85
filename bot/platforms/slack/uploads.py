"""Documents that people send, fetched with their workspace's token."""

from functools import partial

import aiohttp
from slack_sdk.web.async_client import AsyncWebClient

from bot.incoming import Upload
from engine.errors import BadInput
from notifiers.sender import SendError
from notifiers.slack import Calling, Json

FILE_HOST = "https://files.slack.com/"
_UNAVAILABLE = "Slack did not hand over that file. Please send it again."


def upload(calling: Calling, workspace: str, file: Json) -> Upload:
    url = file.get("url_private_download") or file.get("url_private", "")
    return Upload(file.get("name") or "file", file.get("size", 0), partial(_fetch, calling, workspace, url))


async def _fetch(calling: Calling, workspace: str, url: str, limit: int) -> bytes:
    try:
        async with calling(workspace) as client:
            return await _download(client, url, limit)
    except SendError:
        raise BadInput(_UNAVAILABLE) from None


async def _download(client: AsyncWebClient, url: str, limit: int) -> bytes:
    api_origin = "/".join(client.base_url.split("/")[:3])
    # A file shared from another service can have any address, which must not get the token.
    # Each of these ends in a slash, so that no longer host name can pass for it.
    if not url.startswith((FILE_HOST, f"{api_origin}/")):
        raise BadInput("That file is not stored in Slack. Upload the file itself, not a link to it.")
    headers = {"Authorization": f"Bearer {client.token}"}
    async with (
        aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=client.timeout)) as session,
        session.get(url, headers=headers, allow_redirects=False, proxy=client.proxy) as response,
    ):
        if response.status != 200:
            raise BadInput(_UNAVAILABLE)
        return await _read(response, limit)


async def _read(response: aiohttp.ClientResponse, limit: int) -> bytes:
    data = bytearray()
    async for chunk in response.content.iter_any():
        data += chunk
        if len(data) > limit:
            raise BadInput(f"That file is larger than {limit:,} bytes. Split it, and send the parts.")
    return bytes(data)
