"""Slack, for one workspace, by Socket Mode or HTTP."""

from bot.platforms.slack.platform import Slack

__all__ = ["Slack"]
