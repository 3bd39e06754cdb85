"""A contract as people say it: "rdam-antwerp gasoil november +0.25 x 2500t as Cargo 12"."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from bot.reading.arguments import WEEKDAYS, read_day, read_figure
from bot.reading.months import MONTHS, month_number
from bot.reading.numbers import scaled, unambiguous
from engine.errors import BadInput
from engine.measures import MEASURES, measure_names, usual_name
from engine.periods import span
from engine.settlement import Around, Span

# A contract is often asked about before it prices, so a month or day without a year may be this far ahead.
AHEAD = timedelta(days=92)
_MEASURE = "|".join(re.escape(name.lower()) for usual in MEASURES for name in measure_names(usual))
_MONTH = "|".join(name for names in MONTHS.spellings.values() for name in names)
_YEAR = r"(?:19|20)\d\d"
_DAY = (
    rf"\d{{4}}-\d\d-\d\d|\d\d?[./]\d\d?(?:[./]{_YEAR}|\.)?|\d\d?\.?[ -]?(?:{_MONTH})(?:[ -]{_YEAR})?"
    rf"|today|yesterday|{'|'.join(WEEKDAYS)}"
)
_UNTIL = r" ?(?:\.\.|[-–]) ?| (?:to|until|till) "
_FIGURE = r"\d(?:[\d.,']*\d)?|[.,]\d+"
_GROUPED = rf"[1-9]\d{{0,2}}(?: \d{{3}})+|{_FIGURE}"
_AROUND = r"around|about|load|loading|loaded|b/l|bl"
_MONEY = r"(?:€|\$|eur|usd|chf)"


@dataclass(frozen=True)
class ContractLine:
    rate: str  # the words that are left, which should name the rate
    period: Span | Around | None
    loading: date | None  # when the number of publications around it is missing
    premium: Decimal
    quantity: Decimal | None
    measure: str
    name: str | None  # to save it under. It is empty when they have still to give one

    @property
    def terms(self) -> str:
        """All but the rate, in few words that mean the same on any day."""
        said = [_written(self.period) if self.period else f"around {self.loading}" if self.loading else ""]
        if self.premium:
            said.append(f"{'+' if self.premium > 0 else ''}{unambiguous(self.premium)}")
        if self.quantity is not None:
            said.append(f"x{unambiguous(self.quantity)}{self.measure}")
        if self.name is not None:
            said.append(f"as {self.name}")
        return " ".join(" ".join(said).split())


class _Words:
    """A line from which each term is taken as it is read."""

    def __init__(self, text: str) -> None:
        self.left = text

    def take(self, pattern: str, what: str) -> re.Match[str] | None:
        matches = re.finditer(rf"(?<!\S)(?:{pattern})(?!\S)", self.left)
        found = next(matches, None)
        if next(matches, None):
            raise BadInput(f"I find more than one {what} in that. Please give one.")
        if found:
            self.left = " ".join(f"{self.left[: found.start()]} {self.left[found.end() :]}".split())
        return found


def read_contract_line(text: str, today: date) -> ContractLine:
    terms, *name = re.split(r"(?i)(?:^|\s)(?:save\s+)?as(?:\s+|$)", text, maxsplit=1)
    terms = re.sub(r"[,;?](?!\d)|\.$", " ", terms.lower().replace("−", "-"))
    terms = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b(?: of\b)?", "", terms)
    words = _Words(" ".join(re.sub(r"[+×*]|(?<=\d)x(?= ?\d)", r" \g<0>", terms).split()))
    quantity, measure = _quantity(words)
    loading, count = _loading(words, today)
    periods: list[Span | Around] = list(_spans(words, today))
    if loading and count is not None:
        periods.append(Around(loading, count))
    if len(periods) > 1 or (periods and loading and count is None):
        raise BadInput(
            "I find more than one period in that. Give the first and last day, like: 1 nov to 31 dec"
        )
    premium = _premium(words)
    rate = " ".join(word for word in words.left.split() if word not in ("of", "for", "in", "over", "the"))
    return ContractLine(
        rate=rate,
        period=periods[0] if periods else None,
        loading=loading if count is None else None,
        premium=premium,
        quantity=quantity,
        measure=measure,
        name=" ".join(name[0].split()) if name else None,
    )


def _quantity(words: _Words) -> tuple[Decimal | None, str]:
    times = rf"(?:[x×*]|times) ?(?P<figure>{_GROUPED})"
    # Any word that touches the figure is its measure. After a space, it may be the route.
    measure = rf"(?P<measure> ?(?:{_MEASURE}|kt|days?|km|gj|tco2e)|[^\W\d]\w*)?"
    found = words.take(times + measure, "quantity")
    found = found or words.take(rf"(?P<figure>{_GROUPED}) ?(?P<measure>{_MEASURE})", "quantity")
    if not found:
        return None, ""
    figure, name = found["figure"], usual_name((found["measure"] or "").strip())
    # Nobody ships 2.5 t, or writes 30 t as 30.000. But 250.125 t may well be a weight to the kilo.
    if name != "kt" and re.fullmatch(r"[1-9][.,]\d{3}|[1-9]\d{1,2}[.,]000", figure):
        figure = re.sub(r"[.,]", "", figure)
    amount = read_figure(figure)
    return (scaled(amount, 1000), "t") if name == "kt" else (amount, name)


def _premium(words: _Words) -> Decimal:
    sign = r"(?P<up>\+|plus|premium(?: of)?(?: \+)?)|[-–]|minus|less|discount(?: of)?"
    if not (
        found := words.take(rf"(?:{sign}) ?(?P<figure>{_FIGURE})(?P<more> ?%| ?{_MONEY}\S*)?", "premium")
    ):
        return Decimal(0)
    if found["more"]:
        raise BadInput("Give the premium as a plain figure in the rate's own unit, like: +0.25")
    return read_figure(found["figure"] if found["up"] else f"-{found['figure']}")


def _loading(words: _Words, today: date) -> tuple[date | None, int | None]:
    count = words.take(r"(\d{1,3}) ?(?:d|days?|publications?|quotes?|quotations?)", "number of days")
    pattern = rf"(?:(?:{_AROUND}) )+(?:date )?(?P<day>{_DAY})"
    if not (found := words.take(pattern, "loading date")):
        if count:
            raise BadInput(f"Around which day? Type it like: {count[1]} days around 18/01")
        return None, None
    if found["day"] in WEEKDAYS:
        raise BadInput(f"Which {found['day'].title()}? Give its date, like: around 18/01")
    # After a rate's code, a bare number can only answer the question of how many.
    if not count and re.match(r"\S+/\S+/\S+ ", words.left):
        count = words.take(r"(\d\d?)$", "number of days")
    return _day(found["day"], today), int(count[1]) if count else None


def _spans(words: _Words, today: date) -> Iterator[Span]:
    """Each period in the line. The longer forms come first, because they hold the shorter ones."""
    if found := words.take(rf"since ({_DAY})", "period"):  # it has no end, so "-1.02" after it is a discount
        yield _since(found[1], today)
    if found := words.take(rf"(?:from )?(?P<first>{_DAY}|\d\d?\.?)(?:{_UNTIL})(?P<last>{_DAY})", "period"):
        last = _day(found["last"], today)
        first = _first_day(found["first"], last, today)
        if first.month == last.month and first.year < last.year and str(first.year) not in found["first"]:
            raise BadInput(f'"{found[0]}" ends before it begins. If you mean a whole year, give both years.')
        yield Span(first, last)
    if found := words.take(rf"({_MONTH}) (\d\d?)(?:{_UNTIL})(\d\d?)", "period"):
        last = _day(f"{found[3]} {found[1]}", today)
        yield Span(_first_day(found[2], last, today), last)
    if found := words.take(rf"from ({_DAY})", "period"):
        yield _since(found[1], today)
    if found := words.take(r"(this|last|next) (week|month)|mtd", "period"):
        yield _relative(found[1] or "this", found[2] == "week", today)
    if found := words.take(rf"q([1-4])(?:[ -]?({_YEAR}))?", "period"):
        start = _month(int(found[1]) * 3 - 2, found[2], today).first
        yield Span(start, Span.month(start.year, start.month + 2).last)
    if found := words.take(rf"({_YEAR})-(0[1-9]|1[0-2])|(0?[1-9]|1[0-2])[./]({_YEAR})", "month"):
        yield Span.month(int(found[1] or found[4]), int(found[2] or found[3]))
    if found := words.take(rf"({_MONTH})(?:[ -]?({_YEAR}))?", "month"):
        yield _month(month_number(found[1]) or 1, found[2], today)
    if found := words.take(_YEAR, "year"):
        yield Span(date(int(found[0]), 1, 1), date(int(found[0]), 12, 31))


def _since(text: str, today: date) -> Span:
    return Span(read_day(text.rstrip("."), today), today)


def _day(text: str, today: date) -> date:
    return read_day(text.rstrip("."), today if text.isalpha() else today + AHEAD)


def _first_day(text: str, last: date, today: date) -> date:
    """The first day takes from the last whatever it leaves out, as in "1-15 nov"."""
    text = text.rstrip(".")
    if text.isdecimal():
        return read_day(f"{text}/{last.month}/{last.year}", last)
    return read_day(text, today if text in ("today", "yesterday") else last)


def _month(month: int, year: str | None, today: date) -> Span:
    horizon = today + AHEAD
    return Span.month(int(year or (horizon.year if month <= horizon.month else horizon.year - 1)), month)


def _relative(which: str, is_week: bool, today: date) -> Span:
    first, last = span("week" if is_week else "month", today)
    day = {"last": first - timedelta(days=1), "this": today, "next": last + timedelta(days=1)}[which]
    return Span(*span("week" if is_week else "month", day))


def _written(period: Span | Around) -> str:
    if isinstance(period, Around):
        return f"{period.count}d around {period.day}"
    return f"{period.first:%Y-%m}" if period.is_month else f"{period.first}..{period.last}"
