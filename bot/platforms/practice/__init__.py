"""The practice chat: a platform in the browser, over the same dialogs, storage and scheduler."""

from bot.platforms.practice.platform import Practice as Practice
