"""A strict Bot API on loopback, with the people who use the bot played by the test."""

from tests.servers.telegram.api import Seen
from tests.servers.telegram.server import TelegramServer

__all__ = ["Seen", "TelegramServer"]
