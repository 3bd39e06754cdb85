"""Inputs as their publishers offer them: the ECB's table of exchange rates, and one series' readings."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from bot.reading.files.date_columns import date_readers
from bot.reading.files.header import Header
from bot.reading.files.number_columns import Amounts, decimal_marks
from bot.reading.files.raw_values import RawValue
from bot.reading.files.table import Table
from engine.assessment import Input
from engine.vocabulary import fold

NO_READING = 99999  # what PEGELONLINE writes for a gauge that has failed
RIVER_TIME = ZoneInfo("Europe/Berlin")
_ECB_SERIES = {"USD": "EURUSD", "CHF": "EURCHF"}


def infer_columns(header: Header) -> None:
    spare = {fold(header.headings[at]).upper(): at for at in header.spare}
    if "date" not in header.positions and "TIMESTAMP" in spare:
        header.place("date", spare["TIMESTAMP"])
    # Only the yen beside them shows that these are the prices of a euro.
    if not {"series", "value"} & set(header.positions) and {*_ECB_SERIES, "JPY"} <= set(spare):
        for currency, series in _ECB_SERIES.items():
            header.place(series, spare[currency])
        # These two columns stand in for the usual pair.
        header.place("series", spare["USD"])
        header.place("value", spare["CHF"])
        header.settled.update(spare.values())


def is_ecb_table(table: Table) -> bool:
    return "EURUSD" in table


def exchange_rates(table: Table) -> Iterator[tuple[int, Input]]:
    def reader(series: str) -> Callable[[RawValue], Decimal | None]:
        amounts = Amounts(decimal_marks(table.texts(series)) or frozenset("."))
        return lambda raw: None if raw == "N/A" else amounts.positive(raw)

    days = table.required("date", date_readers(table, "date")["date"].day)
    columns = [table.optional(series, reader(series), None) for series in _ECB_SERIES.values()]
    for line, day, *rates in table.sound(days, *columns):
        for series, rate in zip(_ECB_SERIES.values(), rates, strict=True):
            if rate is not None:
                yield line, Input(day, series, rate)


def last_readings(table: Table, series: str) -> Iterator[tuple[int, Input]]:
    """A gauge is read every quarter of an hour. As in the desk's own feed, each day's last reading stands."""
    dates = date_readers(table, "date")["date"]
    moments = table.required("date", lambda raw: dates.wall_clock(raw, RIVER_TIME))
    values = table.optional("value", Amounts(decimal_marks(table.texts("value"))).signed, None)
    readings = [row for row in table.sound(moments, values) if row[2] not in (None, NO_READING)]
    last: dict[date, datetime] = {moment.date(): moment for _, moment, _ in sorted(readings, key=_moment)}
    for line, moment, value in readings:
        if moment == last[moment.date()]:
            yield line, Input(moment.date(), series, value)


def _moment(reading: tuple[int, datetime, Decimal]) -> datetime:
    return reading[1]
