"""The rate that a file's route and product, or a column's heading, names: "Rdam-Antwerp gasoil low (€/t)"."""

import re
from functools import cache

from rapidfuzz import process

from bot.reading.cells import find_cells
from bot.reading.files.limits import MAX_TEXT
from bot.reading.files.raw_values import quoted
from bot.reading.files.spellings import COLUMNS, find_currency, find_unit
from engine.errors import BadInput
from engine.measures import usual_name
from engine.report import Cell, Report
from engine.rows import Row
from engine.vocabulary import Vocabulary, fold

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^(\[]+)[)\]]")
_LAST_WORD = re.compile(r"(.+?)[\s,]+(?:in )?(\S+)")
_LETTER = re.compile(r"[^\W\d_]")


class RateNames:
    """A report's rates by the names in one file. Each name is looked up once."""

    def __init__(self, report: Report, vocabulary: Vocabulary, product: str) -> None:
        # A deal on a nearby voyage counts after a correction. That voyage's own rate is another rate.
        fields = {name: getattr(report, name) for name in Report.model_fields}
        fields["corrections"] = report.corrections.model_copy(update={"routes": ()})
        self.report, self._vocabulary, self._product = Report.model_construct(**fields), vocabulary, product
        self.notes: list[str] = []
        self._candidates = cache(self._look_up)
        self.cell, self.column = cache(self._cell), cache(self._column)

    def knows(self, heading: str) -> bool:
        return bool(_LETTER.search(heading)) and bool(self._candidates(self._parts(heading)[0], ""))

    def is_product(self, name: str) -> bool:
        groups = (words for group in self.report.products for words in (group.id, group.name))
        return fold(name) in map(fold, groups) or self._vocabulary.products.find(name) is not None

    def no_route(self, route: str) -> str:
        near = [name for name, _, _ in process.extract(route.lower(), list(self.report.route), limit=3)]
        return f"{self.report.id} has no route {quoted(route)}. The nearest are: {', '.join(near)}."

    def _column(self, heading: str, product: str, unit: str) -> tuple[Cell, str]:
        """The column's cell, and whether it holds the value, the low or the high."""
        route, figure, own_unit = self._parts(heading)
        try:
            return self.cell(route, product, own_unit or unit), figure
        except BadInput as refusal:
            raise BadInput(f"Column {quoted(heading)}: {refusal}") from None

    def _parts(self, heading: str) -> tuple[str, str, str]:
        """A heading's route with any product, its figure and its unit."""
        rest, figure, unit = " ".join(heading[:MAX_TEXT].split()), "value", ""
        for _ in range(2):
            parts = _BRACKETED.fullmatch(rest) or _LAST_WORD.fullmatch(rest)
            if self._candidates(rest, "") or not parts:
                break
            if (found := COLUMNS["history"].find(parts[2])) in ("value", "low", "high"):
                rest, figure = parts[1], str(found)
            elif find_unit(parts[2]) or any(_is_unit(row, parts[2]) for row in self.report.rows.values()):
                rest, unit = parts[1], parts[2]
        return rest, figure, unit

    def _cell(self, route: str, product: str, unit: str) -> Cell:
        rows = self.report.rows
        if not (cells := self._candidates(route, product)):
            if product and (on_route := self._candidates(route, "")):
                groups = " or ".join(dict.fromkeys(cell.product for cell in on_route))
                raise BadInput(f"{quoted(route)} has no product {quoted(product)}. Write {groups}.")
            raise BadInput(self.no_route(route))
        if len(cells) > 1 and self._product:
            cells = self._candidates(route, self._product) or cells
        # A rate shares its name with its conversion to another unit.
        cells = [cell for cell in cells if unit and _is_unit(rows[cell], unit)] or cells
        cells = [cell for cell in cells if not self.report.route[cell.route].formula] or cells
        if len(routes := list(dict.fromkeys(cell.route for cell in cells))) > 1:
            raise BadInput(
                f"{quoted(route)} could be {' or '.join(routes[:4])}. Write the one that is meant."
            )
        if len(cells) > 1:
            groups = " or ".join(cell.product for cell in cells)
            raise BadInput(f"{quoted(route)} needs a product: {groups}. Add it, or use --product.")
        row = rows[cells[0]]
        if unit:
            check_unit(row, unit)
        if not any(fold(name) in fold(route) for name in (routes[0], self.report.route[routes[0]].name)):
            self.notes.append(f"Read {quoted(f'{route} {product}')} as {row.name}.")
        return row.cell

    def _look_up(self, route: str, product: str) -> list[Cell]:
        written = fold(route + product)
        named = [cell for cell, row in self.report.rows.items() if fold(row.name) == written]
        whole = re.sub(r"[()\[\]:_|·]", " ", f"{route} {product}")
        return named or find_cells(self.report, self._vocabulary, whole)


def check_unit(row: Row, written: str) -> None:
    if not _is_unit(row, written):
        raise BadInput(f"{row.name} is in {row.unit}, and not in {quoted(written)}. Convert the values.")


def _is_unit(row: Row, written: str) -> bool:
    """A currency alone will do, as in "€ 3,55"."""
    (money, measure), own = _unit_parts(written), _unit_parts(row.unit)
    return (money, measure or own[1]) == own or find_unit(written) == row.unit


def _unit_parts(unit: str) -> tuple[str, str]:
    money, _, measure = unit.replace(" per ", "/").partition("/")
    return fold(find_currency(money) or money), fold(usual_name(measure.strip()))
