"""The panel's companies under their full and short names."""

from collections.abc import Sequence
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from bot.reading.line.mentions import Phrases
from bot.reading.line.text import MAX_CHOICE_BYTES
from engine.vocabulary import fold


class CompanyNames:
    def __init__(self, companies: Sequence[str]) -> None:
        short: dict[str, list[str]] = {}
        for company in companies:
            words = company.replace("-", " ").split()
            for key in {fold("".join(words[:count])) for count in range(1, len(words))}:
                short.setdefault(key, []).append(company)
        # A full name is never ambiguous, even if another begins with it.
        named = short | {fold(company): [company] for company in companies}
        named.pop("", None)
        self.names = Phrases(named)

    def called(self, name: str) -> list[str]:
        return self.names.meanings.get(fold(name), [])

    def resembling(self, name: str) -> list[str]:
        """The companies that a name may be a typo, an abbreviation or a longer form of."""
        key, named = fold(name), self.names.meanings
        near = process.extract(
            key, list(named), scorer=DamerauLevenshtein.normalized_similarity, score_cutoff=0.7
        )
        keys = [found for found, _, _ in near]
        keys += [found for found in named if len(key) >= 3 and found.startswith(key)]
        keys += [first for word in name.split()[:1] if (first := fold(word)) in named and len(first) >= 3]
        return list(dict.fromkeys(company for found in keys for company in named[found]))[:4]

    def choice(self, company: str) -> str:
        """The name, shortened for a button as far as it still means only this company."""
        words = company.split()
        while len(" ".join(words).encode()) > MAX_CHOICE_BYTES:
            if self.called(" ".join(words[:-1])) != [company]:
                break
            words.pop()
        return " ".join(words)


@lru_cache(maxsize=16)
def company_names(companies: tuple[str, ...]) -> CompanyNames:
    return CompanyNames(companies)
