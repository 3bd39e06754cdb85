"""Asks which column of a member's file is which, and lets them correct what the desk remembers."""

import re
from dataclasses import replace

from bot.desk.deals import layouts
from bot.dialogs.member import batches, uploads
from bot.dialogs.member.uploads import Sent
from bot.dialogs.turn import Turn, command, split
from bot.reading.files.date_columns import OPEN_ORDER
from bot.reading.files.deals import COLUMNS, TERMS
from bot.reading.files.header import IGNORE, Header, same
from bot.views import column_cards
from engine.errors import BadInput
from notifiers.message import Button, Message
from storage import files
from storage.file_layouts import FileLayout, LastFile


def received(turn: Turn, sent: Sent) -> None:
    _go_on(turn, layouts.hold(turn.desk, sent.name, sent.table, sent.layout), sent)


@command("columns", "member", "check or change how I read your company's files")
def columns(turn: Turn, text: str) -> None:
    desk, file = turn.desk, layouts.last_file(turn.desk)
    token, rest = split(text)
    if text.lower() == "forget":
        layouts.forget(desk)
        return turn.say("I have forgotten your company's layouts. Send a file, and I ask about its columns.")
    if file is None and not text:
        return _list_layouts(turn)
    if file is None or (text and token != file.token):
        raise BadInput("That is not about your last file. Send the file again, or type: columns")
    column, answer = split(rest)
    if column == "cancel":
        return turn.show(_card(file), Message.of(f"Cancelled. {file.name} is not read any further."))
    sent = _read(turn, file)
    assert sent.header
    if not column:
        return turn.show(_card(file), column_cards.overview(file, sent.header), below=True)
    if column == "dates" and answer in ("day-first", "month-first"):
        layout = replace(file.layout, day_first=answer == "day-first")
    elif column not in COLUMNS:
        raise BadInput("Type columns, and tap the one that you want to change.")
    elif not answer:
        return _ask(turn, file, sent.header, column, [])
    else:
        layout = _answered(turn, sent, column, answer)
    if file.batch:
        batches.cancel(turn, file.batch)
    file = replace(file, layout=layout, batch=None)
    if not (sent := _read(turn, file)).question:
        layouts.remember(desk, layout)
        noted = f"Noted for your company's files with these headings: {column_cards.in_words(layout)}."
        turn.show(_card(file), Message.of(noted))
    return _go_on(turn, file, sent, is_news=True)


def _go_on(turn: Turn, file: LastFile, sent: Sent, *, is_news: bool = False) -> None:
    if question := sent.question:
        layouts.note(turn.desk, file)
        return _ask(
            turn, file, question.header, question.columns[0], [*question.suspects] or question.header.spare
        )
    assert sent.reading
    assert sent.header
    is_remembered = file.layout.says_anything and not is_news
    lead = f"As your company told me, {column_cards.in_words(file.layout)}." if is_remembered else None
    has_open_dates = any(OPEN_ORDER in problem.text for problem in sent.reading.problems)
    may_be_wrong = file.layout.says_anything or sent.header.spare
    buttons = [
        column_cards.date_order(file) if has_open_dates else [],
        [Button("Change columns", f"columns {file.token}")] if may_be_wrong else [],
    ]
    return layouts.note(turn.desk, replace(file, batch=batches.from_file(turn, sent, lead, buttons)))


def _ask(turn: Turn, file: LastFile, header: Header, column: str, likely: list[int]) -> None:
    turn.show(_card(file), column_cards.question(file, header, column, likely))
    turn.expect(f"columns {file.token} {column}")


def _answered(turn: Turn, sent: Sent, column: str, answer: str) -> FileLayout:
    assert sent.header
    header, labels, old = sent.header, sent.header.labels, sent.layout
    meanings = {label: meaning for label, meaning in old.columns.items() if meaning != column}
    constants = {name: value for name, value in old.constants.items() if name != column}
    absent = [name for name in old.absent if name != column]
    number = int(found[1]) if (found := re.fullmatch(r"#(\d{1,3})", answer)) else None
    products = turn.desk.context.vocabulary.products
    typed = next((label for label in labels if same(label, answer)), None)
    if chosen := labels[number - 1] if number and number <= len(labels) else typed:
        meanings = {label: meaning for label, meaning in meanings.items() if not same(label, chosen)}
        return FileLayout(old.labels, {**meanings, chosen: column}, constants, tuple(absent), old.day_first)
    if column == "product" and (product := products.find(answer)):
        constants[column] = products.label(product)
    elif number != 0 and answer.lower() != "none":
        raise BadInput("The file has no such heading. Tap a button, or type cancel.")
    elif column == "product":
        raise BadInput(
            f"If every row has the same product, type it, like: {turn.desk.example.product}. "
            "If not, add a column for it."
        )
    elif column in TERMS:
        raise BadInput(column_cards.lacking(column))
    elif column == "counterparty":
        constants[column] = "undisclosed"
    doubted = sent.question.suspects if sent.question and column in sent.question.columns else ()
    held = [header.positions[column]] if column in header.positions else []
    meanings |= {labels[at]: IGNORE for at in (*doubted, *held)}
    return FileLayout(old.labels, meanings, constants, (*absent, column), old.day_first)


def _read(turn: Turn, file: LastFile) -> Sent:
    if (table := files.intact(turn.desk.tx, file.sha256)) is None:
        raise BadInput(f"I no longer have {file.name}. Please send it again.")
    return uploads.read(turn.desk, Sent(file.name, table), file.layout)


def _list_layouts(turn: Turn) -> None:
    known = [f"{column_cards.in_words(layout)}." for layout in layouts.remembered(turn.desk)]
    if not known:
        return turn.say(
            "Send a CSV or Excel file of deals. If I do not know its headings, I ask which is which."
        )
    how = "To change a layout, send such a file, and tap Change columns."
    return turn.say("Your company has told me:", *known, how, buttons=[[column_cards.FORGET]])


def _card(file: LastFile) -> str:
    return f"columns:{file.company_key}:{file.token}"
