"""The spellings that files use for headings and values, loaded from words.toml."""

import re
import tomllib
from collections.abc import Sequence
from importlib.resources import files

from bot.reading.fields import FILE_FIELDS
from bot.reading.files.raw_values import RawValue, text
from engine import measures
from engine.deal import Unit
from engine.errors import BadInput
from engine.measures import currency_names, measure_names
from engine.vocabulary import Names, fold

_TABLES = tomllib.loads(files(__package__).joinpath("words.toml").read_text(encoding="utf-8"))
for _field in FILE_FIELDS:
    _TABLES["columns"]["deals"].setdefault(_field.column, [])

COLUMNS = {layout: Names(spellings) for layout, spellings in _TABLES["columns"].items()}
KINDS = Names(_TABLES["kinds"])
STATUSES = Names(_TABLES["statuses"])
ROLES = Names(_TABLES["roles"])
ANSWERS = Names(_TABLES["answers"])
UNITS = Names(_TABLES["units"])
CURRENCIES = Names(_TABLES["currencies"])
GAPS = Names(_TABLES["gaps"])
FOOTERS = Names(_TABLES["footers"])
VAGUE = Names(_TABLES["vague"])
CHARTERS = Names(_TABLES["charters"])
_OTHER_MEASURES = Names(_TABLES["other_measures"])
_PRICED = re.compile(
    r"(?P<currency>[^\s/]+)(?: ?/ ?| per | pro | par | |$)(?:lump ?sum|ls|(?P<per>.*))", re.IGNORECASE
)


def spelled_out(words: str) -> str:
    """The words with codes for their currency signs, which a comparison of names would drop."""
    return words.replace("€", "EUR").replace("US$", "USD").replace("$", "USD").replace("£", "GBP")


def find_unit(words: str, own: Sequence[Unit] = ()) -> Unit | None:
    """The unit that the words name. The desk's `own` units may add a currency or a measure."""
    # A comparison of names would drop the sign, so the table spells it out.
    found = UNITS.find(spelled_out(words).replace("%", "percent"))
    if found == "percent":
        return Unit.PERCENT
    if found:
        return Unit(found)
    parts = _PRICED.fullmatch(words.strip())
    if not parts or not (currency := find_currency(parts["currency"], own)):
        return None
    if not parts["per"]:
        return Unit(currency)
    pers = (unit.per for unit in own if fold(parts["per"]) in map(fold, measure_names(unit.per)))
    per = next(pers, None) or find_measure(parts["per"], own)
    return Unit(f"{currency}/{per}") if per else None


def find_currency(words: str, own: Sequence[Unit] = ()) -> str | None:
    known = (*measures.CURRENCIES, *(unit.currency for unit in own if unit is not Unit.PERCENT))
    written = words.strip(" .").lower()
    found = next((code for code in known if written in map(str.lower, currency_names(code))), None)
    return found or CURRENCIES.find(spelled_out(words))


def find_measure(words: str, own: Sequence[Unit] = ()) -> str | None:
    """The measure's usual name. Others than tonnes and cubic metres are known where the desk has them."""
    known = ("t", "cbm", *(unit.measure for unit in own))
    return next((measure for measure in known if fold(words) in map(fold, measure_names(measure))), None)


def names_a_unit(words: str) -> bool:
    """Whether the words are a unit, a currency or a measure, even one that no deal is given in."""
    known = find_unit(words) or CURRENCIES.find(spelled_out(words)) or find_measure(words)
    return bool(known or _OTHER_MEASURES.find(spelled_out(words)))


def names_thousands(words: str) -> bool:
    return _OTHER_MEASURES.find(words) == "thousands"


def one_of(names: Names, raw: RawValue) -> str:
    written = text(raw)
    # "confirmed?" is not "confirmed", though punctuation otherwise never matters.
    if "?" not in written and (found := names.find(spelled_out(written))):
        return found
    raise BadInput(f"is not known. Write one of: {', '.join(names.spellings)}.")
