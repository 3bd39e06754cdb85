"""What brokers' and research houses' lists do otherwise than the desk's own deals file."""

import re
from decimal import Decimal

from bot.reading.files import spellings
from bot.reading.files.header import Header
from bot.reading.files.raw_values import RawValue, quoted
from bot.reading.files.table import Table
from engine.deal import Status, Unit
from engine.vocabulary import Vocabulary
from notifiers.words import first_few, listed, some

_MILLIONS = re.compile(r"(?:\$|US\$|USD) ?(\d\d?(?:[.,]\d{1,3})?) ?(?:m|mn|mio)", re.IGNORECASE)
_SIZE = re.compile(r"(?P<figure>\d{1,3}(?:[.,]\d\d?)?) ?(?P<label>kt|kmt)?", re.IGNORECASE)


def infer_columns(vocabulary: Vocabulary, header: Header, *, needs_date: bool) -> None:
    """Places the columns under vague headings, such as "Date", where nothing better is there."""
    positions = header.positions
    vague: dict[str | None, list[int]] = {}
    for at in header.spare:
        vague.setdefault(spellings.VAGUE.find(header.headings[at]), []).append(at)

    def take(column: str) -> None:
        if column not in positions and len(vague.get(column, ())) == 1:
            header.place(column, vague[column][0])

    if "reported_at" not in positions:
        take("reported_at")
        if needs_date and "reported_at" not in positions and "traded_at" in positions:
            header.place("reported_at", positions["traded_at"])
        if "reported_at" in positions:
            take("time")
    if "counterparty" not in positions:
        take("charterer")
        take("owner")
        if "charterer" in positions or "owner" in positions:
            take("vessel")  # elsewhere, a "Name" is as likely a person's
    # "Type" is deal, bid or offer in one file, and the cargo in another.
    may_be_cargo = (
        "kind" in positions and positions["kind"] not in header.settled and "product" not in positions
    )
    if may_be_cargo and any(map(vocabulary.products.find, header.examples(positions["kind"]))):
        header.place("product", positions.pop("kind"))


def names_both_sides(table: Table) -> bool:
    return "charterer" in table or "owner" in table


def spell_out_thousands(table: Table) -> None:
    """Turns "75kt", and 75 under "Size kt", into "75000 t". So a rejected row means the same when sent again."""
    is_headed = spellings.names_thousands(table.header.qualifiers.get("quantity", ""))

    def in_tonnes(raw: RawValue) -> RawValue:
        written = str(raw).strip()
        if (size := _SIZE.fullmatch(written)) and (is_headed or size["label"]):
            return f"{Decimal(size['figure'].replace(',', '.')) * 1000:.0f} t"
        # Under such a heading, 75000 and 82.500 may be in either measure. With "kt" they are refused.
        return f"{written} kt" if is_headed and written[-1:].isdecimal() else raw

    table.rewrite("quantity", in_tonnes)
    if is_headed:
        table.header.qualifiers["quantity"] = "t"


def spell_out_millions(table: Table) -> None:
    """Only a lump sum is written like "$8.25m"."""

    def in_dollars(raw: RawValue) -> RawValue:
        millions = _MILLIONS.fullmatch(str(raw).strip())
        return f"{Decimal(millions[1].replace(',', '.')) * 1_000_000:.0f} USD lump sum" if millions else raw

    table.rewrite("price", in_dollars)


def refuse_failed(table: Table) -> None:
    """A list often says "FLD" among its remarks, and a fixture that failed must not count."""
    for at in table.header.spare if names_both_sides(table) else ():
        failed = {
            raw for raw in set(table.columns[at]) if spellings.STATUSES.find(str(raw)) == Status.WITHDRAWN
        }
        for line, raw in zip(table.lines, table.columns[at], strict=True):
            if raw in failed:
                said = f"{table.header.labels[at]} {quoted(raw)} says that the fixture failed."
                table.faults[line].append(f"{said} Delete the row, or the remark if it is wrong.")


def skip_time_charters(table: Table) -> None:
    """A day's hire must never be taken for a demurrage rate, which has the same unit."""

    def marked(column: int) -> set[int]:
        words = {raw for raw in set(table.columns[column]) if spellings.CHARTERS.find(str(raw)) == "time"}
        cells = zip(table.lines, table.columns[column], strict=True) if words else ()
        return {line for line, raw in cells if raw in words}

    def by_day(raw: RawValue) -> bool:
        return spellings.find_unit(str(raw).strip("0123456789., ")) is Unit.USD_PER_DAY

    positions = table.header.positions
    lines = set[int]().union(*(marked(positions[name]) for name in ("kind", "product") if name in positions))
    daily = table.lines_where("unit", by_day)
    if names_both_sides(table):
        daily |= table.lines_where("price", by_day)
        demurrage = table.lines_where("row", lambda raw: not str(raw).strip().isdecimal() and raw != "")
        lines |= daily - demurrage
    elif daily:
        lines |= daily & set[int]().union(*map(marked, table.header.ignored))
    if lines:
        table.drop(lines)
        rows = listed(first_few([str(line) for line in sorted(lines)], 5))
        where = f"row {rows}" if len(lines) == 1 else f"rows {rows}"
        skipped = some(len(lines), "time charter")
        table.notes.insert(0, f"Skipped {skipped}, in {where}. Time charters are not assessed.")
