"""Finds where a name ends. No table lists every company or ship, and a name may hold a port or a figure."""

import re
from dataclasses import dataclass

from bot.reading.line.company_names import CompanyNames
from bot.reading.line.grammar import is_chatter, is_grammar, is_one_of
from bot.reading.line.mentions import Mention
from bot.reading.line.text import Line, Span, Word

_MOST_WORDS = 6


@dataclass(frozen=True)
class Name(Span):
    text: str
    literal: bool = False  # quoted, so to be taken exactly as it stands


class NameFinder:
    def __init__(self, line: Line, panel: CompanyNames) -> None:
        self.line, self.panel = line, panel
        self.mentions: list[Mention] = []

    def name_at(self, position: int, *, of_vessel: bool = False) -> Name | None:
        words = self.run_from(position)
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
        text = self.line.typed(position, end)
        is_owner = not of_vessel and self.line.after(end, "[ ]<vessel>")  # "with Hydra's barge"
        return Name(position, end, re.sub("['’][sS]$", "", text) if is_owner else text)

    def run_from(self, position: int) -> list[Word]:
        """The words from a position up to the next punctuation."""
        run: list[Word] = []
        for word in self.line.words:
            if word.start < position:
                continue
            gap = self.line.text[run[-1].end if run else position : word.start]
            abbreviated = gap == ". " and bool(run) and run[-1].text.lower() in ("st", "ste", "dr")
            if not (abbreviated or gap in (("", " ", "-", ".") if run else ("",))) or len(run) > _MOST_WORDS:
                break
            run.append(word)
        return run

    def _continues(self, words: list[Word], index: int, of_vessel: bool) -> bool:
        line, word = self.line, words[index]
        following = words[index + 1] if index + 1 < len(words) else None
        leads_on = following is not None and line.is_strange(following)
        so_far = line.typed(words[0].start, words[index - 1].end) if index else ""
        on_panel = not of_vessel and bool(self.panel.called(so_far))
        if index and any(word.overlaps(m) and words[index - 1].overlaps(m) for m in self.mentions):
            return True
        if any(word.overlaps(mention) for mention in self.mentions):
            return not on_panel and self._is_part_of_name(words, index, of_vessel)
        if not line.is_free(word):
            return False
        if word.is_number:
            touches = word.start == words[index - 1].end if index else leads_on and word.end == words[1].start
            fits = of_vessel and index > 0 and len(word.text) <= 3 and not line.after(word.end, r"[/-]\d|k")
            return word.text.isdecimal() and (touches or fits)
        if index and not of_vessel and line.after(word.start, "<legal_form>|<trade>"):
            return True
        if index and not of_vessel and self._starts_a_vessel(words, index, on_panel):
            return False
        if index and line.text[word.start - 1] == ".":
            return len(words[index - 1].text) == 1
        if is_one_of(word.text, "particle"):
            return not on_panel and (index > 0 or word.is_capitalised) and self._links_on(words, index)
        if is_grammar(word.text):
            if index and word.text.istitle() and len(word.text) > 3 and is_one_of(word.text, "filler"):
                is_complete = on_panel or (not of_vessel and self.marks_a_company(words[index - 1].text))
                return not is_complete and not self._is_label(word)
            is_letter = len(word.text) == 1 and word.is_capitalised and not line.after(word.end, r"[/\d]")
            ends_a_ship = of_vessel and index > 0 and is_letter and word.text not in "AW" and not leads_on
            return ends_a_ship or (
                index == 0 and word.is_capitalised and leads_on and not self._is_label(word)
            )
        if index and self.panel.called(word.text) and not self.panel.called(f"{so_far} {word.text}"):
            return False
        if self.panel.called(f"{so_far} {word.text}"):
            return True
        if on_panel and not word.is_capitalised:
            return False
        if is_chatter(word.text):  # yet "Best Oil" and "mv good hope" are names
            if following and line.after(following.start, "<legal_form>|<trade>"):
                return True
            is_alike = not index or word.is_capitalised >= words[0].is_capitalised
            is_titled = word.text.istitle() and not word.text.endswith("ed")
            is_name = is_titled or (is_alike and not is_chatter(word.text, in_a_name=of_vessel))
            return is_name and (of_vessel if index else leads_on)
        return word.is_capitalised or not words[0].is_capitalised

    def _links_on(self, words: list[Word], index: int) -> bool:
        """Whether more of a name follows a particle: "Van der Lyra", "City of Antwerp"."""
        word = next((word for word in words[index:] if not is_one_of(word.text, "particle")), None)
        if word is None or word.is_capitalised < words[0].is_capitalised:
            return False
        if any(map(word.overlaps, self.mentions)):
            return index > 0 and self.is_spare(word)
        return self.line.is_strange(word) and not self.panel.called(word.text)

    @staticmethod
    def marks_a_company(word: str) -> bool:
        return any(is_one_of(word, kind) for kind in ("legal_form", "trade", "particle"))

    def _starts_a_vessel(self, words: list[Word], index: int, on_panel: bool) -> bool:
        """A company that is plainly complete ends before "Vega Star" or "Vega 2"."""
        line, (word, *rest) = self.line, words[index:]
        is_complete = on_panel or line.after(words[index - 1].start, "<legal_form>|<trade>")
        if not (is_complete and rest and line.is_unknown(word)):
            return False
        if rest[0].is_number:
            return line.is_free(rest[0]) and rest[0].text.isdecimal() and len(rest[0].text) <= 2
        return line.is_unknown(rest[0]) and not any(self.marks_a_company(other.text) for other in rest[:2])

    def _is_label(self, word: Word) -> bool:
        return self.line.after(word.start, "<vessel>|<with>|<load>|<from>|<to>|<for>|<traded>") is not None

    def _is_part_of_name(self, words: list[Word], index: int, of_vessel: bool) -> bool:
        """Whether a port or product belongs to a name, as in "Rotterdam Express" or "Nordic Diesel AG"."""
        line, word = self.line, words[index]
        end = max(mention.end for mention in self.mentions if word.overlaps(mention))
        following = next((later for later in words[index:] if later.start > end), None)
        if following and line.is_unknown(following) and line.text[end] == " ":
            company_word = line.after(following.start, "<legal_form>|<trade>")
            is_lower_ship = of_vessel and line.text.islower() and self.is_spare(word)
            if company_word or (index == 0 and (following.is_capitalised or is_lower_ship)):
                return True
        if index == 0:
            return (not of_vessel and bool(self.panel.called(word.text))) or self._is_namesake(
                word, of_vessel
            )
        return (word.is_capitalised or (of_vessel and line.text.islower())) and self.is_spare(word)

    def _is_namesake(self, word: Word, of_vessel: bool) -> bool:
        """Whether a port is a name here, as in "barge Panama" in a line that has its voyage without it."""
        line = self.line
        own = next(mention for mention in self.mentions if word.overlaps(mention))
        if own.sort != "place" or line.after(own.end, r"~(?:<optional>|[-/>→]|<to>)"):
            return False
        if not line.before(word.start, "<vessel>[.:]?~" if of_vessel else "(?:<with>|<between>)[.:]?~"):
            return False
        others = [m for m in self.mentions if m is not own and m.sort != "product"]
        is_one_place = len(others) == 1 and others[0].start != own.end + 1
        return self.is_spare(word) or (is_one_place and (not of_vessel or any(line.find("<cross>"))))

    def is_spare(self, word: Word) -> bool:
        """Whether the line has its product, or whole routes, without this word."""
        own = next(mention for mention in self.mentions if word.overlaps(mention))
        is_product = own.sort == "product"
        others = [m for m in self.mentions if m is not own and (m.sort == "product") == is_product]
        if is_product:
            return any(other.id != own.id for other in others)
        is_linked = self.line.after(own.end, r"~(?:[-/>→]|<to>)") or any(
            m.start == own.end + 1 for m in others
        )
        return len(others) > 0 and len(others) % 2 == 0 and not is_linked
