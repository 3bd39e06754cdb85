"""Loads corpus.txt, and judges a reading against it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

from bot.reading.draft import Draft

ASKED = "?"
CORPUS = Path(__file__).with_name("corpus.txt")


@dataclass(frozen=True)
class Case:
    text: str
    expected: dict[str, object]

    @property
    def asks(self) -> set[str]:
        return {topic for topic, value in self.expected.items() if value == ASKED}

    def wrong_in(self, draft: Draft) -> dict[str, object]:
        """Fields that hold something else than the line states. An empty field is never wrong."""
        return {
            topic: value
            for topic, value in fields_of(draft).items()
            if topic in self.expected and value is not None and value != self.expected[topic]
        }


def fields_of(draft: Draft) -> dict[str, object]:
    routes = [(option.load, option.discharge) for option in draft.options]
    prices = [(option.price, option.unit) for option in draft.options]
    return {
        "kind": draft.kind,
        "product": draft.product,
        "quantity": draft.quantity,
        "route": routes if routes and all(map(all, routes)) else None,
        "price": prices if prices and all(map(all, prices)) else None,
        "load_date": [day for day in (draft.load_date, draft.load_until) if day] or None,
        "counterparty": [name for name in (draft.counterparty, draft.second_counterparty) if name] or None,
        "vessel": draft.vessel,
        "flags": ["subs"] * draft.on_subjects + ["failed"] * draft.failed + _details(draft),
    }


def _details(draft: Draft) -> list[str]:
    stated = {
        "ports": draft.extra_ports or None,
        "built": draft.built,
        "hull": {True: "double", False: "single", None: None}[draft.double_hull],
        "traded": draft.traded and f"{draft.traded:%H:%M}",
    }
    return [f"{name}={value}" for name, value in stated.items() if value]


def _expected(row: str) -> dict[str, object]:
    cells = [cell.strip() for cell in row.split("|")] + [""] * 3
    kind, product, quantity, options, days, companies, vessel, flags = cells[:8]
    expected = {
        "kind": kind,
        "product": product,
        "quantity": ASKED if quantity == ASKED else Decimal(quantity),
        "route": ASKED,
        "load_date": ASKED if days == ASKED else [date.fromisoformat(day) for day in days.split("..")],
        "counterparty": ASKED if companies == ASKED else companies.split(" + ") if companies else None,
        "vessel": vessel or None,
        "flags": flags.split(),
    }
    if options != ASKED:
        parts = [option.split() for option in options.split(";")]
        expected["route"] = [tuple(route.split(">")) for route, *_ in parts]
        expected["price"] = (
            ASKED if ASKED in options else [(Decimal(price), unit) for _, price, unit in parts]
        )
    return expected


def load(path: Path = CORPUS) -> list[Case]:
    cases, expected = [], {}
    for row in path.read_text(encoding="utf-8").splitlines():
        if row.startswith("="):
            expected = _expected(row[1:])
        elif row and not row.startswith("#"):
            cases.append(Case(row.replace(r"\n", "\n"), expected))
    return cases
