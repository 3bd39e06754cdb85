"""Reads the counterparties and the vessel."""

import re
from datetime import date

from bot.reading.line.company_names import CompanyNames
from bot.reading.line.fixture_head import take_head
from bot.reading.line.grammar import is_grammar, is_one_of
from bot.reading.line.mentions import Mention
from bot.reading.line.names import Name, NameFinder
from bot.reading.line.prices import SURE_PRICE
from bot.reading.line.text import Line, cited
from bot.reading.line.vessels import has_rival_figures, unlabelled_vessel
from bot.reading.plain_names import LONGEST_NAME
from engine.vocabulary import Vocabulary, fold

_DEALT_WITH = r"<dealt_with>(?=(?:[ ]<letter>+){1,3}[ ]<traded>)"
_QUOTED = r'"(?P<name>[^"\n\0]+)"'


def quoted(name: str) -> str:
    return '"' + re.sub('["“”„«»]', "'", name) + '"'


class PartyReader:
    """Reads in two passes: whole names before any other rule sees their words, and the rest after."""

    def __init__(self, line: Line, panel: CompanyNames) -> None:
        self.line, self.panel = line, panel
        self.companies: list[Name] = []
        self.vessels: list[Name] = []
        self.finder = NameFinder(line, panel)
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

    def take_ship(self, vocabulary: Vocabulary, today: date) -> int | None:
        """Takes the ship that opens a fixture, and gives the year in which she was built."""
        head = take_head(self.line, vocabulary, self.panel, today)
        if head.vessel:
            self.vessels.append(head.vessel)
        return head.built

    def take_names(self, mentions: list[Mention]) -> list[Mention]:
        """Returns the mentions that were not part of a name, like the port in "Basel Trading"."""
        self.finder.mentions = mentions
        self._take_vessels()
        for match in self.line.find(r"<via>:?~"):
            if name := self.finder.name_at(match.end()):
                self.line.set_aside(match.start(), name.end)
        self._take_labelled_companies()
        for span, _ in list(self.panel.names.within(self.line)):
            typed = self.line.typed(span.start, span.end)
            if self.line.is_free(span) and not is_grammar(typed):
                self._add_company(self.finder.name_at(span.start) or Name(span.start, span.end, typed))
        names = (*self.companies, *self.vessels)
        return [mention for mention in mentions if not any(mention.overlaps(name) for name in names)]

    def _take_vessels(self) -> None:
        line = self.line
        for match in line.find(r"<vessel>[.:]?~(?:<vessel>\.?[ ])?(?:(?:name|naam|is):?[ ])*"):
            if none := line.after(match.end(), r"<nothing>(?!\S)"):
                line.claim(*none.span())
                self.vessels.append(Name(*none.span(), ""))
            elif name := self.finder.name_at(match.end(), of_vessel=True):
                if name.text.islower() and not name.text[-1].isdecimal() and self._capitalises_names():
                    continue  # "with Bootes, barge unloading"
                line.claim(match.start(), name.end)
                self.vessels.append(name)
        for match in line.find("<to_be_named>") if line.is_ocean and not self.vessels else ():
            if not line.before(match.start(), r"(?:[-/]|<to>|<with>|<load>|<discharge>|<price>):?~"):
                line.claim(*match.span())
                self.vessels.append(Name(*match.span(), ""))

    def _capitalises_names(self) -> bool:
        starts = {match.end() for match in self.line.find("<with>[ ]")}
        return any(word.start in starts and word.is_capitalised for word in self.line.words)

    def _take_labelled_companies(self) -> None:
        line = self.line
        for match in line.find(
            rf"(?:(?P<two><between>)|<with>|(?P<weak><for>)|{_DEALT_WITH})[.:]?~(?:<company>[ ])?"
        ):
            first = next((name for name in self.companies if name.start == match.end()), None)
            if first is None:
                first = self.finder.name_at(match.end())
                if first is None or (match["weak"] and not self._is_surely_company(first)):
                    continue
                if is_one_of(first.text, "anonymous"):
                    line.set_aside(first.start, first.end)
                    continue
                first = self._past_a_person(first)
                self._add_company(first)
            self._wants_two |= bool(match["two"])
            link = line.after(first.end, r"\s?(?:<and>|/)\s?")
            if link and (second := self.finder.name_at(link.end())):
                self._add_company(second)
                if not match["two"] and not (self.panel.called(first.text) or self.panel.called(second.text)):
                    whole = line.typed(first.start, second.end)
                    choices = [quoted(whole), f"{quoted(first.text)} and {quoted(second.text)}"]
                    line.doubt("counterparty", f"Is {cited(whole)} one company or two?", choices)

    def _past_a_person(self, name: Name) -> Name:
        """In "with John at Hydra" the company comes second, unless Hydra is where it loads."""
        link = self.line.after(name.end, "[ ]<works_at>[ ]")
        other = link and not self.panel.called(name.text) and self.finder.name_at(link.end())
        if not other or is_one_of(other.text, "terminal") or any(map(other.overlaps, self.finder.mentions)):
            return name
        if self.panel.called(other.text):
            return other
        self.line.doubt("counterparty", "Which is the company?", [quoted(other.text), quoted(name.text)])
        return name

    def _is_surely_company(self, name: Name) -> bool:
        """After "for", an unknown name may also be the discharge port."""
        places = [mention for mention in self.finder.mentions if mention.sort != "product"]
        return len(places) >= 2 and name.text[0].isupper() and not any(map(name.overlaps, places))

    def _add_company(self, name: Name) -> None:
        form = self.line.after(name.end, r"(?:[ ]<legal_form>)+")
        self.line.claim(name.start, form.end() if form else name.end)
        self.companies.append(name)

    def take_unlabelled_vessel(
        self, mentions: list[Mention], *, is_fixture: bool, is_priced: bool
    ) -> list[Mention]:
        """Returns the mentions that were not part of its name."""
        self.finder.mentions = mentions
        if self.companies and not self.vessels:
            self._take_number_after_company(is_priced=is_priced)
        # While the counterparty is missing, an unknown name may as well be that.
        if not self.vessels and (is_fixture or self.companies):
            name = unlabelled_vessel(self.finder, is_fixture=is_fixture, is_priced=is_priced)
            if name and (self.companies or name.start == self.line.words[0].start):
                self.line.claim(name.start, name.end)
                self.vessels.append(name)
        return [mention for mention in mentions if not any(map(mention.overlaps, self.vessels))]

    def _take_number_after_company(self, *, is_priced: bool) -> None:
        """In "with Hydra Vega 2" the figure is no price. Where the ship's name starts is asked."""
        line, name = self.line, self.companies[-1]
        number, words = line.after(name.end, r"[ ]\d\d?<end>(?![-/])"), name.text.split()
        if name.literal or self.panel.called(name.text) or any(map(self.finder.marks_a_company, words)):
            return
        # After one word, a figure that could be a day is left alone. "Phillips 66" is a company.
        if number and len(words) == 1 and (int(number[0]) <= 31 or not any(line.find(SURE_PRICE))):
            return
        if number and (is_priced or has_rival_figures(line)):
            line.claim(*number.span())
            self.companies[-1] = Name(name.start, number.end(), line.typed(name.start, number.end()))

    def _doubt_run_on(self, name: Name) -> None:
        """In "with Hydra Vega Star" nothing says where the company ends and the ship begins."""
        words = name.text.split()
        if name.literal or self.vessels or self.panel.called(name.text):
            return
        # Where case tells nothing, the second word may already be a remark.
        is_caseless = name.text.islower() or self.line.text.isupper()
        most = 1 if is_caseless and not name.text[-1].isdecimal() else 2
        if len(words) > most and not any(self.finder.marks_a_company(word) for word in words):
            cuts = range(1, len(words) - 1 if words[-1].isdecimal() else len(words))
            splits = [f"{quoted(' '.join(words[:cut]))}, vessel {' '.join(words[cut:])}" for cut in cuts]
            text = f"Is all of {cited(name.text)} the company? Put its name in quotes."
            self.line.doubt("counterparty", text, [*splits, quoted(name.text)])

    def vessel(self) -> str | None:
        """The vessel's name: None if the line names none, and "" if it says that there is none."""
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
        for name in names[-1:]:
            self._doubt_run_on(name)
        return resolve_companies(self.line, self.panel, names, wants_two=self._wants_two)


def resolve_companies(
    line: Line, panel: CompanyNames, names: list[Name], *, wants_two: bool
) -> tuple[str, ...]:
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


def _readings(panel: CompanyNames, name: Name) -> list[str]:
    """The one company that the name surely means, or else the candidates and then the name as typed."""
    called = panel.called(name.text)
    if name.literal:
        return [next((company for company in called if fold(company) == fold(name.text)), name.text)]
    words = name.text.split()
    while not called and len(words) > 1 and is_one_of(words.pop(), "legal_form"):
        called = panel.called(" ".join(words))
    return called if len(called) == 1 else [*(called or panel.resembling(name.text)), name.text]
