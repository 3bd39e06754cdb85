"""The questions about a file's columns, and how the file is being read."""

from collections.abc import Sequence

from bot.reading.files.header import IGNORE, Header
from bot.reading.files.raw_values import quoted
from bot.views import buttons
from notifiers.message import Button, Message, heading
from storage.file_layouts import FileLayout, LastFile

MOST_CHOICES = 40
# The columns that are always offered for change, in the trade's words.
_NAMES = {
    "product": "product",
    "load": "load port",
    "discharge": "discharge port",
    "quantity": "quantity",
    "price": "price",
    "unit": "price's unit",
    "load_date": "loading date",
    "load_until": "laycan's last day",
    "counterparty": "counterparty",
    "vessel": "vessel",
    "ref": "reference",
    "status": "status",
    "kind": "deal, bid or offer",
}
FORGET = Button("Forget our layouts", "columns forget", "danger")


def question(file: LastFile, header: Header, column: str, likely: Sequence[int]) -> Message:
    """It offers the likely columns, or all of them if none is likely."""
    choices = (likely or range(len(header.labels)))[:MOST_CHOICES]
    command = f"columns {file.token} {column}"
    others = [Button("Another column", command)] if 0 < len(likely) < len(header.labels) else []
    asked = "says deal, bid or offer" if column == "kind" else f"has the {_name(column)}"
    return Message.of(
        heading(f"{file.name}: which column {asked}?"),
        "\n".join(_with_examples(header, at) for at in choices),
        "Tap it, or type its heading. If every row has the same product, you can type that product."
        if column == "product"
        else "Tap it, or type its heading.",
        buttons=[
            *buttons.rows([Button(header.labels[at][:30], f"{command} #{at + 1}") for at in choices]),
            [Button("There is none", f"{command} #0"), *others],
            [Button("Cancel", f"columns {file.token} cancel")],
        ],
    )


def overview(file: LastFile, header: Header) -> Message:
    positions, constants = header.positions, file.layout.constants
    read = [
        f"{_name(column).capitalize()} is {_with_examples(header, at)}" for column, at in positions.items()
    ]
    read += [f"{_name(column).capitalize()} is always {value}" for column, value in constants.items()]
    unread = ", ".join(header.labels[at] for at in header.ignored)
    change = [
        Button(_name(column).capitalize(), f"columns {file.token} {column}")
        for column in {**_NAMES, **positions}
    ]
    return Message.of(
        heading(f"How I read {file.name}"),
        "\n".join(read),
        f"Not read: {unread}" if unread else None,
        "Tap what is wrong, and I read the file again. If you have submitted a wrong deal from it, "
        "withdraw that first: type mydeals.",
        buttons=[
            *buttons.rows(change),
            date_order(file) if file.layout.day_first is not None else [],
            [FORGET],
        ],
    )


def date_order(file: LastFile) -> list[Button]:
    command = f"columns {file.token} dates"
    return [
        Button("05/02 is 5 Feb", f"{command} day-first"),
        Button("05/02 is 2 May", f"{command} month-first"),
    ]


def in_words(layout: FileLayout) -> str:
    parts = [
        f"{quoted(label)} is {'not read' if column == IGNORE else f'the {_name(column)}'}"
        for label, column in layout.columns.items()
    ]
    parts += [f"the {_name(column)} is always {value}" for column, value in layout.constants.items()]
    parts += [f"there is no {_name(column)}" for column in layout.absent if column not in layout.constants]
    if layout.day_first is not None:
        parts.append(f"dates have the {'day' if layout.day_first else 'month'} first")
    return ", ".join(parts)


def lacking(column: str) -> str:
    return f"A deal needs its {_name(column)}. Add a column for it, and send the file again."


def _name(column: str) -> str:
    return _NAMES.get(column, "time of report" if column == "reported_at" else column.replace("_", " "))


def _with_examples(header: Header, at: int) -> str:
    examples = ", ".join(map(quoted, header.examples(at)[:2]))
    return f"{header.labels[at]}: {examples or 'empty'}"
