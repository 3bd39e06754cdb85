"""The panel file: companies, their groups, and people."""

import re
from dataclasses import dataclass, field, replace

from bot.reading.files.find_table import read_table
from bot.reading.files.header import Layout
from bot.reading.files.outcome import Reading
from bot.reading.files.raw_values import RawValue, quoted, text
from bot.reading.files.spellings import COLUMNS, ROLES, one_of
from bot.reading.files.table import Table
from engine.errors import BadInput
from engine.vocabulary import fold, spelt_alike

_IDS = ("telegram_id", "slack_id", "email")

# A spreadsheet may have grouped the digits, or added ".0".
_TELEGRAM_ID = re.compile(r"([1-9]\d{0,15}|[1-9]\d{0,2}(?:[.,'’\s]\d{3}){1,4})(?:[.,]00?)?")
_ROUNDED_BY_EXCEL = re.compile(r"\d(?:[.,]\d+)?E\+?\d+", re.IGNORECASE)
_SLACK_ID = re.compile(r"(?:T[A-Z0-9]{2,20}/)?[UW][A-Z0-9]{2,20}")  # outside the agency, with its workspace
_EMAIL = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(?:\.[\w-]+)+")


@dataclass(frozen=True, slots=True)
class PanelRow:
    """One row of the panel file: a person, or a company alone."""

    line: int
    company: str | None
    group: str | None
    name: str | None
    role: str  # member, editor, admin or subscriber
    telegram_id: str | None
    slack_id: str | None
    email: str | None
    has_group_column: bool = field(default=False, compare=False)  # if so, an empty group means none

    @property
    def is_person(self) -> bool:
        return any((self.name, self.telegram_id, self.slack_id, self.email))


def read_panel(data: bytes) -> Reading[PanelRow]:
    """A group that is named on one of a company's rows is returned on all of them."""
    table = read_table(data, Layout(COLUMNS["panel"], ("company",), sparse=True))
    values = table.sound(
        table.optional("company", text, None),
        table.optional("group", text, None),
        table.optional("name", text, None),
        table.optional("role", lambda raw: one_of(ROLES, raw), "member"),
        table.optional("telegram_id", _telegram_id, None),
        table.optional("slack_id", _slack_id, None),
        table.optional("email", _email, None),
    )
    rows = _without_repeats(table, [PanelRow(*row) for row in values])
    for row in rows:
        if fault := _fault(row):
            table.faults[row.line].append(fault)
    _question_closing_remark(table, rows)
    _question_spellings(table, rows)
    contested = _shared_ids(table, rows)
    groups = _groups(table, rows)
    return table.reading(
        [
            replace(row, group=groups[fold(row.company)], has_group_column="group" in table)
            if row.company
            else row
            for row in rows
            if row.line not in table.faults
            and row.line not in contested
            and (not row.company or fold(row.company) in groups)
        ]
    )


def _fault(row: PanelRow) -> str | None:
    if not row.company and (row.role == "member" or row.group):
        return "company is empty. Name it: only an editor, admin or subscriber outside any group has none."
    if row.role != "member" and not row.is_person:
        return f"role is {row.role}, but the row names nobody. Add the person's name and id."
    return None


def _question_closing_remark(table: Table, rows: list[PanelRow]) -> None:
    """Several words alone, set apart under a table that has no other gaps, may be a remark or a company."""
    if len(table.lines) < 3 or not rows:
        return
    first, *_, before, line = table.lines
    last = rows[-1]
    set_apart = last.line == line > before + 1 and before - first == len(table.lines) - 2
    if set_apart and last.company and " " in last.company and not (last.group or last.is_person):
        table.faults[line].append(
            f"{table.heading('company')} {quoted(last.company)} may be a closing remark. "
            "Delete it, or the blank row above it."
        )


def _question_spellings(table: Table, rows: list[PanelRow]) -> None:
    """Names are compared without their spaces, so two rivals could become one company unseen."""
    firsts: dict[str, tuple[int, str]] = {}
    for line, name in ((row.line, row.company) for row in rows if row.company):
        first_line, first = firsts.setdefault(fold(name), (line, name))
        if not spelt_alike(name, first):
            table.faults[line].append(
                f"{table.heading('company')} {quoted(name)} is too like {quoted(first)} in row {first_line}. "
                "If they are one company, spell them alike. If they are two, add a word that tells them apart."
            )


def _without_repeats(table: Table, rows: list[PanelRow]) -> list[PanelRow]:
    firsts: dict[PanelRow, PanelRow] = {}
    for row in rows:
        first = firsts.setdefault(replace(row, line=0), row)
        if first is not row:
            table.notes.append(f"Skipped row {row.line}, which repeats row {first.line}.")
    return list(firsts.values())


def _shared_ids(table: Table, rows: list[PanelRow]) -> set[int]:
    """Faults each later holder of an id, and returns the first holders' lines: either may be wrong."""
    contested = set()
    for column in _IDS:
        holders: dict[str, int] = {}
        for row in rows:
            if (id_ := getattr(row, column)) and (first := holders.setdefault(id_, row.line)) != row.line:
                contested.add(first)
                table.faults[row.line].append(
                    f"{table.heading(column)} {quoted(id_)} is also in row {first}. "
                    "Give each person one row, and an id of their own."
                )
    return contested


def _groups(table: Table, rows: list[PanelRow]) -> dict[str, str | None]:
    """Each company's group. A company that is put in two groups gets a fault, and is left out."""
    groups: dict[str, str | None] = {fold(row.company): None for row in rows if row.company}
    firsts: dict[str, tuple[int, str]] = {}
    for row in rows:
        if not (row.company and row.group):
            continue
        company = fold(row.company)
        line, group = firsts.setdefault(company, (row.line, row.group))
        if line == row.line:
            groups[company] = group
        elif fold(group) != fold(row.group):
            groups.pop(company, None)
            table.faults[row.line].append(
                f"{table.heading('group')} is {quoted(row.group)}, but row {line} puts "
                f"{quoted(row.company)} in {quoted(group)}. A company has one group: keep one."
            )
    return groups


def _telegram_id(raw: RawValue) -> str:
    written = text(raw).removeprefix("'")
    if _ROUNDED_BY_EXCEL.fullmatch(written):
        raise BadInput("has lost digits in Excel. Format the column as text, and type the id again.")
    if not (match := _TELEGRAM_ID.fullmatch(written)):
        raise BadInput("is not a Telegram user id. Give the number, not the @name or the telephone number.")
    return str(int(re.sub(r"\D", "", match[1])))


def _slack_id(raw: RawValue) -> str:
    # Not forgiving lower case: "ulrike" is a display name.
    if not _SLACK_ID.fullmatch(written := text(raw)):
        raise BadInput('is not a Slack member id, such as U024BE7LH. Use "Copy member ID" on the profile.')
    return written


def _email(raw: RawValue) -> str:
    if not _EMAIL.fullmatch(written := text(raw).lower().removeprefix("mailto:")):
        raise BadInput("is not an e-mail address. Give one address, such as desk@example.com.")
    return written
