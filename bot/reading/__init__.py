"""Reads what people type and upload: a command's arguments, deal lines (line/) and files (files/)."""
