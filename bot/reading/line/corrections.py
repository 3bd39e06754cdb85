"""Reads corrections, such as "3.60 not 3.55" and "not Bootes, Cygnus". A denied value never stays in a draft."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import wraps

from bot.reading.draft import Context, Draft, Topic
from bot.reading.line.card import written
from bot.reading.line.grammar import pattern, plain
from bot.reading.line.parties import quoted
from bot.reading.line.statement import Statement, scan
from bot.reading.line.text import Line, asking, cited, tidy
from bot.reading.line.units import allowed_by_both
from bot.reading.numbers import readings
from engine.vocabulary import fold

Read = Callable[[Draft, str, Context], Draft]

LONGEST_VALUE = 4  # words
_DENIAL = r"(?:(?P<instead><instead_of>)|<denial>|(?P<weak><no>))(?:[ ]|(?<=')|(?=,|\Z))"
_THEN = r"[ ,;:)-]*(?P<but><but>)[ ]|[,;:]?[ ](?:-[ ])?|[,;]"
_CLAUSE_END = r"[;()!?\n]|(?<!\d),|,(?!\d)|[ ]<but>"
_LINK = "<filler>|<load>|<discharge>|<from>|<to>|<with>|<between>|<vessel>|<price>|<on>|<or>|<and>|-"
_NAMED: tuple[Topic | None, ...] = ("counterparty", "vessel", None)


@dataclass(frozen=True)
class _Value:
    text: str
    stated: Statement

    @property
    def topic(self) -> Topic | None:
        """A name that the desk does not know has none."""
        return next(iter(self.stated.topics), None)

    @property
    def names(self) -> set[str]:
        return set(map(fold, self.stated.counterparties or [self.stated.vessel or self.text]))

    def is_like(self, other: "_Value") -> bool:
        are_figures = bool(readings(self.text) and readings(other.text))
        return self.topic == other.topic or are_figures or (self.topic in _NAMED and other.topic in _NAMED)


@dataclass(frozen=True)
class _Correction:
    start: int
    end: int
    wrong: _Value
    right: _Value | None = None


def with_corrections(read: Read) -> Read:
    """The reader, taught to put what is meant in the place of what is denied."""

    @wraps(read)
    def reading(draft: Draft, text: str, context: Context) -> Draft:
        text = tidy(text)
        if not (found := list(_corrections(draft, text, context))):
            return read(draft, text, context)
        rest = read(draft, _rewritten(text, found, keeping=()), context)
        # The wrong value is on the card or earlier in the line. Otherwise the right one stands in its place.
        swaps = {n: topic for n, each in enumerate(found) if (topic := _held_as(rest, each.wrong))}
        in_place = [each for n, each in enumerate(found) if n not in swaps]
        draft = read(draft, _rewritten(text, found, keeping=in_place), context)
        for n, topic in swaps.items():
            draft = _swapped(draft, topic, found[n], context, read)
        return draft

    return reading


def as_meant(draft: Draft, text: str, context: Context) -> str:
    """The text with only the right value of each pair: "3.60 not 3.55" gives "3.60"."""
    pairs = [each for each in _corrections(draft, text, context) if each.right]
    return _rewritten(text, pairs, keeping=pairs)


def corrects(draft: Draft, text: str, context: Context) -> bool:
    """Whether the text denies a value that this draft has."""
    return any(_held_as(draft, each.wrong) for each in _corrections(draft, tidy(text), context))


def _corrections(draft: Draft, text: str, context: Context) -> Iterator[_Correction]:
    done = 0
    for denial in pattern(_DENIAL).finditer(plain(text)):
        is_quoted = plain(text).count('"', 0, denial.start()) % 2
        if denial.start() >= done and not is_quoted and (found := _at(denial, draft, text, done, context)):
            yield found
            done = found.end


def _at(denial: re.Match[str], draft: Draft, text: str, done: int, context: Context) -> _Correction | None:
    before = text[done : denial.start()].rstrip(" ,(-")
    earlier, wrong = _last_value(before, context), _first_value(text[denial.end() :], context)
    earlier_start = done + len(before) - len(earlier.text if earlier else "")
    if wrong is None:
        is_last_word = text[denial.end() : denial.end() + 1] in ("", ",") and not denial["weak"]
        is_company = earlier and earlier.topic == "counterparty"  # "Bootes niet"
        return (
            _Correction(earlier_start, denial.end(), earlier)
            if earlier and is_company and is_last_word
            else None
        )
    if denial["weak"] and wrong.topic != "counterparty":
        return None  # "no vessel", "no 3.60"
    end = denial.end() + len(wrong.text)
    then = pattern(_THEN).match(plain(text), end)
    later = _first_value(text[then.end() :], context) if then else None
    # An unknown word may be no name at all: "not finalised" must go on putting the deal in doubt.
    is_name = _held_as(draft, wrong) or wrong.text in before or denial["instead"]
    if wrong.topic is None and not (is_name or (later and later.topic and wrong.text.istitle())):
        return None
    if earlier and not (_can_replace(earlier, wrong) and not denial["weak"]):
        earlier = None
    if then and later and _can_replace(later, wrong) and (then["but"] or not earlier):
        return _Correction(denial.start(), then.end() + len(later.text), wrong, later)
    if earlier:
        return _Correction(earlier_start, end, wrong, earlier)
    return _Correction(denial.start(), end, wrong) if wrong.topic or is_name else None


def _can_replace(right: _Value, wrong: _Value) -> bool:
    return right.is_like(wrong) and right.stated != wrong.stated


def _first_value(text: str, context: Context) -> _Value | None:
    clause = text[: end.start()] if (end := pattern(_CLAUSE_END).search(plain(text))) else text
    words = clause.split(" ")[:LONGEST_VALUE]
    runs = [words[: n + 1] for n, word in enumerate(words) if not pattern(_LINK).fullmatch(plain(word))]
    return _longest([" ".join(run).rstrip(".") for run in runs], context)


def _last_value(text: str, context: Context) -> _Value | None:
    ends = [match.end() for match in pattern(_CLAUSE_END).finditer(plain(text))]
    words = text[max(ends, default=0) :].split(" ")[-LONGEST_VALUE:]
    runs = [words[n:] for n, word in enumerate(words) if not pattern(_LINK).fullmatch(plain(word))]
    return _longest([" ".join(run) for run in reversed(runs)], context)


def _longest(runs: Sequence[str], context: Context) -> _Value | None:
    """The longest of the growing runs of words that is still one value, like "3.55 EUR/t" or "18 Jan"."""
    values = [_Value(run, scan(run, context)) for run in runs if run == run.strip() and run]
    return next(filter(_is_one_value, reversed(values)), None)


def _is_one_value(value: _Value) -> bool:
    stated, line = value.stated, Line(value.text)
    if not line.words or stated.kind or stated.details:
        return False
    is_numbered = len(line.words) > 1 and line.words[-1].text.isdecimal() and len(line.words[-1].text) < 3
    if all(map(line.is_strange, line.words[: -1 if is_numbered else None])) and stated.unread:
        return not stated.counterparties and not stated.voyages.routes and not stated.product
    has_two_names = len(stated.counterparties) > 1 and not any(line.find("<and>|<or>|/"))
    has_two_prices = len(stated.prices) > 1 and "/" not in value.text
    is_misspelt = stated.topics == {"counterparty"}
    is_clear = not stated.unread and (is_misspelt or not stated.doubts)
    return len(stated.topics) == 1 and is_clear and not has_two_names and not has_two_prices


def _rewritten(text: str, found: Sequence[_Correction], keeping: Sequence[_Correction]) -> str:
    for each in reversed(found):
        right = each.right.text if each.right and each in keeping else ""
        is_new_company = each.right and not each.right.topic and each.wrong.topic == "counterparty"
        if (
            right
            and is_new_company
            and not pattern(r"(?:<with>|<between>|<and>):?[ ]\Z").search(plain(text[: each.start]))
        ):
            right = f"with {right}"
        text = f"{text[: each.start]}{right}{text[each.end :]}"
    return text


def _held_as(draft: Draft, wrong: _Value) -> Topic | None:
    """The topic under which the draft has that value."""
    stated, figures = wrong.stated, set(readings(wrong.text).values())
    routes = [(option.load, option.discharge) for option in draft.options]
    held: dict[Topic, object] = {
        "counterparty": wrong.names & {fold(name) for name in _companies(draft)},
        "vessel": draft.vessel and fold(draft.vessel) in wrong.names | {fold(wrong.text)},
        "price": {option.price for option in draft.options} & (figures | {p.amount for p in stated.prices}),
        "quantity": draft.quantity in figures
        or (stated.quantity and stated.quantity.amount == draft.quantity),
        "load_date": draft.load_date
        and (draft.load_date.day in figures or (stated.laycan and stated.laycan[0] == draft.load_date)),
        "product": stated.product and stated.product == draft.product,
        "route": any(_port(wrong) in route for route in routes if _port(wrong))
        or set(routes) & {route for route in stated.voyages.routes if all(route)},
    }
    return next((topic for topic, is_held in held.items() if is_held), None)


def _swapped(draft: Draft, topic: Topic, correction: _Correction, context: Context, read: Read) -> Draft:
    wrong, right = correction.wrong, correction.right
    if right is None:
        return _without(draft, topic, wrong)
    text = right.text
    if topic == "counterparty":
        kept = [quoted(name) for name in _companies(draft) if fold(name) not in wrong.names]
        name = pattern(r"\A(?:<with>|<between>)[ ]").match(plain(text))
        names = [*(kept if len(right.names) == 1 else ()), text[name.end() if name else 0 :]]
        text = f"between {' and '.join(names)}" if len(names) > 1 else f"with {names[0]}"
        draft = replace(draft, counterparty=None, second_counterparty=None)
    elif topic == "vessel" and right.stated.vessel is None:
        text = f"vessel {quoted(text)}"
    elif topic == "load_date" and text.isdecimal():
        text = f"load {text}th"
    elif topic == "quantity" and readings(text):
        text = f"{text} {draft.measure or ''}"
    elif topic == "price" and (repriced := _repriced(draft, wrong, right, context)):
        return repriced
    elif topic == "route" and _port(wrong) and _port(right):
        swap = {_port(wrong): _port(right)}
        options = (
            replace(o, load=swap.get(o.load, o.load), discharge=swap.get(o.discharge, o.discharge))
            for o in draft.options
        )
        moved = replace(draft, options=tuple(options))
        # The reader says whether the price still holds on the new route.
        if not (text := written(moved, "route", context)):
            return moved
    return read(draft, text, context)


def _repriced(draft: Draft, wrong: _Value, right: _Value, context: Context) -> Draft | None:
    """Only the routes at the wrong price change, and they keep their unit."""
    old, new = (scan(value.text, context, about="price").prices for value in (wrong, right))
    if len(old) != 1 or len(new) != 1:
        return None
    options = [replace(o, price=new[0].amount) if o.price == old[0].amount else o for o in draft.options]
    changed = [option for option in options if option not in draft.options]
    keeps_unit = changed and all(o.unit and allowed_by_both((o.unit,), new[0].allowed) for o in changed)
    return replace(draft, options=tuple(options)) if keeps_unit else None


def _without(draft: Draft, topic: Topic, wrong: _Value) -> Draft:
    """Nothing was given in the value's place, so that is asked."""
    if topic == "vessel":
        return replace(draft, vessel=None)
    emptied = {
        "product": replace(draft, product=None),
        "quantity": replace(draft, quantity=None),
        "load_date": replace(draft, load_date=None, load_until=None),
        "counterparty": replace(draft, counterparty=None, second_counterparty=None),
        "price": replace(draft, options=tuple(replace(o, price=None, unit=None) for o in draft.options)),
        "route": replace(draft, options=tuple(replace(o, load=None, discharge=None) for o in draft.options)),
    }[topic]
    doubt = asking(topic, f"It is not {cited(wrong.text)}. What is the {topic.replace('_', ' ')}?")
    return replace(emptied, doubts=(*draft.doubts, doubt))


def _companies(draft: Draft) -> list[str]:
    return [name for name in (draft.counterparty, draft.second_counterparty) if name]


def _port(value: _Value) -> str | None:
    """The port, if the value is only one end of a voyage."""
    voyages = value.stated.voyages
    ends = [port for route in voyages.routes for port in route if port]
    return voyages.lone_place or (ends[0] if len(ends) == 1 else None)
