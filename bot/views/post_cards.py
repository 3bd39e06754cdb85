"""A publication as a chat has chosen to get it, and the answers to its buttons."""

from collections.abc import Collection
from dataclasses import replace

from bot.desk.subscribers.subscriptions import Choice
from bot.views.buttons import rows
from engine.report import Cell
from notifiers import brief, details, posts, words
from notifiers.details import Detail
from notifiers.message import PAGE_SIZE, Button, Message, heading
from storage.publications import Publication


def post(publication: Publication, choice: Choice, newest: Publication | None = None) -> Message:
    """`newest` is the day's latest revision, for when someone may have asked for an earlier one."""
    cells = choice.cells(publication.report)
    if not choice.brief:
        return _warned(posts.post(publication, cells, short=choice.short), publication, newest)
    # Without a revision, a button follows the day's corrections.
    pinned = f" v{publication.row.revision}" if _replaced(publication, newest) else ""
    tail = f"{pinned} mine" if cells else pinned
    labels = {word: detail.title for word, detail in details.of(publication, cells).items()} | {"pdf": "PDF"}
    buttons = [Button(label, f"details #{publication.row.id} {word}{tail}") for word, label in labels.items()]
    sections = [button for button, word in zip(buttons, labels, strict=True) if word.startswith("section")]
    layout = [*rows(sections), *rows(buttons[len(sections) :])]
    return _warned(Message.of(*brief.parts(publication, cells), buttons=layout), publication, newest)


def extract(publication: Publication, cells: Collection[Cell], newest: Publication) -> Message:
    return _warned(posts.extract(publication, cells), publication, newest)


def answer(publication: Publication, detail: Detail, newest: Publication) -> list[Message]:
    """Each page's heading names the revision, because the post that was tapped may be older than a correction."""
    title = f"{detail.title}\n{posts.title_of(publication).text}\n{_replaced(publication, newest)}".strip()
    whole = Message.of(posts.status(publication), *detail.parts, f"Audit {publication.head}")
    return [Message((heading(title), *page.parts)) for page in whole.pages(PAGE_SIZE - len(title))]


def turnable(pages: list[Message], number: int, command: str) -> Message:
    """One of the pages, with buttons that turn it."""
    number = min(number, len(pages))
    turns = {"Back": number - 1, f"Page {number + 1} of {len(pages)}": number + 1}
    buttons = [Button(label, f"{command} p{to}") for label, to in turns.items() if 1 <= to <= len(pages)]
    return replace(Message.of(*pages[number - 1].parts, buttons=[buttons]), folded=True)


def file_follows(publication: Publication) -> str:
    return f"{publication.report.title}, {words.day(publication.row.day)}: the file follows in a moment."


def _warned(message: Message, publication: Publication, newest: Publication | None) -> Message:
    title, *rest = message.parts
    return Message.of(title, heading(_replaced(publication, newest)), *rest, buttons=message.buttons)


def _replaced(publication: Publication, newest: Publication | None) -> str:
    if newest is None or newest.row.revision == publication.row.revision:
        return ""
    old, new = publication.row.revision, newest.row.revision
    return f"This is revision {old}. A correction has replaced it with revision {new}."
