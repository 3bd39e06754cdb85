"""A ship that is named with no "vessel" or "mv" before it."""

import re

from bot.reading.line.names import Name, NameFinder
from bot.reading.line.text import Line, Word
from bot.reading.line.words import is_one_of

_MOST_TRIES = 20
_NO_SHIP = ("legal_form", "trade", "terminal", "remark", "month")
_GERMAN_NOUN = re.compile(r"\w{4}(?:ung|ungen|heit|keit|liche[rns]?)\b")
_RIVAL_PRICE = r"<start>\d{1,3}(?:[.,]\d\d?)?<end>"


def unlabelled_vessel(finder: NameFinder, *, is_fixture: bool, is_priced: bool) -> Name | None:
    """The one name with capitals that nothing else accounts for. Any other stays on the card as unread."""
    line, found = finder.line, list[Name]()
    for word in [word for word in line.words if _may_open(finder, word)][:_MOST_TRIES]:
        if found and word.start < found[-1].end:
            continue
        name = finder.name_at(word.start, of_vessel=True)
        if name and _is_a_ship(finder, name, is_fixture=is_fixture, is_priced=is_priced):
            found.append(name)
    return found[0] if len(found) == 1 else None


def has_rival_figures(line: Line) -> bool:
    return len(list(line.find(_RIVAL_PRICE))) > 1


def _may_open(finder: NameFinder, word: Word) -> bool:
    line = finder.line
    if not word.is_capitalised or line.before(word.start, r"\S[-/>]|(?:<from>|<to>|<cross>)[ ]|<letter>'"):
        return False
    if any(word.start == mention.start for mention in finder.mentions):  # "Baltic Star"
        return finder.is_spare(word)
    before = line.unknown_before(word.start)
    is_new = word.text.lower() == "new" and line.is_free(word) and line.unknown_after(word.end) is not None
    return (is_new or line.is_unknown(word)) and not (before and before.is_capitalised)


def _is_a_ship(finder: NameFinder, name: Name, *, is_fixture: bool, is_priced: bool) -> bool:
    line, words = finder.line, name.text.split()
    if any(is_one_of(word, kind) for word in words for kind in _NO_SHIP):
        return False
    earlier = [word.text for word in line.words if word.end < name.start][-1:]
    if any(is_one_of(word, "address") for word in earlier) or _GERMAN_NOUN.search(name.text):
        return False
    if line.after(name.end, r"[-/>]\0") and any(m.start == name.end + 1 for m in finder.mentions):
        return False  # a port that nobody knows
    if words[-1].isdecimal() and not is_priced and not has_rival_figures(line):
        return False  # the figure may be the price
    opens = name.start == line.words[0].start and line.after(name.end, r"[ ,:-]{1,3}\0") is not None
    if len(words) == 1:
        # More often a remark ("Update 2500t…") or a person than a barge. A fixture opens with its ship.
        return is_fixture and opens and line.text[name.end :].lstrip(" ,:-")[:1].isdecimal()
    places = sum(m.sort != "product" and not m.overlaps(name) for m in finder.mentions)
    return opens or places > 1 or (places == 1 and any(line.find("<cross>")))
