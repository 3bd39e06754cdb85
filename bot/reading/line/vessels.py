"""A ship that is named with no "vessel" or "mv" before it."""

import re

from bot.reading.line.grammar import is_chatter, is_one_of
from bot.reading.line.names import Name, NameFinder
from bot.reading.line.stops import ALSO, are_linked
from bot.reading.line.text import Line, Word

_MOST_TRIES = 20
_NO_SHIP = ("legal_form", "trade", "terminal", "month", "address")
_RIVAL_PRICE = r"<start>\d{1,3}(?:[.,]\d\d?)?<end>"


def unlabelled_vessel(finder: NameFinder, *, is_fixture: bool, is_priced: bool) -> Name | None:
    """The one name that nothing else accounts for. Any other stays on the card as unread."""
    line, found = finder.line, list[Name]()
    for word in [word for word in line.words if _may_open(finder, word, is_fixture)][:_MOST_TRIES]:
        if found and word.start < found[-1].end:
            continue
        name = finder.name_at(word.start, of_vessel=True)
        if name and _is_a_ship(finder, name, is_fixture=is_fixture, is_priced=is_priced):
            found.append(name)
    return found[0] if len(found) == 1 else None


def has_rival_figures(line: Line) -> bool:
    return len(list(line.find(_RIVAL_PRICE))) > 1


def _may_open(finder: NameFinder, word: Word, is_fixture: bool) -> bool:
    line = finder.line
    # In a fixture without capitals, words before the voyage may be the cargo.
    is_past_a_port = any(m.sort != "product" and m.end <= word.start for m in finder.mentions)
    is_marked = word.is_capitalised or (is_fixture and is_past_a_port and line.text.islower())
    if not is_marked or line.before(word.start, r"\S[-/>]|(?:<from>|<to>|<cross>)[ ]|<letter>'"):
        return False
    if any(word.start == mention.start < mention.end for mention in finder.mentions):  # "Baltic Star"
        return finder.is_spare(word)
    before = line.unknown_before(word.start)
    is_new = word.text.lower() == "new" and line.is_free(word) and line.unknown_after(word.end) is not None
    return (is_new or line.is_unknown(word)) and not (before and before.is_capitalised)


def _is_a_ship(finder: NameFinder, name: Name, *, is_fixture: bool, is_priced: bool) -> bool:
    line, words = finder.line, name.text.split()
    if any(is_one_of(word, kind) for word in words for kind in _NO_SHIP) or _is_talk(line, name):
        return False
    earlier = [word.text for word in line.words if word.end < name.start][-1:]
    if any(is_one_of(word, "address") for word in earlier):
        return False
    ports = [mention for mention in finder.mentions if mention.sort != "product"]
    if any(are_linked(line, name, port, rf"[-/>]|{ALSO}|[ ]to[ ]") for port in ports):
        return False  # a port that nobody knows
    if not is_fixture and _describes_a_field(finder, name):
        return False
    if words[-1].isdecimal() and not is_priced and not has_rival_figures(line):
        return False  # the figure may be the price
    opens = name.start == line.words[0].start and line.after(name.end, r"[ ,:-]{1,3}\0") is not None
    if len(words) == 1:
        # More often a remark ("Update 2500t…") or a person than a barge. A fixture opens with its ship.
        return is_fixture and opens and line.text[name.end :].lstrip(" ,:-")[:1].isdecimal()
    if not (opens or is_fixture or words[-1].isdecimal() or _capitals_mark_names(line)):
        return False
    places = sum(m.sort != "product" and not m.overlaps(name) for m in finder.mentions)
    return opens or places > 1 or (places == 1 and any(line.find("<cross>")))


def _is_talk(line: Line, name: Name) -> bool:
    """Whether the name is only common words, part of a sentence, a berth, or a signature."""
    if (
        any(is_chatter(word, in_a_name=True) for word in name.text.split())
        or line.unknown_after(name.end)
        or line.after(name.end, "[!?:]")
    ):
        return True
    following = [word.text for word in line.words if word.start == name.end + 1]
    if any(is_one_of(word, "terminal") for word in following):
        return True
    is_last = not re.search(r"\d", line.text[name.end :].partition("+")[0])
    return is_last and re.search(r"(?:[.!?][ ]|\n|[ ]-+[ ])\Z", line.text[: name.start]) is not None


def _describes_a_field(finder: NameFinder, name: Name) -> bool:
    """A grade follows its product or stands for it, and a berth lies inside the route."""
    others = [mention for mention in finder.mentions if not mention.overlaps(name)]
    products = [mention for mention in others if mention.sort == "product"]
    places = [mention.start for mention in others if mention.sort != "product"]
    if not products:
        return name.start > finder.line.words[0].start
    is_grade = any(finder.line.text[product.end : name.start] in (" ", " (") for product in products)
    return is_grade or min(places, default=0) < name.start < max(places, default=0)


def _capitals_mark_names(line: Line) -> bool:
    """Whether a capital marks a name. It does not in German, nor where small words have capitals too."""
    small = [word for word in line.words[1:] if word.text.lower() in ("with", "met", "avec", "to", "at")]
    is_german = any(word.text.lower() in ("mit", "nach", "von") for word in line.words)
    return not (is_german or line.text.isupper() or any(word.is_capitalised for word in small))
