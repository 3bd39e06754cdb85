"""A strict Slack on loopback: the Web API, Socket Mode, signed HTTP, OAuth, and people in several workspaces."""

from tests.servers.slack.delivery import NotAcknowledged
from tests.servers.slack.server import SlackServer
from tests.servers.slack.workspace import Modal, Post

__all__ = ["Modal", "NotAcknowledged", "Post", "SlackServer"]
