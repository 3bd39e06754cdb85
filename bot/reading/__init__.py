"""Typed lines and saved files, read into deals."""
