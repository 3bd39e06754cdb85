"""The conversations, written once for all platforms. Importing a module adds its commands."""

from bot.dialogs import admin, answering, editing, mydeals, subscribing, welcome, writing
from bot.dialogs.router import respond

__all__ = ["admin", "answering", "editing", "mydeals", "respond", "subscribing", "welcome", "writing"]
