"""A contract's price in words, with the days that it rests on."""

from collections.abc import Iterator, Sequence
from datetime import date

from engine.assessment import Basis
from engine.settlement import Around, Gap, Settlement, Span
from notifiers import figures, words
from notifiers.message import Part, heading, table

HOW = (
    "Type it like: average karlsruhe gasoil november +0.25 x 2500t\n"
    "The period can also be: 1-15 nov, last week, q4, or 3 days around 18/01."
)


def answer(found: Settlement, *, with_days: bool = True) -> list[Part | str]:
    title = heading(f"{found.name}\n{found.contract.report}, {period(found.contract.period)}")
    days = [table(_days(found))] if with_days and found.values else []
    return [title, "\n".join(working(found)), "\n".join([status(found), *notes(found)]), *days]


def as_json(found: Settlement) -> figures.Json:
    return figures.settlement(found, [status(found), *notes(found)])


def as_csv(found: Settlement) -> bytes:
    rows = (f"{v.day},{v.value:f},{v.revision},{v.basis}\r\n" for v in found.values)
    return "".join(["date,value,revision,basis\r\n", *rows]).encode()


def period(of: Span | Around) -> str:
    if isinstance(of, Around):
        return f"{words.some(of.count, 'publication')} around {words.day(of.day)}"
    return f"{of.first:%B %Y}" if of.is_month else _between(of.first, of.last)


def working(found: Settlement) -> Iterator[str]:
    contract = found.contract
    if found.average is None:
        yield "There is no average yet."
        return
    so_far = "" if found.final else " so far"
    yield f"Average{so_far}: {found.average:,f} {found.unit}, from {words.some(len(found.values), 'day')}"
    if contract.premium:
        sign = "plus" if contract.premium > 0 else "less"
        yield f"Price{so_far}, {sign} {abs(contract.premium):,f}: {found.price:,f} {found.unit}"
    if contract.quantity:
        cargo = f"{words.quantity(contract.quantity)} {found.measure}"
        yield f"Total{so_far} for {cargo}: {found.total:,f} {found.currency}"


def status(found: Settlement) -> str:
    if found.final:
        return "Final: the period is complete. Only a correction can change it."
    reasons = []
    if unknown := found.lacking(Gap.UNRECORDED):
        reasons.append(f"this desk has no record of {_some_days(unknown)}")
    if awaited := found.lacking(Gap.AWAITED):
        count = f"{len(awaited)} publications are still to come, the last" if awaited[1:] else ""
        reasons.append(f"{count or 'one publication is still to come,'} for {words.day(awaited[-1])}")
    return f"Not final: {', and '.join(reasons)}."


def notes(found: Settlement) -> Iterator[str]:
    """What a reader must know before they invoice."""
    period = found.contract.period
    if isinstance(period, Around):
        counted = [day for day, gap in found.gaps.items() if gap not in (Gap.HOLIDAY, Gap.CLOSED)]
        middle = sorted([*counted, *(value.day for value in found.values)])[period.count // 2]
        if middle != period.day:
            yield f"{words.day(period.day)} has no publication, so the middle day is {words.day(middle)}."
    if days := found.lacking(Gap.HOLIDAY):
        yield f"A holiday has no publication: {_some_days(days)}."
    if days := found.lacking(Gap.CLOSED):
        yield f"The agency has confirmed that it published no such rate on {_some_days(days)}."
    if days := found.lacking(Gap.NO_VALUE):
        yield f"The rate had no value on {_some_days(days)}. Only days with a value count."
    if days := found.imported:
        yield f"It includes rates imported from earlier publications, for {_some_days(days)}."
    if days := [value.day for value in found.values if value.revision > 1]:
        yield f"It uses the latest revision of {_some_days(days)}."
    if found.average is not None and found.price is not None and found.price < 0 < found.average:
        yield "The discount is larger than the rate, so the price is below zero. Please check it."


def _days(found: Settlement) -> list[str]:
    """Each day with its value, its revision, and its basis where that is not the usual one."""
    width = max(len(f"{value.value:,f}") for value in found.values)
    is_long = found.values[0].day.year != found.values[-1].day.year
    lines = []
    for value in found.values:
        day = f"{value.day:%a %d %b %y}" if is_long else f"{value.day:%a %d %b}"
        basis = "" if value.basis in (Basis.DEALS, Basis.FORMULA) else words.BASIS[value.basis]
        lines.append(f"{day} {value.value:>{width},f} v{value.revision} {basis}")
    return lines


def _some_days(days: Sequence[date]) -> str:
    if len(days) > 4:
        return f"{len(days):,} days from {_between(days[0], days[-1])}"
    return words.listed([words.short_day(day) for day in days])


def _between(first: date, last: date) -> str:
    start = words.short_day(first) if first.year == last.year else f"{words.short_day(first)} {first.year}"
    end = f"{words.short_day(last)} {last.year}"
    return end if first == last else f"{start} to {end}"
