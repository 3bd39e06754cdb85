"""Fetches a document that someone has sent."""

import httpx

from bot.incoming import check_size
from engine.errors import BadInput
from notifiers.sender import SendError
from notifiers.whatsapp.graph import Graph


async def download(graph: Graph, media_id: str, limit: int) -> bytes:
    """The address lasts five minutes, so it is asked for only now."""
    try:
        media = await graph.get(media_id, phone_number_id=graph.phone_id)
        check_size(int(media.get("file_size", 0)), limit)
        data = bytearray()
        async with graph.http.stream("GET", media["url"]) as response:
            response.raise_for_status()
            async for chunk in response.aiter_bytes():
                data += chunk
                check_size(len(data), limit)
    except (SendError, httpx.HTTPError, httpx.InvalidURL, KeyError):
        raise BadInput("WhatsApp did not hand over the file. Please send it again.") from None
    return bytes(data)
