"""The panel file: companies, their groups, and people."""

from dataclasses import dataclass, field, replace
from functools import partial

from bot.platforms.registry import PLATFORMS, Spec
from bot.reading.files.find_table import read_table
from bot.reading.files.header import Layout
from bot.reading.files.outcome import Reading
from bot.reading.files.raw_values import RawValue, quoted, text
from bot.reading.files.spellings import COLUMNS, ROLES, one_of
from bot.reading.files.table import Table
from engine.vocabulary import Names, fold, spelt_alike

_ID_FIELDS = ("telegram_id", "slack_id", "email")
_COLUMNS = Names({**COLUMNS["panel"].spellings, **{spec.id_column: spec.id_headings for spec in PLATFORMS}})


@dataclass(frozen=True, slots=True)
class PanelRow:
    """One row of the panel file: a person, or a company alone."""

    line: int
    company: str | None
    group: str | None
    name: str | None
    role: str  # member, editor, admin, auditor or subscriber
    telegram_id: str | None
    slack_id: str | None
    email: str | None
    has_group_column: bool = field(default=False, compare=False)  # if so, an empty group means none
    other_ids: tuple[tuple[str, str | None], ...] = ()  # by column, for platforms without a field above

    @property
    def ids(self) -> dict[str, str]:
        """The person's id on each platform where the row gives one."""
        given = {column: getattr(self, column) for column in _ID_FIELDS} | dict(self.other_ids)
        return {spec.name: id_ for spec in PLATFORMS if (id_ := given.get(spec.id_column))}

    @property
    def is_person(self) -> bool:
        return bool(self.name or self.ids)


def read_panel(data: bytes) -> Reading[PanelRow]:
    """A group that is named on one of a company's rows is returned on all of them."""
    table = read_table(data, Layout(_COLUMNS, ("company",), sparse=True))
    values = table.sound(
        table.optional("company", text, None),
        table.optional("group", text, None),
        table.optional("name", text, None),
        table.optional("role", lambda raw: one_of(ROLES, raw), "member"),
        *(table.optional(spec.id_column, partial(_user_id, spec), None) for spec in PLATFORMS),
    )
    rows = _without_repeats(table, [_row(*row) for row in values])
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


def _user_id(spec: Spec, raw: RawValue) -> str:
    return spec.read_user_id(text(raw))


def _row(
    line: int, company: str | None, group: str | None, name: str | None, role: str, *ids: str | None
) -> PanelRow:
    given = {spec.id_column: id_ for spec, id_ in zip(PLATFORMS, ids, strict=True)}
    telegram_id, slack_id, email = map(given.pop, _ID_FIELDS)
    others = tuple((column, id_) for column, id_ in given.items() if id_)
    return PanelRow(line, company, group, name, role, telegram_id, slack_id, email, other_ids=others)


def _fault(row: PanelRow) -> str | None:
    if row.role == "auditor" and (row.company or row.group):
        return (
            "an auditor reads every company's deals, so cannot belong to one. Leave company and group empty."
        )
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
    for spec in PLATFORMS:
        holders: dict[str, int] = {}
        for row in rows:
            if (id_ := row.ids.get(spec.name)) and (first := holders.setdefault(id_, row.line)) != row.line:
                contested.add(first)
                table.faults[row.line].append(
                    f"{table.heading(spec.id_column)} {quoted(id_)} is also in row {first}. "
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
