"""A choice of ports at one price, like ARA-Basel: an option for each port, written as one voyage."""

from collections.abc import Sequence

from engine.vocabulary import Vocabulary, fold

Route = tuple[str | None, str | None]


def is_beyond_the_ranges(place: str | None, vocabulary: Vocabulary) -> bool:
    """Only a long voyage costs the same from each port. Ghent-ARA has three rates."""
    return place is not None and not any(place in ports for ports in vocabulary.ranges.values())


def grouped(routes: Sequence[Route], vocabulary: Vocabulary) -> list[tuple[str, int]]:
    """The voyages as they are written, each with the number of routes in a row that it stands for."""
    voyages, at = [], 0
    while at < len(routes):
        voyages.append(_first_voyage(routes[at:], vocabulary))
        at += voyages[-1][1]
    return voyages


def is_unknown(place: str, vocabulary: Vocabulary) -> bool:
    return place not in vocabulary.places and fold(place) not in vocabulary.ranges


def write_route(route: Route, vocabulary: Vocabulary) -> str:
    return "–".join(_write_place(place, vocabulary) if place else "?" for place in route)


def _write_place(place: str, vocabulary: Vocabulary) -> str:
    """An unknown port has quotes where it would otherwise be read back as a typo, or as several words."""
    if is_unknown(place, vocabulary) and (not place.isalpha() or vocabulary.places.suggest(place)):
        return f'"{place}"'
    return vocabulary.places.label(place)


def _first_voyage(routes: Sequence[Route], vocabulary: Vocabulary) -> tuple[str, int]:
    (load, discharge), label = routes[0], vocabulary.places.label
    fitting = [entry for entry in vocabulary.ranges.items() if len(entry[1]) <= len(routes)]
    for range_, ports in sorted(fitting, key=lambda entry: -len(entry[1])):
        run = list(routes[: len(ports)])
        if run == [(port, discharge) for port in ports] and is_beyond_the_ranges(discharge, vocabulary):
            return f"{range_.upper()}–{label(str(discharge))}", len(ports)
        if run == [(load, port) for port in ports] and is_beyond_the_ranges(load, vocabulary):
            return f"{label(str(load))}–{range_.upper()}", len(ports)
    return write_route(routes[0], vocabulary), 1
