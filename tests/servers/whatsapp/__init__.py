"""A strict local Graph server for WhatsApp: it enforces the sizes, the window, the templates and the rates."""

from tests.servers.whatsapp.graph import Seen
from tests.servers.whatsapp.server import WhatsAppServer

__all__ = ["Seen", "WhatsAppServer"]
