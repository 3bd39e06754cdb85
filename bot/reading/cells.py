"""A report's cells under the names that people type: "karlsruhe", "Rdam-A'pen gasoil", ids or a code."""

import re

from engine.errors import BadInput
from engine.report import Cell, Report
from engine.vocabulary import Vocabulary, fold

FILLERS = ("to", "from", "on", "for")


def find_cells(report: Report, vocabulary: Vocabulary, text: str) -> list[Cell]:
    """The cells that the text could mean. A route's own id or name means that route alone."""
    if coded := report.by_code.get(text.strip().lower()):
        return [coded]
    words = [word for word in re.split(r"[\s,/>→–-]+", text) if word]
    splits = [(words, []), *((words[:n], words[n:]) for n in range(len(words) - 1, -1, -1))]
    splits += [(words[n:], words[:n]) for n in range(1, len(words))]
    for exact in (True, False):
        for route_words, product_words in splits[:20]:
            groups = _groups(report, vocabulary, "".join(product_words))
            routes = _named(report, route_words) if exact else _through(report, vocabulary, route_words)
            if found := [cell for cell in report.cells if cell.route in routes and cell.product in groups]:
                return found
    return []


def find_parts(report: Report, vocabulary: Vocabulary, text: str) -> tuple[str, ...]:
    """The ids of the sections and routes that the text lists, with commas between them."""
    ids = []
    for name in filter(None, map(str.strip, text.split(","))):
        found = [id_ for id_, title in report.sections.items() if fold(name) in (fold(id_), fold(title))]
        if not (found := found or [cell.route for cell in find_cells(report, vocabulary, name)]):
            sections = f" Its sections are: {', '.join(report.sections)}." if report.sections else ""
            raise BadInput(f'{report.id} has no section or route "{name[:40]}".{sections}')
        ids += found
    return tuple(dict.fromkeys(ids))


def _groups(report: Report, vocabulary: Vocabulary, name: str) -> list[str]:
    named = [group.id for group in report.products if fold(name) in ("", fold(group.id), fold(group.name))]
    return named or [
        group.id for group in report.products if vocabulary.products.find(name) in group.includes
    ]


def _named(report: Report, words: list[str]) -> list[str]:
    name = fold("".join(words))
    by_id = [route.id for route in report.routes if name in ("", fold(route.id))]
    return by_id or [route.id for route in report.routes if name == fold(route.name)]


def _through(report: Report, vocabulary: Vocabulary, words: list[str]) -> list[str]:
    """The routes between two named places, or else the routes that touch one named place."""
    words = [word for word in words if word.lower() not in FILLERS]

    def place(part: list[str]) -> str | None:
        name = "".join(part)
        return vocabulary.places.find(name) or (fold(name) if fold(name) in vocabulary.ranges else None)

    for n in range(1, len(words)):
        if (load := place(words[:n])) and (discharge := place(words[n:])):
            return [route for route, _ in report.routes_for(load, discharge)]
    if only := place(words):
        return [route.id for route in report.routes if only in report.places((*route.load, *route.discharge))]
    return []
