"""Where the columns fall. Bands that follow each other share their places, as far as the page is wide enough."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from notifiers.documents.pdf.bands import INDENT, NAMES, Band, indent, names_width, spans
from notifiers.documents.pdf.columns import Column
from notifiers.documents.pdf.typeset import WIDTH, Scale

MOST_SPARE = 36  # between columns, or the eye loses the row


@dataclass(frozen=True)
class ColumnLayout:
    names: float
    starts: list[float]  # of each group
    places: list[dict[Column, tuple[float, float]]]  # by group, each column's left and right
    stacked: bool  # even a lone group's title has a line of its own


def column_layouts(bands: Sequence[Band], columns: Sequence[Column], scale: Scale) -> Iterator[ColumnLayout]:
    """The column layout of each band."""
    runs: list[list[Band]] = []
    for band in bands:
        if runs and _continues(runs[-1], band) and _shared_layout([*runs[-1], band], columns, scale)[1] >= 0:
            runs[-1].append(band)
        else:
            runs.append([band])
    for run in runs:
        yield from [_shared_layout(run, columns, scale)[0]] * len(run)


def _continues(run: list[Band], band: Band) -> bool:
    """Whether the band can share the run's layout. A matrix takes only matrices, and a group left over."""
    first = run[0]
    if first.matrix == band.matrix:
        return len(band.groups) <= len(first.groups)
    own = band.groups[0].widths.keys()
    return first.matrix and len(band.groups) == 1 and own <= first.groups[0].widths.keys()


def _shared_layout(
    run: Sequence[Band], columns: Sequence[Column], scale: Scale
) -> tuple[ColumnLayout, float]:
    """The layout that the bands share, and the width that is left over."""
    widths = [
        {c: max(found) for c in columns if (found := [g.widths[c] for g in groups if g and c in g.widths])}
        for groups in zip_longest(*(band.groups for band in run))
    ]
    least = [max(each) for each in zip_longest(*(spans(band, scale) for band in run), fillvalue=0)]
    needs = [max(least[n], sum(own.values()) + (INDENT if n else 0)) for n, own in enumerate(widths)]
    names = max(names_width(band, scale) for band in run)
    over = WIDTH - names - sum(needs)
    # A title that fits over the names saves a line.
    titles = (scale.width_of(band.groups[0].title, bold=True) for band in run if len(band.groups) == 1)
    longest = max([names, *titles])
    stacked = run[0].matrix or longest > max(names, min(names + over, NAMES))
    roomier = names if stacked else longest
    spare = min(max(over - roomier + names, 0) / (1 + sum(map(len, widths))), MOST_SPARE)
    x = names = roomier + spare
    starts, places = [], []
    for own, need in zip(widths, needs, strict=True):
        starts.append(x + spare / 2 + INDENT / 2)
        x += need - sum(own.values())
        place = {}
        for column, width in own.items():
            left = x + spare + indent(column) if column.title else x - 1.7 * scale.padding
            x += spare + width
            place[column] = left, x
        places.append(place)
    return ColumnLayout(names, [0, *starts[1:]], places, stacked), over
