"""The report, day and cell that the words after a command name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from bot.desk.desk import Desk
from bot.desk.subscribers import subscriptions
from bot.dialogs.turn import Turn
from bot.reading.arguments import read_day
from bot.reading.cells import find_cells
from bot.reading.enquiries import with_dates
from bot.views.buttons import fits, rows
from engine.errors import BadInput
from engine.report import Cell
from engine.vocabulary import fold
from notifiers.message import Button

WHICH_REPORT, WHICH_RATE = "Which report?", "Which rate?"


@dataclass(frozen=True)
class Named:
    reports: list[str]  # those that the words allow
    day: date | None
    revision: int | None
    rest: str


def readable(turn: Turn) -> list[str]:
    if reports := subscriptions.readable(turn.desk, turn.chat):
        return reports
    raise subscriptions.refusal(turn.desk, turn.chat)


def named(desk: Desk, text: str, among: Sequence[str]) -> Named:
    reports, day, revision, rest = list(among), None, None, []
    words = with_dates(text, desk.context.today).split()
    while words:
        word = words.pop(0)
        if word.lower() in desk.agency.catalogue.reports:
            reports = [word.lower()]
        elif found := re.fullmatch(r"v([1-9]\d?)", word.lower()):
            revision = int(found[1])
        elif word.isdecimal() and words[1:] and (found_day := _day(desk, f"{word} {words[0]} {words[1]}")):
            day, words = found_day, words[2:]
        elif word.isdecimal() and words and (found_day := _day(desk, f"{word} {words[0]}")):
            day, words = found_day, words[1:]
        elif re.fullmatch(r"\d+[-./]\d+[-./\d]*", word) or _day(desk, word):
            day = read_day(word, desk.context.today)
        else:
            rest.append(word)
    return Named(reports, day, revision, " ".join(rest))


def leading_report(desk: Desk, text: str) -> tuple[list[str], str]:
    """Where a command's other words are free text, the report is named first or not at all."""
    first, _, rest = text.replace("\n", " \n", 1).partition(" ")
    if first.lower().rstrip(":") in desk.agency.catalogue.reports:
        return [desk.sitting(first).report.id], rest.strip()
    return list(desk.agency.running), text


def ending(desk: Desk, text: str) -> tuple[str, date | None]:
    """The text without its "until DAY", and that day. One without a year is the next such."""
    rest, *until = re.split(r"(?:^|\s)until\s+", text, maxsplit=1, flags=re.IGNORECASE)
    return rest.strip(), read_day(until[0], desk.context.today + timedelta(days=364)) if until else None


def one_report(turn: Turn, reports: Sequence[str], rest: str = "") -> str | None:
    """The only report that fits. Of several, it asks which is meant and gives None."""
    if len(reports) == 1:
        return reports[0]
    titles = turn.desk.agency.catalogue.reports
    buttons = [Button(titles[id_].title, f"{turn.verb} {id_} {rest}".strip()) for id_ in reports]
    if not all(map(fits, buttons)):
        raise BadInput(f"Name the report first, like: {turn.verb} {reports[0]} …")
    turn.say(WHICH_REPORT, buttons=rows(buttons))
    return None


def cells(desk: Desk, reports: Sequence[str], text: str) -> list[tuple[str, Cell]]:
    """A button names a cell by its number in the report, as the ids can be too long for one."""
    listed = desk.sitting(reports[0]).report.cells
    if re.fullmatch(r"#\d{1,4}", text) and len(reports) == 1 and int(text[1:]) < len(listed):
        return [(reports[0], listed[int(text[1:])])]
    vocabulary = desk.agency.catalogue.vocabulary
    found = [
        (id_, cell) for id_ in reports for cell in find_cells(desk.sitting(id_).report, vocabulary, text)
    ]
    if not found:
        example = " ".join(desk.sitting(reports[0]).report.cells[0])
        raise BadInput(f'I find no route "{text[:60]}" in {" or ".join(reports)}. Name one like: {example}')
    return found


def cells_named(desk: Desk, id_: str, text: str) -> list[Cell]:
    """The cells of a section or a route. "rhine" names the whole of rhine-cpp."""
    report, name = desk.sitting(id_).report, fold(text)
    sections = [key for key, title in report.sections.items() if name in (fold(key), fold(title))]
    in_section = [cell for cell, row in report.rows.items() if row.section in sections]
    whole = list(report.cells) if name == fold(id_.split("-")[0]) else []
    return in_section or whole or find_cells(report, desk.agency.catalogue.vocabulary, text)


def one_cell(desk: Desk, reports: Sequence[str], text: str, *, assessed: bool = False) -> tuple[str, Cell]:
    found = cells(desk, reports, text)
    if assessed:
        found = [(id_, cell) for id_, cell in found if not desk.sitting(id_).report.is_derived(cell)] or found
    if len(found) > 1:
        choices = "\n".join(f"{report} {cell.route} {cell.product}" for report, cell in found[:8])
        raise BadInput(f"That could be several rates. Name one of these:\n{choices}")
    return found[0]


def _day(desk: Desk, text: str) -> date | None:
    try:
        return read_day(text, desk.context.today)
    except BadInput:
        return None
