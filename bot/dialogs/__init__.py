"""The conversations, written once for all platforms. Importing a module adds its commands."""

# ruff: noqa: F401
from bot.dialogs import admin, audit, complain, consult, sign_in, welcome
from bot.dialogs.editor import correct, list_deals, ports, queue, sign_off
from bot.dialogs.member import confirm_deal, indicate, my_deals, report_deal, statement
from bot.dialogs.router import respond
from bot.dialogs.subscriber import average, details, rates, subscribe
