"""Which rates share a line. A band has routes as its rows, and a group of columns for each product and unit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from engine.assessment import Rate
from engine.report import Cell, Report
from notifiers import tables
from notifiers.documents.pdf.columns import Column, source_of
from notifiers.documents.pdf.typeset import WIDTH, Scale

NAMES = 135  # the width beyond which a route's name is wrapped
INDENT = 3  # of a column of words after one of figures, and of each further group

Key = tuple[str, int]  # a route's name, and how many before it in its group have that name


@dataclass(frozen=True)
class ColumnGroup:
    title: str
    rates: dict[Key, Rate]
    widths: dict[Column, float]  # of the columns that it has anything in


@dataclass(frozen=True)
class Band:
    section: str | None
    groups: tuple[ColumnGroup, ...]
    matrix: bool = False  # its groups are alike, and not a rate with what is calculated from it

    @property
    def keys(self) -> list[Key]:
        return list(max(self.groups, key=lambda group: len(group.rates)).rates)


@dataclass(frozen=True)
class Arranger:
    report: Report
    columns: Sequence[Column]
    scale: Scale

    def fits(self, rates: Sequence[Rate]) -> bool:
        """Whether each rate's columns go on one line."""
        groups = (self._group(title, block) for _, title, block in tables.blocks(self.report, rates))
        return all(self._fits(Band(None, (group,))) for group in groups)

    def bands(self, rates: Sequence[Rate]) -> Iterator[Band]:
        rates = [rate for rate in rates if any(rate.cell in column.texts for column in self.columns)]
        for section, blocks in tables.grouped(tables.blocks(self.report, rates), lambda b: b[0]).items():
            titles = {rate.cell: title for _, title, block in blocks for rate in block}
            sources = {
                cell: source
                for cell in titles
                if (source := source_of(self.report, cell)) in titles and titles[source] != titles[cell]
            }
            # What is calculated is placed last, so that it can stand beside its source.
            bands: list[Band] = []
            for _, title, block in sorted(blocks, key=lambda b: any(rate.cell in sources for rate in b[2])):
                if rest := self._beside_sources(bands, title, block, sources):
                    bands += self._cut(Band(section, (self._group(title, rest),)))
            order = list(titles.values())
            yield from self._matrices(sorted(bands, key=lambda band: order.index(band.groups[0].title)))

    def _group(self, title: str, rates: Sequence[Rate]) -> ColumnGroup:
        named = tables.grouped(rates, lambda rate: self.report.route[rate.cell.route].name)
        keys = {rate.cell: (name, n) for name, same in named.items() for n, rate in enumerate(same)}
        widths = {}
        for column in self.columns:
            if texts := {column.texts[rate.cell] for rate in rates if rate.cell in column.texts}:
                widest = max(self.scale.width_of(text, bold=column.bold) for text in texts)
                widths[column] = max(widest, self.scale.width_of(column.title, bold=True))
                widths[column] += indent(column) if column.title else -2 * self.scale.padding
        return ColumnGroup(title, {keys[rate.cell]: rate for rate in rates}, widths)

    def _fits(self, band: Band) -> bool:
        return names_width(band, self.scale) + sum(spans(band, self.scale)) <= WIDTH

    def _beside_sources(
        self, bands: list[Band], title: str, rates: list[Rate], sources: Mapping[Cell, Cell]
    ) -> list[Rate]:
        """Puts calculated rates beside their sources, and returns the rates that found no place."""
        for n, band in enumerate(bands):
            keys = {rate.cell: key for key, rate in band.groups[0].rates.items()}
            if found := {keys[s]: rate for rate in rates if (s := sources.get(rate.cell)) in keys}:
                group = replace(self._group(title, list(found.values())), rates=found)
                if self._fits(wider := replace(band, groups=(*band.groups, group))):
                    bands[n], rates = wider, [rate for rate in rates if rate not in found.values()]
        return rates

    def _matrices(self, bands: Sequence[Band]) -> list[Band]:
        """Neighbours over the same routes go side by side."""
        joined = list(bands[:1])
        for band in bands[1:]:
            last = joined[-1]
            wider = replace(last, groups=last.groups + band.groups, matrix=True)
            plain = len(band.groups) == 1 and (last.matrix or len(last.groups) == 1)
            if plain and set(wider.keys) >= {*last.keys, *band.keys} and self._fits(wider):
                joined[-1] = wider
            else:
                joined.append(band)
        return joined

    def _cut(self, band: Band) -> Iterator[Band]:
        """Columns that overrun the line continue in a band below."""
        [group] = band.groups
        room, parts = WIDTH - names_width(band, self.scale), list[dict[Column, float]]([{}])
        for column, width in group.widths.items():
            if sum(parts[-1].values()) + width > room:
                parts.append({})
            parts[-1][column] = width
        for part in filter(None, parts):
            rates = {key: r for key, r in group.rates.items() if any(r.cell in c.texts for c in part)}
            yield replace(band, groups=(ColumnGroup(group.title, rates, part),))


def indent(column: Column) -> float:
    return INDENT if column.left else 0


def names_width(band: Band, scale: Scale) -> float:
    names = [name for name, _ in band.keys]
    if (widest := max(map(scale.width_of, names))) <= NAMES:
        return widest
    return max(NAMES, *(scale.width_of(word) for name in names for word in name.split()))


def spans(band: Band, scale: Scale) -> list[float]:
    """Each group's width, which must hold its title. The first one's title starts over the names."""
    first, *others = band.groups
    title = scale.width_of(first.title, bold=True) - names_width(band, scale) if others else 0
    rest = (max(sum(g.widths.values()), scale.width_of(g.title, bold=True)) + INDENT for g in others)
    return [max(sum(first.widths.values()), title), *rest]
