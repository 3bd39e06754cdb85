from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from engine.assessment import Basis
from engine.catalogue import catalogue
from engine.report import Cell
from notifiers.documents import charts, history_chart, raster
from notifiers.documents.pdf.typeset import WIDTH
from notifiers.documents.scales import Amounts
from tests.notifiers.documents.markets import AGENCY, invented, years
from tests.notifiers.documents.reading import labels

RHINE = catalogue().report("rhine-cpp")
KARLSRUHE = Cell("karlsruhe", "gasoil")


def assert_legible(board):
    """By the boxes that the library itself gives the labels."""
    figure = raster.figure(board)
    renderer, page = FigureCanvasAgg(figure).get_renderer(), figure.bbox
    boxes = [(t.get_text(), t.get_window_extent(renderer)) for t in figure.axes[0].texts if t.get_text()]
    assert boxes
    assert [text for text, box in boxes if not (page.contains(*box.min) and page.contains(*box.max))] == []
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert [text for text, _ in boxes if text.endswith("…")] == []


@pytest.mark.parametrize(
    ("report", "days", "more"),
    [
        ("rhine-cpp", 30, {}),
        ("rhine-cpp", 1, {}),
        ("rhine-cpp", 1, {"trading": False}),
        ("ara-cpp", 12, {"spike": True}),
        ("ara-dpp", 13, {}),
        ("rhine-live", 2, {}),
        ("de-fuels", 2, {}),
        ("tanker-clean", 2, {}),
    ],
)
def test_an_editions_labels_lie_inside_and_apart(report, days, more):
    found = invented(report, days, **more)
    strips = *charts.strips(found, None, WIDTH), *charts.water_strips(found, None, WIDTH)
    for board in (charts.daily(found, None), *strips, *charts.panels(found, WIDTH)):
        assert_legible(board)


@pytest.mark.parametrize(("days", "cells"), [(1, 1), (4, 2), (31, 3), (92, 1), (130, 1), (366, 2), (1826, 4)])
def test_so_do_those_of_any_span_of_history(days, cells):
    points, water = years(RHINE, RHINE.cells[-cells:], days)
    board = charts.history(
        "The Rather Long Name of a Price Reporting Agency GmbH & Co. KG", RHINE, points, water
    )
    assert_legible(board)
    assert {f"{p.value} {p.unit}" for p in points[-cells:]} | {"Water at Kaub"} <= set(labels(board))


@pytest.mark.parametrize("shift", ["2400000", "-25"])
def test_so_do_lump_sums_and_negative_margins(shift):
    points, _ = years(RHINE, [KARLSRUHE], 20)
    moved = [
        replace(p, **{n: getattr(p, n) + Decimal(shift) for n in ("value", "low", "high")}) for p in points
    ]
    assert_legible(charts.history(AGENCY, RHINE, moved, {}))


def test_every_axis_has_a_scale():
    for low in map(Decimal, ("-3.07", "0.00", "0.41", "2.53", "118.40")):
        for spread in (Decimal(n) / 100 for n in (*range(130), *range(130, 9000, 97))):
            axis = Amounts([low, low + spread], 0, 44)
            ticks = axis.ticks(13.7)
            assert len(ticks) > 1, (low, spread)
            assert axis(ticks[0]) - axis(ticks[1]) >= 13.69


def test_the_daily_chart_is_of_the_most_traded_rates_and_kaub():
    found = invented("rhine-cpp")
    shown = labels(charts.daily(found, None))
    # The invented market trades every third route most, and gasoline only follows gasoil.
    names = [row.name for row in RHINE.rows.values() if row.name in shown]
    assert (len(names), names[:2]) == (3, ["Dortmund, gasoil", "Karlsruhe, gasoil"])
    assert [label for label in shown if label.startswith("Water")] == ["Water at Kaub"]


def test_estimates_and_falls_differ_by_more_than_colour():
    points, _ = years(RHINE, [KARLSRUHE], 5)
    points = [replace(point, basis=Basis.DEALS) for point in points]
    points[1], points[-1] = (
        replace(points[1], basis=Basis.CARRIED),
        replace(points[-1], change=Decimal("-0.10")),
    )
    board = charts.history(AGENCY, RHINE, points, {})
    # Each kind also has its mark in the legend, and the last day's is drawn again, larger.
    marks = raster.figure(board).axes[0].lines
    hollow = sum(len(line.get_xdata()) for line in marks if line.get_markerfacecolor() == "white")
    assert (hollow, sum(len(line.get_xdata()) for line in marks)) == (2, 8)
    assert {"▼ -0.10", "Estimated", "Traded"} <= set(labels(board))


def test_a_rate_that_has_lost_its_value_is_dated():
    found = invented("rhine-cpp")
    last = found.publication.row.day - timedelta(days=2)
    found = replace(found, points=[p for p in found.points if p.cell != KARLSRUHE or p.day <= last])
    assert any(label.startswith("on 29 Jan 2025") for label in labels(charts.daily(found, [KARLSRUHE])))


def test_a_change_of_unit_starts_another_axis():
    points, _ = years(RHINE, [KARLSRUHE], 5)
    points[-1] = replace(points[-1], unit="CHF/t")
    shown = labels(charts.history(AGENCY, RHINE, points, {}))
    assert {f"{points[-2].value} EUR/t", f"{points[-1].value} CHF/t"} <= set(shown)


def test_no_history_is_still_a_picture():
    assert history_chart(AGENCY, RHINE, []).startswith(b"\x89PNG")
