"""Keeps the names of companies, vessels and deals out of what subscribers read."""

import re
from datetime import datetime

from bot.desk import review
from bot.desk.desk import Desk
from engine.errors import BadInput
from engine.vocabulary import fold
from storage import deals


def check_anonymous(desk: Desk, text: str, since: datetime) -> None:
    """Words for subscribers must not give a source away. Ports and products may be named, whatever else they are."""
    recent = [record.deal for record in deals.between(desk.tx, since - review.LONGEST_OPEN, desk.tx.now)]
    companies = [
        *desk.context.companies,
        *(name for deal in recent for name in (deal.reporter, *deal.principals)),
    ]
    names = [*companies, *(deal.terms.vessel or "" for deal in recent), *(deal.ref for deal in recent)]
    said = re.findall(r"\w+", text)
    runs = {
        fold("".join(said[start : start + n])): said[start] for start in range(len(said)) for n in range(1, 7)
    }
    # "Bootes" gives away Bootes Shipping BV, where it is written as a name.
    firsts = [
        first for name in companies if (first := name.split()[0]) and runs.get(fold(first), "")[:1].isupper()
    ]
    vocabulary = desk.agency.catalogue.vocabulary
    for name in [*names, *firsts]:
        if fold(name) not in runs or len(name) < (5 if name in firsts else 2):
            continue
        if not (fold(name).isdigit() or vocabulary.places.find(name) or vocabulary.products.find(name)):
            raise BadInput(
                f'Subscribers read this, and "{name}" names a company, vessel or deal. Leave it out.'
            )
