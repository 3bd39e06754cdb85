"""Actions that say who gets the rates, and how."""
