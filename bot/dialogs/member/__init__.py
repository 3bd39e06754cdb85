"""Conversations with the panel's members."""
