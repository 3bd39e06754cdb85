"""Reads report files, and says which key of which file is wrong."""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

from pydantic import ValidationError

from engine.checks import Mistake, mistakes, unknown_rates
from engine.deal import Unit
from engine.errors import BadInput
from engine.examples import ExampleDeal, teaching_deal
from engine.placing import OF_TIME
from engine.report import Cell, Report
from engine.rows import ANYWHERE, Route
from engine.rules import Voyage
from engine.vocabulary import Vocabulary, shipped_vocabulary

Table = dict[str, Any]


@dataclass(frozen=True)
class Catalogue:
    reports: Mapping[str, Report]
    vocabulary: Vocabulary
    _examples: dict[str, ExampleDeal | None] = field(default_factory=dict, compare=False, init=False)

    def report(self, id_: str) -> Report:
        if report := self.reports.get(id_.strip().lower()):
            return report
        raise BadInput(f'There is no report "{id_}". The reports are: {", ".join(self.reports)}.')

    def example(self, id_: str) -> ExampleDeal | None:
        """The deal that help and hints show for a report, if it takes any."""
        if id_ not in self._examples:
            self._examples[id_] = teaching_deal(self.reports[id_], self.vocabulary)
        return self._examples[id_]

    def usual_unit(
        self, running: Iterable[str], load: str, discharge: str, size: Decimal | None = None
    ) -> Unit | None:
        """The unit of a price that names none. Where the reports differ, it has to be asked for."""
        reports, units = [self.reports[id_] for id_ in running], set()
        for report in reports:
            for route in (report.route[id_] for id_, _ in report.routes_for(load, discharge)):
                # A truck's route takes any destination, but a deal that names one is a voyage.
                is_elsewhere = ANYWHERE in route.discharge and load != discharge
                least = 0 if report.eligibility.low_water else report.volume_of(route.id).min or 0
                if not is_elsewhere and not (size and 2 * size < least):
                    rows = (report.rows[Cell(route.id, group)] for group in route.products or report.group)
                    units |= {Unit(row.unit) for row in rows if row.takes_deals}
        found = set(units or map(_unit_of, reports))
        return next(iter(found)) if len(found) == 1 else None

    def cargoes(
        self, running: Iterable[str], load: str, discharge: str, size: Decimal | None, unit: Unit | None
    ) -> list[frozenset[str]]:
        """The products of each freight rate that takes such a voyage and size. Worldscale is for tankers only."""
        found = []
        for report in (self.reports[id_] for id_ in running):
            if unit is Unit.WORLDSCALE and report.unit != unit:
                continue
            for route, _ in report.routes_for(load, discharge):
                for group in report.route[route].products or report.group:
                    row = report.rows[Cell(route, group)]
                    size_fits = size is None or size in report.volume_of(route)
                    if row.takes_deals and row.unit not in OF_TIME and size_fits:
                        found.append(frozenset(report.group[group].includes))
        return found


def catalogue(own: Mapping[str, str] | None = None) -> Catalogue:
    """The shipped reports, and the operator's own from their text by file name."""
    found = dict(_shipped())
    claimed: dict[str, str] = {}
    for name, text in (own or {}).items():
        report = _report(name, _extended(name, _table(name, text)))
        if (other := claimed.setdefault(report.id, name)) != name:
            raise BadInput(f'{name}: id: "{report.id}" is also the id in {other}. Keep one of them.')
        found[report.id] = name, report
    vocabulary = shipped_vocabulary()
    for name, report in found.values():
        try:
            vocabulary = _with_additions(report, vocabulary)
        except BadInput as error:
            raise BadInput(f"{name}: vocabulary: {error}") from None
    reports = {id_: report for id_, (_, report) in found.items()}
    # The shipped files are checked by the tests, so a command does not wait for that.
    for name, report in (found[id_] for id_ in claimed):
        _refuse(name, mistakes(report, vocabulary))
    for name, report in found.values() if claimed else ():
        _refuse(name, unknown_rates(report, reports))
    rows = (row for id_ in claimed for row in reports[id_].rows.values() if row.takes_deals)
    units = dict.fromkeys(Unit(row.unit) for row in rows)
    return Catalogue(reports, replace(vocabulary, units=tuple(unit for unit in units if unit.is_own)))


def read_report(name: str, text: str, known: Vocabulary) -> Report:
    """Reads and checks one file on its own, such as a proposal."""
    report = _report(name, _extended(name, _table(name, text)))
    _refuse(name, mistakes(report, _with_additions(report, known)))
    return report


def _unit_of(report: Report) -> Unit | None:
    """The report's unit, if a deal can be priced in it."""
    is_priced = any(row.takes_deals and row.unit == report.unit for row in report.rows.values())
    return Unit(report.unit) if is_priced or report.unit in tuple(Unit) else None


def _refuse(name: str, found: Iterable[Mistake]) -> None:
    if lines := [f"{name}: {key}: {text}" for key, text in found]:
        raise BadInput("\n".join(dict.fromkeys(lines)))


def _with_additions(report: Report, known: Vocabulary) -> Vocabulary:
    more = report.vocabulary
    if not (more.places or more.products):
        return known
    return replace(
        known, places=known.places.including(more.places), products=known.products.including(more.products)
    )


@cache
def _shipped_tables() -> dict[str, Table]:
    paths = sorted(files("engine").joinpath("reports").iterdir(), key=lambda path: path.name)
    return {path.name: _table(path.name, path.read_text(encoding="utf-8")) for path in paths}


@cache
def _shipped() -> dict[str, tuple[str, Report]]:
    """The shipped reports by id. A file whose name starts with "_" is only there to be extended."""
    reports = {
        name: _report(name, _extended(name, table))
        for name, table in _shipped_tables().items()
        if not name.startswith("_")
    }
    return {report.id: (name, report) for name, report in reports.items()}


def _table(name: str, text: str) -> Table:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"{name} is not valid TOML: {error}.") from None


def _extended(name: str, table: Table) -> Table:
    if "extends" not in table:
        return table
    base = _shipped_tables().get(f"{table['extends']}.toml")
    if base is None:
        raise BadInput(f'{name}: extends: no shipped report is called "{table["extends"]}".')
    base, changes = _extended(name, base), {k: v for k, v in table.items() if k not in ("extends", "omit")}
    omitted = table.get("omit", [])
    if not isinstance(omitted, list) or not all(isinstance(id_, str) for id_ in omitted):
        raise BadInput(f'{name}: omit: write a list of ids, like ["basel-eur"].')
    if unknown := set(omitted) - {row["id"] for key in ("routes", "products") for row in base.get(key, ())}:
        raise BadInput(
            f'{name}: omit: the report that it extends has no route or product group "{min(unknown)}".'
        )
    return _merged(_without(base, omitted), changes)


def _without(table: Table, ids: list[str]) -> Table:
    if not ids:
        return table
    routes = [
        route | {"products": [id_ for id_ in route.get("products", ()) if id_ not in ids]}
        for route in table["routes"]
        if route["id"] not in ids and not set(route.get("products", [None])) <= set(ids)
    ]
    groups = [group for group in table["products"] if group["id"] not in ids]
    in_use = {heading.get("section") for heading in (*routes, *groups)}
    sections = {id_: title for id_, title in table.get("sections", {}).items() if id_ in in_use}
    return table | {"routes": routes, "products": groups, "sections": sections}


def _merged(base: Table, changes: Table) -> Table:
    """Tables merge key by key, and anything else is replaced. So is a table that names another rule."""
    merged = base | changes
    for key, old in base.items():
        new = changes.get(key)
        if isinstance(old, dict) and isinstance(new, dict) and new.get("rule") in (None, old.get("rule")):
            merged[key] = _merged(old, new)
    return merged


def _with_conversions(table: Table) -> Table:
    """A Worldscale route with `flat_rates = 3` gets a row in USD/t beside it, from that many inputs."""
    if not isinstance(table.get("routes"), list):
        return table
    routes = []
    for route in table["routes"]:
        count = (
            route.get("flat_rates") if isinstance(route, dict) and {"id", "name"} <= route.keys() else None
        )
        if not isinstance(count, int) or not 0 < count < 10:
            routes.append(route)
            continue
        flats = " + ".join(f'input("flat.{route["id"]}.{n + 1}")' for n in range(count))
        dollars = {
            "id": f"{route['id']}-usd",
            "unit": "USD/t",
            "formula": f'rate("{route["id"]}") / 100 * ({flats}) / {count}',
        }
        routes.append({key: value for key, value in route.items() if key != "flat_rates"})
        routes.append({key: route[key] for key in ("name", "section", "products") if key in route} | dollars)
    return table | {"routes": routes}


def _completed(report: Report) -> Report:
    """The report with what its file may leave out: the measure of its unit, and the shipped areas that it names."""
    more: Table = {}
    if areas := _shipped_areas_in(report):
        more["areas"] = areas | report.areas
    # The checks come later, and name a wrong unit, an unknown term or a circle of terms.
    with suppress(ValueError, KeyError, RecursionError):
        if "measure" not in report.model_fields_set and (unit := _unit_of(report)) and unit.is_own:
            more["measure"] = unit.measure
    return report.model_copy(update=more)


def _shipped_areas_in(report: Report) -> dict[str, tuple[str, ...]]:
    """They are copied into the report, so that a stored method keeps the ports that it was made with."""
    ways: list[Route | Voyage] = [*report.routes, *report.corrections.routes]
    ways += [voyage for route in report.routes for voyage in route.also]
    left = [name for way in ways for name in (*way.load, *way.discharge)]
    left += [name for names in (*(r.within for r in report.routes), *report.areas.values()) for name in names]
    found: dict[str, tuple[str, ...]] = {}
    while left:
        name = left.pop()
        is_defined = name in found or name in report.areas or name in report.vocabulary.places
        if not is_defined and name in shipped_areas():
            found[name] = shipped_areas()[name]
            left += found[name]
    return dict(sorted(found.items()))


@cache
def shipped_areas() -> dict[str, tuple[str, ...]]:
    """The ocean reports' areas, and ranges such as ARA."""
    areas = {**shipped_vocabulary().ranges, **_shipped_tables()["_ocean.toml"]["areas"]}
    return {name: tuple(members) for name, members in areas.items()}


def _report(name: str, table: Table) -> Report:
    try:
        return _completed(Report.model_validate(_with_conversions(table)))
    except ValidationError as error:
        wording = {
            "missing": "this key is needed",
            "extra_forbidden": "there is no such key; check its spelling",
        }
        # A list whose only entry is wrong would also be called too short.
        faults = [f for f in error.errors() if f["type"] != "too_short" or not f["input"]]
        raise BadInput(
            "\n".join(
                f"{name}: {_key(f['loc'])}: {wording.get(f['type'], f['msg'].removeprefix('Value error, '))}"
                for f in faults
            )
        ) from None


def _key(path: Sequence[str | int]) -> str:
    if path and path[0] == "outliers":
        path = [path[0], *path[2:]]  # pydantic names the rule in between, which is no key of the file
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
