"""Actions that make, sign, post and correct a publication."""
