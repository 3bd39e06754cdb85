"""Slack, in the agency's workspace and its members' own, by Socket Mode or HTTP."""

from bot.platforms.slack.installing import OAuth
from bot.platforms.slack.platform import Slack

__all__ = ["OAuth", "Slack"]
