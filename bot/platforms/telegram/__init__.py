"""Telegram, by polling or by webhook."""

from bot.platforms import on_demand

__getattr__ = on_demand(__name__, "Telegram")
