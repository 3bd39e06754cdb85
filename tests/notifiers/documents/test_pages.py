import io
import pickle
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta

import pytest
from pypdf import PdfReader

from engine.errors import BadInput
from notifiers.documents import charts, file_name, render
from tests.notifiers.documents.markets import LAST, invented
from tests.notifiers.documents.reading import labels, pdf_pages, pdf_text


def test_a_report_without_values_is_one_page_that_says_so():
    [page] = pdf_pages(render(invented("rhine-cpp", 1, trading=False), ".pdf"))
    assert "No rate could be assessed" in page
    assert "Duisburg" not in page


def test_without_a_comment_there_is_a_factual_line_marked_as_generated():
    found = invented("ara-dpp", 13)
    changes = [rate.change for rate in found.publication.assessment.rates]
    text = pdf_text(render(found, ".pdf"))
    assert f"6 rates: {sum(c > 0 for c in changes)} up and {sum(c < 0 for c in changes)} down." in text
    assert "Generated from the figures" in text
    assert "Market background" in text


def test_panels_print_each_figure_and_date_the_old_ones():
    found = invented("ara-dpp", 13)
    title, curve = next(iter(found.panels.items()))
    old = curve | {"Month 2": replace(curve["Month 2"], day=LAST - timedelta(days=7))}
    shown = [
        text
        for b in charts.panels(replace(found, panels={**found.panels, title: old}), 520)
        for text in labels(b)
    ]
    assert {str(item.value) for panel in found.panels.values() for item in panel.values()} <= set(shown)
    assert "Month 2 as of Fri 24 Jan 2025." in shown


def test_the_pdf_needs_no_font_of_the_readers():
    pages = PdfReader(io.BytesIO(render(invented("ara-dpp", 1, trading=False), ".pdf"))).pages
    fonts = {font["/BaseFont"].partition("+")[2] for font in pages[0]["/Resources"]["/Font"].values()}
    assert fonts == {"DejaVuSans", "DejaVuSans-Bold"}


@pytest.mark.parametrize("suffix", [".png", ".pdf", ".xlsx", ".csv"])
def test_a_copy_for_another_process_gives_the_same_bytes(suffix):
    found = invented("ara-dpp", 1)
    assert render(pickle.loads(pickle.dumps(found)), suffix.upper()) == render(found, suffix)


@pytest.mark.parametrize("function", [render, file_name])
def test_another_suffix_is_refused_with_those_that_there_are(function):
    with pytest.raises(BadInput, match=r"\.png, \.pdf, \.xlsx or \.csv"):
        function(invented("ara-dpp", 1), ".docx")


def test_importing_loads_no_drawing_library(request):
    code = (
        "import sys, notifiers.documents; print({'matplotlib', 'reportlab', 'xlsxwriter'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=request.config.rootpath).strip() == b"set()"
    )
