"""Builds voyages from the places that a line names."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

from bot.reading.draft import Context
from bot.reading.line.grammar import LADDERS
from bot.reading.line.mentions import Mention
from bot.reading.line.prices import Price
from bot.reading.line.ranges import Route, is_beyond_the_ranges, write_route
from bot.reading.line.stops import ALSO, ARROW, Stop, are_linked, take_unknown_stops
from bot.reading.line.text import MAX_CHOICE_BYTES, Line, Span, cited
from engine.deal import Unit
from engine.vocabulary import fold

_ALTERNATIVE = r"~(?:/|<or>)~"
_JOINED = rf"{ARROW}|{_ALTERNATIVE}|~(?:\\|\+|<and>)~|~\(?|\)~(?:-|/|<to>)?~"
# Fields of a list, a date between the ports, or an arrow with terminals' names around it.
_APART = r"~[,;|\n]~|[ \0]+-?~|[^\0\n]{0,30}[ ](?:-+>?|→|<to>)[ ][^\0\n]{0,30}"
_LOADS = r"(?:<from>|<load>(?:~(?:in|at|te|a))?)[.:]?~"
_DISCHARGES = r"(?:<to>|<discharge>(?:~(?:in|at|te|a))?)[.:]?~"


_Leg = tuple[Stop | None, Stop | None]


@dataclass(frozen=True)
class Voyages:
    routes: tuple[Route, ...] = ()
    lone_place: str | None = None  # a port with no other end: a depot, or half an answer
    one_price: bool = False  # "Antwerp or Ghent" shares a price


def ladder_routes(range_: str) -> tuple[Route, ...]:
    return tuple((load, discharge) for rung in LADDERS[range_] for load, discharge in rung)


class RouteReader:
    def __init__(self, line: Line, context: Context, *, expected: bool) -> None:
        self.line, self.vocabulary, self.context = line, context.vocabulary, context
        self.expected = expected  # the line answers a question about the route
        self._stops: list[Stop] = []
        self._one_price = self._is_worldscale = False

    def locate(self, mentions: Sequence[Mention]) -> None:
        """Finds the stops. It claims misspelt ports too, so that no later rule takes one for a name."""
        stops = self._without_terminals([self._stop(mention) for mention in mentions])
        lone = [chain[0] for chain in self._chains(stops) if len(chain) == 1]
        stops += take_unknown_stops(self.line, self.vocabulary, stops, lone, expected=self.expected)
        self._stops = sorted(stops, key=lambda stop: stop.start)

    def read(self, priced: Sequence[Price]) -> Voyages:
        stops, prices = self._stops, len(priced)
        self._is_worldscale = [price.allowed for price in priced] == [(Unit.WORLDSCALE,)]
        legs: list[_Leg] = []
        lone: list[Stop] = []
        for chain in self._chains(stops):
            if len(chain) == 1 and self._take_cross(chain[0]):
                legs.append((chain[0], chain[0]))
            elif len(chain) == 1:
                lone.append(chain[0])
            else:
                legs += self._legs(chain, prices)
        if crosses := self.line.take(r"(?<!\d)<cross>(?<!\bx)"):
            self._doubt_harbour(crosses[0].span(), alone=not stops, legs=legs)
            if not stops:
                return Voyages(((None, None),))
        if len(stops) == 1 and lone and lone[0].place and self._role(lone[0]) != "discharge":
            load = lone[0].place if self._role(lone[0]) else None
            return Voyages(((load, None),), lone_place=lone[0].place)
        if ladder := self._ladder(stops, legs, prices):
            return Voyages(ladder)
        if len(legs) == 2 and prices == 1:
            legs = self._rate_basis(legs)
        if len(legs) == 1 >= prices:
            lone = [stop for stop in lone if not self._repeats(stop, legs[0])]
        legs += self._paired(lone, legs, prices)
        legs = self._for_each_port(legs, prices)
        self._doubt_open_ends(legs)
        routes = tuple((start.place if start else None, end.place if end else None) for start, end in legs)
        return Voyages(routes, one_price=self._one_price)

    def doubt_listed_ports(self, voyages: Voyages) -> None:
        """In "Zorbia, Ulsan/Singapore" the unknown word may be a second port, which would change the freight."""
        line = self.line
        for word, stop in product(filter(line.is_strange, line.words), self._stops):
            is_alike = word.is_capitalised == line.text[stop.start].isupper()
            if is_alike and len(word.text) > 3 and self._between(word, stop, "~,~"):
                text = f"Is {cited(word.text)} a port too? Type the voyage that the freight is for."
                known = [write_route(route, self.vocabulary) for route in voyages.routes if all(route)]
                line.doubt("route", text, [", ".join(known)] if known else [])

    def _stop(self, mention: Mention) -> Stop:
        if mention.sort == "range":
            return Stop(mention.start, mention.end, tuple(self.vocabulary.ranges[mention.id]), mention.id)
        return Stop(mention.start, mention.end, (mention.id,))

    def _between(self, left: Span, right: Span, template: str) -> bool:
        return are_linked(self.line, left, right, template)

    def _without_terminals(self, stops: list[Stop]) -> list[Stop]:
        """A port and its terminal are one stop, unless "Botlek-Pernis" is the whole route."""
        kept: list[Stop] = []
        for stop in stops:
            last = kept[-1] if kept else None
            if last and last.places == stop.places and self._typed(last) != self._typed(stop):
                is_odd = len(stops) % 2 == 1
                if self._between(last, stop, r"~\(?|~[-/]~" if is_odd else r"~\(?"):
                    kept[-1] = replace(last, end=stop.end)
                    continue
            kept.append(stop)
        return kept

    def _typed(self, span: Span) -> str:
        return fold(self.line.typed(span.start, span.end))

    def _chains(self, stops: list[Stop]) -> list[list[Stop]]:
        chains = [[stop] for stop in stops[:1]]
        for last, stop in pairwise(stops):
            if self._between(last, stop, _JOINED):
                chains[-1].append(stop)
            else:
                chains.append([stop])
        return chains

    def _take_cross(self, stop: Stop) -> bool:
        match = self.line.before(stop.start, r"<cross>[ :-]?(?:in~|\()?") or self.line.after(
            stop.end, r"[ -]?<cross>(?![ -]?\0)|[ -]?<cross>(?<!\bx)"
        )
        if match:
            self.line.claim(*match.span())
        return match is not None

    def _legs(self, chain: list[Stop], prices: int) -> list[tuple[Stop, Stop]]:
        links = list(pairwise(chain))
        arrows = [index for index, link in enumerate(links, 1) if self._between(*link, ARROW)]
        choices = [link for link in links if self._between(*link, _ALTERNATIVE)]
        if len(chain) == 2 and not self._between(*links[0], r"~(?:<or>|<and>)~"):
            return [(chain[0], chain[1])]
        if self._lists_discharge_options(links, prices):
            self._one_price = prices == 1
            return [(chain[0], stop) for stop in chain[1:]]
        if len(chain) % 2 == 0 and arrows == list(range(1, len(chain), 2)):
            return list(zip(chain[::2], chain[1::2], strict=True))
        if len(arrows) == 1 and len(choices) == len(links) - 1:
            legs = list(product(chain[: arrows[0]], chain[arrows[0] :]))
            # With one price, "Antwerp/Ghent" may be a voyage to both.
            self._one_price = all(self._between(*link, "~<or>~") for link in choices)
            if self._one_price or self.expected or prices == len(legs):
                return legs
        text = f"{self.line.cite(chain[0].start, chain[-1].end)} is not one load and one discharge port. "
        text += self.line.example.route_hint
        loads = 2 if len(chain) > 2 and self._between(*links[0], ALSO) else 1
        pairs = [(load.place, stop.place) for load, stop in product(chain[:loads], chain[loads:])]
        self.line.doubt(
            "route",
            text,
            [write_route(pair, self.vocabulary).replace("–", "-") for pair in pairs if all(pair)],
        )
        return []

    def _lists_discharge_options(self, links: list[tuple[Stop, Stop]], prices: int) -> bool:
        """Whether a fixture has one load port and then a choice: "USG/UKC-Med", or "USG Peru/Chile"."""
        if not self.line.is_ocean or len(links) < 2 or not self._between(*links[0], "~/~|[ ]"):
            return False
        if self._is_assessed(*links[1]) and not self._is_assessed(*links[0]):
            return False  # "Basrah/Kuwait-China" has a choice of load ports
        if all(self._between(*link, "-|~<or>~") for link in links[1:]):
            # Worldscale allows for the distance, so one rate can serve every option.
            return prices in (0, len(links)) or self._is_worldscale
        return prices == len(links) and all(self._between(*link, _ALTERNATIVE) for link in links[1:])

    def _is_assessed(self, load: Stop, discharge: Stop) -> bool:
        ends = load.place, discharge.place
        return bool(ends[0] and ends[1] and self.context.cargoes(ends[0], ends[1], None, None))

    def _rate_basis(self, legs: list[_Leg]) -> list[_Leg]:
        """In "MEG/East $68 basis Ras Tanura/Chiba" the price is for the second voyage."""
        (load, discharge), (basis, _) = legs
        if load and discharge and basis and self.line.before(basis.start, "<rate_basis>[.:]?~"):
            self.line.set_aside(load.start, discharge.end)
            return legs[1:]
        return legs

    def _role(self, stop: Stop) -> str | None:
        if self.line.before(stop.start, _DISCHARGES):
            return "discharge"
        return "load" if self.line.before(stop.start, _LOADS) else None

    def _repeats(self, stop: Stop, leg: _Leg) -> bool:
        """Whether the stop repeats a port of the leg, as in "Rdam-Basel, eta Basel 25/1"."""
        ends = zip(leg, ("load", "discharge"), strict=True)
        return any(
            end and end.places == stop.places and self._role(stop) in (None, role) for end, role in ends
        )

    def _paired(self, lone: list[Stop], legs: Sequence[_Leg], prices: int) -> list[_Leg]:
        """The legs between ports that are named apart, as in "ex Rotterdam 18/01 to Antwerp"."""
        loads = [stop for stop in lone if self._role(stop) == "load"]
        discharges = [stop for stop in lone if self._role(stop) == "discharge"]
        rest = [stop for stop in lone if stop not in loads and stop not in discharges]
        if len(lone) == 2 and not legs and len(rest) == 1:
            (discharges if loads else loads).append(rest.pop())
        elif len(rest) == 2 == len(lone) and not legs and self._between(rest[0], rest[1], _APART):
            return [(rest[0], rest[1])]
        if not rest and len(loads) == 1 and discharges and not legs:
            return [(loads[0], stop) for stop in discharges]
        if not legs and loads == lone[:1] and len(lone) - 1 == prices > 1:  # ex Rdam, Gent 4.10, Adam 3.60
            return [(loads[0], stop) for stop in lone[1:]]
        if len(legs) == 1 and all(self._is_further(stop, legs[0], prices == len(lone) + 1) for stop in lone):
            return [(legs[0][0], stop) for stop in lone]
        if len(lone) == 1 and not legs:
            return [(None, lone[0])] if discharges else [(lone[0], None)]
        if lone:
            names = " and ".join(self.line.cite(stop.start, stop.end) for stop in lone[:3])
            self.line.doubt(
                "route",
                f"Which voyage is {names} part of? Type each in full, like {self.line.example.voyage}.",
            )
        return [(None, None)] * len(lone) if legs else []

    def _is_further(self, stop: Stop, leg: _Leg, is_priced: bool) -> bool:
        """Whether the stop is another discharge port. In "Rdam-Basel 41, Antwerp 42" it may be for loading."""
        load, discharge = leg
        if not (load and discharge) or stop.start < load.start:
            return False
        is_alike = len({is_beyond_the_ranges(end.place, self.vocabulary) for end in (stop, discharge)}) == 1
        return self._role(stop) == "discharge" or (is_alike and is_priced and not self._role(stop))

    def _ladder(self, stops: list[Stop], legs: Sequence[_Leg], prices: int) -> tuple[Route, ...]:
        ranges = {stop.range for stop in stops}
        if len(ranges) != 1 or (range_ := ranges.pop()) is None or range_ not in LADDERS:
            return ()
        fits = prices == len(LADDERS[range_]) or (prices == 0 and self.expected)
        return ladder_routes(range_) if fits and len(legs) <= 1 else ()

    def _for_each_port(self, legs: list[_Leg], prices: int) -> list[_Leg]:
        spread: list[_Leg] = []
        for load, discharge in legs:
            if load and discharge and load.range and is_beyond_the_ranges(discharge.place, self.vocabulary):
                spread += [(Stop(load.start, load.end, (port,)), discharge) for port in load.places]
            elif load and discharge and discharge.range and is_beyond_the_ranges(load.place, self.vocabulary):
                spread += [(load, replace(discharge, places=(p,), range=None)) for p in discharge.places]
            else:
                spread.append((load, discharge))
        if len(spread) >= prices > len(legs):
            text = "A range has one price. Type that, or each voyage with its own, like Antwerp-Basel 41."
            self.line.doubt("price", text)
        return spread

    def _doubt_harbour(self, span: tuple[int, int], *, alone: bool, legs: Sequence[_Leg]) -> None:
        if legs and all(load and discharge and load.places == discharge.places for load, discharge in legs):
            return
        ports = next(iter(self.vocabulary.ranges.values()), ()) if alone else ()
        choices = [f"cross {self.vocabulary.places.label(port)}" for port in ports]
        self.line.doubt(
            "route",
            f"{self.line.cite(*span)} in which port? Type it like cross {self.line.example.load}.",
            choices,
        )

    def _doubt_open_ends(self, legs: Sequence[_Leg]) -> None:
        stops = [stop for leg in legs for stop in leg if stop and not stop.place]
        if not stops:
            return
        name = cited(self.line.typed(stops[0].start, stops[0].end))
        choices = self._completions(legs)
        if stops[0].is_doubted:
            text = (
                f"I do not know the port {name}. Check its spelling, or put it in quotes to keep it as typed."
            )
            choices += self._as_typed(legs)
        else:
            text = f"{name} is a range, and the rate depends on the port. Which voyage is it?"
            text += f" {self.line.example.route_hint}"
        self.line.doubt("route", text, choices)

    def _as_typed(self, legs: Sequence[_Leg]) -> list[str]:
        def written(stop: Stop) -> str:
            typed = self.line.typed(stop.start, stop.end)
            return f'"{typed}"' if stop.is_doubted else typed

        voyages = ", ".join("-".join(written(stop) for stop in leg if stop) for leg in legs)
        labelled = f"{voyages} as typed"
        return [labelled if len(labelled.encode()) <= MAX_CHOICE_BYTES else voyages]

    def _completions(self, legs: Sequence[_Leg]) -> list[str]:
        """The whole answers to offer: one with each end's first candidate, one with its second, and so on."""
        ends = [[stop for stop in leg if stop] for leg in legs]
        stops = [stop for leg in ends for stop in leg]
        if not all(ends) or not all(stop.places for stop in stops) or (len(stops) == 1 and stops[0].range):
            return []
        return [
            ", ".join(
                "-".join(self.vocabulary.places.label(stop.places[rank % len(stop.places)]) for stop in leg)
                for leg in ends
            )
            for rank in range(max(len(stop.places) for stop in stops))
        ]
