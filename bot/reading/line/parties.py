"""Counterparties and the vessel: names that no table lists, so their ends must be found."""

import re
from dataclasses import dataclass

from bot.reading.line.mentions import Mention
from bot.reading.line.panel import Panel
from bot.reading.line.text import Line, Span, Word, cited
from bot.reading.line.words import is_grammar, is_one_of
from engine.vocabulary import Vocabulary, fold

LONGEST_NAME = 80
_MOST_WORDS = 6
_QUOTED = r'"(?P<name>[^"\n\0]+)"'


@dataclass(frozen=True)
class Name(Span):
    text: str
    literal: bool = False  # quoted, so to be taken exactly as it stands


def quoted(name: str) -> str:
    return '"' + re.sub('["“”„«»]', "'", name) + '"'


class PartyReader:
    """Reads in two passes: whole names before any other rule sees their words, and the rest after."""

    def __init__(self, line: Line, panel: Panel) -> None:
        self.line, self.panel = line, panel
        self.companies: list[Name] = []
        self.vessels: list[Name] = []
        self._mentions: list[Mention] = []
        self._wants_two = False

    def take_whole_names(self, vocabulary: Vocabulary) -> None:
        line = self.line
        for match in line.find(_QUOTED):
            text = line.typed(*match.span("name"))
            if label := line.before(match.start(), r"<vessel>[.:]?~"):
                line.claim(label.start(), match.end())
                self.vessels.append(Name(*match.span(), text, literal=True))
            elif line.before(match.start(), r"(?:<with>|<between>|<and>):?\s?"):
                line.claim(*match.span())
                self.companies.append(Name(*match.span(), text, literal=True))
        for span, _ in list(self.panel.names.within(line)):
            typed = line.typed(span.start, span.end)
            is_plain = is_grammar(typed) or vocabulary.places.find(typed) or vocabulary.products.find(typed)
            if " " in typed and not is_plain and not line.before(span.start, r"(?:<vessel>|<via>)[.:]?~"):
                self._add_company(Name(span.start, span.end, typed))

    def take_names(self, mentions: list[Mention]) -> list[Mention]:
        """Returns the mentions that were not part of a name, like the port in "Basel Trading"."""
        self._mentions = mentions
        self._take_vessels()
        for match in self.line.find(r"<via>:?~"):
            if name := self._name_at(match.end()):
                self.line.set_aside(match.start(), name.end)
        self._take_labelled_companies()
        for span, _ in list(self.panel.names.within(self.line)):
            typed = self.line.typed(span.start, span.end)
            if self.line.is_free(span) and not is_grammar(typed):
                self._add_company(self._name_at(span.start) or Name(span.start, span.end, typed))
        names = (*self.companies, *self.vessels)
        return [mention for mention in mentions if not any(mention.overlaps(name) for name in names)]

    def _take_vessels(self) -> None:
        line = self.line
        for match in line.find(r"<vessel>[.:]?~(?:<vessel>\.?[ ])?"):
            if none := line.after(match.end(), r"<nothing>(?!\S)"):
                line.claim(*none.span())
                self.vessels.append(Name(*none.span(), ""))
            elif name := self._name_at(match.end(), of_vessel=True):
                line.claim(match.start(), name.end)
                self.vessels.append(name)

    def _take_labelled_companies(self) -> None:
        line = self.line
        for match in line.find(r"(?:(?P<two><between>)|<with>|(?P<weak><for>))[.:]?~"):
            first = next((name for name in self.companies if name.start == match.end()), None)
            if first is None:
                first = self._name_at(match.end())
                if first is None or (match["weak"] and not self._is_surely_company(first)):
                    continue
                self._add_company(first)
            self._wants_two |= bool(match["two"])
            link = line.after(first.end, r"\s?(?:<and>|/)\s?")
            if link and (second := self._name_at(link.end())):
                self._add_company(second)
                if not match["two"] and not (self.panel.called(first.text) or self.panel.called(second.text)):
                    whole = line.typed(first.start, second.end)
                    choices = [quoted(whole), f"{quoted(first.text)} and {quoted(second.text)}"]
                    line.doubt("counterparty", f"Is {cited(whole)} one company or two?", choices)

    def _is_surely_company(self, name: Name) -> bool:
        """After "for", an unknown name may also be the discharge port."""
        places = [mention for mention in self._mentions if mention.sort != "product"]
        return len(places) >= 2 and name.text[0].isupper() and not any(map(name.overlaps, places))

    def _add_company(self, name: Name) -> None:
        form = self.line.after(name.end, r"(?:[ ]<legal_form>)+")
        self.line.claim(name.start, form.end() if form else name.end)
        self.companies.append(name)

    def _name_at(self, position: int, *, of_vessel: bool = False) -> Name | None:
        words = self._run_from(position)
        count = 0
        while count < len(words) and self._continues(words, count, of_vessel):
            count += 1
            if words[count - 1].is_number and of_vessel:
                break
        if not count:
            return None
        end = words[count - 1].end
        # The last stop of "B.V." is part of the name.
        end += bool(self.line.before(end, r"\.\w") and self.line.after(end, r"\."))
        return Name(position, end, self.line.typed(position, end))

    def _run_from(self, position: int) -> list[Word]:
        """The words from a position up to the next punctuation."""
        run: list[Word] = []
        for word in self.line.words:
            if word.start < position:
                continue
            gap = self.line.text[run[-1].end if run else position : word.start]
            abbreviated = gap == ". " and bool(run) and run[-1].text in ("St", "Ste", "Dr")
            if not (abbreviated or gap in (("", " ", "-", ".") if run else ("",))) or len(run) > _MOST_WORDS:
                break
            run.append(word)
        return run

    def _continues(self, words: list[Word], index: int, of_vessel: bool) -> bool:
        line, word = self.line, words[index]
        following = words[index + 1] if index + 1 < len(words) else None
        leads_on = following is not None and line.is_unknown(following)
        so_far = line.typed(words[0].start, words[index - 1].end) if index else ""
        on_panel = not of_vessel and bool(self.panel.called(so_far))
        if any(word.overlaps(mention) for mention in self._mentions):
            return not on_panel and self._is_part_of_name(words, index, of_vessel)
        if not line.is_free(word):
            return False
        if word.is_number:
            touches = word.start == words[index - 1].end if index else leads_on and word.end == words[1].start
            fits = of_vessel and index > 0 and len(word.text) <= 3 and not line.after(word.end, r"[/-]\d|k")
            return word.text.isdecimal() and (touches or fits)
        if index and not of_vessel and line.after(word.start, "<legal_form>|<trade>"):
            return True
        if index and line.text[word.start - 1] == ".":
            return len(words[index - 1].text) == 1
        if is_one_of(word.text, "particle"):
            alike = following is not None and following.is_capitalised >= words[0].is_capitalised
            return leads_on and alike and not on_panel and (index > 0 or word.is_capitalised)
        if is_grammar(word.text):
            if index and word.text.istitle() and len(word.text) > 3 and is_one_of(word.text, "filler"):
                return not on_panel and not self._is_label(word)
            numeral = of_vessel and index > 0 and word.text in ("I", "X") and not leads_on
            return numeral or (index == 0 and word.is_capitalised and leads_on and not self._is_label(word))
        if index and self.panel.called(word.text) and not self.panel.called(f"{so_far} {word.text}"):
            return False
        if on_panel and not word.is_capitalised:
            return bool(self.panel.called(f"{so_far} {word.text}"))
        return word.is_capitalised or not words[0].is_capitalised

    def _is_label(self, word: Word) -> bool:
        return self.line.after(word.start, "<vessel>|<with>|<load>|<from>|<to>|<for>") is not None

    def _is_part_of_name(self, words: list[Word], index: int, of_vessel: bool) -> bool:
        """For a port or product: "Rotterdam Express", "Nordic Diesel AG", "Vega Basel" after the route."""
        line, word = self.line, words[index]
        following = words[index + 1] if index + 1 < len(words) else None
        if following and line.is_unknown(following) and line.text[word.end] == " ":
            company_word = line.after(following.start, "<legal_form>|<trade>")
            if company_word or (index == 0 and following.is_capitalised):
                return True
        if index == 0:
            return not of_vessel and bool(self.panel.called(word.text))
        return word.is_capitalised and self._is_spare(word)

    def _is_spare(self, word: Word) -> bool:
        """Whether the line has its product, or whole routes, without this word."""
        own = next(mention for mention in self._mentions if word.overlaps(mention))
        is_product = own.sort == "product"
        others = [m for m in self._mentions if m is not own and (m.sort == "product") == is_product]
        if is_product:
            return any(other.id != own.id for other in others)
        is_linked = self.line.after(own.end, r"~(?:[-/>→]|<to>)") or any(
            m.start == own.end + 1 for m in others
        )
        return len(others) > 0 and len(others) % 2 == 0 and not is_linked

    def take_leading_vessel(self, *, is_fixture: bool) -> None:
        """A fixture opens with its ship: "Vega Star 270kt…". Elsewhere such a name may be a company."""
        line = self.line
        if self.vessels or not line.words or not (is_fixture or self.companies):
            return
        first = line.words[0]
        name = self._name_at(first.start, of_vessel=True) if line.is_unknown(first) else None
        following = next((word for word in line.words if name and word.start > name.end), None)
        if not (name and following and first.is_capitalised and following.is_number):
            return
        # One word is more often a remark ("Update 2500t…") than a barge.
        if line.after(name.end, r"[ ]\0") and (is_fixture or " " in name.text):
            line.claim(name.start, name.end)
            self.vessels.append(name)

    def vessel(self) -> str | None:
        """None if the line names none, and empty if it says that there is none."""
        names = list(dict.fromkeys(name.text for name in self.vessels))
        if len(names) > 1:
            self.line.doubt("vessel", "I see more than one vessel. Which is it?", names)
        elif names and len(names[0]) > LONGEST_NAME:
            self.line.doubt(
                "vessel", f"A vessel's name has at most {LONGEST_NAME} characters. Type it again."
            )
        return names[0] if names and "vessel" not in self.line.doubts else None

    def counterparties(self) -> tuple[str, ...]:
        names = sorted(self.companies, key=lambda name: name.start)
        return resolve_companies(self.line, self.panel, names, wants_two=self._wants_two)


def resolve_companies(line: Line, panel: Panel, names: list[Name], *, wants_two: bool) -> tuple[str, ...]:
    readings = [_readings(panel, name) for name in names]
    for index, (name, options) in enumerate(zip(names, readings, strict=True)):
        if len(name.text) > LONGEST_NAME or not fold(name.text):
            line.doubt("counterparty", f"Type the company's name, in at most {LONGEST_NAME} characters.")
        elif len(options) > 1:
            # Another doubtful name stays as typed, and is asked next.
            others = [
                other.text if len(o) > 1 else quoted(o[0]) for other, o in zip(names, readings, strict=True)
            ]
            picks = [*map(panel.choice, options[:-1]), quoted(name.text)]
            choices = [" and ".join([*others[:index], pick, *others[index + 1 :]]) for pick in picks]
            text = f"Which company is {cited(name.text)}? In quotes, a name is kept as typed."
            line.doubt("counterparty", text, choices)
    companies = tuple(dict.fromkeys(options[0] for options in readings))
    if len(companies) > 2 or (wants_two and len(companies) == 1):
        text = "A deal has one counterparty, or a broker's two principals. Type one name, or A and B."
        line.doubt("counterparty", text, companies)
    return () if "counterparty" in line.doubts else companies


def _readings(panel: Panel, name: Name) -> list[str]:
    """One company if that is certain, or else the candidates and last the name as typed."""
    called = panel.called(name.text)
    if name.literal:
        return [next((company for company in called if fold(company) == fold(name.text)), name.text)]
    words = name.text.split()
    while not called and len(words) > 1 and is_one_of(words.pop(), "legal_form"):
        called = panel.called(" ".join(words))
    return called if len(called) == 1 else [*(called or panel.resembling(name.text)), name.text]
