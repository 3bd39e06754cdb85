"""A fixture opens with its ship, perhaps her year, and the cargo's size: "Lyra Yanbu 2019 75/10 coal".

The words before the size are her name even if they are also a port or a cargo, or have no capitals.
"""

import re
from dataclasses import dataclass
from datetime import date

from bot.reading.line.company_names import CompanyNames
from bot.reading.line.grammar import is_chatter, is_grammar, is_one_of, pattern
from bot.reading.line.mentions import Mention, take_mentions
from bot.reading.line.names import Name
from bot.reading.line.text import Line, Word
from engine.vocabulary import Vocabulary

_MOST_WORDS = 5
_YEAR = r"(?:199\d|20[0-4]\d)"
_NO_DAY = r"(?!~(?:<month>|<ordinal>|<until>~\d|<currency>|<cubic_metres>))"
_SIZE = rf"""(?:[1-9]\d\d?[.,' ]?\d00(?!\d)|[1-9]\d\d?[.,']?\d{{3}}
               |(?:3[2-9]|[4-9]\d|[1-3]\d\d)/(?:10|5)<end>
               |[1-9]\d\d?(?:[.,]5)?{_NO_DAY}(?=~(?:<letter>|\0)|[ ]\d|~/~<letter>|[ ]/[ ]|,[ ]))"""
# (2003), (81,700 2015), (2015, 81,700 dwt) or (82,000/15). A deadweight with its unit is set aside already.
_PARTICULARS = r"\((?P<particulars>(?:[\d\0 ,.'/k-]|dwt){2,40})\)"
_HEAD = rf"""
    (?P<words>[^\d(]*?)
    (?:[ ](?P<number>\d{{1,3}})(?![ ]\d\d\d~<tonnes>|[ ]\d00\b(?<![123]00)|[ ]0)(?=[ ][\d(]))?
    (?:~{_PARTICULARS}|,?[ ](?P<year>{_YEAR}|'\d\d|(?:[4-9]\d|[1-3]\d\d)/[0-2]\d)(?=[ ,]))?
    [\0 ,:/-]*(?:(?:<kind>|<for>|<roughly>)[ ])*(?<![\w.]){_SIZE}
"""
_NUMBERED = re.compile(r" no\. ?\d{1,3}\b", re.IGNORECASE)
_BETWEEN_NAMES = "<kind>|<vessel>|<on_subjects>|<quantity>|<roughly>|<for>|<load>"
_NO_SHIP = ("legal_form", "terminal", "address", "weekday", "days_ahead")


@dataclass(frozen=True)
class Head:
    vessel: Name | None = None  # with no text if she is still to be named
    built: int | None = None


def take_head(line: Line, vocabulary: Vocabulary, panel: CompanyNames, today: date) -> Head:
    match = pattern(_HEAD).match(line.rest) if line.is_ocean else None
    if match is None:
        return Head()
    end = match.end("words")
    name = _in_quotes(line, end) or _unquoted(line, end, vocabulary, panel)
    if name is None and not line.before(end, r"\0"):
        return Head()
    built = _year(match["year"] or match["particulars"] or "", today)
    for part in ("year", "particulars"):
        if match[part]:
            (line.claim if built else line.set_aside)(*match.span(part))
    if name is None:
        return Head(built=built)
    if match["number"] and name.end == end:
        if built or len(match["number"]) != 2 or not (built := _year(match["number"], today)):
            name = Name(name.start, match.end("number"), f"{name.text} {match['number']}")
        line.claim(*match.span("number"))
    if numbered := _NUMBERED.match(line.text, name.end):  # it was taken for a reference
        line.take_back(name.end + 1)
        name = Name(name.start, numbered.end(), name.text + numbered[0])
    label = line.before(name.start, "<vessel>[.:]?~")
    line.claim(label.start() if label else name.start, name.end)
    if is_one_of(name.text.split()[-1], "to_be_named"):  # "Hydrus TBN" is any ship of that owner's
        name = Name(name.start, name.end, "")
    return Head(name, built)


def _year(text: str, today: date) -> int | None:
    if match := pattern(rf"(?<![\d.]){_YEAR}(?!\d)").search(text):
        year = int(match[0])
    elif match := re.search(r"(?:^|['/ ])(\d\d)$", text):
        year = 2000 + int(match[1])
    else:
        return None
    return year if year <= today.year else None


def _in_quotes(line: Line, end: int) -> Name | None:
    match = line.before(end, r"""(?<!\w)(?P<mark>['"])(?P<name><letter>[^"\0\n]*)(?P=mark)""")
    return match and Name(*match.span(), line.typed(*match.span("name")), literal=True)


def _unquoted(line: Line, end: int, vocabulary: Vocabulary, panel: CompanyNames) -> Name | None:
    """The one run of words before the size that can be a name."""
    mentions = take_mentions(Line(line.text), vocabulary)
    runs = [run for run in _runs(line, end, panel) if _is_a_name(line, run, mentions, end)]
    if not any(panel.names.within(line)):  # then "Hydra Energy" may be the counterparty
        runs = [run for run in runs if not any(is_one_of(word.text, "trade") for word in run)]
    if len(runs) != 1:
        return None
    start, stop = runs[0][0].start, runs[0][-1].end
    return Name(start, stop, line.typed(start, stop))


def _runs(line: Line, end: int, panel: CompanyNames) -> list[list[Word]]:
    """The words of the opening, parted by punctuation, companies and words like "fixed"."""
    breaks = [match.span() for match in line.find(_BETWEEN_NAMES)]
    breaks += [(span.start, span.end) for span, _ in panel.names.within(line)]
    runs: list[list[Word]] = []
    for word in line.words:
        if word.end > end or not line.is_free(word) or any(a <= word.start < b for a, b in breaks):
            continue
        last = runs[-1][-1] if runs else None
        gaps = (" ", "-", ".", ". ") if last and len(last.text) == 1 else (" ", "-")
        if last and line.text[last.end : word.start] in gaps:
            runs[-1].append(word)
        elif not _is_talk(line, word):
            runs.append([word])
    return runs


def _is_talk(line: Line, word: Word) -> bool:
    """Whether a name cannot start with the word. It can with the "New" of "New Lyra", an article or an initial."""
    is_initial = len(word.text) == 1 and line.after(word.end, r"\.") is not None
    is_article = is_one_of(word.text, "article") and word.is_capitalised
    # "Morning Glory" is a ship, but "Morning all" and "Morning, Vega" are greetings.
    following = line.unknown_after(word.end) if word.text.lower() in ("morning", "evening") else None
    if following and following.is_capitalised:
        return False
    if is_initial or is_article or word.text.lower() == "new" or is_one_of(word.text, "to_be_named"):
        return False
    return is_chatter(word.text, in_a_name=True) or is_one_of(word.text, "filler")


def _is_a_name(line: Line, run: list[Word], mentions: list[Mention], end: int) -> bool:
    words = [word.text for word in run]
    if len(run) > _MOST_WORDS or line.before(run[0].start, r"(?:<with>|<between>|<for>|<via>|<address>):?~"):
        return False
    if any(pattern("<with>|<between>|<via>").fullmatch(word.lower()) for word in words if len(word) > 1):
        return False
    if is_one_of(words[-1], "to_be_named"):
        return True
    own = [mention for mention in mentions if any(map(mention.overlaps, run))]
    strange = [word for word in run if line.is_strange(word) and not any(map(word.overlaps, own))]
    if all(len(word.text) == 1 for word in strange) or any(
        is_one_of(word, kind) for word in words for kind in _NO_SHIP
    ):
        return False
    if any(_is_a_remark(word, first=run[0]) for word in run[1:]) or line.after(run[-1].end, "[!?]"):
        return False
    if is_one_of(words[-1], "month") and line.after(run[-1].end, r"[ ](?:[12]\d|3[01])<end>(?!~k)"):
        return False
    later = [mention for mention in mentions if mention.start > end]
    if own and own[-1].sort == "product" and own[-1].end == run[-1].end:  # "Murban crude"
        return any(mention.sort == "product" for mention in later)
    has_voyage = sum(mention.sort != "product" for mention in later) > 1
    return has_voyage or all(mention.sort == "product" for mention in own)


def _is_a_remark(word: Word, *, first: Word) -> bool:
    if word.is_capitalised != first.is_capitalised:
        return not is_one_of(word.text, "particle")
    if len(word.text) == 1 or word.text.istitle() or is_one_of(word.text, "cross"):
        return False
    is_common = is_chatter(word.text, in_a_name=True) or is_grammar(word.text)
    return is_common and not is_one_of(word.text, "particle")
