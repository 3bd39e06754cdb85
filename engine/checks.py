"""What can be wrong with a report that has the right keys: unknown names, contradictions and circles."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from rapidfuzz import process

from engine.deal import Unit
from engine.formula import Formula
from engine.measures import usual_name
from engine.report import Cell, Report
from engine.rows import ANYWHERE, Heading, Row
from engine.rules import Deviation
from engine.vocabulary import Vocabulary, shipped_vocabulary

Mistake = tuple[str, str]  # the key, and what is wrong with it


def mistakes(report: Report, vocabulary: Vocabulary) -> list[Mistake]:
    # Each stage relies on the one before it.
    return (
        [*_unknown_names(report, vocabulary)]
        or [*_circular_terms(report)]
        or [*_contradictions(report), *(found for row in report.rows.values() for found in _row(report, row))]
        or [*_circular_rows(report)]
    )


def own_rate(series: str) -> tuple[str, Cell] | None:
    """An input named "report/route/product" is a rate that this desk has published."""
    report, *cell = series.split("/")
    return (report, Cell(*cell)) if len(cell) == 2 else None


def unknown_rates(report: Report, reports: Mapping[str, Report]) -> Iterator[Mistake]:
    for row in report.rows.values():
        for series in row.series:
            if (other := own_rate(series)) and (
                other[0] not in reports or other[1] not in reports[other[0]].rows
            ):
                yield _key(report, row), f'no report publishes "{series}".'
            elif other and _leads_to(other[0], report.id, reports, set()):
                yield _key(report, row), f'"{series}" depends on this report in turn.'


def _leads_to(start: str, goal: str, reports: Mapping[str, Report], seen: set[str]) -> bool:
    used = {
        other[0] for other in map(own_rate, reports[start].series) if other and other[0] in reports
    } - seen
    return start == goal or any(_leads_to(each, goal, reports, seen | used) for each in used)


def _unknown_names(report: Report, vocabulary: Vocabulary) -> Iterator[Mistake]:
    # A shipped area still lists a port whose name an operator's file has claimed.
    places = {*vocabulary.places.spellings, *shipped_vocabulary().places.spellings}
    known = {
        "place or area": {*places, *report.areas, ANYWHERE},
        "product": set(vocabulary.products.spellings),
        "product group": set(report.group),
        "route": set(report.route),
        "section": set(report.sections),
        "close": set(report.closes),
        "term": set(report.terms),
    }
    for key, kind, names in _references(report):
        for name in names:
            if name is not None and name not in known[kind]:
                near = process.extractOne(name.lower(), sorted(known[kind]), score_cutoff=80)
                hint = f' Did you mean "{near[0]}"?' if near else ""
                add = " A new one goes under [vocabulary]." if kind in ("place or area", "product") else ""
                yield key, f'there is no {kind} "{name}".{hint}{add}'


def _references(report: Report) -> Iterator[tuple[str, str, Sequence[str | None]]]:
    for area, members in report.areas.items():
        yield f"areas.{area}", "place or area", members
    for name, formula in report.terms.items():
        yield f"terms.{name}", "term", _terms(formula)
    for n, group in enumerate(report.products, 1):
        yield from _heading(f"products[{n}]", group, "product group")
        yield f"products[{n}].includes", "product", group.includes
        yield f"products[{n}].pooled_with", "product group", [group.pooled_with]
        yield f"products[{n}].premium", "term", _terms(group.premium)
    for n, route in enumerate(report.routes, 1):
        yield from _heading(f"routes[{n}]", route, "route")
        for key in ("load", "discharge", "within"):
            yield f"routes[{n}].{key}", "place or area", getattr(route, key)
        for voyage in route.also:
            yield f"routes[{n}].also", "place or area", (*voyage.load, *voyage.discharge)
        yield f"routes[{n}].formulas", "product group", list(route.formulas)
        for group_id, formula in route.formulas.items():
            yield f"routes[{n}].formulas.{group_id}", "term", _terms(formula)
        yield f"routes[{n}].products", "product group", route.products
        yield f"routes[{n}].premiums", "product group", list(route.premiums)
        for formula in route.premiums.values():
            yield f"routes[{n}].premiums", "term", _terms(formula)
        yield f"routes[{n}].close", "close", [route.close]
    for n, way in enumerate(report.corrections.routes, 1):
        yield f"corrections.routes[{n}].load", "place or area", way.load
        yield f"corrections.routes[{n}].discharge", "place or area", way.discharge
        yield f"corrections.routes[{n}].counts_as", "route", [way.counts_as]
    for n, product in enumerate(report.corrections.products, 1):
        yield f"corrections.products[{n}].product", "product", [product.product]
        yield f"corrections.products[{n}].counts_as", "product group", [product.counts_as]
    for n, volume in enumerate(report.corrections.volumes, 1):
        yield f"corrections.volumes[{n}].routes", "route", volume.routes


def _heading(key: str, heading: Heading, kind: str) -> Iterator[tuple[str, str, Sequence[str | None]]]:
    yield f"{key}.section", "section", [heading.section]
    yield f"{key}.differential_to", kind, [heading.differential_to]
    yield f"{key}.formula", "term", _terms(heading.formula)


def _terms(formula: Formula | None) -> list[str]:
    return [ref.names[0] for ref in formula.references if ref.function == "term"] if formula else []


def _circular_terms(report: Report) -> Iterator[Mistake]:
    try:
        TopologicalSorter({name: _terms(formula) for name, formula in report.terms.items()}).prepare()
    except CycleError as error:
        yield f"terms.{error.args[1][0]}", f"these depend on each other: {' → '.join(error.args[1])}."


def _circular_rows(report: Report) -> Iterator[Mistake]:
    try:
        TopologicalSorter(report.sources).prepare()
    except CycleError as error:
        circle = " → ".join(cell.route for cell in error.args[1])
        yield _key(report, report.rows[error.args[1][0]]), f"these depend on each other: {circle}."


def _contradictions(report: Report) -> Iterator[Mistake]:
    for key, headings in (("routes", report.routes), ("products", report.products)):
        first: dict[str, int] = {}
        for n, heading in enumerate(headings, 1):
            if first.setdefault(heading.id, n) != n:
                yield f"{key}[{n}].id", f'"{heading.id}" is used twice.'
    if report.range.rule == "deviation" and not isinstance(report.outliers, Deviation):
        yield "range.rule", '"deviation" needs [outliers] with rule = "deviation".'
    for n, way in enumerate(report.corrections.routes, 1):
        if report.route[way.counts_as].formula:
            yield f"corrections.routes[{n}].counts_as", "a route with a formula takes no deals."
    for n, group in enumerate(report.products, 1):
        if group.pooled_with and report.group[group.pooled_with].pooled_with:
            yield f"products[{n}].pooled_with", "name a group that is not itself pooled."
    for name in report.eligibility.load_ranges:
        if name not in shipped_vocabulary().ranges:
            yield "eligibility.load_ranges", f"the ranges are {', '.join(shipped_vocabulary().ranges)}."
    for series in report.day_before:
        if series not in report.series:
            yield "day_before", f'no formula uses "{series}".'


def _row(report: Report, row: Row) -> Iterator[Mistake]:
    route = report.route[row.cell.route]
    has_places = bool(route.within or (route.load and route.discharge))
    if (route.formula and has_places) or (row.takes_deals and not has_places):
        yield _key(report, row), "give it either a formula, or places: load and discharge, or within."
    if row.takes_deals:
        yield from _unit(report, row, f"{_key(report, row)}.unit" if route.unit else "unit")
    of_inputs = row.premium and all(reference.function == "input" for reference in row.premium.references)
    if row.pool != row.cell and row.takes_deals and not of_inputs:
        text = f'"{row.cell.product}" is pooled, so it needs a premium of numbers and inputs.'
        yield f"{_key(report, row)}.premiums", text
    earlier = (Cell(*reference.names) for reference in row.references if reference.function == "week_ago")
    for source in (*row.sources, *earlier):
        if source not in report.rows:
            text = f'it needs the rate of "{source.route}" for "{source.product}", and there is none.'
            yield _key(report, row), text


def _unit(report: Report, row: Row, key: str) -> Iterator[Mistake]:
    try:
        unit = Unit(row.unit)
    except ValueError:
        forms = "a currency's code over a measure, like GBP/cbm; a code alone for a lump sum; WS; or %"
        yield key, f'deals cannot be priced in "{row.unit}". Write {forms}.'
        return
    if (
        row.unit == report.unit
        and unit.is_own
        and unit.per
        and usual_name(report.measure) != usual_name(unit.measure)
    ):
        yield "measure", f'a deal priced in {row.unit} is counted in "{unit.measure}". Leave this key out.'


def _key(report: Report, row: Row) -> str:
    return f"routes[{list(report.route).index(row.cell.route) + 1}]"
