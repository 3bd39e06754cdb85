"""Conversations with subscribers."""
