"""Places and products under the names that people use for them."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.resources import files

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from engine.errors import BadInput


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """The form in which names are compared: no case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name.casefold()))


def spelt_alike(one: str, other: str) -> bool:
    """Whether they have the same words: "Bootes BV" and "bootes b.v." do, and "Nord Oil" and "Nordoil" do not."""
    return list(filter(None, map(fold, one.split()))) == list(filter(None, map(fold, other.split())))


class Names:
    """Things with an id, a usual name (the first) and any number of other spellings."""

    def __init__(self, spellings: Mapping[str, Sequence[str]]) -> None:
        self.spellings = spellings
        self._ids: dict[str, str] = {}
        for id_, names in spellings.items():
            for name in (id_, *names):
                if (other := self._ids.setdefault(fold(name), id_)) != id_:
                    raise BadInput(f'"{name}" is a name of both "{other}" and "{id_}". Keep it for one.')

    def __contains__(self, id_: object) -> bool:
        return id_ in self.spellings

    def find(self, text: str) -> str | None:
        return self._ids.get(fold(text))

    def label(self, id_: str) -> str:
        return next(iter(self.spellings.get(id_, ())), id_)

    def suggest(self, text: str) -> list[str]:
        """Ids that the text may be a typo for. Only a person may decide on one."""
        near = process.extract(
            fold(text), list(self._ids), scorer=DamerauLevenshtein.normalized_similarity, score_cutoff=0.7
        )
        return list(dict.fromkeys(self._ids[name] for name, _, _ in near))[:3]

    def including(self, more: Mapping[str, Iterable[str]]) -> "Names":
        added = {id_: [*self.spellings.get(id_, ()), *names] for id_, names in more.items()}
        return Names({**self.spellings, **added})


@dataclass(frozen=True)
class Vocabulary:
    places: Names
    products: Names
    ranges: Mapping[str, Sequence[str]]  # "ara" and the like: a choice of places
    kinds: Mapping[str, str] = field(default_factory=dict)  # by grade, such as E5's gasoline

    def kind_of(self, product: str) -> str:
        return self.kinds.get(product, product)


@cache
def shipped_vocabulary() -> Vocabulary:
    inland, ocean, ports = (
        tomllib.loads(files("engine").joinpath(name).read_text(encoding="utf-8"))
        for name in ("vocabulary.toml", "vocabulary-ocean.toml", "vocabulary-ports.toml")
    )
    places, products = (Names(inland[kind]).including(ocean[kind]) for kind in ("places", "products"))
    return Vocabulary(places.including(ports["places"]), products, inland["ranges"], inland["kinds"])
