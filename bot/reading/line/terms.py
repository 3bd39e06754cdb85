"""Converts a complete draft into the engine's terms, and back."""

from bot.reading.draft import Draft, DraftOption
from bot.reading.fields import TERM_FIELDS, values_of
from bot.reading.line.open_questions import missing
from engine.deal import Kind, Option, Terms


def terms_of(draft: Draft) -> Terms:
    """The draft's terms. It raises ValueError while `questions` still has something to ask."""
    if open_topics := [doubt.topic for doubt in draft.doubts] + missing(draft):
        raise ValueError(f"The draft is not complete: {', '.join(open_topics)}")
    options = tuple(
        Option(option.load, option.discharge, option.price, option.unit, option.row)
        for option in draft.options
        if option.load and option.discharge and option.price and option.unit
    )
    return Terms(options=options, **values_of(draft, TERM_FIELDS))


def draft_of(terms: Terms) -> Draft:
    options = tuple(DraftOption(o.load, o.discharge, o.price, o.unit, row=o.row) for o in terms.options)
    return Draft(
        options=options,
        measure=terms.measure,
        withheld=terms.kind is Kind.DEAL and not terms.counterparties,
        **values_of(terms, TERM_FIELDS),
    )
