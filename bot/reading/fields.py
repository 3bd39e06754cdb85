"""The one table of a deal's fields. Import, export, `freightdesk parse` and the card all go by it.

A new term of a deal takes an attribute on `engine.deal.Terms` and on `Draft`, and a row here. If brokers are
to type it, it also takes a rule in line/details.py. Routes and prices belong to the options, and are not here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from engine.deal import Kind, Status
from notifiers.words import some

# How a file reads and writes a field. A "moment" is a day, with or without its time.
Form = Literal[
    "text", "yes or no", "count", "year", "day", "time", "moment",
    "kind", "status", "product", "quantity", "companies", "adjustments",
]  # fmt: skip


@dataclass(frozen=True)
class Field:
    name: str  # of the attribute, and of the key in JSON
    form: Form
    default: object = None
    required: bool = False
    # Words the field's own line on the card, which is left out while the field has its default.
    card: Callable[[Any], str] | None = None
    draft_only: bool = False  # a line can state it, but it is no term of the deal and no column of a file
    editors_only: bool = False  # a member's upload may not fill it
    heading: str = ""  # of the column, where that is not the name

    @property
    def column(self) -> str:
        return self.heading or self.name


# The attributes of `Draft`, in the order of the card.
DRAFT_FIELDS = (
    Field("kind", "kind", Kind.DEAL),
    Field("product", "product", required=True),
    Field("quantity", "quantity", required=True),
    Field("load_date", "day", required=True),
    Field("load_until", "day"),
    Field("counterparty", "text"),
    Field("second_counterparty", "text"),
    Field("vessel", "text"),
    Field("extra_ports", "count", 0, card=lambda count: f"+{some(count, 'port')}"),
    Field("built", "year", card=lambda year: f"Built {year}"),
    Field("double_hull", "yes or no", card=lambda is_double: "Double hull" if is_double else "Single hull"),
    Field("traded", "time", card=lambda time: f"Traded {time:%H:%M}", draft_only=True),
    Field("on_subjects", "yes or no", False, card=lambda _: "On subs"),
    Field("failed", "yes or no", False, card=lambda _: "Failed", draft_only=True),
)
# The attributes of `Terms`.
TERM_FIELDS = tuple(field for field in DRAFT_FIELDS if not field.draft_only)
# The attributes of `Deal`: who reported it, and how it stands.
RECORD_FIELDS = (
    Field("reported_at", "moment", required=True),
    Field("reporter", "text", required=True),
    Field("status", "status", Status.UNCONFIRMED),
    Field("confirmed_by", "companies", ()),
    Field("traded_at", "moment"),
    Field("included", "yes or no", False, editors_only=True),
    Field("adjustments", "adjustments", (), editors_only=True),
    Field("approved", "yes or no", False, editors_only=True, heading="editor_approved"),
    Field("also_reported_by", "companies", (), editors_only=True),
)
FILE_FIELDS = (*RECORD_FIELDS, *TERM_FIELDS)


def values_of(source: object, fields: tuple[Field, ...]) -> dict[str, Any]:
    return {field.name: getattr(source, field.name) for field in fields}
