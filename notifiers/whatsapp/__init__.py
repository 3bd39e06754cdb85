"""Sends the neutral message through Meta's WhatsApp Cloud API."""
