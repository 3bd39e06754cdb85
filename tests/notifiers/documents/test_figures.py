"""Every file gives the figures of the JSON."""

import re
from collections import defaultdict
from datetime import date
from decimal import Decimal

import pytest

from engine.report import Cell
from notifiers import figures
from notifiers.documents import charts, content, file_name, history_csv, render
from notifiers.edition import edition
from storage import publications
from tests.notifiers.documents.markets import invented
from tests.notifiers.documents.reading import csv_rows, labels, pdf_lines, pdf_text, sheets, workbook_xml
from tests.office import LINE

ANTWERP = Cell("rotterdam-antwerp", "middle-distillates")
AMOUNTS = ("value", "change", "low", "high", "mid", "volume")


def key(row):
    return Cell(row.get("route") or row["Route"], row.get("product") or row["Product"])


def printed(*amounts):
    return " ".join(f"{Decimal(amount):,f}" for amount in amounts if amount is not None)


def number(amount):
    return "" if amount is None else float(amount)


def check_csv(data, published):
    rows = {key(row): row for row in csv_rows(data)}
    assert len(rows) == len(published["rates"])
    for rate in published["rates"]:
        row = rows[key(rate)]
        assert (row["date"], row["low_liquidity"]) == (published["date"], str(rate["low_liquidity"]).lower())
        for name in (*AMOUNTS, "unit", "basis", "deals", "quotes", "indications", "last_quote"):
            assert row[name] == ("" if rate.get(name) is None else str(rate[name]))
        for end in ("lowest_deal", "highest_deal"):
            deal = rate[end] or {"price": "", "quantity": ""}
            assert {name: row[f"{end}_{name}"] for name in deal} == deal


def check_workbook(data, published):
    book = sheets(data)
    rows = {key(row): row for row in book["Rates"]}
    for rate in (rate for rate in published["rates"] if rate["value"]):
        row = rows.pop(key(rate))
        assert [row.get(name.capitalize(), "") for name in AMOUNTS] == [number(rate.get(n)) for n in AMOUNTS]
        assert (row["Date"], row["Deals"]) == (date.fromisoformat(published["date"]), rate["deals"])
        assert (row["Basis"], row["Low liquidity"]) == (rate["basis"], rate["low_liquidity"])
        for end in ("Lowest", "Highest"):
            deal = rate[f"{end.lower()}_deal"] or {"price": None, "quantity": None}
            assert [row[f"{end} deal"], row[f"{end} deal quantity"]] == list(map(number, deal.values()))
    assert all(row["Value"] == "" for row in rows.values())
    assert [
        (key(a), a["Period"], a["Figure"], str(a["From"]), a["Value"], a["Days"]) for a in book["Averages"]
    ] == [
        (key(a), a["period"], a["figure"], a["from"], float(a["value"]), a["days"])
        for a in published["averages"]
    ]
    assert [(key(s), s["Low"], s["Mean"], s["High"]) for s in book.get("Four weeks", [])] == [
        (key(s), float(s["low"]), float(s["mean"]), float(s["high"])) for s in published["four_weeks"]
    ]
    assert [(key(o), o["Price"], o["Reason"]) for o in book["Outliers"]] == [
        (key(o), float(o["price"]), o["reason"]) for o in published["outliers"]
    ]
    notes = {note["Note"]: note["Text"] for note in book["Notes"]}
    assert notes["Total volume"] == float(published["total_volume"])
    assert notes.get("Standard deviation", "") == number(published["stdev"])


def has_row(lines, name, figures):
    """A line of that route with those figures in order, whatever else the layout puts between them."""
    figures = " ".join(filter(None, figures)).split()
    rows = (iter(re.sub(r"[()]", "", line).split()) for line in lines if line.startswith(f"{name} "))
    return any(all(figure in row for figure in figures) for row in rows)


def check_pdf(data, published, report):
    lines = pdf_lines(data)
    text = " ".join(lines)
    left = text.partition("Left to the workbook")[2].partition(".")[0]
    longer = defaultdict(list)
    periods = {a["period"] for a in published["averages"]}
    for a in (a for a in published["averages"] if a["figure"] == "value"):
        repeats = a["period"] == "month-to-date" and "month" in periods
        if not repeats and not re.search(f" {content.PERIODS[a['period']].lower()} averages", left):
            longer[key(a)].append(printed(a["value"]))
    for s in published["four_weeks"] * ("four-week" not in left):
        longer[key(s)].append(printed(s["low"], s["mean"], s["high"]))
    for rate in (rate for rate in published["rates"] if rate["value"]):
        name, change = report.route[rate["route"]].name, rate["change"]
        if change and Decimal(change):
            change = f"{Decimal(change):+,f}"
        elif change and report.shows.change_marks:
            change = "p/d" if rate["basis"] == "carried" else "n/c"
        value, volume = printed(rate["value"]), Decimal(rate["volume"]) or None
        row = [value, change, printed(rate["low"], rate["high"], rate.get("mid"), volume)]
        if rate["basis"] == "deals" and volume:
            row.append(f"{rate['deals']} deal{'s' * (rate['deals'] > 1)}")
        assert has_row(lines, name, [*row, printed(rate.get("last_quote"))])
        assert has_row(lines, name, [value, "*" * rate["low_liquidity"]])
        ends = filter(None, (rate["lowest_deal"], rate["highest_deal"]))
        assert has_row(lines, name, [value, *(printed(d["price"], d["quantity"]) for d in ends)])
        assert has_row(lines, name, longer[key(rate)])
    for outlier in published["outliers"]:
        row = report.rows[key(outlier)]
        assert f"{printed(outlier['price'])} {row.unit} on {row.name}" in text
        assert outlier["reason"] in text
    if any(row.takes_deals for row in report.rows.values()):
        assert f"Total volume reported: {printed(published['total_volume'])} {report.measure}" in text
    return text


def check(found):
    report = found.publication.report
    published = figures.for_subscribers(report, found.publication.assessment)
    assert any(rate["value"] for rate in published["rates"])
    check_csv(render(found, ".csv"), published)
    check_workbook(render(found, ".xlsx"), published)
    return check_pdf(render(found, ".pdf"), published, report)


@pytest.mark.parametrize(
    ("report", "days"),
    [("rhine-cpp", 30), ("ara-dpp", 13), ("rhine-live", 2), ("de-fuels", 2), ("tanker-clean", 2)],
)
def test_the_files_agree_with_the_json(report, days):
    check(invented(report, days))


def test_they_agree_before_and_after_a_correction(office):
    def made(**which):
        with office.database.read() as tx:
            return edition(tx, "Agency", publications.find(tx, "ara-cpp", **which))

    office.market(*["3.00"] * 9, "6.00", voyage="naphtha,Ghent,Antwerp")
    office.market("3.50")
    ref = office.aldebaran.report(LINE.replace("3.55", "4.10"))
    office.at("2025-01-15 16:31")
    office.editor.say(f"correct ara-cpp 14/1 clerical price {ref} 3.60: a typo")
    office.editor.tap("Publish correction")
    first, second = (made(day=date(2025, 1, 14), revision=revision) for revision in (1, 2))

    before, after = check(first), check(second)
    assert "R'dam–Antwerp 3.80" in before
    assert "6.00 EUR/t on Ghent–Antwerp" in before
    assert "Revision" not in before
    assert "R'dam–Antwerp 3.55" in after
    assert "Revision 2. Tue 14 Jan 2025 was corrected for a clerical error: a typo" in after
    assert f"Audit {second.publication.head}" in after
    assert [file_name(each, ".pdf") for each in (first, second)] == [
        "ara-cpp-2025-01-14.pdf",
        "ara-cpp-2025-01-14-revision-2.pdf",
    ]
    assert {"3.55 EUR/t", "Tue 14 Jan 2025 · revision 2 · Agency"} <= set(labels(charts.daily(second, None)))
    history = sheets(render(made(), ".xlsx", [ANTWERP]))["History"]
    assert [(row["Date"].day, row["Value"], row["Revision"]) for row in history] == [
        (14, 3.55, 2),
        (15, 3.55, 2),
    ]


def test_a_choice_of_rows_holds_in_every_file():
    found, cell = invented("rhine-cpp"), Cell("karlsruhe", "gasoline")
    assert [key(row) for row in csv_rows(render(found, ".csv", [cell]))] == [cell]
    book = sheets(render(found, ".xlsx", [cell]))
    assert {key(row) for name in ("Rates", "Averages", "Four weeks", "History") for row in book[name]} == {
        cell
    }
    for text in (pdf_text(render(found, ".pdf", [cell])), " ".join(labels(charts.daily(found, [cell])))):
        assert ("Karlsruhe" in text, "Duisburg" in text, "Basel" in text) == (True, False, False)


def test_routes_of_one_name_are_told_apart_by_their_product():
    rows = csv_rows(render(invented("fertiliser", 1), ".csv"))
    assert len({(row["name"], row["unit"]) for row in rows}) == len(rows)


def test_the_workbook_shows_the_published_digits():
    xml = workbook_xml(render(invented("rhine-cpp"), ".xlsx"))
    for pattern in ("+#,##0.00;-#,##0.00;#,##0.00", "#,##0.0000", "yyyy-mm-dd"):
        assert f'formatCode="{pattern}"' in xml


def test_history_as_csv_has_each_days_figures_even_of_a_dropped_row():
    found = invented("rhine-cpp")
    rows = csv_rows(history_csv(invented("ara-dpp", 13).publication.report, found.points))
    assert [(row["date"], key(row), row["value"], row["low"]) for row in rows] == [
        (str(point.day), point.cell, str(point.value), str(point.low or "")) for point in found.points
    ]
    assert rows[0]["name"] == "duisburg, gasoil"
