"""The desk that the tests read against. Today is Wednesday 15 January 2025."""

from datetime import date

from bot.reading.draft import Context
from engine.deal import Unit
from engine.vocabulary import Vocabulary, shipped_vocabulary

OCEAN = {"ras-tanura": ["Ras Tanura"], "ningbo": ["Ningbo"], "mar-del-plata": ["Mar del Plata"]}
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


_shipped = shipped_vocabulary()
VOCABULARY = Vocabulary(
    _shipped.places.including(OCEAN | {"magdeburg": ["Magdeburg"]}),
    _shipped.products.including({"crude": ["crude"]}),
    _shipped.ranges,
)
DESK = Context(date(2025, 1, 15), VOCABULARY, usual_unit, COMPANIES)
