"""Between a complete draft and the engine's terms."""

from bot.reading.draft import Draft, DraftOption
from bot.reading.line.prompts import missing
from engine.deal import Option, Terms, Unit


def terms_of(draft: Draft) -> Terms:
    """Raises ValueError while `questions` still has something to ask."""
    open_topics = [doubt.topic for doubt in draft.doubts] + missing(draft)
    if open_topics or not (draft.product and draft.quantity and draft.load_date):
        raise ValueError(f"The draft is not complete: {', '.join(open_topics)}")
    return Terms(
        kind=draft.kind,
        product=draft.product,
        quantity=draft.quantity,
        options=tuple(
            Option(option.load, option.discharge, option.price, option.unit, option.row)
            for option in draft.options
            if option.load and option.discharge and option.price and option.unit
        ),
        load_date=draft.load_date,
        counterparty=draft.counterparty,
        second_counterparty=draft.second_counterparty,
        vessel=draft.vessel,
        load_until=draft.load_until,
        on_subjects=draft.on_subjects,
        extra_ports=draft.extra_ports,
        built=draft.built,
        double_hull=draft.double_hull,
    )


def draft_of(terms: Terms) -> Draft:
    by_truck = any(option.unit is Unit.EUR_PER_100_LITRES for option in terms.options)
    return Draft(
        kind=terms.kind,
        product=terms.product,
        quantity=terms.quantity,
        measure="m³" if by_truck else "t",
        options=tuple(DraftOption(o.load, o.discharge, o.price, o.unit, row=o.row) for o in terms.options),
        load_date=terms.load_date,
        load_until=terms.load_until,
        counterparty=terms.counterparty,
        second_counterparty=terms.second_counterparty,
        vessel=terms.vessel,
        on_subjects=terms.on_subjects,
        extra_ports=terms.extra_ports,
        built=terms.built,
        double_hull=terms.double_hull,
    )
