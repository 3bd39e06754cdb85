"""E-mail, for counterparties and subscribers who use no chat."""

from bot.platforms import on_demand

__getattr__ = on_demand(__name__, "Mail")
