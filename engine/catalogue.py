"""Reads report files, and says which key of which file is wrong."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.resources import files
from typing import Any

from pydantic import ValidationError
from rapidfuzz import process

from engine.deal import Unit
from engine.errors import BadInput
from engine.report import Report
from engine.rules import Deviation
from engine.vocabulary import Vocabulary, shipped_vocabulary

Table = dict[str, Any]


@dataclass(frozen=True)
class Catalogue:
    reports: Mapping[str, Report]
    vocabulary: Vocabulary

    def report(self, id_: str) -> Report:
        if report := self.reports.get(id_.strip().lower()):
            return report
        raise BadInput(f'There is no report "{id_}". The reports are: {", ".join(self.reports)}.')

    def usual_unit(self, among: Iterable[str], load: str, discharge: str) -> Unit | None:
        """The unit of a price that names none. Where the reports differ, it has to be asked for."""
        reports = [self.reports[id_] for id_ in among]
        units = {
            report.unit_of(route) for report in reports for route, _ in report.routes_for(load, discharge)
        }
        units = units or {report.unit for report in reports}
        return units.pop() if len(units) == 1 else None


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
    for name, report in found.values():
        _check(name, report, vocabulary)
    return Catalogue({id_: report for id_, (_, report) in found.items()}, vocabulary)


def read_report(name: str, text: str, known: Vocabulary) -> Report:
    """One file on its own, such as a proposal."""
    report = _report(name, _extended(name, _table(name, text)))
    _check(name, report, _with_additions(report, known))
    return report


def _check(name: str, report: Report, vocabulary: Vocabulary) -> None:
    if mistakes := [f"{name}: {key}: {text}" for key, text in _mistakes(report, vocabulary)]:
        raise BadInput("\n".join(dict.fromkeys(mistakes)))


def _with_additions(report: Report, known: Vocabulary) -> Vocabulary:
    more = report.vocabulary
    if not (more.places or more.products):
        return known
    return Vocabulary(
        known.places.including(more.places), known.products.including(more.products), known.ranges
    )


@cache
def _shipped_tables() -> dict[str, Table]:
    paths = sorted(files("engine").joinpath("reports").iterdir(), key=lambda path: path.name)
    return {path.name: _table(path.name, path.read_text(encoding="utf-8")) for path in paths}


@cache
def _shipped() -> dict[str, tuple[str, Report]]:
    reports = {name: _report(name, _extended(name, table)) for name, table in _shipped_tables().items()}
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
    return _merged(_extended(name, base), {key: value for key, value in table.items() if key != "extends"})


def _merged(base: Table, changes: Table) -> Table:
    """Tables merge key by key, and anything else is replaced. So is a table that names another rule."""
    merged = base | changes
    for key, old in base.items():
        new = changes.get(key)
        if isinstance(old, dict) and isinstance(new, dict) and new.get("rule") in (None, old.get("rule")):
            merged[key] = _merged(old, new)
    return merged


def _report(name: str, table: Table) -> Report:
    try:
        return Report.model_validate(table)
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


def _mistakes(report: Report, vocabulary: Vocabulary) -> Iterator[tuple[str, str]]:
    found = [*_unknown_names(report, vocabulary)]
    # The other checks look names up.
    yield from found or _contradictions(report)


def _unknown_names(report: Report, vocabulary: Vocabulary) -> Iterator[tuple[str, str]]:
    known = {
        "place": list(vocabulary.places.spellings),
        "place or area": [*vocabulary.places.spellings, *report.areas],
        "product": list(vocabulary.products.spellings),
        "product group": list(report.group),
        "route": list(report.route),
    }
    sets = {kind: set(ids) for kind, ids in known.items()}
    for key, kind, names in _references(report):
        for name in names:
            if name is not None and name not in sets[kind]:
                near = process.extractOne(name.lower(), known[kind], score_cutoff=80)
                hint = f' Did you mean "{near[0]}"?' if near else ""
                add = (
                    " A new one goes under [vocabulary]."
                    if kind in ("place", "place or area", "product")
                    else ""
                )
                yield key, f'there is no {kind} "{name}".{hint}{add}'


def _references(report: Report) -> Iterator[tuple[str, str, Sequence[str | None]]]:
    for area, members in report.areas.items():
        yield f"areas.{area}", "place", members
    for n, group in enumerate(report.products, 1):
        yield f"products[{n}].includes", "product", group.includes
        yield f"products[{n}].pooled_with", "product group", [group.pooled_with]
    for n, route in enumerate(report.routes, 1):
        for key in ("load", "discharge", "within"):
            yield f"routes[{n}].{key}", "place or area", getattr(route, key)
        yield f"routes[{n}].products", "product group", route.products
        yield f"routes[{n}].premiums", "product group", list(route.premiums)
        yield f"routes[{n}].differential_to", "route", [route.differential_to]
    for n, way in enumerate(report.corrections.routes, 1):
        yield f"corrections.routes[{n}].load", "place or area", way.load
        yield f"corrections.routes[{n}].discharge", "place or area", way.discharge
        yield f"corrections.routes[{n}].counts_as", "route", [way.counts_as]
    for n, product in enumerate(report.corrections.products, 1):
        yield f"corrections.products[{n}].product", "product", [product.product]
        yield f"corrections.products[{n}].counts_as", "product group", [product.counts_as]
    for n, volume in enumerate(report.corrections.volumes, 1):
        yield f"corrections.volumes[{n}].routes", "route", volume.routes


def _contradictions(report: Report) -> Iterator[tuple[str, str]]:
    for key, rows in (("routes", report.routes), ("products", report.products)):
        ids = [row.id for row in rows]
        yield from (
            (f"{key}[{n}].id", f'"{i}" is used twice.') for n, i in enumerate(ids, 1) if i in ids[: n - 1]
        )
    if report.range.rule == "deviation" and not isinstance(report.outliers, Deviation):
        yield "range.rule", '"deviation" needs [outliers] with rule = "deviation".'
    for n, way in enumerate(report.corrections.routes, 1):
        if report.route[way.counts_as].formula:
            yield f"corrections.routes[{n}].counts_as", "a route with a formula takes no deals."
    for n, group in enumerate(report.products, 1):
        if group.pooled_with and report.group[group.pooled_with].pooled_with:
            yield f"products[{n}].pooled_with", "name a group that is not itself pooled."
    cells = set(report.cells)
    numbers = {route.id: n for n, route in enumerate(report.routes, 1)}
    for cell in report.cells:
        route, key = report.route[cell.route], f"routes[{numbers[cell.route]}]"
        if bool(route.formula) == bool(route.within or (route.load and route.discharge)):
            yield key, "give it either a formula, or places: load and discharge, or within."
        if report.pool(cell) != cell and not route.formula:
            premium = report.premium(cell)
            if premium is None or any(ref.function != "input" for ref in premium.references):
                yield (
                    f"{key}.premiums",
                    f'"{cell.product}" is pooled, so it needs a premium of numbers and inputs.',
                )
        for source in report.sources(cell):
            if source not in cells:
                yield key, f'it needs the rate of "{source.route}" for "{source.product}", and there is none.'
    try:
        TopologicalSorter({cell: report.sources(cell) for cell in report.cells}).prepare()
    except CycleError as error:
        circle = [cell.route for cell in error.args[1]]
        yield f"routes[{numbers[circle[0]]}]", f"these depend on each other: {' → '.join(circle)}."
