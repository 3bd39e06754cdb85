"""The load date or laycan, day first."""

import re
from calendar import monthrange
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

from bot.reading.line import days
from bot.reading.line.days import near_date, next_numbered, real_date, upcoming, write_date
from bot.reading.line.grammar import is_chatter, meaning, pattern
from bot.reading.line.text import Line, Span, asking

LONGEST_LAYCAN = 31

HINT = "Type the day first, like 18/01 or 18-20 Jan."
CUE = r"<load>[.:]?~(?:<on>~)?|<on>~"

_OTHER_EVENT = r"(?:<discharge>|<other_event>|<trade_date>):?~(?:<on>~)?"
# Beside a load date, the sign of another event may be weaker: "disch Basel 25/1", "fixed 15/1".
_SECOND_EVENT = rf"{_OTHER_EVENT}(?:<letter>+[ ](?:<on>~)?)?|<traded>:?~(?:<on>~)?"
_RANGE_LINK = r"\s?(?:<until>|/)\s?"

_WEEKDAY = r"(?:(?P<weekday><weekday>|<short_weekday>)[.,]?~(?:<on>~)?)?"
_DAY = r"(?<!\w)(?<!\d[.,':])(?P<day>\d\d?)"
# A figure with a unit is no part of a date, unless the unit leads a figure of its own.
_NO_UNIT = r"""(?!(?<=\d{4})~<tonnes>|t\b(?!/)|~<kilotonnes>|~<cubic_metres>
                 |~(?:<basis>|/~<per_what>|<currency>)(?!(?:/\w+)?:?~<currency>?~\d))"""
_NAMED_YEAR = rf"(?:[.,]?[ /-]?'?(?P<year>20[1-4]\d|\d\d(?!\.?~<month>))<end>{_NO_UNIT})?"
_DAY_MONTH = rf"{_WEEKDAY}{_DAY}(?:<ordinal>|\.)?[ /-]?(?:of~)?(?P<month><month>){_NAMED_YEAR}"
# No range runs backwards, so in "Anna May 19/1" the month is part of a name.
_WHOLE_DATE = r"(?:1[3-9]|[23]\d)/(?:0?\d|1[0-2])<end>|1[0-2]/0?\d<end>"
_MONTH_DAY = (
    rf"{_WEEKDAY}(?P<month><month>)\.?~(?!{_WHOLE_DATE})(?P<day>\d\d?)<ordinal>?(?!\w|[.,']\d){_NO_UNIT}"
    rf"(?:(?:~-~|/)(?P<last>\d\d?)<ordinal>?<end>{_NO_UNIT})?(?:,?~(?P<year>20[1-4]\d)<end>{_NO_UNIT})?"
)
_ORDINAL = r"(?:(?:st|nd|rd|th|e|ste)\b|(?:(?<=\bam[ ]\d)|(?<=\bam[ ]\d\d))\.(?!\d))"  # 21st, am 21.
_ISO = r"<start>(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)<end>"
_WITH_YEAR = (
    rf"{_WEEKDAY}<start>(?P<day>\d\d?)(?P<mark>[./-])(?P<month>0?\d|1[0-2])(?P=mark)"
    r"(?P<year>\d{4}|[2-4]\d)<end>"
)
_SLASHED = rf"{_WEEKDAY}<start>(?P<day>\d\d?)/(?P<month>0?\d|1[0-2])<end>{_NO_UNIT}"
_DASHED = rf"{_WEEKDAY}<start>(?P<day>\d\d?)-(?P<month>0?\d|1[0-2])<end>{_NO_UNIT}"
_THREE_FIGURES = rf"<start>(\d\d?)/(\d\d?)-(\d\d?)<end>(?![-.]\d|~<month>){_NO_UNIT}"
_DOTTED = rf"{_WEEKDAY}<start>(?P<day>\d\d?)\.(?P<month>0?[1-9]|1[0-2])<end>{_NO_UNIT}(?P<dot>\.)?"
# No range of prices has the same cents at both ends, with a nought in front.
_END_OF_RANGE = r"(?<=\.(?P<month>0\d))-\d\d?\.(?P=month)<end>"


class Laycan(NamedTuple):
    first: date
    last: date | None = None


@dataclass(frozen=True)
class _Dated(Span):
    day: date
    last: date | None = None
    spelt_out: bool = False  # with its year and a weekday that agrees, so surely meant
    by_weekday: bool = False


class DateReader:
    def __init__(self, line: Line, today: date, *, expected: bool) -> None:
        self.line, self.today = line, today
        self.expected = expected  # the line answers a question about the date
        self.found: list[_Dated] = []

    def read(self) -> Laycan | None:
        self._halves()
        self._calendar_dates()
        self._relative_days()
        self._dotted_dates()
        self._days_without_month()
        self._weekdays()
        self._vague_dates()
        laycan = self._one_laycan()
        return None if "load_date" in self.line.doubts else laycan

    def _doubt(self, text: str, *choices: date | None) -> None:
        self.line.doubt("load_date", text, [write_date(day) for day in choices if day])

    def _is_cued(self, position: int) -> bool:
        return self.expected or self.line.before(position, CUE) is not None

    def _calendar_dates(self) -> None:
        for match in self.line.find(_THREE_FIGURES):
            self._add_three_figures(match)
        for template in (_ISO, _WITH_YEAR, _DAY_MONTH, _MONTH_DAY, _SLASHED):
            for match in self.line.find(template):
                if template is not _DAY_MONTH or not self._opens_with_price(match):
                    self._add(match)
        for match in self.line.take(r"<start>\d\d?(?P<mark>[./-])\d\d?(?P=mark)20\d\d<end>"):
            self._doubt(f"{self.line.cite(*match.span())} is not a date in the calendar. {HINT}")
        for match in self.line.find(_DASHED):
            # 10-12 may as well be two days, or two prices.
            if match["month"].startswith("0") or int(match["month"]) <= int(match["day"]):
                self._add(match)

    def _add_three_figures(self, match: re.Match[str]) -> None:
        laycans = days.laycans_in(*map(int, match.groups()), today=self.today)
        if not laycans:
            return
        self.line.claim(*match.span())
        self.found.append(_Dated(*match.span(), *laycans[0]))
        text = f"Which days does {self.line.cite(*match.span())} mean? {HINT}"
        if len(laycans) > 1:
            self.line.doubt("load_date", text, [days.write_days(*laycan) for laycan in laycans])
        elif not self.line.is_ocean and laycans[0][1].month != int(match[3]):
            self.line.unless_priced.append(asking("load_date", text))  # the 20 of "18/1-20" may be the price

    def _opens_with_price(self, match: re.Match[str]) -> bool:
        """Whether the first figure is a price, as in "41 Jan 18" and "EUR 24 Jan 21"."""
        if not match["year"]:
            return False
        return int(match["day"]) > 31 or (self._is_no_year(match) and self._is_price(match.start()))

    def _add(self, match: re.Match[str]) -> None:
        parts, (start, end) = match.groupdict(), match.span()
        number, year = int(match["day"]), parts.get("year")
        month = int(match["month"] if match["month"].isdecimal() else meaning(match["month"], "month"))
        if year and match.re is pattern(_DAY_MONTH) and self._is_no_year(match):
            year, end = None, match.end("month")
            # In "14 Jan 21" either figure may be the day. The first is, unless that makes it an odd one.
            first = upcoming(month, number, self.today)
            other = upcoming(month, int(parts["year"]), self.today)
            if first and other and first < self.today <= other:
                self._doubt(f"Which figure of {self.line.cite(*match.span())} is the day?", other, first)
                self.line.doubt(
                    "price",
                    f"What is the price? Type it like {self.line.example.price}.",
                    [match["day"], match["year"]],
                )
        weekday = parts.get("weekday")
        if weekday == "fr" and self._is_francs(start):
            weekday, start = None, match.start("day")
        self.line.claim(start, end)
        if year:
            day = real_date(int(year) + (2000 if len(year) == 2 else 0), month, number)
        else:
            day = upcoming(month, number, self.today)
        if day is None or not 2000 <= day.year < 2100:
            return self._doubt(f"{self.line.cite(start, end)} is not a date in the calendar. {HINT}")
        if weekday and int(meaning(weekday, "weekday", "short_weekday")) != day.weekday():
            return self._doubt(
                f"The weekday and date in {self.line.cite(start, end)} differ. Which day?", day
            )
        last = next_numbered(int(parts["last"]), day) if parts.get("last") else None
        if parts.get("last") and last is None:
            return self._doubt(f"{self.line.cite(start, end)} is not a date in the calendar. {HINT}")
        return self.found.append(self._with_first_day(_Dated(start, end, day, last, bool(weekday and year))))

    def _is_francs(self, position: int) -> bool:
        follows_a_price = self.line.before(position, r"<start>\d{1,3}(?:[.,][\d-]+)?~")
        return bool(follows_a_price) and any(self.line.find("<swiss>")) and not any(self.line.find("€|eur"))

    def _is_no_year(self, match: re.Match[str]) -> bool:
        """In "18 Jan 41" the last figure is a price."""
        apart = match.string[match.start("year") - 1] == " "
        return apart and len(match["year"]) == 2 and int(match["year"]) - self.today.year % 100 not in (0, 1)

    def _with_first_day(self, dated: _Dated) -> _Dated:
        """The date, extended back over a first day such as the "18-" of "18-20 Jan"."""
        lead = self.line.before(
            dated.start,
            r"<start>(?P<day>\d\d?)(?:<ordinal>|\.)?(?:/|~(?:<until>|<and>|<or>)~(?:(?:le|the|dem)[ ])?)",
        )
        if not lead or int(lead["day"]) > 31 or self._is_price(lead.start()):
            return dated
        is_within_month = " " not in lead[0] and (dated.day - self.today).days >= dated.day.day - int(
            lead["day"]
        )
        longest = max(dated.day.day, 16) if is_within_month else 16
        earlier = (dated.day - timedelta(n) for n in range(1, longest))
        first = next((day for day in earlier if day.day == int(lead["day"])), None)
        text = f"Which days does {self.line.cite(lead.start(), dated.end)} mean? {HINT}"
        if " " in lead[0] and not self._is_cued(lead.start()):
            if first is None or first < self.today:
                return dated
            self.line.unless_priced.append(asking("load_date", text))
        if first is None or (pattern("<or>").search(lead[0]) and (dated.day - first).days > 1):
            self._doubt(text)
        self.line.claim(*lead.span())
        return replace(dated, start=lead.start(), day=first or dated.day, last=dated.day)

    def _is_price(self, position: int) -> bool:
        """In "18 euro 29 t/m 31 jan" the currency has its figure already."""
        line = self.line
        is_spent = line.before(position, r"<start>\d{1,3}(?:[.,]\d\d?)?~(?:<currency>|ws)[ ]")
        return not is_spent and line.before(position, "(?:<currency>|<worldscale>|@)~") is not None

    def _halves(self) -> None:
        for match in self.line.take(
            r"(?<!\d)(?:(?P<first><first_half>)|<second_half>)~(?:of~)?(?P<m><month>)"
        ):
            month = int(meaning(match["m"], "month"))
            year = self.today.year + 1 if month < self.today.month else self.today.year
            first, last = (1, 15) if match["first"] else (16, monthrange(year, month)[1])
            self.found.append(_Dated(*match.span(), date(year, month, first), date(year, month, last)))

    def _relative_days(self) -> None:
        for match in self.line.take("<days_ahead>(?:'s)?"):
            ahead = int(meaning(match[0].removesuffix("'s"), "days_ahead"))
            beside_kind = self.line.before(match.start(), "<kind>~") or self.line.after(
                match.end(), "~<kind>"
            )
            # "Fixed today" says when it was traded.
            if ahead > 0 or self._is_cued(match.start()) or not (self.found or beside_kind):
                self.found.append(_Dated(*match.span(), self.today + timedelta(ahead)))
            elif ahead:
                self.line.set_aside(*match.span())

    def _dotted_dates(self) -> None:
        """18.01 is also a price, so it needs a sign of being a date. Beside another date it must be near."""
        has_rival = bool(self.found)
        matches = list(self.line.find(_DOTTED))
        signed = [
            match
            for match in matches
            if self._is_cued(match.start()) or (match["weekday"] and self._is_near(match))
        ]
        for match in matches:
            is_near = self._is_near(match)
            in_range = (
                self.line.before(match.start(), r"(?:\0|<start>\d\d?\.?)(?:-|~bis~)")
                or (match["dot"] and self.line.after(match.end(), r"~<until>~\0"))
                or (is_near and self.line.after(match.end(), _END_OF_RANGE))
            )
            if has_rival:
                is_date = is_near and bool(in_range or self.line.before(match.start(), "<load>:?~"))
            else:
                by_dot = match["dot"] and not signed and (len(matches) == 1 or is_near)
                is_date = bool(match in signed or by_dot or (in_range and (self.found or is_near)))
            event = _SECOND_EVENT if match["dot"] else _OTHER_EVENT
            is_date |= bool(is_near and self.line.before(match.start(), event))
            if is_date:
                self._add(match)
            if is_date and not is_near and not self.expected:
                text = f"Is {self.line.cite(*match.span())} the load date? {HINT}"
                self.line.unless_priced.append(asking("load_date", text))

    def _is_near(self, match: re.Match[str]) -> bool:
        return near_date(f"{match['day']}.{match['month']}", self.today) is not None

    def _days_without_month(self) -> None:
        if self.found:
            return
        matches = self.line.take(rf"{_WEEKDAY}<start>(?P<day>\d\d?){_ORDINAL}")
        if any(self.line.find(r"<start>\d+[.,]\d\d<end>")):  # or else the figure in "Friday 24" is the price
            matches += self.line.take(rf"(?P<weekday><weekday>)[ ](?P<day>[12]?\d|3[01])<end>{_NO_UNIT}")
        for match in matches:
            day, weekday = next_numbered(int(match["day"]), self.today), match["weekday"]
            agrees = day and (
                not weekday or int(meaning(weekday, "weekday", "short_weekday")) == day.weekday()
            )
            if day and agrees and (day - self.today).days <= days.NEAR_DAYS:
                self.found.append(self._with_first_day(_Dated(*match.span(), day)))
            else:
                self._doubt(f"Which month is {self.line.cite(*match.span())} in? {HINT}", day)

    def _weekdays(self) -> None:
        template = r"""(?:(?P<week><next_week>)~|(?P<next><next>)~|<this>~)?(?P<day><weekday>)
                       (?:~(?P<week_after><next_week>)|~(?P<next_after>prochain))?"""
        for match in self.line.take(template):
            weekday = int(meaning(match["day"], "weekday"))
            if any(dated.day.weekday() == weekday for dated in self.found):
                continue
            if self.line.after(match.end(), r"[ ]<week_later>"):
                self._doubt(f"Which {self.line.cite(*match.span())} is it? {HINT}")
            if self.line.before(match.start(), "<past>~"):
                self._doubt(f"Is the load date really in the past? {HINT}")
            day = self.today + timedelta((weekday - self.today.weekday()) % 7)
            this_week = weekday >= self.today.weekday()
            if match["week"] or match["week_after"]:
                day += timedelta(7 if this_week else 0)
            elif day == self.today or (this_week and (match["next"] or match["next_after"])):
                self._doubt(f"Which day is {self.line.cite(*match.span())}?", day, day + timedelta(7))
            last = None
            if short := self.line.after(match.end(), "[/-](?P<day><short_weekday>)"):  # sat/sun
                self.line.claim(*short.span())
                last = day + timedelta((int(meaning(short["day"], "short_weekday")) - weekday) % 7)
            self.found.append(_Dated(*match.span(), day, last, by_weekday=True))

    def _vague_dates(self) -> None:
        vague = self.line.take(r"<part_of_month>[ -]?(?:of~)?<month>|<next_week>|<soon>|<week>~\d\d?<end>")
        if self.found or "load_date" in self.line.doubts:
            return
        for match in self.line.find(rf"<start>\d\d?(?:[/-]\d\d?(?:[/-]\d+)?|\.\d\d?\.\d*)?<end>{_NO_UNIT}"):
            if self._is_cued(match.start()):
                self.line.claim(*match.span())
                self._doubt(f"{self.line.cite(*match.span())} is not a day and a month. {HINT}")
        for match in vague:
            text = f"{self.line.cite(*match.span())} names no day. What is the first load day? {HINT}"
            self._doubt(text, self.today, self.today + timedelta(1))

    def _one_laycan(self) -> Laycan | None:
        dates: list[_Dated] = []
        for dated in sorted(self.found, key=lambda dated: dated.start):
            event = _SECOND_EVENT if dates else _OTHER_EVENT
            if dates and pattern(_RANGE_LINK).fullmatch(self.line.rest, dates[-1].end, dated.start):
                last = dated.last or dated.day
                if dated.by_weekday and last < dates[-1].day:
                    last += timedelta(7)
                dates[-1] = replace(dates[-1], end=dated.end, last=last)
            elif self.line.before(dated.start, event) or self._is_talk(dated):
                self.line.set_aside(dated.start, dated.end)
            else:
                dates.append(dated)
        loadings = [dated for dated in dates if self.line.before(dated.start, r"<load>[.:]?~(?:<on>~)?")]
        if loadings:  # beside these, today or an earlier day is when it was traded
            for dated in [dated for dated in dates if dated not in loadings and dated.day <= self.today]:
                self.line.set_aside(dated.start, dated.end)
                dates.remove(dated)
        if len({dated.day for dated in dates}) > 1:
            self._doubt("I see more than one date. Which is the load date?", *(dated.day for dated in dates))
        if not dates:
            return None
        dated = max(dates, key=lambda dated: dated.last or dated.day)
        self._question_if_unlikely(dated)
        return Laycan(dated.day, dated.last if dated.last != dated.day else None)

    def _is_talk(self, dated: _Dated) -> bool:
        """Whether the day is part of small talk, as in "will call you tomorrow"."""
        clause = self.line.before(dated.start, r"(?:<letter>+[ ]){2,}")
        has_digits = re.search(r"\d", self.line.text[dated.start : dated.end])
        if has_digits or not clause or pattern("<load>").search(clause[0]):
            return False
        return sum(map(is_chatter, clause[0].split()[-3:])) > 1

    def _question_if_unlikely(self, dated: _Dated) -> None:
        cited, last = self.line.cite(dated.start, dated.end), dated.last or dated.day
        if last < dated.day or ((last - dated.day).days > LONGEST_LAYCAN and not dated.spelt_out):
            self._doubt(f"The laycan {cited} runs backwards or for over a month. {HINT}")
        elif not dated.spelt_out and not -days.DAYS_BACK <= (last - self.today).days <= days.DAYS_AHEAD:
            years = (self.today.year + step for step in (-1, 0, 1))
            dates = [day for year in years if (day := real_date(year, dated.day.month, dated.day.day))]
            nearest = sorted(dates, key=lambda day: abs(day - self.today))[:2]
            self._doubt(f"{cited} is in the past or far ahead. Which day is it? {HINT}", *nearest)
