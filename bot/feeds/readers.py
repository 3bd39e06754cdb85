"""The feeds' replies as inputs. Whatever does not look as it should raises ValueError."""

import json
from datetime import date, datetime
from decimal import Decimal
from xml.etree import ElementTree

from bot.reading.files.public_series import NO_READING, RIVER_TIME
from engine.assessment import Input

CURRENCIES = ("CHF", "USD")


def exchange_rates(reply: bytes) -> list[Input]:
    """Each rate is dated as the file dates it. At the cutoff, that may still be yesterday."""
    try:
        rates = [
            Input(
                date.fromisoformat(day.attrib["time"]),
                f"EUR{rate.get('currency')}",
                Decimal(rate.attrib["rate"]),
            )
            for day in ElementTree.fromstring(reply).iterfind(".//{*}Cube[@time]")
            for rate in day
            if rate.get("currency") in CURRENCIES
        ]
    except (ElementTree.ParseError, LookupError, ArithmeticError, ValueError):
        raise ValueError("the reply is not the ECB's table of rates") from None
    if not rates or not all(rate.value.is_finite() and 0 < rate.value < 100 for rate in rates):
        raise ValueError("the reply holds no usable rate")
    return rates


def water_levels(series: str, reply: bytes) -> list[Input]:
    """Each day's last reading, in centimetres. A level can be negative."""
    try:
        found = json.loads(reply, parse_float=Decimal, parse_int=Decimal)
        items = found if isinstance(found, list) else [found.get("currentMeasurement", found)]
        readings = sorted((datetime.fromisoformat(item["timestamp"]), item["value"]) for item in items)
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise ValueError("the reply is not a list of readings") from None
    last: dict[date, Decimal] = {}
    for moment, value in readings:
        if value is None or value == NO_READING:
            continue
        if moment.tzinfo is None or not isinstance(value, Decimal) or not -1000 < value < 3000:
            raise ValueError("a reading is not a time and a height in centimetres")
        last[moment.astimezone(RIVER_TIME).date()] = value
    if not last:
        raise ValueError("the gauge has no reading")
    return [Input(day, series, value) for day, value in last.items()]
