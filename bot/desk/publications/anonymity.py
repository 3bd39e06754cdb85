"""Keeps the names of companies, vessels and deals out of what subscribers read."""

import re
from datetime import datetime

from bot.desk.deals import review
from bot.desk.deals.typos import Slip
from bot.desk.desk import Desk
from bot.desk.sittings import Sitting
from bot.reading.line.grammar import is_chatter, is_grammar
from engine.errors import BadInput
from engine.vocabulary import fold
from storage import deals

MOST_WORDS = 6  # in a name
SHORTEST_FIRST_WORD = 5  # letters, for it to give a company away by itself


def check_anonymous(
    desk: Desk, text: str, since: datetime, *, sure: bool = False, draft: Sitting | None = None
) -> None:
    """Words for subscribers must not give a source away. Ports and products may be named, whatever else they are.

    In the comment on a `draft`, an editor who is `sure` may use a word that is also the name of a vessel,
    or of a company outside the panel.
    """
    recent = [record.deal for record in deals.between(desk.tx, since - review.LONGEST_OPEN, desk.tx.now)]
    panel = [*(company.name for company in desk.companies.values()), *desk.names.by_key]
    companies = [name for deal in recent for name in (deal.reporter, *deal.principals)]
    others = [*companies, *(deal.terms.vessel or "" for deal in recent), *(deal.ref for deal in recent)]
    phrases, vocabulary = _phrases(text), desk.agency.catalogue.vocabulary

    def is_said(name: str) -> bool:
        # Members choose these names. A vessel called "the" must not forbid that word.
        if all(is_chatter(word) or is_grammar(word) for word in name.split()):
            return any(_is_written_as_a_name(text, start) for start in phrases.get(fold(name), ()))
        return fold(name) in phrases

    # "Bootes" gives away Bootes Shipping BV, where it is written with a capital.
    firsts = [
        first
        for name in (*panel, *companies)
        if len(first := name.split()[0]) >= SHORTEST_FIRST_WORD
        and any(text[start].isupper() for start in phrases.get(fold(first), ()))
    ]
    said = [*(name for name in panel if fold(name) in phrases), *filter(is_said, [*others, *firsts])]
    for name in said:
        is_harmless = fold(name).isdigit() or vocabulary.places.find(name) or vocabulary.products.find(name)
        if len(name) < 2 or is_harmless:
            continue
        refusal = f'Subscribers read this, and "{name}" names a company, vessel or deal. Leave it out'
        if draft is None or companies_named(desk, name):
            raise BadInput(f"{refusal}.")
        if not sure:
            raise Slip(f"{refusal}, unless you mean the everyday word.", None, None, draft)


def companies_named(desk: Desk, text: str) -> set[str]:
    """The keys of the panel's companies that a text names, in full or by their first word."""
    phrases = _phrases(text)
    names = {key: {key, fold(company.name.split()[0])} for key, company in desk.companies.items()}
    found = {key for key in names if names[key] & phrases.keys()}
    return found | {fold(name) for former, name in desk.names.by_key.items() if former in phrases}


def _phrases(text: str) -> dict[str, list[int]]:
    """Each run of words that could be a name, folded, with the places where it starts."""
    words, found = list(re.finditer(r"\w+", text)), dict[str, list[int]]()
    for n, first in enumerate(words):
        for last in words[n : n + MOST_WORDS]:
            found.setdefault(fold(text[first.start() : last.end()]), []).append(first.start())
    return found


def _is_written_as_a_name(text: str, start: int) -> bool:
    begins_a_sentence = re.search(r"(^|[.!?:\n])\W*$", text[:start]) is not None
    return text[start].isupper() and not begins_a_sentence
