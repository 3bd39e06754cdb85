"""What a platform's `spec.py` declares. Every command reads the specs, so they import their libraries late."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BaseModel, Field

if TYPE_CHECKING:
    from bot.desk.desk import Agency
    from bot.incoming import Platform
    from storage.database import Database

ROUNDED_BY_EXCEL = re.compile(r"\d(?:[.,]\d+)?E\+?\d+", re.IGNORECASE)  # a long id, shown like 3.16E+10
Secret = Annotated[str | None, Field(repr=False)]  # a setting that is kept out of the logs


class PlatformSettings(BaseModel):
    """The base of each platform's settings. One whose name ends in `_url` is checked, unless it is secret."""

    freightdesk_public_url: str | None = None


@dataclass(frozen=True, kw_only=True)
class Spec:
    name: str  # as it is stored, and as it is typed before a chat's id
    brand: str = ""  # as it is written, if that is not the name with a capital
    settings: type[PlatformSettings]
    switch: str  # the setting that switches it on
    needs: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # settings that need others
    connect: Callable[[Any, "Agency", "Database"], "Platform"]  # its first argument is the settings
    loggers: tuple[str, ...] = ()  # its libraries' loggers, which are kept to warnings

    # A person's id in the panel file. The reader raises BadInput with the rest of a sentence about the cell.
    id_column: str
    id_headings: tuple[str, ...] = ()  # other spellings of the column
    read_user_id: Callable[[str], str]

    has_chats: bool = True  # people can talk to the desk there

    # The rest is for a platform that can be subscribed. The reader gives None for what is not a chat's id.
    read_chat_id: Callable[[str], str | None] | None = None
    chat_forms: tuple[str, ...] = ()
    chat_example: str = ""
    chat_hint: str = ""
    start_command: str = "start"
