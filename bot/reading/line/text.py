"""A line while it is being read: each rule claims the stretch that it understands."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from bot.reading.draft import Context, Example, Question, Topic
from bot.reading.line.grammar import LETTER, is_chatter, is_grammar, pattern, plain
from engine.errors import BadInput

MAX_LENGTH = 4000
MAX_CHOICE_BYTES = 40  # a choice travels in a button's data
CLAIMED = "\0"

_LOOK_BACK = 40
# Each keeps the length, so that positions still fit the text.
_RESPELLINGS = (
    (re.compile(r"(\d\.\d\d?),(?=\d)"), r"\1;"),  # "3.55,18/01" is two fields
    (re.compile(r"(\d[.,]\d\d)e\b"), r"\1€"),  # 3.55e
    (re.compile(r"(?<![a-z])ct/l\b"), "€/hl"),
    (re.compile(r"(?<![a-z])cent/l\b"), "€/100l"),
    (re.compile(r"(?<=[a-z])=(?!>)"), ":"),
    (re.compile("_"), " "),  # a chat's italics
)
_LINK = re.compile(r"https?://\S+")  # its figures are no terms
_UNUSUAL = re.compile(r"[^\s!-~]")
_KEYCAP = re.compile("[0-9]\ufe0f?\u20e3")  # an emoji that numbers a list
# What only ships' fixtures have: Worldscale, dollars, large sums and sizes, and route codes.
_OF_SHIPS = r"""<worldscale>~\d{2,3}(?:[.,]\d+)?<end> | \$ | \b(?:usd|dollars?)(?![a-z]) | \d\.\d+~<million>
              | <start>(?:\d{3}|[3-9]\d)~(?:k\b|<kilotonnes>) | <start>\d{3}[,.]?000<end> | \d\d[05]/10<end>
              | <start>[3-9]\d[,.]?\d00~<tonnes> | \b(?:td|tc|blpg)\d | \Ac\d\d?[ ]\d\d?[.,]\d\d<end>"""
_OF_BARGES = r"€|(?<![a-z])(?:eur|chf)(?![a-z])|<cubic_metres>"
_WORD = re.compile(rf"{LETTER}+(?:'{LETTER}+)*|\d+(?:[.,']\d+)*|&")


def tidy(text: str) -> str:
    """The text with single spaces, and without invisible characters or empty lines."""
    if len(text) > MAX_LENGTH:
        raise BadInput(
            f"That is {len(text):,} characters, and I read up to {MAX_LENGTH:,}. Send it in parts."
        )
    visible = _UNUSUAL.sub(_if_visible, unicodedata.normalize("NFC", _KEYCAP.sub(" ", text)))
    return "\n".join(" ".join(words) for row in visible.splitlines() if (words := row.split()))


def _if_visible(character: re.Match[str]) -> str:
    return "" if unicodedata.category(character[0]) in ("Cc", "Cf", "Cs") else character[0]


def asking(topic: Topic, text: str, choices: Iterable[str] = ()) -> Question:
    fitting = (choice for choice in dict.fromkeys(choices) if len(choice.encode()) <= MAX_CHOICE_BYTES)
    return Question(topic, text, tuple(fitting)[:6])


def cited(text: str) -> str:
    """The user's own words, shortened and quoted for use in a question."""
    words = " ".join(text.split())
    return f'"{words}"' if len(words) <= 40 else f'"{words[:39]}…"'


@dataclass(frozen=True)
class Span:
    start: int
    end: int

    def overlaps(self, other: "Span") -> bool:
        return self.start < other.end and other.start < self.end


@dataclass(frozen=True)
class Word(Span):
    text: str

    @property
    def is_number(self) -> bool:
        return self.text[0].isdecimal()

    @property
    def is_capitalised(self) -> bool:
        return self.text[0].isupper()


class Line:
    def __init__(self, text: str, context: Context | None = None) -> None:
        self.text = tidy(text)
        self.own_units = context.vocabulary.units if context else ()
        self.example = context.example if context else Example()
        # What patterns are matched against: the plain text, with all that has been claimed blanked out.
        self.rest = plain(self.text)
        for habit, usual in _RESPELLINGS:
            self.rest = habit.sub(usual, self.rest)
        self.words = [Word(*m.span(), self.text[m.start() : m.end()]) for m in _WORD.finditer(self.rest)]
        self.is_ocean = bool(any(self.find(_OF_SHIPS)) and not any(self.find(_OF_BARGES)))
        self.doubts: dict[Topic, Question] = {}
        # Readings that stand only if the line has a price elsewhere, as they may have swallowed it.
        self.unless_priced: list[Question] = []
        self._set_aside: list[Span] = []
        for link in _LINK.finditer(self.rest):
            if (
                self.rest.count('"', 0, link.start()) % 2 == 0
            ):  # in quotes it is a name, and is checked as one
                self.set_aside(*link.span())

    def claim(self, start: int, end: int) -> None:
        self.rest = self.rest[:start] + CLAIMED * (end - start) + self.rest[end:]

    def pattern(self, template: str) -> re.Pattern[str]:
        return pattern(template, self.own_units)

    def find(self, template: str) -> Iterator[re.Match[str]]:
        return self.pattern(template).finditer(self.rest)

    def take(self, template: str) -> list[re.Match[str]]:
        matches = list(self.find(template))
        for match in matches:
            self.claim(*match.span())
        return matches

    def before(self, position: int, template: str) -> re.Match[str] | None:
        return self.pattern(rf"(?:{template})\Z").search(self.rest, max(0, position - _LOOK_BACK), position)

    def after(self, position: int, template: str) -> re.Match[str] | None:
        return self.pattern(template).match(self.rest, position)

    def typed(self, start: int, end: int) -> str:
        return self.text[start:end].strip()

    def cite(self, start: int, end: int) -> str:
        return cited(self.text[start:end])

    def is_free(self, span: Span) -> bool:
        return CLAIMED not in self.rest[span.start : span.end]

    def is_unknown(self, word: Word) -> bool:
        return self.is_free(word) and not word.is_number and not is_grammar(word.text)

    def is_strange(self, word: Word) -> bool:
        """Whether the word is unknown and no common word either, and so a name or a typo."""
        return self.is_unknown(word) and not is_chatter(word.text)

    def unknown_before(self, position: int) -> Word | None:
        words = (word for word in self.words if word.end == position - 1 and self.text[word.end] == " ")
        return next(filter(self.is_unknown, words), None)

    def unknown_after(self, position: int) -> Word | None:
        words = (word for word in self.words if word.start == position + 1 and self.text[position] == " ")
        return next(filter(self.is_unknown, words), None)

    def doubt(self, topic: Topic, text: str, choices: Iterable[str] = ()) -> None:
        """One answer settles a topic, so its first doubt is the one to ask."""
        self.doubts.setdefault(topic, asking(topic, text, choices))

    def set_aside(self, start: int, end: int) -> None:
        """Keeps a stretch from later rules, and shows it as unread."""
        self.claim(start, end)
        self._set_aside.append(Span(start, end))

    def take_back(self, start: int) -> None:
        """Removes a stretch from the unread ones, because it has found its meaning after all."""
        self._set_aside = [span for span in self._set_aside if span.start != start]

    def unread(self) -> tuple[str, ...]:
        spans = self._set_aside + [Span(*match.span()) for match in re.finditer(r"[^\0\s]+", self.rest)]
        pieces = (self.text[s.start : s.end] for s in sorted(spans, key=lambda span: span.start))
        trimmed = (piece.strip(" .,;:!?()[]|/\\-–—>→=*_•·\"'“”") for piece in pieces)
        return tuple(dict.fromkeys(piece for piece in trimmed if any(c.isalnum() or c == "+" for c in piece)))
