"""The spellings that files use for headings and values, loaded from words.toml."""

import tomllib
from importlib.resources import files

from bot.reading.fields import FILE_FIELDS
from bot.reading.files.raw_values import RawValue, text
from engine.deal import Unit
from engine.errors import BadInput
from engine.vocabulary import Names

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
MEASURES = Names(_TABLES["measures"])
GAPS = Names(_TABLES["gaps"])
FOOTERS = Names(_TABLES["footers"])
VAGUE = Names(_TABLES["vague"])
CHARTERS = Names(_TABLES["charters"])
_OTHER_MEASURES = Names(_TABLES["other_measures"])


def spelled_out(words: str) -> str:
    """The words with codes for their currency signs, which a comparison of names would drop."""
    return words.replace("€", "EUR").replace("US$", "USD").replace("$", "USD").replace("£", "GBP")


def find_unit(words: str) -> Unit | None:
    # A comparison of names would drop the sign, so the table spells it out.
    found = UNITS.find(spelled_out(words).replace("%", "percent"))
    if found == "percent":
        return Unit.PERCENT
    return Unit(found) if found else None


def names_a_unit(words: str) -> bool:
    """Whether the words are a unit, a currency or a measure, even one that no deal is given in."""
    known = find_unit(words) or CURRENCIES.find(spelled_out(words)) or MEASURES.find(words)
    return bool(known or _OTHER_MEASURES.find(spelled_out(words)))


def one_of(names: Names, raw: RawValue) -> str:
    written = text(raw)
    # "confirmed?" is not "confirmed", though punctuation otherwise never matters.
    if "?" not in written and (found := names.find(spelled_out(written))):
        return found
    raise BadInput(f"is not known. Write one of: {', '.join(names.spellings)}.")
