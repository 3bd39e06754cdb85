"""Pure calculation: no database, chat, network or clock."""
