"""Actions on the panel's companies and people."""
