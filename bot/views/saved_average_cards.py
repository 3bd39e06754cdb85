"""A subscriber's saved averages: the list of them, and the news of one."""

from collections.abc import Sequence
from decimal import Decimal

from bot.views import average_cards
from engine.settlement import Gap, Settlement
from notifiers.message import Button, Message
from storage.tables import SavedAverage

HOW = "To save one, end it with a name, like: average karlsruhe gasoil november +0.25 as Cargo 12"


def saved(name: str, found: Settlement) -> str:
    when = "when it is final, and again if" if found.lacking(Gap.AWAITED) else "if"
    return f'Saved as "{name}". I will tell you {when} a correction changes it. To see yours, type: averages'


def listing(rows: Sequence[tuple[SavedAverage, Settlement | str]]) -> Message:
    """Each comes with its price, or with the reason why it has none."""
    paragraphs, buttons = [], []
    for n, (row, found) in enumerate(rows, 1):
        paragraphs.append(f"{n}. {row.name}\n{found if isinstance(found, str) else _summary(found)}")
        buttons += [Button(f"Show {n}", f"averages show {row.handle}"), _removal(row, f"Remove {n}")]
    across = 2 if len(rows) <= 10 else 4
    in_rows = [buttons[start : start + across] for start in range(0, len(buttons), across)]
    return Message.of(*paragraphs or ["You have no saved averages."], HOW, buttons=in_rows)


def news(row: SavedAverage, found: Settlement, was: Decimal | None) -> Message:
    if not found.final:
        lead = "is no longer final." if was is not None else "cannot be final, because rates are missing."
    elif was is None:
        lead = f"is final: {found.price:,f} {found.unit}."
    else:
        lead = f"has changed after a correction, from {was:,f} to {found.price:,f} {found.unit}."
    buttons = [[Button("Show the days", f"averages show {row.handle}"), _removal(row)]]
    parts = average_cards.answer(found, with_days=False)
    return Message.of(f'Your average "{row.name}" {lead}', *parts, buttons=buttons)


def no_price(row: SavedAverage, why: str) -> Message:
    return Message.of(f'Your average "{row.name}" has no price.', why, buttons=[[_removal(row)]])


def _summary(found: Settlement) -> str:
    state = "final" if found.final else "not final"
    price = "No value yet" if found.price is None else f"{found.price:,f} {found.unit}, {state}"
    return f"{found.name}, {average_cards.period(found.contract.period)}\n{price}"


def _removal(row: SavedAverage, label: str = "Remove") -> Button:
    return Button(label, f"averages off {row.handle}")
