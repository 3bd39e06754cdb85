"""A company's monthly statement. It names no other company and no vessel, and has only rates that may be read."""

import csv
import io
from collections.abc import Collection, Iterator
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

from bot.desk.deals.company_month import CompanyMonth, Priced
from engine.exact import mean, rounded
from notifiers import words
from notifiers.message import File, Message, Part, heading, table
from notifiers.spreadsheet import as_text
from notifiers.tables import grouped

MOST_LINES = 20
MOST_REFS = 5
COLUMNS = (
    "ref",
    "report",
    "date",
    "route",
    "product",
    "unit",
    "price",
    "rate",
    "difference",
    "counted",
    "reason",
)


def statement(month: CompanyMonth, readable: Collection[str]) -> Message:
    title = f"Statement for {month.company}\n{month.first:%B %Y}{'' if month.is_over else ', so far'}"
    parts: list[Part | str | None] = [heading(title), _summary(month), _left_out(month), _answers(month)]
    for id_, prices in grouped(month.prices, lambda each: each.report.id).items():
        parts.append(heading(prices[-1].report.title))
        if id_ not in readable:
            parts.append(
                f"Its rates are not shown, because you have no access now. To see why, type: rates {id_}"
            )
        for same in grouped(prices, lambda each: (each.cell, _unit(each))).values():
            parts += _route(same, id_ in readable, in_full=not is_long(month))
    notes = ["Your prices are on the report's standard terms."] if month.prices else []
    if is_long(month):
        notes.append("The file that follows lists every deal.")
    elif any(each.is_outlier for each in month.prices):
        notes.append("* marks an outlier, which did not count.")
    return Message.of(*parts, " ".join([*notes, "Only your company gets this statement."]))


def is_long(month: CompanyMonth) -> bool:
    return len(month.prices) > MOST_LINES or len(month.left_out) > MOST_REFS


def as_file(month: CompanyMonth, readable: Collection[str]) -> File:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(COLUMNS)
    for each in month.prices:
        where = each.report.id, each.day, *each.cell, as_text(_unit(each))
        figures = [
            "" if figure is None else f"{figure:f}" for figure in _figures(each, each.report.id in readable)
        ]
        fate = ("false", "it was an outlier") if each.is_outlier else ("true", "")
        writer.writerow([as_text(each.ref), *where, *figures, *fate])
    priced = {each.ref for each in month.prices}
    for ref, why in month.left_out.items():
        if ref not in priced:
            writer.writerow([as_text(ref), *[""] * (len(COLUMNS) - 3), "false", why])
    return File(f"statement-{month.first:%Y-%m}.csv", out.getvalue().encode("utf-8-sig"))


def _summary(month: CompanyMonth) -> str:
    total = len(month.counted) + len(month.left_out) + month.waiting
    said = [f"You reported {words.some(total, 'deal')}, and {len(month.counted):,} counted in the rates."]
    if not total:
        said = ["You reported no deals."]
    if month.waiting:
        said.append(f"{words.some(month.waiting, 'deal is', 'deals are')} for a later publication.")
    if month.indications:
        said.append(f"You gave {words.some(month.indications, 'indication')}.")
    return " ".join(said)


def _left_out(month: CompanyMonth) -> str:
    return "\n".join(
        f"Not counted, because {why}: {words.listed(words.first_few(refs, MOST_REFS))}."
        for why, refs in grouped(month.left_out, month.left_out.__getitem__).items()
    )


def _answers(month: CompanyMonth) -> str:
    times = sorted(month.answers)
    if not (asked := len(times) + month.unanswered):
        return "No deal waited for your confirmation."
    said = f"You were asked to confirm {words.some(asked, 'deal')}, and answered {len(times):,}."
    if len(times) < 2:
        return f"{said} It took {_duration(times[0])}." if times else said
    median = (times[len(times) // 2] + times[(len(times) - 1) // 2]) / 2
    return f"{said} Your median time was {_duration(median)}, and your slowest was {_duration(times[-1])}."


def _duration(time: timedelta) -> str:
    hours, minutes = divmod(time // timedelta(minutes=1), 60)
    said = [words.some(count, unit) for count, unit in ((hours, "hour"), (minutes, "minute")) if count]
    return " ".join(said) or "under a minute"


def _route(prices: list[Priced], may_read: bool, *, in_full: bool) -> Iterator[Part | str]:
    last = prices[-1]
    counted = [each for each in prices if not each.is_outlier]
    said = f"{last.report.name_of(last.cell)}, {_unit(last)}: {words.some(len(counted), 'price')} counted"
    gaps = [each.price - Fraction(each.rate) for each in counted if each.rate is not None]
    if may_read and gaps:
        gap = _to_step(last, mean(gaps))
        side = f"{abs(gap):,f} {'above' if gap > 0 else 'below'}" if gap else "level with"
        said += f", {'on average ' if len(gaps) > 1 else ''}{side} the rate"
    yield f"{said}."
    if in_full:
        rows = [["Day", "Deal", "Yours", "Rate", "Diff"], *(_row(each, may_read) for each in prices)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)][: 5 if may_read else 3]
        yield table([" ".join(map(str.rjust, row, widths)) for row in rows])


def _row(each: Priced, may_read: bool) -> list[str]:
    price, rate, gap = _figures(each, may_read)
    against = ["", ""] if rate is None or gap is None else [f"{rate:,f}", f"{gap:+,f}" if gap else f"{gap:f}"]
    return [str(each.day.day), f"{'*' if each.is_outlier else ''}{each.ref}", f"{price:,f}", *against]


def _figures(each: Priced, may_read: bool) -> tuple[Decimal, Decimal | None, Decimal | None]:
    """The price, the rate and their difference."""
    price = _to_step(each, each.price)
    return (
        (price, each.rate, price - each.rate) if may_read and each.rate is not None else (price, None, None)
    )


def _to_step(each: Priced, amount: Fraction) -> Decimal:
    """To the cent, or finer where the rate is. A rate in steps of 0.25 must not hide a price of 27.10."""
    decimals = each.report.rows[each.cell].step.as_tuple().exponent
    return rounded(amount, Decimal(1).scaleb(min(int(decimals), -2)))


def _unit(each: Priced) -> str:
    return each.report.rows[each.cell].unit
