"""Slack, in the agency's workspace and its members' own, by Socket Mode or HTTP."""

from bot.platforms import on_demand

__getattr__ = on_demand(__name__, "OAuth", "Slack")
