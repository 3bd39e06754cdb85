"""What arrives at the desk, and what is done about it."""
