"""A draft as the JSON that `freightdesk parse` prints."""

from datetime import date, time
from decimal import Decimal

from bot.reading.draft import Context, Draft
from bot.reading.fields import DRAFT_FIELDS, values_of
from bot.reading.line.open_questions import questions
from notifiers.figures import amount


def as_json(draft: Draft, context: Context) -> dict[str, object]:
    label = context.vocabulary.places.label
    return {
        **{name: _plain(value) for name, value in values_of(draft, DRAFT_FIELDS).items()},
        "options": [
            {
                "load": option.load and label(option.load).lower(),
                "discharge": option.discharge and label(option.discharge).lower(),
                "price": amount(option.price),
                "unit": option.unit,
            }
            for option in draft.options
        ],
        "assumed": list(draft.assumed),
        "withheld": draft.withheld,
        "unread": list(draft.unread),
        "questions": [question.text for question in questions(draft, context)],
    }


def _plain(value: object) -> object:
    match value:
        case Decimal():
            return amount(value.normalize())
        case date():
            return value.isoformat()
        case time():
            return f"{value:%H:%M}"
    return value
