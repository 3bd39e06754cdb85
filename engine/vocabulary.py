"""Places and products under the names that people use for them."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import TYPE_CHECKING, Any

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from engine.errors import BadInput

if TYPE_CHECKING:  # a deal folds its companies' names
    from engine.deal import Unit


@lru_cache(maxsize=8192)
def fold(name: str) -> str:
    """The form in which names are compared: no case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name.casefold()))


def spelt_alike(one: str, other: str) -> bool:
    """Whether they have the same words: "Bootes BV" and "bootes b.v." do, and "Nord Oil" and "Nordoil" do not."""
    return list(filter(None, map(fold, one.split()))) == list(filter(None, map(fold, other.split())))


class Names:
    """Things with an id, a usual name (the first) and any number of other spellings.

    A spare name gives way to whoever claims it later, so a port that a release adds breaks no operator's file.
    A code, such as a UN/LOCODE, is found only as a whole, and is never suggested.
    """

    def __init__(
        self,
        spellings: Mapping[str, Sequence[str]],
        spare: frozenset[str] = frozenset(),
        codes: Mapping[str, str] | None = None,
    ) -> None:
        self.spellings, self._spare = spellings, spare
        self.codes = {code: id_ for code, id_ in (codes or {}).items() if id_ in spellings}
        self._ids: dict[str, str] = {}
        for id_, names in spellings.items():
            for name in (id_, *names):
                if (other := self._ids.setdefault(fold(name), id_)) != id_:
                    raise BadInput(f'"{name}" is a name of both "{other}" and "{id_}". Keep it for one.')

    def __contains__(self, id_: object) -> bool:
        return id_ in self.spellings

    def find(self, text: str) -> str | None:
        return self._ids.get(fold(text)) or self.codes.get(fold(text).upper())

    def label(self, id_: str) -> str:
        return next(iter(self.spellings.get(id_, ())), id_)

    def suggest(self, text: str) -> list[str]:
        """Ids that the text may be a typo for. Only a person may decide on one."""
        near = process.extract(
            fold(text), list(self._ids), scorer=DamerauLevenshtein.normalized_similarity, score_cutoff=0.7
        )
        return list(dict.fromkeys(self._ids[name] for name, _, _ in near))[:3]

    def including(self, more: Mapping[str, Sequence[str]]) -> "Names":
        claims = {fold(name): id_ for id_, names in more.items() for name in (id_, *names)}
        lost = {key for key, id_ in claims.items() if key in self._spare and self._ids[key] != id_}
        kept = {
            id_: [name for name in names if fold(name) not in lost]
            for id_, names in self.spellings.items()
            if fold(id_) not in lost
        }
        spare = frozenset(key for key in self._spare - claims.keys() if self._ids[key] in kept)
        added = {id_: [*kept.get(id_, ()), *names] for id_, names in more.items()}
        return Names(kept | added, spare, self.codes)


@dataclass(frozen=True)
class Vocabulary:
    places: Names
    products: Names
    ranges: Mapping[str, Sequence[str]]  # "ara" and the like: a choice of places
    kinds: Mapping[str, str] = field(default_factory=dict)  # by grade, such as E5's gasoline
    countries: Mapping[str, str] = field(default_factory=dict)  # by place, how its ports' codes start
    units: tuple["Unit", ...] = ()  # those that operators' own reports add

    def place_of(self, name: str) -> str:
        """The place's id, or the name as it is when nobody knows it."""
        return self.places.find(name) or name

    def is_unknown(self, port: str) -> bool:
        """Whether a deal's port is still as someone typed it."""
        return port not in self.places and fold(port) not in self.ranges

    def is_country_of(self, country: str, port: str) -> bool:
        if (start := self.countries.get(country)) is None:
            return False
        return any(id_ == port and code[:2] == start for code, id_ in self.places.codes.items())

    def kind_of(self, product: str) -> str:
        return self.kinds.get(product, product)


@lru_cache(maxsize=8)
def with_meanings(places: Names, meanings: tuple[tuple[str, str], ...]) -> Names:
    """The places with more names, each given with its place. A name or place that a file has changed is left out."""
    more: dict[str, list[str]] = {}
    for name, place in meanings:
        if place in places and not places.find(name):
            more.setdefault(place, []).append(name)
    return places.including(more) if more else places


@cache
def shipped_vocabulary() -> Vocabulary:
    main = _table(files("engine").joinpath("vocabulary.toml"))
    places: dict[str, list[str]] = main["places"]
    firm = {fold(name) for id_, names in places.items() for name in (id_, *names)}
    codes: dict[str, str] = {}
    countries: dict[str, str] = {}
    for table in map(_table, sorted(files("engine").joinpath("ports").iterdir(), key=lambda file: file.name)):
        places |= {id_: [*places.get(id_, ()), *names] for id_, names in table.get("places", {}).items()}
        codes |= {code: id_ for id_, listed in table.get("locodes", {}).items() for code in listed}
        countries |= table.get("countries", {})
    spare = frozenset(fold(name) for id_, names in places.items() for name in (id_, *names)) - firm
    products = Names(main["products"])
    return Vocabulary(Names(places, spare, codes), products, main["ranges"], main["kinds"], countries)


def _table(file: Traversable) -> dict[str, Any]:
    return tomllib.loads(file.read_text(encoding="utf-8"))
