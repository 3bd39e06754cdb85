"""Every shipped report keeps to two pages, and gives up nothing of the day for that."""

import io
import re
from dataclasses import replace
from datetime import date
from itertools import pairwise

import pytest
from pypdf import PdfReader

from bot.desk.publications.signoff import LONGEST_COMMENT
from engine.catalogue import catalogue
from engine.revision import Correction, Ground
from notifiers import figures
from notifiers.documents import render
from notifiers.documents.pdf.document import laid_out
from notifiers.documents.pdf.grid import Grid
from notifiers.documents.pdf.pages import BOTTOM
from notifiers.documents.pdf.picture import Picture
from notifiers.documents.pdf.typeset import WIDTH
from tests.notifiers.documents.markets import LAST, invented, with_remarks
from tests.notifiers.documents.reading import pdf_lines, pdf_pages, pdf_text
from tests.notifiers.documents.test_figures import check_pdf

SHIPPED = sorted(catalogue().reports)
WEDNESDAY = date(2025, 1, 22)
COMMENT = ("Owners asked for more as the water fell, and charterers held cargoes back. " * 30)[
    :LONGEST_COMMENT
]
NOTICE = "A change to the method is proposed from 1 March."
DAYS = 6  # some rows compare with the week before


def fullest(report):
    """Every period ends, every row trades, and the editor says all that they can."""
    cause = Correction(report, LAST, Ground.CLERICAL, "a price was mistyped")
    found = invented(report, DAYS, full=True)
    return with_remarks(found, 2, comment=COMMENT, notices=(NOTICE,), correction=cause)


def assert_tidy(pages):
    """Nothing runs into the footer, over the margin or into the next column."""
    for part, edge in (placed for page in pages for placed in page):
        assert edge >= BOTTOM
        if isinstance(part, Grid):
            ends = [part.ruling.names]
            for group, places in zip(part.band.groups, part.ruling.places, strict=False):
                for column in (column for column in group.widths if column.title):
                    ends += [places[column][1] - group.widths[column], places[column][1]]
            assert all(a <= b + 0.01 for a, b in pairwise([*ends, WIDTH]))


@pytest.mark.parametrize("report", SHIPPED)
def test_the_fullest_day_takes_two_pages_with_every_figure_in_legible_type(report):
    found = fullest(report)
    publication, data = found.publication, render(found, ".pdf")
    assert all(rate.value is not None for rate in publication.assessment.rates)
    pages = PdfReader(io.BytesIO(data)).pages
    assert len(pages) <= 2
    sizes = {size for page in pages for size in re.findall(rb"([\d.]+) Tf", page.get_contents().get_data())}
    assert min(map(float, sizes)) >= 6.5
    published = figures.for_subscribers(publication.report, publication.assessment)
    text = check_pdf(data, published, publication.report)
    assert all(said in text for said in (COMMENT.strip(), NOTICE, f"Page 1 of {len(pages)}"))
    assert ("Recent " in text) != ("no room for charts" in text)


@pytest.mark.parametrize("report", SHIPPED)
def test_an_ordinary_day_takes_two_pages_with_its_charts(report):
    pages = laid_out(invented(report, 2, WEDNESDAY, full=True), None)
    assert len(pages) <= 2
    assert any(isinstance(part, Picture) for page in pages for part, _ in page)
    assert_tidy(pages)


def test_the_months_average_outlasts_the_others_and_the_pdf_says_where_they_are():
    text = pdf_text(render(invented("de-fuels", DAYS, full=True), ".pdf"))
    assert "Left to the workbook, for room: the week averages, 10-day averages" in text
    assert all(said in text for said in ("Month: average from 1 Jan", "Recent weeks"))


def test_a_converted_rate_stands_beside_its_source_and_a_new_page_repeats_the_headings():
    lines = pdf_lines(render(fullest("tanker-clean"), ".pdf"))
    assert "Naphtha, WS Naphtha, USD/t" in lines
    assert sum(line.startswith("USG–Chile 38kt ") and "deals" in line for line in lines) == 1
    at = next(n for n, line in enumerate(lines) if line.endswith(", continued"))
    assert lines[at + 1].startswith("Clean, ")


def test_a_few_chosen_rows_have_room_for_every_average_over_several_bands():
    found = invented("de-fuels", DAYS, full=True)
    cells = [cell for cell in found.publication.report.cells if cell.product in ("e5", "e5-net")][:6]
    assert_tidy(laid_out(found, cells))
    text = pdf_text(render(found, ".pdf", cells))
    assert "Left to the workbook" not in text
    assert all(f" {a.value:,f} " in text for a in found.publication.assessment.averages if a.cell in cells)


def test_a_commentary_of_many_lines_costs_a_long_report_no_page():
    found = with_remarks(fullest("de-fuels"), comment="\n".join([COMMENT[:59]] * 25))
    assert len(laid_out(found, None)) == 2


def test_unbounded_text_runs_on_and_costs_no_chart():
    notices = tuple(f"Notice {n}. {COMMENT}" for n in range(12))
    pages = pdf_pages(render(with_remarks(invented("ara-dpp", 13), notices=notices), ".pdf"))
    assert len(pages) == 3
    assert all(said in " ".join(pages) for said in ("Notice 11.", "Recent months", "Month: average"))


def test_long_names_wrap_and_lose_no_figure():
    found = invented("rhine-live", DAYS, full=True)
    report, more = found.publication.report, " by way of a very long canal and several of its locks"
    routes = tuple(route.model_copy(update={"name": route.name + more}) for route in report.routes)
    report = type(report)(
        **{name: getattr(report, name) for name in type(report).model_fields} | {"routes": routes}
    )
    found = replace(found, publication=replace(found.publication, report=report))
    assert_tidy(laid_out(found, None))
    text = pdf_text(render(found, ".pdf"))
    rates = found.publication.assessment.rates
    assert text.count("locks") >= len(routes)
    assert all(f" {rate.value} " in text for rate in rates)
