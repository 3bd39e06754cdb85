"""Finds the vocabulary's places, ranges and products, and the panel's companies, among a line's words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Generic, Literal, TypeVar

from bot.reading.line.text import Line, Span
from bot.reading.line.words import is_grammar, is_one_of, pattern
from engine.vocabulary import Names, Vocabulary, fold

Sort = Literal["place", "range", "product"]
T = TypeVar("T")

_INSIDE_A_NAME = {"", " ", "-", ".", ". ", "/", " -", "'", "' ", " (", ") "}


class Phrases(Generic[T]):
    """Folded names of any number of words, and what each stands for."""

    def __init__(self, meanings: Mapping[str, T]) -> None:
        self.meanings = meanings
        self._beginnings = {name[:length] for name in meanings for length in range(1, len(name) + 1)}

    def longest_at(self, line: Line, first: int) -> tuple[int, T] | None:
        """The index after the longest name that starts at a word, and its meaning."""
        key, found = "", None
        for index in range(first, len(line.words)):
            word = line.words[index]
            if index > first and line.rest[line.words[index - 1].end : word.start] not in _INSIDE_A_NAME:
                break
            key += fold(word.text)
            if not line.is_free(word) or key not in self._beginnings:
                break
            # The grade "gasoil 1000" is not in "gasoil 1000 t", nor "Euro 95" in "euro 9.5".
            if word.is_number and (not word.text.isdecimal() or self._is_amount(line, word)):
                break
            if key in self.meanings and word.text != "&":
                found = index + 1, self.meanings[key]
        return found

    @staticmethod
    def _is_amount(line: Line, number: Span) -> bool:
        unit = line.after(number.end, "~(?:<tonnes>|<kilotonnes>|<cubic_metres>|<basis>|/~<per_what>)")
        return unit is not None and not line.before(number.start, "<letter>")

    def within(self, line: Line) -> Iterator[tuple[Span, T]]:
        index = 0
        while index < len(line.words):
            if found := self.longest_at(line, index):
                yield Span(line.words[index].start, line.words[found[0] - 1].end), found[1]
            index = found[0] if found else index + 1


@dataclass(frozen=True)
class Mention(Span):
    sort: Sort
    id: str


@lru_cache(maxsize=16)
def _index(places: Names, products: Names, ranges: tuple[str, ...]) -> Phrases[tuple[Sort, str]]:
    meanings: dict[str, tuple[Sort, str]] = {fold(id_): ("range", id_) for id_ in ranges}
    tables: dict[Sort, Names] = {"product": products, "place": places}
    for sort, names in tables.items():
        for id_, spellings in names.spellings.items():
            meanings.update({fold(name): (sort, id_) for name in (id_, *spellings)})
    return Phrases(meanings)


def take_mentions(line: Line, vocabulary: Vocabulary, *, everyday: Sort | None = None) -> list[Mention]:
    """A name that is also a word of the grammar ("euro") is taken only for the sort given as `everyday`."""
    index = _index(vocabulary.places, vocabulary.products, tuple(vocabulary.ranges))
    mentions = [
        Mention(span.start, span.end, sort, id_)
        for span, (sort, id_) in index.within(line)
        if sort == everyday or not is_grammar(line.typed(span.start, span.end))
    ]
    mentions = [mention for mention in mentions if not _is_only_a_word(line, mention, mentions)]
    taken = []
    for mention in mentions:
        if line.is_free(mention):
            country = line.after(mention.end, r"~\(<country>\)") if mention.sort == "place" else None
            taken.append(replace(mention, end=country.end()) if country else mention)
            line.claim(mention.start, taken[-1].end)
    return taken


def _is_only_a_word(line: Line, mention: Mention, among: list[Mention]) -> bool:
    """So "AG" is a place in "AG/Japan" and "ex AG", and not in "Fornax AG"."""
    if mention.sort != "place" or not is_one_of(line.typed(mention.start, mention.end), "everyday_place"):
        return False
    gaps = (
        (mention.end, other.start) if other.start > mention.start else (other.end, mention.start)
        for other in among
        if other is not mention and other.sort != "product"
    )
    is_linked = any(pattern(r"[-/]|~(?:-+>|→|<to>)~|[ ][-/][ ]").fullmatch(line.rest, *gap) for gap in gaps)
    return not (is_linked or len(line.words) == 1 or line.before(mention.start, r"\b(?:ex|from|to)[ ]"))
