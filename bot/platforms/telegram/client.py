"""The library's Bot, with updates as Telegram sent them and no secret in its logs."""

import logging
from dataclasses import dataclass
from typing import Any, cast

from telegram import Bot
from telegram.error import TelegramError
from telegram.request import HTTPXRequest

from bot.incoming import check_size
from bot.proxies import proxy_errors
from engine.errors import BadInput
from notifiers.telegram import redact

API_URL = "https://api.telegram.org"
TIMEOUT = 15  # seconds; a send that times out may have arrived, and is then repeated
DOWNLOAD_LIMIT = 20 * 2**20

# These log each URL, which holds the token, or each call's parameters, or a proxy's error page.
_TALKATIVE_LOGGERS = ("httpx", "telegram.Bot", "telegram.request.BaseRequest")

RawUpdate = dict[str, Any]


class Client(Bot):
    def __init__(self, token: str, api_url: str | None) -> None:
        keep_out_of_logs(token)
        base = (api_url or API_URL).rstrip("/")
        with proxy_errors():
            pool = HTTPXRequest(read_timeout=TIMEOUT, write_timeout=TIMEOUT)
        super().__init__(token, f"{base}/bot", f"{base}/file/bot", request=pool, get_updates_request=pool)

    async def raw_updates(self, offset: int | None, wait: int) -> list[RawUpdate]:
        """`get_updates` without the parsing, where one odd update would fail its whole batch."""
        # An empty list asks for the usual kinds. Without it, an earlier program's choice would stay.
        query: dict[str, object] = {"offset": offset, "timeout": wait, "allowed_updates": []}
        return cast(list[RawUpdate], await self._post("getUpdates", query, read_timeout=wait + TIMEOUT))

    async def download(self, file_id: str, size: int, limit: int) -> bytes:
        """A document's content. Telegram need not state a size, so it is checked at each step."""
        limit = min(limit, DOWNLOAD_LIMIT)
        check_size(size, limit)
        try:
            file = await self.get_file(file_id)
            check_size(file.file_size or 0, limit)
            data = await file.download_as_bytearray()
        except (TelegramError, RuntimeError):  # the second: Telegram gave no path
            raise BadInput("Telegram did not hand over the file. Please send it again.") from None
        check_size(len(data), limit)
        return bytes(data)


def keep_out_of_logs(secret: str) -> None:
    for name in _TALKATIVE_LOGGERS:
        logging.getLogger(name).addFilter(_Redaction(secret))


@dataclass(frozen=True, repr=False)
class _Redaction:
    """Filters are compared by value, so a logger takes each secret's filter once."""

    secret: str

    def filter(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = redact(record.getMessage(), self.secret), None
        return True
