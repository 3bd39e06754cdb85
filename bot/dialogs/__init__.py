"""Conversations, written once for all platforms."""
