"""Logs that hold no token and no deal's terms, whichever library writes the line."""

import json
import logging
import traceback
from collections.abc import Sequence
from datetime import UTC, datetime

from bot.platforms.registry import PLATFORMS

# At INFO these log every request, job or migration; some with addresses that hold a token.
QUIET = ["aiohttp", "alembic", "apscheduler", "httpcore", "httpx", "uvicorn"]
QUIET += [name for spec in PLATFORMS for name in spec.loggers]


class Redacting(logging.Formatter):
    def __init__(self, secrets: Sequence[str], *, as_json: bool) -> None:
        super().__init__()
        self._secrets, self._as_json = sorted(secrets, key=len, reverse=True), as_json

    def format(self, record: logging.LogRecord) -> str:
        message = record.getMessage()
        for secret in self._secrets:
            message = message.replace(secret, "<secret>")
        at = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        fields: dict[str, object] = {
            "at": at,
            "level": record.levelname.lower(),
            "from": record.name,
            "message": message,
        }
        # An error's own text may quote a message or a row, so only its kind and its place are given.
        trace = _trace(record.exc_info[1]) if record.exc_info and record.exc_info[1] else []
        if self._as_json:
            return json.dumps(fields | ({"trace": trace} if trace else {}))
        return "\n  ".join([f"{at} {record.levelname} {message}", *trace])


def start_logging(secrets: Sequence[str], *, as_json: bool, level: int = logging.INFO) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(Redacting(secrets, as_json=as_json))
    logging.basicConfig(level=level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in QUIET:
        logging.getLogger(name).setLevel(logging.WARNING)


def _trace(error: BaseException) -> list[str]:
    frames = [f"{f.filename}:{f.lineno} in {f.name}" for f in traceback.extract_tb(error.__traceback__)]
    return [*(_trace(error.__cause__) if error.__cause__ else []), *frames, type(error).__qualname__]
