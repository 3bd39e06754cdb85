"""The present names of companies that have been renamed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sqlmodel import col, select

from engine.deal import Deal, Terms
from engine.vocabulary import fold
from storage import lasting
from storage.database import Tx
from storage.tables import Renaming

_RENAMINGS = select(Renaming).order_by(col(Renaming.id))


@dataclass(frozen=True)
class CompanyNames:
    """A former name always means the same company: no other may take it."""

    by_key: Mapping[str, str] = field(default_factory=dict)  # the present name, by each that it has had

    def present(self, name: str) -> str:
        return self.by_key.get(fold(name), name)

    def key(self, name: str) -> str:
        return fold(self.present(name))

    def all_keys(self, name: str) -> list[str]:
        """Every key under which the company's records may be stored."""
        key = self.key(name)
        return [key, *(former for former, present in self.by_key.items() if fold(present) == key != former)]

    def in_terms(self, terms: Terms) -> Terms:
        first, second = terms.counterparty, terms.second_counterparty
        return replace(
            terms,
            counterparty=first and self.present(first),
            second_counterparty=second and self.present(second),
        )

    def in_deal(self, deal: Deal) -> Deal:
        if not self.by_key:
            return deal
        return replace(
            deal,
            reporter=self.present(deal.reporter),
            terms=self.in_terms(deal.terms),
            confirmed_by=tuple(map(self.present, deal.confirmed_by)),
            also_reported_by=tuple(map(self.present, deal.also_reported_by)),
        )


def company_names(tx: Tx) -> CompanyNames:
    return lasting.get(tx, "names", lambda: _company_names(tx))


def _company_names(tx: Tx) -> CompanyNames:
    by_key: dict[str, str] = {}
    for renaming in tx.session.exec(_RENAMINGS):
        old = fold(renaming.old_name)
        keys = [old, fold(renaming.new_name), *(key for key, name in by_key.items() if fold(name) == old)]
        by_key |= dict.fromkeys(keys, renaming.new_name)
    return CompanyNames(by_key)
