"""The practice chat: a platform in the browser, over the same dialogs, storage and scheduler."""

from bot.platforms.practice.platform import Practice, is_practice

__all__ = ["Practice", "is_practice"]
