"""The desk that the tests read against. Today is Wednesday 15 January 2025."""

import tomllib
from dataclasses import replace
from datetime import date
from importlib.resources import files

from bot.reading.draft import Context
from engine.deal import Unit
from engine.vocabulary import shipped_vocabulary

_shipped = shipped_vocabulary()
# An operator's own port, whose name starts with a month.
VOCABULARY = replace(_shipped, places=_shipped.places.including({"mar-del-plata": ["Mar del Plata"]}))
_inland = (files("engine").joinpath(name) for name in ("vocabulary.toml", "ports/rhine.toml"))
OCEAN = set(_shipped.places.spellings).difference(
    *(tomllib.loads(file.read_text(encoding="utf-8"))["places"] for file in _inland)
)
COMPANIES = (
    "Aldebaran",
    "Bootes",
    "Cygnus Tankers BV",
    "Draco Energy",
    "Draco Shipping",
    "Eridanus Mineralöl GmbH",
    "Fornax",
    "Van der Lyra",
)


def usual_unit(load: str, discharge: str) -> Unit | None:
    if load == discharge == "magdeburg":
        return Unit.EUR_PER_100_LITRES
    if load in OCEAN or discharge in OCEAN:
        return None
    return Unit.CHF_PER_TONNE if discharge in ("basel", "birsfelden") else Unit.EUR_PER_TONNE


DESK = Context(date(2025, 1, 15), VOCABULARY, usual_unit, COMPANIES)
