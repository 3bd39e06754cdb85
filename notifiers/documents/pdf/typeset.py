"""Type for a page. Whatever a person wrote passes through here, and is never read as markup."""

from dataclasses import dataclass
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from notifiers.documents import theme

REGULAR, BOLD = "DejaVu", "DejaVu-Bold"
MARGIN = 36
WIDTH = A4[0] - 2 * MARGIN


def _style(size: float, colour: str = theme.INK, font: str = REGULAR, **more: Any) -> ParagraphStyle:
    return ParagraphStyle(
        "", fontName=font, fontSize=size, leading=size * 1.3, textColor=HexColor(colour), **more
    )


NOTE = _style(6.8, theme.GREY, spaceBefore=2)
LEAD = _style(6.8, theme.GREY, spaceAfter=3, keepWithNext=True)
HEADING = _style(9.5, theme.BLUE, BOLD, spaceBefore=8, spaceAfter=3, keepWithNext=True)
ALERT = _style(
    8.2, font=BOLD, backColor="#FFF1D6", borderPadding=5, leftIndent=5, rightIndent=5, spaceBefore=11
)
TITLE = _style(17, font=BOLD)
AGENCY = _style(10.5, theme.BLUE, BOLD)
DATE = _style(10, theme.GREY, spaceAfter=4)


@dataclass(frozen=True)
class Scale:
    """How closely a report is set."""

    body: ParagraphStyle
    section: ParagraphStyle
    size: float  # in tables, as are the rest
    line: float
    padding: float
    stretch: float  # of the letters' width
    terse: bool

    def width_of(self, text: str, *, bold: bool = False) -> float:
        """The text's width, with its padding."""
        return theme.width_of(text, self.size, bold=bold) * self.stretch + 2 * self.padding


ROOMY = Scale(
    body=_style(8.2, spaceAfter=2),
    section=_style(8.2, font=BOLD, spaceBefore=6, spaceAfter=2, keepWithNext=True),
    size=7.2,
    line=11.4,
    padding=3.5,
    stretch=1,
    terse=False,
)
CLOSE = Scale(
    body=_style(7.4, spaceAfter=1),
    section=_style(7.4, font=BOLD, spaceBefore=4, spaceAfter=1, keepWithNext=True),
    size=6.7,
    line=8.5,
    padding=2.2,
    stretch=0.9,  # as the typeface's own condensed cut
    terse=True,
)


@cache
def load_fonts() -> None:
    for name in (REGULAR, BOLD):
        pdfmetrics.registerFont(TTFont(name, str(theme.font_file(bold=name == BOLD))))


def paragraph(text: str, style: ParagraphStyle) -> Paragraph:
    lines = filter(None, map(theme.printable, text.splitlines()))
    return Paragraph("<br/>".join(map(escape, lines)), style)


def heading(text: str) -> Paragraph:
    return paragraph(text, HEADING)
