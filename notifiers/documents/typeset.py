"""Text and tables for a page. Whatever a person wrote passes through here, and is never read as markup."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, Flowable, Paragraph, Table

from engine.assessment import Rate
from engine.report import Cell, Report
from notifiers import tables
from notifiers.documents import look

REGULAR, BOLD = "DejaVu", "DejaVu-Bold"
MARGIN = 36
WIDTH = A4[0] - 2 * MARGIN
SIZE, PADDING = 7.2, 3.5  # in tables
NAMES = 135  # the width under which a route's name is not wrapped


def _style(size: float, colour: str = look.INK, font: str = REGULAR, **more: Any) -> ParagraphStyle:
    return ParagraphStyle(
        "", fontName=font, fontSize=size, leading=size * 1.35, textColor=HexColor(colour), **more
    )


BODY = _style(8.2, spaceAfter=2)
NOTE = _style(6.8, look.GREY, spaceBefore=2)
LEAD = _style(6.8, look.GREY, spaceAfter=3)
HEADING = _style(9.5, look.BLUE, BOLD, spaceBefore=9, spaceAfter=3)
SECTION = _style(8.2, font=BOLD, spaceBefore=6, spaceAfter=2)
ALERT = _style(
    8.2, font=BOLD, backColor="#FFF1D6", borderPadding=5, leftIndent=5, rightIndent=5, spaceBefore=13
)
TITLE = _style(17, font=BOLD)
AGENCY = _style(10.5, look.BLUE, BOLD)
DATE = _style(10, look.GREY, spaceAfter=4)
_NAME, _BLOCK = _style(SIZE), _style(SIZE, "#FFFFFF", BOLD)


@dataclass(frozen=True)
class Column:
    title: str
    texts: dict[Cell, str]
    bold: bool = False
    left: bool = False
    colours: dict[Cell, str] = field(default_factory=dict)

    @property
    def width(self) -> float:
        widths = (width_of(text, SIZE, BOLD if self.bold else REGULAR) for text in self.texts.values())
        return max([width_of(self.title, SIZE, BOLD), *widths]) + 2 * PADDING + 4 * self.left


@cache
def load_fonts() -> None:
    for name in (REGULAR, BOLD):
        pdfmetrics.registerFont(TTFont(name, str(look.font_file(bold=name == BOLD))))


def width_of(text: str, size: float, font: str = REGULAR) -> float:
    return pdfmetrics.stringWidth(look.printable(text), font, size)


def paragraph(text: str, style: ParagraphStyle = BODY) -> Paragraph:
    lines = filter(None, map(look.printable, text.splitlines()))
    return Paragraph("<br/>".join(map(escape, lines)), style)


def heading(text: str, style: ParagraphStyle = HEADING, *, above: float = 45) -> list[Flowable]:
    """It moves to the next page unless there is room under it for `above`."""
    return [CondPageBreak(above + 25), paragraph(text, style)]


def fits(report: Report, rates: Sequence[Rate], columns: Sequence[Column]) -> bool:
    return min(_names_width(report, rates), NAMES) + sum(column.width for column in columns) <= WIDTH


def table(report: Report, rates: Sequence[Rate], columns: Sequence[Column]) -> Iterator[Flowable]:
    """A row a rate, in the blocks of the post. Each block repeats its heading and unit on a new page."""
    natural = [column.width for column in columns]
    names = min(_names_width(report, rates), WIDTH - sum(natural))
    spare = min((WIDTH - names - sum(natural)) / (len(columns) + 1), 45)  # or the eye loses the row
    widths = [width + spare for width in (names, *natural)]
    current = None
    for section, title, block in tables.blocks(report, rates):
        if section and section != current:
            yield from heading(current := section, SECTION, above=_unbroken(block))
        used = (c.title * any(rate.cell in c.texts for rate in block) for c in columns)
        rows: list[list[Any]] = [[paragraph(title, _BLOCK), *map(look.printable, used)]]
        for rate in block:
            texts = (look.printable(column.texts.get(rate.cell, "")) for column in columns)
            rows.append([paragraph(report.route[rate.cell.route].name, _NAME), *texts])
        yield CondPageBreak(_unbroken(block))
        yield Table(rows, widths, style=_rules(block, columns), repeatRows=1, spaceAfter=3, hAlign="LEFT")


def opening(report: Report, rates: Sequence[Rate]) -> float:
    """The room that a table needs to start in."""
    section, _, block = next(tables.blocks(report, rates))
    return _unbroken(block) + 25 * bool(section)


def _unbroken(block: Sequence[Rate]) -> float:
    """A short block stays on one page."""
    return (_NAME.leading + 2.1) * (1 + (len(block) if len(block) <= 12 else 4))


def _names_width(report: Report, rates: Sequence[Rate]) -> float:
    titles = (width_of(title, SIZE, BOLD) for _, title, _ in tables.blocks(report, rates))
    names = (width_of(report.route[rate.cell.route].name, SIZE) for rate in rates)
    return max([*titles, *names]) + 2 * PADDING + 1


def _rules(block: Sequence[Rate], columns: Sequence[Column]) -> list[Any]:
    whole, head = ((0, 0), (-1, -1)), ((0, 0), (-1, 0))
    rules: list[Any] = [
        ("FONT", *whole, REGULAR, SIZE, _NAME.leading),
        ("TEXTCOLOR", *whole, look.INK),
        ("ALIGN", *whole, "RIGHT"),
        ("VALIGN", *whole, "TOP"),
        *((f"{side}PADDING", *whole, PADDING) for side in ("LEFT", "RIGHT")),
        ("TOPPADDING", *whole, 1.3),
        ("BOTTOMPADDING", *whole, 0.7),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), ["#FFFFFF", look.PAPER]),
        ("LINEBELOW", (0, -1), (-1, -1), 0.4, look.RULE),
        ("BACKGROUND", *head, look.INK),
        ("TEXTCOLOR", *head, "#FFFFFF"),
        ("FONTNAME", *head, BOLD),
    ]
    for x, column in enumerate(columns, 1):
        rules += [("FONTNAME", (x, 1), (x, -1), BOLD)] * column.bold
        rules += [
            ("ALIGN", (x, 0), (x, -1), "LEFT"),
            ("LEFTPADDING", (x, 0), (x, -1), PADDING + 4),
        ] * column.left
        coloured = ((y, rate.cell) for y, rate in enumerate(block, 1) if rate.cell in column.colours)
        rules += [("TEXTCOLOR", (x, y), (x, y), column.colours[cell]) for y, cell in coloured]
    return rules
