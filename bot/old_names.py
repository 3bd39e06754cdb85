"""Programs that were written for an earlier release still find a module under the name that it had then."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Nothing in this project may use the names on the left.
MOVED = {
    "bot.desk.membership": "bot.desk.panel.membership",
    "bot.desk.methods": "bot.desk.governance.methods",
    "bot.desk.printing": "bot.desk.publications.printing",
    "bot.desk.proof": "bot.desk.governance.proof",
    "bot.desk.publishing": "bot.desk.publications.publishing",
    "bot.desk.records": "bot.desk.operations.importing",
    "bot.desk.reporting": "bot.desk.deals.reporting",
    "bot.desk.subscriptions": "bot.desk.subscribers.subscriptions",
    "bot.desk.signoff": "bot.desk.publications.signoff",
    "bot.dialogs.writing": "bot.dialogs.member.report_deal",
    "bot.reading.references": "bot.reading.reference_values",
    "bot.web.door": "bot.web.auth",
}


class OldNames(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
