"""Documents that people send, fetched with the bot's token."""

from functools import partial

import aiohttp
from slack_sdk.web.async_client import AsyncWebClient

from bot.incoming import Upload
from engine.errors import BadInput
from notifiers.slack import Json

FILE_HOST = "https://files.slack.com/"
_UNAVAILABLE = "Slack did not hand over that file. Please send it again."


class Uploads:
    def __init__(self, client: AsyncWebClient) -> None:
        self._client = client
        api_origin = "/".join(client.base_url.split("/")[:3])
        # Each ends in a slash, so that no longer host name can pass for it.
        self._trusted = (FILE_HOST, f"{api_origin}/")

    def of(self, file: Json) -> Upload:
        url = file.get("url_private_download") or file.get("url_private", "")
        return Upload(file.get("name") or "file", file.get("size", 0), partial(self._fetch, url))

    async def _fetch(self, url: str, limit: int) -> bytes:
        # A file shared from another service can have any address, which must not get the token.
        if not url.startswith(self._trusted):
            raise BadInput("That file is not stored in Slack. Upload the file itself, not a link to it.")
        try:
            async with (
                aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=self._client.timeout)) as session,
                session.get(
                    url,
                    headers={"Authorization": f"Bearer {self._client.token}"},
                    allow_redirects=False,
                    proxy=self._client.proxy,
                ) as response,
            ):
                if response.status != 200:
                    raise BadInput(_UNAVAILABLE)
                return await _read(response, limit)
        except (aiohttp.ClientError, OSError):
            raise BadInput(_UNAVAILABLE) from None


async def _read(response: aiohttp.ClientResponse, limit: int) -> bytes:
    data = bytearray()
    async for chunk in response.content.iter_any():
        data += chunk
        if len(data) > limit:
            raise BadInput(f"That file is larger than {limit:,} bytes. Split it, and send the parts.")
    return bytes(data)
