"""E-mail, for counterparties who use no chat."""
