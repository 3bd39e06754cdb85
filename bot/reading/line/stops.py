"""The ports of a line, one by one: known ones, those kept as typed, and those to ask about."""

from collections.abc import Sequence
from dataclasses import dataclass

from bot.reading.line.grammar import is_one_of, pattern
from bot.reading.line.mentions import Mention
from bot.reading.line.text import Line, Span, Word
from engine.vocabulary import Vocabulary

ARROW = r"~(?:-+>?|=?>|→|➡\W?|⇒|<to>)~"
ALSO = r"~(?:<and>|<or>)~"
_MOST_WORDS = 4
_LED = r"(?:<from>|(?!<for>)<to>|<cross>-?|<load>:|<discharge>:?)~"
_IN_QUOTES = r'"(?P<name><letter>[^"\n\0]*)"'


@dataclass(frozen=True)
class Stop(Span):
    places: tuple[str, ...]  # one place, the members of a range, or suggestions for a typo
    range: str | None = None
    is_doubted: bool = False

    @property
    def place(self) -> str | None:
        return None if self.range or self.is_doubted else self.places[0]


def take_quoted_ports(line: Line, vocabulary: Vocabulary, *, expected: bool) -> list[Mention]:
    """A port in quotes is kept as typed, however much it looks like another."""
    found = []
    for match in line.find(_IN_QUOTES):
        is_linked = line.before(match.start(), rf'(?:<letter>|")[-/>]|{_LED}') or line.after(
            match.end(), r'[-/>](?:<letter>|")'
        )
        if expected or is_linked:
            name = line.typed(*match.span("name"))
            found.append(Mention(*match.span(), "place", vocabulary.places.find(name) or name))
    for mention in found:
        line.claim(mention.start, mention.end)
    if found:
        line.take("<as_typed>")
    return found


def are_linked(line: Line, one: Span, other: Span, template: str) -> bool:
    left, right = (one, other) if one.start < other.start else (other, one)
    return left.end <= right.start and bool(pattern(template).fullmatch(line.rest, left.end, right.start))


def take_unknown_stops(
    line: Line, vocabulary: Vocabulary, stops: Sequence[Stop], lone: Sequence[Stop], *, expected: bool
) -> list[Stop]:
    """The unknown words that stand where a port should. `lone` are the known stops that have no other end."""
    crosses = [Span(*match.span()) for match in line.find("<cross>")]
    words = [word for word in line.words if line.is_strange(word) and len(word.text) > 1][:20]
    words = [word for word in words if not any(map(word.overlaps, crosses))]
    words = [word for word in words if not _names_a_terminal(line, word, stops, vocabulary)]
    names = list(dict.fromkeys(_whole_name(line, word, words) for word in words))
    is_open = not stops or len(lone) % 2 == 1
    found = []
    for name in names:
        text = line.typed(name.start, name.end)
        has_capital = text[0].isupper()
        is_attached = any(are_linked(line, name, stop, "[-/>]") for stop in stops) or (
            (has_capital or line.is_ocean) and any(are_linked(line, name, stop, ALSO) for stop in stops)
        )
        if not (is_attached or is_open):
            continue
        is_placed = (
            is_attached
            or any(are_linked(line, name, stop, rf"(?!~<for>){ARROW}|~/~") for stop in lone)
            or (has_capital and line.before(name.start, _LED) is not None)
            or any(_are_a_voyage(line, name, other) for other in names)
            or expected
        )
        suggestions = _suggestions(text, vocabulary)
        is_led = has_capital and line.before(name.start, "<for>~")
        if is_placed and not suggestions and not _is_no_port(text):
            found.append(Stop(name.start, name.end, (text,)))
        elif is_placed or is_led or (suggestions and len(text) > 3):
            found.append(Stop(name.start, name.end, suggestions, is_doubted=True))
    for stop in found:
        line.claim(stop.start, stop.end)
    return found


def _whole_name(line: Line, word: Word, strange: Sequence[Word]) -> Span:
    """The word with the neighbours that belong to it, as in "San Nicolas", "Port Moresby" and "Zorvik Quay"."""

    def belongs(other: Word, gap: str) -> bool:
        is_common = is_one_of(other.text, "in_port_names") or is_one_of(other.text, "berth")
        is_part = other in strange or (line.is_free(other) and is_common)
        return gap == " " and is_part and other.is_capitalised == word.is_capitalised

    words = line.words
    first = last = words.index(word)
    while first and belongs(words[first - 1], line.text[words[first - 1].end : words[first].start]):
        first -= 1
    while words[last + 1 :] and belongs(words[last + 1], line.text[words[last].end : words[last + 1].start]):
        last += 1
    if last - first >= _MOST_WORDS:
        return Span(word.start, word.end)
    return Span(words[first].start, words[last].end)


def _suggestions(text: str, vocabulary: Vocabulary) -> tuple[str, ...]:
    """In "Roterdam Vopak" the typo is one word of the name."""
    parts = [text, *(word for word in text.split() if len(word) > 5)]
    return tuple(dict.fromkeys(place for part in parts for place in vocabulary.places.suggest(part)))[:3]


def _are_a_voyage(line: Line, one: Span, other: Span) -> bool:
    if line.is_ocean and are_linked(line, one, other, "/"):
        return True
    have_capitals = line.text[one.start].isupper() and line.text[other.start].isupper()
    return have_capitals and are_linked(line, one, other, rf"{ARROW}|/")


def _is_no_port(text: str) -> bool:
    kinds = ("terminal", "anonymous", "compass", "legal_form", "trade")
    return len(text) < 3 or any(is_one_of(text, kind) for kind in kinds)


def _names_a_terminal(line: Line, word: Word, stops: Sequence[Stop], vocabulary: Vocabulary) -> bool:
    """Whether the word is a terminal: "Vopak" beside a port, or any word between "ex" and a port."""
    beside = [stop for stop in stops if are_linked(line, word, stop, "[ ]")]
    if is_one_of(word.text, "terminal"):
        return bool(beside)
    is_led = line.before(word.start, "<from>[ ]") and any(stop.start > word.start for stop in beside)
    return bool(is_led) and not vocabulary.places.suggest(word.text)
