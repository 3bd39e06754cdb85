"""Currencies and measures, under the names that people use for them."""

import tomllib
from importlib.resources import files

_TABLES = tomllib.loads(files("engine").joinpath("measures.toml").read_text(encoding="utf-8"))
CURRENCIES: dict[str, list[str]] = _TABLES["currencies"]
MEASURES: dict[str, list[str]] = _TABLES["measures"]
# A price for one of these says nothing of what its cargo is counted in.
NOT_OF_CARGO = ("hour", "day", "week", "month", "year", "km", "mile", "trip", "voyage")

_USUAL = {name.lower(): usual for usual, names in MEASURES.items() for name in (usual, *names)}


def usual_name(measure: str) -> str:
    """A measure's usual name: m3 is cbm. One that is not listed stays as it is."""
    return _USUAL.get(measure.lower(), measure)


def measure_names(measure: str) -> tuple[str, ...]:
    usual = usual_name(measure)
    return (usual, *MEASURES.get(usual, (f"{usual}s", f"{usual}es")))


def currency_names(currency: str) -> tuple[str, ...]:
    return (currency, *CURRENCIES.get(currency, ()))


def in_words(measure: str) -> str:
    """A measure as it stands in "How many tonnes?"."""
    return {"t": "tonnes", "cbm": "cubic metres", "bbl": "barrels"}.get(usual_name(measure), measure)
