"""The conversations, written once for all platforms. Importing a module adds its commands."""

from bot.dialogs import (
    admin,
    answering,
    complaining,
    correcting,
    editing,
    enquiring,
    mydeals,
    signing,
    subscribing,
    surveying,
    welcome,
    writing,
)
from bot.dialogs.router import respond

__all__ = [
    "admin",
    "answering",
    "complaining",
    "correcting",
    "editing",
    "enquiring",
    "mydeals",
    "respond",
    "signing",
    "subscribing",
    "surveying",
    "welcome",
    "writing",
]
