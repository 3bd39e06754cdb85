"""Words that stand where a name would: TBN is no ship, and CNR is no company. Chat has the same lists."""

from dataclasses import replace
from functools import lru_cache

from bot.reading.line.grammar import is_one_of
from engine.deal import Terms


def without_placeholders(terms: Terms) -> Terms:
    names = terms.counterparty, terms.second_counterparty, terms.vessel
    if not any(map(names_nobody, names)):
        return terms
    first, second, *_ = (*(name for name in terms.counterparties if not names_nobody(name)), None, None)
    vessel = None if names_nobody(terms.vessel) else terms.vessel
    return replace(terms, counterparty=first, second_counterparty=second, vessel=vessel)


@lru_cache(maxsize=4096)
def names_nobody(written: str | None) -> bool:
    if written is None:
        return False
    words = written.replace(".", "").strip("() ")
    return any(
        is_one_of(words, name) for name in ("nothing", "to_be_named", "withheld", "secret", "not_known")
    )
